"""Whole runs, set-up included: against the release, on more threads, and with each solver."""

from collections.abc import Iterator
from functools import partial

import cases
from harness import BUILD, Record, Report, gslg, medians, per_cell, regions, release_program

SOLVERS = ("cholesky", "cg")


def million_triangles(degree: int) -> Record:
    return cases.sized("disk", 1e6, degree, 64, steady=True)


def against_release(case: Record, threads: int, phase: str) -> dict[str, float]:
    """Seconds of the process or, for a phase, ns per cell and step. The two must agree."""
    norms, release = [], release_program()

    def measure(ours: bool) -> float:
        run = gslg(case, threads, program=None if ours else release)
        norms.append(run["norm_l2"])
        return float(run["seconds_process"]) if phase == "process" else per_cell(run, phase)

    time = medians({"release": partial(measure, False), "ours": partial(measure, True)}, seconds=40)
    if max(norms) - min(norms) > 1e-11 * max(norms):
        raise RuntimeError(f"the release's result differs from ours by more than round-off: {norms}")
    return time


def release_rows(report: Report, runs: dict[str, Record], threads: int, phase: str) -> Iterator[list[object]]:
    for name, case in runs.items():
        time = against_release(case, threads, phase)
        ratio = time["release"] / time["ours"]
        yield [name, time["release"], time["ours"], ratio, report.at_least(f"{phase}, {name}", ratio, 2)]


def whole(report: Report) -> None:
    """A million triangles and 64 steps, against release 0.1."""
    runs = {f"P{degree}": million_triangles(degree) for degree in (1, 2)}
    report.table("Whole run, a million triangles, 64 steps, two threads, seconds",
                 ["Element", "Release 0.1", "gslg", "Ratio", "Target"], release_rows(report, runs, 2, "process"))


def degrees(report: Report) -> None:
    """The composite term at high degrees, against release 0.1."""
    runs = {"2D P3": cases.disk(3, 3), "2D P4": cases.disk(4, 2), "3D P3": cases.cube(3, 1)}
    report.table("Composite term, one thread, ns per cell", ["Element", "Release 0.1", "gslg", "Ratio", "Target"],
                 release_rows(report, {name: case | {"solver": "cg"} for name, case in runs.items()}, 1, "transport"))


def parallel_row(report: Report, name: str, case: Record) -> list[object]:
    serial: list[float] = []
    schedules: list[Record] = []

    def on_two() -> float:
        run = gslg(case, 2, LD_PRELOAD=str(BUILD / "bench/libbench_regions.so"))
        serial.append(run["seconds_process"] - sum(end - began for began, end in regions()))
        schedules.append(run["predicted_speedup"])
        return float(run["seconds_process"])

    time = medians({1: lambda: float(gslg(case, 1)["seconds_process"]), 2: on_two}, seconds=15)
    alone, ratio = sorted(serial)[len(serial) // 2], time[1] / time[2]
    # Amdahl's law, with the rest only as parallel as the poorer of the two schedules.
    limits = (min(schedules[0][part][cores] or 64 for part in ("colouring", "solve"))
              for cores in ("16_cores", "64_cores"))
    return [name, time[1], time[2], ratio, report.at_least(f"two threads, {name}", ratio, 1.75),
            100 * alone / time[2], report.at_most(f"serial, {name}", 100 * alone / time[2], 5),
            *(alone + (time[1] - alone) / limit for limit in limits)]


def parallel(report: Report) -> None:
    """Whole runs on two threads against one, their serial part, and what more cores would take."""
    runs = {f"A million triangles, P{degree}": million_triangles(degree) for degree in (1, 2)}
    runs["200,000 tetrahedra, P2"] = cases.sized("cube", 2e5, 2, 32, steady=True)
    report.table("Whole run, seconds; those on 16 and 64 cores are predictions",
                 ["Run", "1 thread", "2 threads", "Ratio", "Target", "Serial, %", "Its target", "16 cores", "64 cores"],
                 (parallel_row(report, f"{name}, {solver}", case | {"solver": solver})
                  for name, case in runs.items() for solver in SOLVERS))


def seconds(case: Record, settings: Record, picked: list[str]) -> float:
    run = gslg(case, 2, settings)
    picked.append(run["solver"] + (", stored" if run["operator_stored"] else ""))
    return float(run["seconds_process"])


def choice_rows(report: Report) -> Iterator[list[object]]:
    for shape, cells, counts in (("disk", 2e4, (4, 32, 512)), ("disk", 2e5, (4, 32, 128)),
                                 ("cube", 6e3, (4, 32, 512)), ("cube", 4e4, (4, 32, 128))):
        for degree in (1, 2):
            for steps in counts:
                case = cases.sized(shape, cells, degree, steps, steady=True)
                choices: dict[str, Record] = {solver: {"solver": solver} for solver in ("auto", *SOLVERS)}
                if steps <= 32:
                    choices["cache: off"] = {"scheme.cache": "off"}
                picked: list[str] = []
                time = medians({name: partial(seconds, case, settings, picked)
                                for name, settings in choices.items()}, seconds=8)
                name, ratio = f"{shape}, {cells:.0f} cells, P{degree}, {steps} steps", time["auto"] / min(time.values())
                yield [name, picked[0], *(time.get(choice, "-") for choice in ("auto", *SOLVERS, "cache: off")),
                       ratio, report.at_most(f"auto, {name}", ratio, 1.15)]


def choice(report: Report) -> None:
    """`solver: auto` and `cache: auto` against each fixed choice."""
    report.table("Whole run, two threads, seconds",
                 ["Run", "Picked", "auto", *SOLVERS, "cache: off", "Over the best", "Target"], choice_rows(report))
