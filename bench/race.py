"""Time to accuracy in real flows, on one thread, against DOLFINx and OpenFOAM. Each setting is the
quickest that a search found to reach the error. gslg's time is that of its whole process."""

# mypy: disable-error-code="import"
import json
import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import cases
import meshio
import numpy as np
from harness import BUILD, ROOT, WORK, Record, Report, execute, gslg, last_probes, medians
from rivals import foam, problems, volumes
from trials.algebra import Reals

Contender = Callable[[], tuple[float, float]]  # gives its seconds and its error

UNBOUNDED: Record = {"preset": "auto", "bounds": None}
VORTEX: Record = {
    "define": {"w": "4*(1 - x^2 - y^2)", "a": "x*cos(w*t) + y*sin(w*t)", "b": "y*cos(w*t) - x*sin(w*t)"},
    "exact": "exp(-((a - 0.35)^2 + b^2)/0.03)", "velocity": ["-w*y", "w*x"], "boundary": {"all": {"dirichlet": 0}}}


def race(report: Report, title: str, goal: float, target: float, contenders: dict[str, Contender]) -> None:
    """The first contender is gslg, and the target is against the quickest of the others."""
    errors = {}

    def seconds(name: str) -> float:
        taken, errors[name] = contenders[name]()
        return taken

    time = medians({name: partial(seconds, name) for name in contenders}, seconds=30)
    ours, *others = contenders
    best = min(others, key=time.__getitem__)
    report.table(title, ["Set-up", "Error", "Its limit", "Seconds", "Ratio", "Target"], (
        [name, errors[name], report.at_most(f"error of {name}", errors[name], goal), time[name], time[name] / time[ours],
         report.at_least(title, time[name] / time[ours], target) if name == best else ""] for name in contenders))


def dolfinx(problem: str, **setting: object) -> Record:
    output, _ = execute([sys.executable, "-B", "-m", "rivals.galerkin", problem, json.dumps(setting)],
                        OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", PYTHONPATH=str(ROOT / "bench"))
    result: Record = json.loads(output.splitlines()[-1])
    return result


def exported_disk(n: int) -> Path:
    gslg({"mesh": {"shape": "disk", "n": n}, "time": cases.timing(1, 1)}, 1, {"output.every": 1, "output.pictures": "none"})
    disk = meshio.read(min((WORK / "out").glob("*.vtu")))
    np.savez(WORK / f"disk-{n}.npz", cells=disk.cells[0].data.astype(np.int64), points=disk.points[:, :2].astype(float))
    return WORK / f"disk-{n}.npz"


def vortex(report: Report) -> None:
    """The sheared vortex to an error of 1e-4, against DOLFINx."""
    def ours() -> tuple[float, float]:
        run = gslg(VORTEX | {"mesh": {"shape": "disk", "n": 132}, "degree": 4, "time": {"end": problems.VORTEX_END, "steps": 3},
                             "scheme": UNBOUNDED | {"start": "interpolate"}}, 1)
        return run["seconds_process"], run["error_l2"]

    def theirs(n: int, degree: int, steps: int, stages: int) -> tuple[float, float]:
        run = dolfinx("vortex", mesh_file=str(exported_disk(n)), degree=degree, steps=steps, stages=stages)
        return run["seconds"], run["error"]

    race(report, "The sheared vortex", 1e-4, 30, {
        "gslg: P4, N = 132, 3 steps": ours,
        "DOLFINx: P6, N = 88, 3,900 steps of Crank-Nicolson": partial(theirs, 88, 6, 3900, 1),
        "DOLFINx: P6, N = 88, 26 steps of Pade's order 8": partial(theirs, 88, 6, 26, 4)})


def swirl_case(n: int, degree: int, steps: int) -> Record:
    return {"mesh": {"shape": "cube", "n": n}, "degree": degree, "velocity": cases.SWIRL, "initial": cases.BLOB,
            "diffusivity": problems.SWIRL_DIFFUSIVITY, "time": {"end": 2 * problems.HALF, "steps": steps},
            "scheme": UNBOUNDED, "solver": "cg"}


def swirl_fields(case: Record) -> Iterator[list[float]]:
    """Half way and at the end. The Python package takes more probes than a case file does."""
    sys.path.insert(0, str(BUILD / "python"))
    from gslg import Solver

    with Solver(case) as solver:
        for _ in range(2):
            for _ in range(solver.last_step // 2):
                solver.step()
            yield list(solver.probe(problems.samples()))


def swirl(report: Report) -> None:
    """LeVeque's swirl in 3D to an error of 2e-2, half way and at its return."""
    case = swirl_case(32, 2, 6)
    own_error = max(problems.swirl_errors(list(swirl_fields(case))))

    def by_elements() -> tuple[float, float]:
        run = dolfinx("cube", n=35, degree=2, steps=120)
        return run["seconds"], max(problems.swirl_errors(run["values"]))

    def by_volumes() -> tuple[float, float]:
        seconds, fields = volumes.cube(132, 264)
        return seconds, max(problems.swirl_errors(fields))

    race(report, "LeVeque's swirl in 3D", 2e-2, 10, {
        "gslg: P2, n = 32, 6 steps": lambda: (gslg(case, 1)["seconds_process"], own_error),
        "DOLFINx: P2, n = 35, 120 steps of Crank-Nicolson": by_elements,
        "OpenFOAM: 132 hexahedra a side, `linear`, 264 steps of Crank-Nicolson": by_volumes})


def pitz(report: Report) -> None:
    """OpenFOAM's pitzDaily to t = 0.1, within a tenth of the tutorial's distance from a converged solution."""
    folder = volumes.lay_out_pitz_daily()
    every = slice(None, None, 3)  # of OpenFOAM's cells, at whose centres all are compared
    weights, centres = (foam.read_field(folder / "0" / name)[every] for name in "VC")
    result = str(folder / "VTK/pitzDaily_0.vtm")

    def case(degree: int, steps: int) -> Record:
        return {"mesh": result, "degree": degree, "velocity": {"file": result, "field": "U"}, "diffusivity": 0.01,
                "boundary": {"inlet": {"dirichlet": 1}}, "time": {"end": 0.1, "steps": steps}, "scheme": "auto"}

    def field(degree: int, steps: int) -> Reals:
        gslg(case(degree, steps) | {"output": {"probes": centres[:, :2].tolist()}}, 2)
        return np.array(last_probes())

    converged = field(3, 400)

    def error(values: Reals) -> float:
        return math.sqrt(weights @ (values - converged) ** 2 / (weights @ converged**2))

    def theirs(steps: int, scheme: str) -> tuple[float, float]:
        seconds, values = volumes.pitz_daily(folder, steps, scheme)
        return seconds, error(values[every])

    own_error = error(field(1, 82))
    race(report, "pitzDaily", 1.1 * theirs(1000, "Euler")[1], 10, {
        "gslg: P1, 82 steps": lambda: (gslg(case(1, 82), 1)["seconds_process"], own_error),
        "scalarTransportFoam, as in the tutorial: 1,000 steps of `Euler`": partial(theirs, 1000, "Euler"),
        "scalarTransportFoam: 128 steps of `backward`": partial(theirs, 128, "backward")})
