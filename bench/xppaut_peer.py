"""XPPAUT's side of a run by fixed Runge-Kutta steps. Prints one JSON line.

xppaut_peer.py FILE.ode DT STEPS
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from shutil import which

from numpy_peers import timed

ROWS_KEPT = 1000


def run(model: Path, dt: float, steps: int) -> dict[str, object]:
    """The time of the whole process, and the first variable's final value."""
    options = f"@ meth=rungekutta,dt={dt},total={dt * steps:g},nout={steps // ROWS_KEPT},bound=1e6"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.ode").write_text(re.sub(r"(?m)^@.*$", options, model.read_text()))
        command = ["xppaut", "model.ode", "-silent", "-outfile", "course.dat"]
        seconds, _ = timed(lambda: subprocess.run(command, cwd=folder, capture_output=True, check=True), 3)
        last_row = (folder / "course.dat").read_text().splitlines()[-1]
    return {"seconds": seconds, "final": float(last_row.split()[1])}


if __name__ == "__main__":
    found = which("xppaut") is not None
    print(
        json.dumps(
            run(Path(sys.argv[1]), float(sys.argv[2]), int(sys.argv[3])) if found else {"missing": "xppaut"}
        )
    )
