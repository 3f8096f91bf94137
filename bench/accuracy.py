"""Accuracy beyond the paper's tables, and against run time."""

from collections.abc import Iterator
from functools import partial

from harness import EXAMPLES, Record, Report, freefem, gslg, last_probes, medians

POINTS = 101


def steady_rows(report: Report) -> Iterator[list[object]]:
    parts = [k / (POINTS - 1) for k in range(POINTS)]
    for name, problem, n, height, probes in (
            ("smith-hutton", "SmithHutton", 64, 2, [[part, 0] for part in parts]),
            ("heated-cylinder", "Hemker", 12, 1, [[4, -3 + 6 * part] for part in parts])):
        coarse, fine = (freefem("steady.edp", {"PROBLEM": problem}, size, POINTS)["value"] for size in (n, 2 * n))
        gslg(EXAMPLES / f"{name}.yaml", 2, {"output.probes": probes})
        own, ours = (max(abs(a - b) for a, b in zip(values, fine, strict=True)) / height
                     for values in (coarse, last_probes()))
        yield [name, f"{own:.3%}", f"{ours:.3%}", report.at_most(name, 100 * ours, 2) + "%"]


def steady(report: Report) -> None:
    """Smith-Hutton's outlet and the cylinder's wake against FreeFEM's steady solution."""
    report.table("Largest difference from FreeFEM's finer solution, as a part of the range",
                 ["Example", "FreeFEM, cells twice as large", "gslg", "Target"], steady_rows(report))


def extension_rows(report: Report) -> Iterator[list[object]]:
    def row(name: str, value: float, most: float) -> list[object]:
        return [name, value, report.at_most(name, value, most)]

    def error(example: str, settings: Record) -> float:
        return float(gslg(EXAMPLES / f"{example}.yaml", 2, settings)["error_l2"])

    for steps, expected in ((20, 9.58e-2), (40, 2.70e-2), (80, 7.23e-3)):
        name = f"Sine waves, N = 64, P2, `order: 2`, {steps} steps"
        value = error("sine-waves", {"mesh": "meshes/square-64.msh", "scheme.order": 2, "time.steps": steps})
        yield [name, value, report.verdict(name, abs(value / expected - 1) < 0.01, f"{expected:g} ± 1%")]
    hill: Record = {"mesh": "meshes/disk-256.msh", "scheme.feet": "rk4", "time.steps": 64}
    free = error("rotating-hill", hill)
    yield row("Hill, N = 256, P2, `feet: rk4`, 64 steps", free, 6e-4)
    yield row("The same with `bounds: [0, 1]`, over the above",
              error("rotating-hill", hill | {"scheme.bounds": [0, 1]}) / free, 1.2)
    yield row("Periodic box, 7 steps", error("periodic-box", {}), 1e-3)
    yield row("The same wave entering through Dirichlet sides, 90 steps", error(
        "periodic-box", {"periodic": [], "boundary.all.dirichlet": "wave", "time.steps": 90}), 1e-2)
    for order in (1, 2):
        run = gslg(EXAMPLES / "swirl-2d.yaml", 2, {"mesh.n": 32, "time.steps": 1000, "scheme": {
            "order": order, "form": "conservative", "feet": "rk4", "bounds": [0, 1]}})
        yield row(f"Drift of mass: swirl, n = 32, `form: conservative`, order {order}, 1,000 steps",
                  abs(run["mass"] / run["mass_initial"] - 1), 1e-12)


def extensions(report: Report) -> None:
    """The errors of the schemes and boundaries that go beyond the paper."""
    report.table("Beyond the paper", ["Run", "Error", "Target"], extension_rows(report))


def scheme_rows(name: str, schemes: dict[str, Record], levels: list[Record]) -> Iterator[list[object]]:
    for label, scheme in schemes.items():
        for level in levels:
            settings = level | scheme | {"scheme.start": "interpolate"}
            runs = sorted((gslg(EXAMPLES / name, 2, settings) for _ in range(3)), key=lambda run: float(run["seconds_total"]))
            run = runs[1]
            yield [label, run["cells"], run["steps"], run["error_l2"], run["seconds_total"]]


def schemes(report: Report) -> None:
    """Error against run time for the schemes, on the paper's two examples."""
    headings = ["Scheme", "Cells", "Steps", "Error", "Seconds"]
    rk4: Record = {"scheme.feet": "rk4", "time.steps": 32}
    report.table("Transport: the rotating hill", headings, scheme_rows(
        "rotating-hill.yaml",
        {"P1, euler": {"degree": 1}, "P2, euler": {}, "P2, euler, order 2": {"scheme.order": 2},
         "P1, rk4": rk4 | {"degree": 1}, "P2, rk4": rk4, "P4, rk4": rk4 | {"degree": 4}},
        [{"mesh": f"meshes/disk-{n}.msh", "time.steps": n * n // 16} for n in (64, 128, 256)]))
    report.table("Source and diffusion: the sine waves", headings, scheme_rows(
        "sine-waves.yaml",
        {"P1, euler": {"degree": 1}, "P2, euler": {}, "P2, rk4": {"scheme.feet": "rk4"},
         "P1, euler, order 2": {"degree": 1, "scheme.order": 2}, "P2, euler, order 2": {"scheme.order": 2}},
        [{"mesh": f"meshes/square-{n}.msh", "time.steps": 8 * n} for n in (16, 32, 64)]))


def hill_rows(report: Report) -> Iterator[list[object]]:
    ours: Record = {"mesh": "meshes/disk-64.msh", "degree": 4, "time.steps": 4, "scheme": {"feet": "rk4"}}
    run = partial(gslg, EXAMPLES / "rotating-hill.yaml", 2, ours)
    seconds = medians({"ours": lambda: float(run()["seconds_process"])}, 9)["ours"]
    error = run()["error_l2"]
    yield ["gslg: P4, N = 64, 4 steps, rk4", error, seconds, "", report.at_most("the hill", error, 3e-3)]
    for label, tracks, element, n, steps in (("`convect` tracks", "corrected", "P4", 160, 1400),
                                             ("feet given by formula", "given", "P2", 160, 4)):
        macros = {"TRACKS": tracks, "ELEMENT": element, "GALERKIN": 0, "QUADRATURE": 10 if element == "P4" else 6}
        theirs = freefem("hill.edp", macros, n, steps)
        ratio = theirs["process"][0] / seconds
        yield [f"FreeFEM, {label}: {element}, N = {n}, {steps} steps", theirs["error"][0], theirs["process"][0],
               ratio, "" if tracks == "given" else report.at_least("time to accuracy", ratio, 100)]


def hill(report: Report) -> None:
    """The time to an error of 3e-3 on the rotating hill, against the best FreeFEM set-up found."""
    report.table("The rotating hill, whole process", ["Set-up", "Error", "Seconds", "Ratio", "Target"], hill_rows(report))
