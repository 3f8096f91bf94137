"""The manual's two plots, from the tables that the benchmarks have left."""

import json

import matplotlib  # type: ignore[import]
from harness import WORK, Record

matplotlib.use("Agg")
from matplotlib import pyplot  # noqa: E402


def tables(name: str) -> list[Record]:
    path = WORK / f"{name}.json"
    return list(json.loads(path.read_text())) if path.exists() else []


def draw_speed() -> None:
    bars = [(f"{work}\n{row['Element']}", row["FreeFEM"], row[ours], row["Ratio"])
            for name, work, ours in (("composite", "transport", "gslg"), ("step", "steady step", "gslg, 2 threads"))
            for table in tables(name) for row in table["rows"]]
    if not bars:
        return
    labels, theirs, ours, ratios = zip(*bars)
    figure, axes = pyplot.subplots(figsize=(8, 3.6), layout="constrained")
    places = range(len(bars))
    axes.bar([x - 0.2 for x in places], theirs, 0.4, label="FreeFEM, quadrature", color="#999999")
    drawn = axes.bar([x + 0.2 for x in places], ours, 0.4, label="gslg, exact", color="#1b6ca8")
    axes.bar_label(drawn, [f"{ratio:.1f}×" if ratio < 20 else f"{ratio:.0f}×" for ratio in ratios])
    axes.set(yscale="log", ylabel="ns per cell and step", xticks=places, xticklabels=labels, ylim=(3, 3e4))
    axes.legend(frameon=False, ncols=2)
    figure.savefig(WORK / "speed.png", dpi=100)


def draw_schemes() -> None:
    if not tables("schemes"):
        return
    figure, panels = pyplot.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
    for axes, table in zip(panels, tables("schemes")):
        for scheme in dict.fromkeys(row["Scheme"] for row in table["rows"]):
            points = [(row["Seconds"], row["Error"]) for row in table["rows"] if row["Scheme"] == scheme]
            axes.loglog(*zip(*points), "o-", label=scheme)
        axes.set(title=table["title"], xlabel="seconds", ylabel="error_l2", xlim=(0.01, 10))
        axes.legend(frameon=False, fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3)
    figure.savefig(WORK / "schemes.png", dpi=100)


def draw_all() -> None:
    draw_speed()
    draw_schemes()
