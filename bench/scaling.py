"""How gslg's cost grows with threads, size, grading, Courant number and species."""

import json
from collections.abc import Iterator
from functools import partial

import cases
from harness import BUILD, WORK, Record, Report, execute, gmsh_mesh, gslg, medians, per_cell, regions

ELEMENTS = ((2, 1), (2, 2), (3, 1), (3, 2))


def cost(case: Record, threads: int, phase: str) -> float:
    return per_cell(gslg(case, threads), phase)


def thread_rows(report: Report) -> Iterator[list[object]]:
    for dimension, degree in ELEMENTS:
        case = cases.standard(dimension, degree, 2)
        runs = [(gslg(case, 1), gslg(case, 2)) for _ in range(5)]
        term, whole = (sorted(one[key] / two[key] for one, two in runs)[2]
                       for key in ("seconds_transport", "seconds_steps"))
        predicted = runs[0][1]["predicted_speedup"]
        name = f"{dimension}D P{degree}"
        yield [name, term, report.at_least(f"two threads, {name}", term, 1.8), whole,
               *(predicted[part][cores] or "-" for part in ("colouring", "solve")
                 for cores in ("16_cores", "64_cores"))]


def threads(report: Report) -> None:
    """Two threads against one, and what the schedules allow on more."""
    report.table("Speed-up on two threads (measured), and on 16 and 64 cores (predicted)",
                 ["Element", "Composite term", "Target", "Whole step", "Colouring, 16", "Colouring, 64",
                  "Solve, 16", "Solve, 64"], thread_rows(report))


def serial_part(case: Record) -> float:
    """Of the time loop, which is taken to end with the last parallel region."""
    loop = float(gslg(case, 2, LD_PRELOAD=str(BUILD / "bench/libbench_regions.so"))["seconds_steps"])
    parallel = regions()
    start = parallel[-1][1] - loop
    return 1 - sum(end - max(began, start) for began, end in parallel if end > start) / loop


def serial(report: Report) -> None:
    """The part of a step that is outside parallel regions."""
    runs = {f"{dimension}D P{degree}, fresh": cases.standard(dimension, degree, 3) for dimension, degree in ELEMENTS}
    runs |= {f"2D P{degree}, stored": cases.disk(degree, 1000 // degree**2, steady=True) for degree in (1, 2)}
    parts = medians({name: partial(serial_part, case) for name, case in runs.items()}, 3)
    report.table("Serial part of a step, two threads, %", ["Run", "Serial", "Target"],
                 [[name, 100 * part, report.at_most(f"serial, {name}", 100 * part, 2)] for name, part in parts.items()])


def sized(shape: str, cells: float, degree: int, steady: bool = False) -> Record:
    if shape == "disk":
        return cases.sized(shape, cells, degree, 8, steady) | {"solver": "cholesky"}
    return cases.sized(shape, cells, degree, 8 if steady else 2, steady)


def size_rows(report: Report) -> Iterator[list[object]]:
    for shape, cells, degree, limit in (("disk", 1e7, 1, 8), ("cube", 1e7, 1, 6), ("cube", 2e6, 2, 24)):
        for steady in (False, True):
            run = gslg(sized(shape, cells, degree, steady), 2)
            name, peak = f"{shape} P{degree}, {'stored' if steady else 'fresh'}", run["peak_memory_bytes"] / 1e9
            predicted = run["predicted_speedup"]
            yield [name, run["cells"], run["solver"], run["seconds_setup"],
                   run["seconds_steps"] / run["steps"], peak, report.at_most(name, peak, limit),
                   " / ".join(f"{predicted[part][cores] or 0:.0f}" for part in ("colouring", "solve")
                              for cores in ("16_cores", "64_cores"))]


def growth_rows(report: Report) -> Iterator[list[object]]:
    for shape in ("disk", "cube"):
        time = medians({cells: partial(cost, sized(shape, cells, 1) | {"solver": "cg"}, 2, "transport")
                        for cells in (1e6, 1e7)}, 3)
        yield [shape, time[1e6], time[1e7], time[1e7] / time[1e6],
               report.at_most(f"growth, {shape}", time[1e7] / time[1e6], 1.3)]


def size(report: Report) -> None:
    """Memory and time on ten million cells."""
    report.table("Large meshes, two threads",
                 ["Run", "Cells", "Solver", "Set-up, s", "Step, s", "Peak, GB", "Target",
                  "Predicted: colouring 16 / 64, solve 16 / 64"], size_rows(report))
    report.table("Composite term, P1, two threads, ns per cell",
                 ["Shape", "1 million", "10 million", "Ratio", "Target"], growth_rows(report))


def capacity_rows(report: Report) -> Iterator[list[object]]:
    for shape, cells, steps, limit in (("disk", 1e7, 8, 10), ("cube", 1e7, 8, 8), ("cube", 3e7, 2, 24)):
        case = cases.sized(shape, cells, 1, steps, steady=True) | {"scheme": "auto"}
        run = gslg(case, 2)
        foreseen = json.loads(execute([BUILD / "bin/gslg", "check", WORK / "case.json", "--json", "--threads", 2])[0])["memory_bytes"]
        name, peak = f"{shape}, {run['cells']} cells", run["peak_memory_bytes"]
        yield [name, run["solver"] + (", stored" if run["operator_stored"] else ""), run["seconds_setup"],
               run["seconds_steps"] / steps, peak / 1e9, report.at_most(name, peak / 1e9, limit), foreseen / 1e9,
               report.verdict(f"forecast, {name}", abs(foreseen / peak - 1) <= 0.2, "± 20%")]


def capacity(report: Report) -> None:
    """The memory of large runs under `scheme: auto`, and what `gslg check` foresees."""
    report.table("Large meshes under `scheme: auto`, P1, two threads",
                 ["Run", "Method", "Set-up, s", "Step, s", "Peak, GB", "Target", "Foreseen", "Its target"], capacity_rows(report))


def per_pair(case: Record) -> float:
    run = gslg(case, 1)
    return float(1e9 * run["seconds_transport"] / run["pairs"])


def graded_mesh(dimension: int) -> str:
    """Cell sizes grow in proportion to the distance from one point, by a factor of 1000."""
    shape, centre, rate, largest = (
        ("Disk(1) = {0, 0, 0, 1};", "(x - 0.25)^2 + y^2", 0.022, 0.02) if dimension == 2 else
        ("Box(1) = {0, 0, 0, 1, 1, 1};", "(x - 0.3)^2 + (y - 0.4)^2 + (z - 0.4)^2", 0.14, 0.1))
    return str(gmsh_mesh(f"graded-{dimension}", dimension, f"""{shape}
Field[1] = MathEval;
Field[1].F = "Min({largest}, Max({largest / 1000}, {rate} * Sqrt({centre})))";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;"""))


def hard_rows(report: Report) -> Iterator[list[object]]:
    for dimension in (2, 3):
        uniform = cases.standard(dimension, 1)
        steps = uniform["time"]["steps"]
        # A rotation, because the swirl folds cells long before a Courant number of 20.
        long: Record = {"time": cases.timing(0.12, steps)} if dimension == 2 else {
            "velocity": ["0.5 - y + 0*t", "x - 0.5", "0"], "time": cases.timing(0.6, steps)}
        hard = {"graded 1000:1": uniform | {"mesh": graded_mesh(dimension)}, "long step": uniform | long}
        time = medians({name: partial(per_pair, case) for name, case in ({"uniform": uniform} | hard).items()}, 3)
        for name, case in hard.items():
            ratio = time[name] / time["uniform"]
            yield [f"{dimension}D, {name}", round(gslg(case, 2)["courant"]), time["uniform"], time[name],
                   ratio, report.at_most(f"{dimension}D, {name}", ratio, 2)]


def hard(report: Report) -> None:
    """A graded mesh and a long step, against the uniform case."""
    report.table("Composite term, P1, one thread, ns per clipped pair",
                 ["Case", "Courant", "Uniform", "This", "Ratio", "Target"], hard_rows(report))


def species_rows(report: Report) -> Iterator[list[object]]:
    for dimension, degree in ELEMENTS:
        one = cases.standard(dimension, degree)
        eight = one | {"species": {f"s{k}": {"initial": f"{one['initial']} * (x + {k})"} for k in range(8)}}
        time = medians({1: partial(cost, one, 2, "steps"), 8: partial(cost, eight, 2, "steps")}, 3)
        name = f"{dimension}D P{degree}"
        yield [name, time[1], time[8], time[8] / time[1],
               report.at_most(f"eight species, {name}", time[8] / time[1], 3)]


def species(report: Report) -> None:
    """Eight species in a time-dependent flow against one."""
    report.table("Whole step, two threads, ns per cell",
                 ["Element", "One species", "Eight", "Ratio", "Target"], species_rows(report))
