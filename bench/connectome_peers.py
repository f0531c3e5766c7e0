"""Large sparse networks, and the time that SciPy and pandas take on them. Prints one JSON line.

connectome_peers.py brain N FILE.npz      saves N neurons like a fly's, and times ARPACK's 20 largest values
connectome_peers.py balanced N FILE.npz   the same for a disc of eigenvalues with no outlier
connectome_peers.py edges N FILE.csv.gz   saves the brain as an edge list, and times pandas on it
"""

import json
import sys
from math import isqrt
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator
from numpy_peers import timed
from scipy import sparse
from scipy.sparse.linalg import eigs

TAU1, TAU2, RECURRENCE = 0.01, 0.05, 0.8
FIRST_ID = 720_575_940_600_000_000


def synapses(rng: Generator, neurons: int) -> tuple[Any, Any, Any]:
    """Sources, targets and counts, with heavy-tailed degrees and counts. 140,000 neurons have 15 million."""
    rows, share = neurons * 1500 // 14, rng.lognormal(0, 1, neurons)
    source, target = rng.choice(neurons, (2, rows), p=share / share.sum())
    return source, target, np.ceil(rng.pareto(1.8, rows)).astype(int)


def brain(rng: Generator, neurons: int) -> Any:
    source, target, count = synapses(rng, neurons)
    signs = np.where(rng.random(neurons) < 0.4, -1.0, 1.0)
    return sparse.csr_array((count * signs[source], (target, source)), shape=(neurons, neurons))


def balanced(rng: Generator, neurons: int) -> Any:
    """The Kronecker product of two circuits in which inhibition balances excitation."""
    size = isqrt(neurons)
    signs = np.where(np.arange(size) < 0.8 * size, 1, -4)
    factors = [
        rng.lognormal(0, 0.5, (size, size)) * (rng.random((size, size)) < k / size) * signs for k in (10, 8)
    ]
    return sparse.csr_array(sparse.kron(*map(sparse.csr_array, factors)))


def bound(spectrum: Any) -> float:
    a, b = 1 - spectrum.real, abs(spectrum.imag)
    omega = 2 * a / (TAU2 * b + np.sqrt((TAU2 * b) ** 2 + 4 * TAU1 * TAU2 * a))
    return float(np.max(TAU2 / (a * (1 + (TAU2 * omega) ** 2))))


def eigenvalues(rng: Generator, matrix: Any, path: str) -> dict[str, object]:
    order = rng.permutation(matrix.shape[0])
    matrix = sparse.csr_matrix(matrix[order][:, order])
    matrix.sort_indices()
    spectrum = eigs(matrix, 80, tol=1e-6, return_eigenvectors=False)
    factor = RECURRENCE / spectrum.real.max()
    sparse.save_npz(path, factor * matrix, compressed=False)
    seconds, _ = timed(lambda: eigs(matrix, 20, tol=1e-4, return_eigenvectors=False), 3)
    name = f"ARPACK's 20 largest eigenvalues (SciPy {scipy.__version__})"
    return {"name": name, "seconds": seconds, "tau3_stable": bound(factor * spectrum)}


def edges(rng: Generator, neurons: int, path: str) -> dict[str, object]:
    source, target, count = synapses(rng, neurons)
    ids = FIRST_ID + rng.choice(100_000_000, neurons, replace=False)
    table = pd.DataFrame({"pre_root_id": ids[source], "post_root_id": ids[target], "count": count})
    table.to_csv(path, index=False, compression={"method": "gzip", "compresslevel": 1})
    seconds, _ = timed(lambda: pd.read_csv(path), 3)
    connections = len(np.unique(source * neurons + target))
    return {
        "name": f"pandas {pd.__version__}",
        "seconds": seconds,
        "rows": len(table),
        "connections": connections,
    }


def main() -> None:
    job, neurons, path, rng = sys.argv[1], int(sys.argv[2]), sys.argv[3], np.random.default_rng(1)
    if job == "edges":
        print(json.dumps(edges(rng, neurons, path)))
    else:
        print(json.dumps(eigenvalues(rng, {"brain": brain, "balanced": balanced}[job](rng, neurons), path)))


if __name__ == "__main__":
    main()
