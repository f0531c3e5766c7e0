"""The peers of a typed model's diagram, map and fit. Prints one JSON line.

analysis_peers.py diagram      AUTO-07p on the Hodgkin-Huxley diagram; needs gfortran and Debian's auto-07p
analysis_peers.py boundaries   AUTO-07p on the fold and Hopf curves of the Morris-Lecar model
analysis_peers.py map N        NumPy on an N x N map of the verdicts of the Harnack loop
analysis_peers.py fit FILE     SciPy on the loop's four parameters, for a table of hours and rates
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from shutil import which

import numpy as np
import scipy
from numpy.typing import NDArray
from numpy_peers import timed
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares

Array = NDArray[np.float64]

AUTO_OBJECTS = Path("/usr/lib/auto-07p/lib")
HODGKIN_HUXLEY = """
SUBROUTINE FUNC(NDIM,U,ICP,PAR,IJAC,F,DFDU,DFDP)
  DOUBLE PRECISION U(NDIM),PAR(*),F(NDIM),DFDU(*),DFDP(*),V,M,H,N
  V=U(1); M=U(2); H=U(3); N=U(4)
  F(1)=PAR(1)-120*M**3*H*(V-50)-36*N**4*(V+77)-0.3D0*(V+54.4D0)
  F(2)=0.1D0*(V+40)/(1-EXP(-(V+40)/10))*(1-M)-4*EXP(-(V+65)/18)*M
  F(3)=0.07D0*EXP(-(V+65)/20)*(1-H)-H/(1+EXP(-(V+35)/10))
  F(4)=0.01D0*(V+55)/(1-EXP(-(V+55)/10))*(1-N)-0.125D0*EXP(-(V+65)/80)*N
END
SUBROUTINE STPNT(NDIM,U,PAR,T)
  DOUBLE PRECISION U(NDIM),PAR(*),T
  PAR(1)=0; U=(/-64.99972D0,0.0529342D0,0.5961110D0,0.3176812D0/)
END
"""
MORRIS_LECAR = """
SUBROUTINE FUNC(NDIM,U,ICP,PAR,IJAC,F,DFDU,DFDP)
  DOUBLE PRECISION U(NDIM),PAR(*),F(NDIM),DFDU(*),DFDP(*),V,W
  V=U(1); W=U(2)
  F(1)=(PAR(1)-2*(V+60)-8*W*(V+84)-2*(1+TANH((V+1.2D0)/18))*(V-120))/20
  F(2)=0.0667D0*((1+TANH((V-PAR(2))/17.4D0))/2-W)*COSH((V-PAR(2))/34.8D0)
END
SUBROUTINE STPNT(NDIM,U,PAR,T)
  DOUBLE PRECISION U(NDIM),PAR(*),T
  PAR(1)=0; PAR(2)=12; U=(/-59.474D0,0.00027D0/)
END
"""
UNUSED = "".join(f"SUBROUTINE {name}\nEND\n" for name in ("BCND", "ICND", "FOPT", "PVLS"))
AUTO_CONSTANTS = (
    "JAC=0,ILP=1,ISP=2,ISW=1,NPR=0,IID=0,NTST=50,NCOL=4,NMX=2000,"
    "EPSL=1e-7,EPSU=1e-7,EPSS=1e-5,DS=0.1,DSMIN=1e-6,DSMAX=1\n"
)


def auto_stage(folder: Path, constants: str, label: str) -> tuple[float, list[float]]:
    """The time of one run of the compiled model, and the parameter at each point with this label."""
    (folder / "fort.2").write_text(AUTO_CONSTANTS + constants + "\n")
    seconds, printed = timed(lambda: subprocess.check_output(["./model"], cwd=folder, text=True), 3)
    return seconds, sorted(float(value) for value in re.findall(rf" {label} +\d+ +(\S+)", printed))


def diagram(folder: Path) -> dict[str, object]:
    """The fixed points, then the cycles from the first Hopf point until just short of the second."""
    rest_seconds, hopf = auto_stage(folder, "NDIM=4,IPS=1,IRS=0,ICP=[1],RL0=-1,RL1=170", "HB")
    (folder / "fort.8").rename(folder / "s.rest")
    cycle_seconds, folds = auto_stage(folder, "NDIM=4,IPS=2,IRS=2,s='rest',ICP=[1,11],UZSTOP={1:154.4}", "LP")
    return {"seconds": rest_seconds + cycle_seconds, "hopf": hopf, "cycle_fold": folds}


def boundaries(folder: Path) -> dict[str, object]:
    """The fixed points, then both ways from a fold and from the Hopf point, which AUTO is given."""
    plane = "NDIM=2,IPS=1,UZSTOP={1:[-40,300],2:[-5,20]}"
    seconds, _ = auto_stage(folder, f"{plane},IRS=0,ICP=[1]", "HB")
    (folder / "fort.8").rename(folder / "s.rest")
    takens = []
    for start in ("LP1", "HB1"):
        for step in (0.1, -0.1):
            constants = f"{plane},IRS='{start}',s='rest',ICP=[1,2],ISW=2,DS={step}"
            stage_seconds, found = auto_stage(folder, constants, "BT")
            seconds += stage_seconds
            takens += found if start == "LP1" else []
    return {"seconds": seconds, "takens_x": takens}


def with_auto(model: str, work: Callable[[Path], dict[str, object]]) -> dict[str, object]:
    """Compiling the model is not timed."""
    objects = sorted(AUTO_OBJECTS.glob("*.o"))
    if not objects or not which("gfortran"):
        return {"missing": "gfortran and auto-07p"}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "model.f90").write_text(model + UNUSED)
        command = ["gfortran", "-O2", "-fopenmp", "model.f90", *map(str, objects), "-o", "model"]
        subprocess.run(command, cwd=folder, check=True)
        return work(folder)


def verdict_map(size: int) -> dict[str, object]:
    tau1, tau2 = 0.01, 0.05
    w, tau3 = (
        grid.ravel() for grid in np.meshgrid(np.linspace(0, 0.99, size), np.geomspace(1e-3, 100, size))
    )

    def codes() -> NDArray[np.int_]:
        jacobians = np.zeros((w.size, 3, 3))
        jacobians[:, 0, 0], jacobians[:, 0, 2] = (w - 1) / tau1, -1 / tau1
        jacobians[:, 1, 0], jacobians[:, 1, 1] = 1 / tau2, -1 / tau2
        jacobians[:, 2, 1] = 1 / tau3
        roots = np.linalg.eigvals(jacobians)
        leading = roots[np.arange(w.size), roots.real.argmax(axis=1)]
        return np.where(leading.real >= 0, 2, leading.imag != 0)

    seconds, found = timed(codes, 5)
    verdicts = np.array(["monotone", "damped", "unstable"])[found].tolist()
    return {"name": f"NumPy {np.__version__}", "seconds": seconds, "verdicts": verdicts}


def fit(path: str) -> dict[str, object]:
    """SciPy's default methods, and also its fastest for this model, at homeolab's final tolerance."""
    hours, rates = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)

    def misfit(values: Array, method: str) -> Array:
        tau2, tau3, u, goal = values

        def slopes(_time: float, state: Array) -> list[float]:
            return [(u - state[1] - state[0]) / tau2, state[0] / tau3]

        run = solve_ivp(slopes, (0, hours[-1]), [0, 0], method, t_eval=hours, rtol=1e-9, atol=1e-9)
        return np.asarray(goal + u - run.y[1] - rates)

    def fitted_by(minimiser: str, integrator: str) -> tuple[float, list[float]]:
        start = [6, 18, -3, 4]
        return timed(lambda: least_squares(misfit, start, method=minimiser, args=[integrator]).x.tolist(), 3)

    seconds, (tau2, tau3, u, goal) = fitted_by("trf", "RK45")
    tuned_seconds = min(fitted_by("lm", integrator)[0] for integrator in ["DOP853", "LSODA"])
    values = {"fit_tau2": 3600 * tau2, "fit_tau3": 3600 * tau3, "fit_u": u, "fit_goal": goal}
    name = f"SciPy {scipy.__version__}"
    return {"name": name, "seconds": seconds, "tuned_seconds": tuned_seconds, "values": values}


def main() -> None:
    jobs: dict[str, Callable[[], dict[str, object]]] = {
        "diagram": lambda: with_auto(HODGKIN_HUXLEY, diagram),
        "boundaries": lambda: with_auto(MORRIS_LECAR, boundaries),
        "map": lambda: verdict_map(int(sys.argv[2])),
        "fit": lambda: fit(sys.argv[2]),
    }
    print(json.dumps(jobs[sys.argv[1]]()))


if __name__ == "__main__":
    main()
