"""What the steady solver saves, and that the terms cost nothing where they are not used."""

import itertools
from collections.abc import Iterator
from functools import partial

import cases
from harness import EXAMPLES, WORK, Record, Report, gslg, last_probes, medians
from whole import against_release

SMITH_HUTTON = EXAMPLES / "smith-hutton.yaml"
OUTLET: Record = {"output.probes": [[k / 100, 0] for k in range(101)]}
SCHEMES: list[Record] = [{"preset": "auto"}, {"feet": "rk4", "order": 2}]
STEPS = (0.2, 0.1, 0.05, 0.025, 0.0125, 0.00625)


def distance(values: list[float], reference: list[float]) -> float:
    return max(abs(a - b) for a, b in zip(values, reference, strict=True))


def errors_by_step(reference: list[float]) -> list[float]:
    headings, *rows = (line.split(",") for line in (WORK / "out/history.csv").read_text().splitlines())
    columns = [k for k, name in enumerate(headings) if name.startswith("probe")]
    return [distance([float(row[k]) for k in columns], reference) for row in rows]


def seconds(settings: Record) -> float:
    return float(gslg(SMITH_HUTTON, 1, settings)["seconds_total"])


def marching_rows(report: Report) -> Iterator[list[object]]:
    """Each way of stepping stops as soon as it is within a tenth of the steady solver's error."""
    gslg(SMITH_HUTTON, 1, OUTLET | {"degree": 4})
    reference = last_probes()
    gslg(SMITH_HUTTON, 1, OUTLET)
    goal = distance(last_probes(), reference)
    ways: dict[str, Record] = {}
    for scheme, step in itertools.product(SCHEMES, STEPS):
        gslg(SMITH_HUTTON, 1, OUTLET | {"scheme": scheme, "time": {"step": step, "end": 6}})
        reached = [k for k, error in enumerate(errors_by_step(reference)) if error <= 1.1 * goal]
        if reached:
            ways[f"{reached[0]} steps of {step}, {scheme}"] = {"scheme": scheme, "time": {"step": step, "steps": reached[0]}}
    time = medians({name: partial(seconds, way) for name, way in (ways | {"steady": {}}).items()})
    best = min(ways, key=time.__getitem__)
    ratio = time[best] / time["steady"]
    yield [goal, time["steady"], best, time[best], ratio, report.at_least("steady", ratio, 5)]


def marching(report: Report) -> None:
    """`time: steady` against the quickest way of stepping to the same error."""
    report.table("Smith-Hutton's outlet, P2, against degree 4 on the same mesh, one thread",
                 ["Error", "Steady, s", "Quickest stepping", "Its seconds", "Ratio", "Target"], marching_rows(report))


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
