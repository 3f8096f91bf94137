"""What the steady solver saves, and that the terms cost nothing where they are not used."""

import itertools
from collections.abc import Iterator
from functools import partial

import cases
from harness import EXAMPLES, WORK, Record, Report, gslg, last_probes, medians
from whole import against_release

SMITH_HUTTON = EXAMPLES / "smith-hutton.yaml"
OUTLET: Record = {"output.probes": [[k / 100, 0] for k in range(101)]}
MESHES: dict[str, Record] = {
    "The example's": {},
    "Twice as fine": {"mesh": {"shape": "box", "from": [-1, 0], "to": [1, 1], "n": [128, 64]}, "boundary": {
        "all": {"dirichlet": "1 - tanh(10)"}, "outlet": {"where": "y < 1e-9 && x > 0"},
        "inlet": {"where": "y < 1e-9 && x < 0", "dirichlet": "1 + tanh(10*(2*x + 1))"}}}}
SCHEMES: dict[str, Record] = {"auto": {"preset": "auto"}, "rk4": {"feet": "rk4", "order": 2}}
STEPS = (0.2, 0.1, 0.05, 0.025, 0.0125, 0.00625)


def distance(values: list[float], reference: list[float]) -> float:
    return max(abs(a - b) for a, b in zip(values, reference, strict=True))


def errors_by_step(reference: list[float]) -> list[float]:
    headings, *rows = (line.split(",") for line in (WORK / "out/history.csv").read_text().splitlines())
    columns = [k for k, name in enumerate(headings) if name.startswith("probe")]
    return [distance([float(row[k]) for k in columns], reference) for row in rows]


def seconds(settings: Record) -> float:
    return float(gslg(SMITH_HUTTON, 1, settings)["seconds_total"])


def ways_to(goal: float, mesh: Record, reference: list[float]) -> Iterator[tuple[str, Record]]:
    """For each scheme, the two longest steps that get there; each stops as soon as it has."""
    for name, scheme in SCHEMES.items():
        found = 0
        for step in STEPS:
            gslg(SMITH_HUTTON, 1, mesh | OUTLET | {"scheme": scheme, "time": {"step": step, "end": 6}})
            reached = [k for k, error in enumerate(errors_by_step(reference)) if error <= goal]
            if reached:
                yield f"{name}, {reached[0]} steps of {step}", mesh | {"scheme": scheme, "time": {"step": step, "steps": reached[0]}}
                found += 1
            if found == 2:
                break


def marching_row(report: Report, name: str, mesh: Record) -> list[object]:
    """If no step gets there, the shortest stands for what would: it takes until about t = 4."""
    gslg(SMITH_HUTTON, 1, mesh | OUTLET | {"degree": 4})
    reference = last_probes()
    cells = gslg(SMITH_HUTTON, 1, mesh | OUTLET)["cells"]
    error = distance(last_probes(), reference)
    ways = dict(ways_to(1.1 * error, mesh, reference)) or {
        f"{name}, steps of {STEPS[-1]}, which fall short": mesh | {"scheme": scheme, "time": {"step": STEPS[-1], "end": 4}}
        for name, scheme in SCHEMES.items()}
    time = medians({name: partial(seconds, way) for name, way in (ways | {"steady": mesh}).items()}, seconds=10)
    best = min(ways, key=time.__getitem__)
    ratio = time[best] / time["steady"]
    return [name, cells, error, time["steady"], best, time[best], ratio, report.at_least(name, ratio, 5)]


def marching(report: Report) -> None:
    """`time: steady` against the quickest way of stepping to within a tenth of its error."""
    report.table("Smith-Hutton's outlet, P2, against degree 4 on the same mesh, one thread",
                 ["Mesh", "Cells", "Error", "Steady, s", "Quickest stepping", "Its seconds", "Ratio", "Target"],
                 (marching_row(report, name, mesh) for name, mesh in MESHES.items()))


def plain_rows(report: Report) -> Iterator[list[object]]:
    for steady, (shape, degree) in itertools.product((True, False), (("disk", 1), ("disk", 2), ("cube", 1))):
        name = f"{shape}, P{degree}, {'stored' if steady else 'fresh'}"
        time = against_release(cases.sized(shape, 3e4, degree, 1000 // degree**2 if steady else 32, steady=steady), 1, "process")
        ratio = time["ours"] / time["release"]
        yield [name, time["release"], time["ours"], ratio, report.at_most(name, ratio, 1)]


def plain(report: Report) -> None:
    """Runs of many steps that use nothing which release 0.1 lacks, against that release."""
    report.table("Whole run, 30,000 cells, one thread, seconds",
                 ["Run", "Release 0.1", "gslg", "Ratio", "Target"], plain_rows(report))
