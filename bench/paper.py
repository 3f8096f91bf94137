"""The paper's error tables.

paper.tsv has the published errors of both schemes, and as `reference_*` those of an independent
implementation of the exact scheme on the meshes in examples/meshes.
"""

import csv
import math
from collections.abc import Iterator
from pathlib import Path

from harness import EXAMPLES, Record, Report, gslg

Row = dict[str, str]


def rows() -> list[Row]:
    with open(Path(__file__).with_name("paper.tsv"), newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def case_of(row: Row, integration: str) -> tuple[Path, Record]:
    """The example, and what the row changes in it."""
    name, shape = ("rotating-hill", "disk") if row["example"] == "1" else ("sine-waves", "square")
    return EXAMPLES / f"{name}.yaml", {
        "mesh": f"meshes/{shape}-{row['N']}.msh", "degree": int(row["degree"]),
        "define.nu": float(row["nu"]), "time.step": float(row["dt"]), "scheme.integration": integration}


def distance_to_reference(row: Row, summary: Record) -> float:
    return max(abs(float(summary[f"error_{norm}"]) / float(row[f"reference_{norm}"]) - 1)
               for norm in ("l2", "h1"))


def blows_up_in_the_paper(row: Row) -> bool:
    return row["example"] == "1" and float(row["paper_quadrature_l2"]) > 10


def errors(row: Row, integration: str) -> Record:
    case, settings = case_of(row, integration)
    try:
        return gslg(case, 2, settings)
    except RuntimeError as failure:
        if "quadrature can be unstable" not in str(failure):
            raise
        return {"error_l2": math.inf, "error_h1": math.inf}


def table_rows(report: Report) -> Iterator[list[object]]:
    for row in rows():
        exact, inexact = errors(row, "exact"), errors(row, "quadrature")
        name = ", ".join(f"{key} {row[key]}" for key in ("example", "nu", "degree", "N", "steps"))
        distance = distance_to_reference(row, exact)
        report.at_most(name, distance, 0.005)
        if blows_up_in_the_paper(row):
            report.at_least(f"{name}, quadrature", inexact["error_l2"], 10)
        pairs = [f"{summary[f'error_{norm}']:.2e} ({row[f'paper_{scheme}_{norm}'].lower()})".removesuffix(" (-)")
                 for scheme, summary in (("exact", exact), ("quadrature", inexact)) for norm in ("l2", "h1")]
        yield [row["example"], row["nu"], row["degree"], row["N"], row["steps"], *pairs, f"{distance:.0e}"]


def paper(report: Report) -> None:
    """All 48 runs of the paper's tables, with both schemes."""
    report.table("Our errors, and in brackets the published ones",
                 ["Example", "ν", "Degree", "N", "Steps", "GSLG L2", "GSLG H1", "LG′ L2", "LG′ H1",
                  "From the reference"], table_rows(report))
