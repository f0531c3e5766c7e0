"""NumPy's side of two benchmarks, on the very inputs that homeolab gets. Prints one JSON line.

numpy_peers.py eigenvalues N FILE.npy   saves a random matrix and times its eigenvalues
numpy_peers.py sweep N                  times the verdicts of an N x N map of the `loop` lab
"""

import json
import sys
import time
from collections.abc import Callable
from statistics import median
from typing import TypeVar

import numpy as np
from peers import python_stability as peer
from threadpoolctl import threadpool_info, threadpool_limits

T = TypeVar("T")


def timed(job: Callable[[], T], repeats: int) -> tuple[float, T]:
    """The median wall time in s, and the job's result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return median(times), result


def eigenvalues(size: int, path: str) -> dict[str, object]:
    matrix = np.random.default_rng(1).normal(0, 0.8 / np.sqrt(size), (size, size))
    np.save(path, matrix)
    seconds, spectrum = timed(lambda: np.linalg.eigvals(matrix), 3)
    return {"seconds": seconds, "recurrence": float(spectrum.real.max())}


def sweep(size: int) -> dict[str, object]:
    # The peer's own grid is geometric in 1 - w, which no sweep axis is.
    peer.W, peer.TAU3 = np.meshgrid(np.linspace(0, 0.999, size), np.geomspace(1e-3, 1e5, size))
    seconds, codes = timed(peer.map_numpy, 5)
    control_seconds, control_codes = timed(peer.map_control, 1)
    words = np.array(["monotone", "damped", "unstable"])
    return {
        "seconds": seconds,
        "verdicts": words[codes].tolist(),
        "control_seconds": control_seconds,
        "control_verdicts": words[control_codes].tolist(),
    }


def main() -> None:
    job, size = sys.argv[1], int(sys.argv[2])
    with threadpool_limits(1):
        result = eigenvalues(size, sys.argv[3]) if job == "eigenvalues" else sweep(size)
    kernel = threadpool_info()[0].get("architecture", "unknown") if threadpool_info() else "unknown"
    print(json.dumps({**result, "name": f"NumPy {np.__version__} ({kernel} kernel)"}))


if __name__ == "__main__":
    main()
