"""What `scheme: auto` costs, beside the scheme of the same degree and order with affine feet."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from cases import SWIRL
from harness import Record, Report, gslg, medians, probes_at
from trials.algebra import evaluate

SCHEMES: dict[str, Record] = {"rk4": {"feet": "rk4", "order": 2}, "auto": {"preset": "auto"}}
LIMITS = {"unsteady": 3, "`cache: off`": 3, "stored": 1.5}
SWIRLS = {2: ["cos(pi*t/1.5)*sin(pi*x)^2*sin(2*pi*y)", "-cos(pi*t/1.5)*sin(2*pi*x)*sin(pi*y)^2"], 3: SWIRL}

# By dimension and degree: cells along a side, and the steps when clipping afresh and when stored.
SIZES = {(2, 1): (160, 24, 400), (2, 2): (128, 16, 150), (3, 1): (20, 8, 200), (3, 2): (12, 8, 80)}


def swirl(dimension: int, degree: int, way: str) -> Record:
    """The fastest fluid moves by about a cell in a step."""
    n, fresh_steps, stored_steps = SIZES[dimension, degree]
    return {"mesh": {"shape": "square" if dimension == 2 else "cube", "n": n}, "degree": degree,
            "velocity": [part if way == "unsteady" else part.replace("cos(pi*t/1.5)*", "") for part in SWIRLS[dimension]],
            "diffusivity": 1e-4, "initial": "exp(-(" + " + ".join(f"({axis} - 0.35)^2" for axis in "xyz"[:dimension]) + ")/0.1)",
            "time": {"step": 1 / (n * (dimension - 1)), "steps": stored_steps if way == "stored" else fresh_steps},
            "output": {"probes": list(itertools.product([0.22, 0.41, 0.59, 0.78], repeat=dimension))}}


def carried(case: Record, steps: int) -> list[float]:
    """At the probes, by the midpoint rule along their tracks. The diffusion is too weak to matter."""
    points, part = np.array(case["output"]["probes"]), case["time"]["step"] / 10
    for end in part * np.arange(10 * steps, 0, -1):
        middle = points - part / 2 * evaluate(case["velocity"], points, end)
        points = points - part * evaluate(case["velocity"], middle, end - part / 2)
    return list(evaluate([case["initial"]], points)[:, 0])


def row(report: Report, dimension: int, degree: int, way: str) -> list[object]:
    name, case = f"{dimension}D P{degree}, {way}", swirl(dimension, degree, way)
    summaries: dict[str, Record] = {}
    probes: dict[str, list[float]] = {}
    early = SIZES[dimension, degree][1]  # later, the blob is wound up more tightly than the mesh can show

    def step_seconds(scheme: str) -> float:
        cache = "off" if way == "`cache: off`" else "auto"
        summary = summaries[scheme] = gslg(case, 1, {"scheme": SCHEMES[scheme] | {"cache": cache}})
        probes[scheme] = probes_at(early)
        return float(summary["seconds_steps"] / summary["steps"])

    seconds = medians({scheme: partial(step_seconds, scheme) for scheme in SCHEMES}, 3)
    ratio = seconds["auto"] / seconds["rk4"]
    truth = carried(case, early)
    errors = [math.dist(probes[scheme], truth) / math.dist(carried(case, 0), truth) for scheme in SCHEMES]
    alike = summaries["auto"]["scheme"]["order"] == 2 and all(
        summary["operator_stored"] == (way == "stored") for summary in summaries.values())
    return [name, summaries["auto"]["cells"], 1e3 * seconds["rk4"], 1e3 * seconds["auto"], ratio,
            report.at_most(name, ratio, LIMITS[way]), *errors, report.verdict(name, alike and max(errors) < 0.1, "the same problem")]


def rows(report: Report) -> Iterator[list[object]]:
    for way, (dimension, degree) in itertools.product(LIMITS, SIZES):
        yield row(report, dimension, degree, way)


def auto(report: Report) -> None:
    """The time of a step under `scheme: auto`, over that with `feet: rk4` and `order: 2`."""
    report.table("A step in LeVeque's swirl, on one thread. The errors are those of the probes, over their change",
                 ["Run", "Cells", "rk4, ms", "auto, ms", "Ratio", "Target", "Error, rk4", "Error, auto", "Check"], rows(report))
