"""gslg beside FreeFEM, muparser, CHOLMOD and meshio."""

import json
import statistics
import sys
from collections.abc import Iterator
from functools import partial

import cases
from harness import (BUILD, WORK, Record, Report, execute, freefem, gslg, last_probes, medians,
                     per_cell)

FREEFEM_STEPS = 3


def freefem_step(case: Record, nodal: int, solver: str) -> dict[str, list[float]]:
    macros = {"DIMENSION": len(case["velocity"]), "ELEMENT": f"P{case['degree']}", "NODAL": nodal,
              "SOLVER": solver, "SYMMETRIC": int(solver != "UMFPACK")}
    return freefem("step.edp", macros, case["mesh"], cases.step_of(case), FREEFEM_STEPS)


def check_agreement(case: Record, solver: str) -> None:
    """Both must move the field alike. In 3D FreeFEM 4.11 cuts short most tracks that cross a face,
    so there the two are compared at a step with which few do."""
    step = cases.step_of(case) / (1 if len(case["velocity"]) == 2 else 32)
    gslg(case | {"time": {"step": step, "steps": 0}}, 2)
    start = last_probes()[0]
    short = case | {"time": cases.timing(step, FREEFEM_STEPS)}
    ours, theirs = gslg(short, 2), freefem_step(short, 1, solver)
    gaps = (theirs["norm"][0] / ours["norm_l2"] - 1, (theirs["probe"][0] - start) / (last_probes()[0] - start) - 1)
    if abs(gaps[0]) > 1e-3 or abs(gaps[1]) > 0.1:
        raise RuntimeError(f"FreeFEM's norm, and its change at a probe, differ from ours by {gaps}")


def best_velocity(case: Record, solver: str) -> int:
    """The faster of FreeFEM's two ways to take a velocity."""
    check_agreement(case, solver)
    return min((0, 1), key=lambda nodal: min(freefem_step(case, nodal, solver)["rhs"]))


def composite_rows(report: Report) -> Iterator[list[object]]:
    for dimension, degree, target in ((2, 1, 11), (2, 2, 9), (3, 1, 3), (3, 2, 2.3)):
        case = cases.standard(dimension, degree)
        solver = "CHOLMOD" if dimension == 2 else "CG"
        nodal = best_velocity(case, solver)
        cells = int(gslg(case, 1)["cells"])
        time = medians({
            "ours": lambda: per_cell(gslg(case, 1), "transport"),
            "theirs": lambda: 1e9 * statistics.median(freefem_step(case, nodal, solver)["rhs"]) / cells,
        }, 3)
        name, ratio = f"{dimension}D P{degree}", time["theirs"] / time["ours"]
        yield [name, cells, round(time["theirs"]), round(time["ours"]), ratio,
               report.at_least(f"composite term, {name}", ratio, target)]


def composite(report: Report) -> None:
    """The composite term, clipped afresh on one thread, against FreeFEM's convect."""
    report.table("Composite term, one thread, ns per cell",
                 ["Element", "Cells", "FreeFEM", "gslg", "Ratio", "Target"], composite_rows(report))


def step_rows(report: Report) -> Iterator[list[object]]:
    for degree, target in ((1, 60), (2, 25)):
        case = cases.disk(degree, 400 // degree**2, steady=True)
        nodal = best_velocity(case, "CHOLMOD")
        cells = gslg(case, 2)["cells"]

        def theirs(solver: str) -> float:
            run = freefem_step(case, nodal, solver)  # its first solve factorises
            return float(1e9 * (statistics.median(run["rhs"]) + min(run["solve"])) / cells)

        solver = min(("CHOLMOD", "UMFPACK"), key=theirs)
        time = medians({"ours": lambda: per_cell(gslg(case, 2), "steps"),
                        "theirs": partial(theirs, solver)}, 3)
        ratio = time["theirs"] / time["ours"]
        yield [f"2D P{degree}", round(time["theirs"]), time["ours"], ratio,
               report.at_least(f"whole step, P{degree}", ratio, target)]


def step(report: Report) -> None:
    """A whole step of a steady flow on two threads, against FreeFEM's with a reused factor."""
    report.table("Whole step, steady velocity, ns per cell",
                 ["Element", "FreeFEM", "gslg, 2 threads", "Ratio", "Target"], step_rows(report))


def substitution(report: Report) -> None:
    """Our triangular solves against cholmod_solve2, with the same ordering."""
    result = json.loads(execute([BUILD / "bench/bench_substitution"])[0])
    rows = [[name, 1e3 * run["seconds"], run["ratio"], run["bandwidth_fraction"],
             report.at_least(f"substitution, {name}", run["ratio"], 3)]
            for name, run in result.items() if isinstance(run, dict)]
    report.table(f"Triangular solves, {result['unknowns']} unknowns; cholmod_solve2 takes "
                 f"{1e3 * result['cholmod_seconds']:.0f} ms, and memory streams "
                 f"{result['memory_bytes_per_second'] / 1e9:.0f} GB/s",
                 ["Factor", "ms", "Ratio per vector", "Part of bandwidth", "Target"], rows)


def formula(report: Report) -> None:
    """The source of the paper's example 2 against muparser."""
    result = json.loads(execute([BUILD / "bench/bench_formula"])[0])
    time = result["ns_per_point"]
    theirs = min(time["muparser_bulk"], time["muparser_loop"])
    report.table("The source of example 2, one thread, ns per point",
                 ["Path", "muparser", "gslg", "Ratio", "Target"],
                 [[name, theirs, time[key], theirs / time[key],
                   report.at_least(f"formula, {name}", theirs / time[key], 5)]
                  for name, key in (("as in a run", "sampler"), ("nothing kept", "unhoisted"))])


MESHIO = """import sys, time, meshio
began = time.perf_counter()
mesh = meshio.read(sys.argv[1], sys.argv[2])
print(time.perf_counter() - began, len(mesh.cells_dict["tetra"]))"""

SAVE = """import sys, meshio
mesh = meshio.read("large.vtu")
mesh = meshio.Mesh(mesh.points, mesh.cells)
for binary in (False, True):
    kind = "binary" if binary else "text"
    meshio.gmsh.write(f"large-2.2-{kind}.msh", mesh, "2.2", binary=binary)
    meshio.gmsh.write(f"large-4.1-{kind}.msh", mesh, "4.1", binary=binary)
    meshio.vtk.write(f"large-{kind}.vtk", mesh, binary=binary)
meshio.write("large.mesh", mesh)
meshio.write("large-zlib.vtu", mesh)"""


def reading_rows() -> Iterator[list[object]]:
    gslg({"mesh": {"shape": "cube", "n": 56}, "time": cases.timing(1, 1)}, 2,
         {"output.every": 1, "output.pictures": "none"})
    min((WORK / "out").glob("*.vtu")).replace(WORK / "large.vtu")
    execute([sys.executable, "-c", SAVE])
    for path in sorted(WORK.glob("large*")):
        kind = {".msh": "gmsh", ".mesh": "medit"}.get(path.suffix, path.suffix[1:])

        def theirs() -> float:
            seconds, cells = execute([sys.executable, "-c", MESHIO, path, kind])[0].split()[-2:]
            assert int(cells) == 6 * 56**3
            return float(seconds)

        def ours() -> float:
            output, seconds = execute([BUILD / "bin/gslg", "mesh", path, "--json"])
            assert json.loads(output)["cells"] == 6 * 56**3
            return seconds

        time = medians({"ours": ours, "theirs": theirs}, 3)
        process = execute([sys.executable, "-c", MESHIO, path, kind])[1]
        yield [path.name, time["theirs"], process, time["ours"], time["theirs"] / time["ours"]]


def reading(report: Report) -> None:
    """`gslg mesh` on a million tetrahedra against meshio."""
    report.table("Reading a million tetrahedra, seconds",
                 ["File", "meshio.read", "its whole process", "gslg mesh, whole process", "Ratio"],
                 reading_rows())
