"""What the benchmarks share: running gslg and its peers, their meshes, and tables."""

import json
import math
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("GSLG_BUILD", ROOT / "build"))
WORK = BUILD / "bench-work"
RELEASE = "56bccea"  # the commit of release 0.1
EXAMPLES = ROOT / "examples"

Record = dict[str, Any]
Key = TypeVar("Key")


def execute(command: Sequence[object], **environment: str) -> tuple[str, float]:
    """A command's standard output and its wall-clock seconds."""
    WORK.mkdir(parents=True, exist_ok=True)
    words = [str(word) for word in command]
    began = time.perf_counter()
    done = subprocess.run(words, cwd=WORK, env=os.environ | environment, capture_output=True,
                          text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{' '.join(words)}\n{done.stdout[-1000:]}{done.stderr}")
    return done.stdout, time.perf_counter() - began


def release_program() -> Path:
    """Built from the repository's history, unless GSLG_RELEASE names the program."""
    folder = BUILD / "release"
    program = Path(os.environ.get("GSLG_RELEASE", folder / "build/bin/gslg"))
    if not program.exists():
        folder.mkdir(parents=True, exist_ok=True)
        execute(["git", "-C", ROOT, "archive", "--output", folder / "source.tar", RELEASE])
        execute(["tar", "-C", folder, "-xf", folder / "source.tar"])
        execute(["cmake", "-S", folder, "-B", folder / "build"])
        execute(["cmake", "--build", folder / "build", "--parallel", os.cpu_count(), "--target", "gslg_command"])
    return program


def gslg(case: Record | Path, threads: int, settings: Record | None = None, *,
         program: Path | None = None, **environment: str) -> Record:
    """The summary of a run without snapshots, and `seconds_process`, the time from outside."""
    if not isinstance(case, Path):
        WORK.mkdir(parents=True, exist_ok=True)
        (WORK / "case.json").write_text(json.dumps(case))
        case = WORK / "case.json"
    command = [program or BUILD / "bin/gslg", "run", case, "--json", "--threads", threads, "--output", "out"]
    for key, value in ({"output.every": 0} | (settings or {})).items():
        command += ["--set", f"{key}={json.dumps(value)}"]
    output, seconds = execute(command, **environment)
    summary: Record = json.loads(output)
    return summary | {"seconds_process": seconds}


def regions() -> list[tuple[float, float]]:
    """When each parallel region of the last run began and ended, if it had regions.c preloaded."""
    lines = (line.split() for line in (WORK / "regions.txt").read_text().splitlines())
    return [(float(began), float(end)) for began, end in lines]


def history_row(step: int) -> dict[str, float]:
    """Of the last run, without its empty cells."""
    headings, *rows = (WORK / "out/history.csv").read_text().splitlines()
    return {name: float(cell) for name, cell in zip(headings.split(","), rows[step].split(",")) if cell}


def probes_at(step: int) -> list[float]:
    return [value for name, value in history_row(step).items() if name.startswith("probe")]


def last_probes() -> list[float]:
    return probes_at(-1)


def freefem(script: str, macros: Record, *arguments: object) -> dict[str, list[float]]:
    """What a script prints as `@name value`, by name, and `process`, its seconds."""
    defines = [f"-D{name}={value}" for name, value in macros.items()]
    command = ["FreeFem++", "-nw", "-ne", "-v", 0, ROOT / "bench/freefem" / script, *defines]
    output, seconds = execute([*command, *arguments], OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1",
                              FF_LOADPATH=os.environ.get("FF_LOADPATH", "/usr/lib/freefem++"))
    printed = {"process": [seconds]}
    for line in output.splitlines():
        if line.startswith("@"):
            name, value = line[1:].split()
            printed.setdefault(name, []).append(float(value))
    return printed


def freefem_disk(segments: int) -> Path:
    path = WORK / f"disk-{segments}.msh"
    if not path.exists():
        freefem("disk.edp", {}, segments, path)
    return path


def gmsh_mesh(name: str, dimension: int, geometry: str) -> Path:
    """In format 2.2, which FreeFEM reads too."""
    path = WORK / f"{name}.msh"
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".geo").write_text(f'SetFactory("OpenCASCADE");\n{geometry}\n')
        execute(["gmsh", f"-{dimension}", "-format", "msh22", path.with_suffix(".geo")])
    return path


def medians(contenders: dict[Key, Callable[[], float]], rounds: int = 5,
            seconds: float = math.inf) -> dict[Key, float]:
    """Takes the contenders in turn, so that a slow spell of the machine hits them alike. Starts no
    round after `seconds`."""
    samples: dict[Key, list[float]] = {name: [] for name in contenders}
    end = time.perf_counter() + seconds
    for _ in range(rounds):
        for name, measure in contenders.items():
            samples[name].append(measure())
        if time.perf_counter() > end:
            break
    return {name: statistics.median(values) for name, values in samples.items()}


def per_cell(summary: Record, phase: str) -> float:
    """Nanoseconds per cell and step."""
    return float(1e9 * summary[f"seconds_{phase}"] / summary["cells"] / summary["steps"])


class Report:
    """Prints Markdown tables, and remembers the targets that were missed."""

    def __init__(self) -> None:
        self.missed: list[str] = []
        self.tables: list[Record] = []

    def table(self, title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        print(f"\n### {title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
        kept = []
        for row in rows:
            cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
            print(f"| {' | '.join(cells)} |", flush=True)
            kept.append(dict(zip(headings, row)))
        self.tables.append({"title": title, "rows": kept})

    def verdict(self, name: str, holds: bool, target: str) -> str:
        if not holds:
            self.missed.append(f"{name}: {target}")
        return target if holds else f"{target}: MISSED"

    def at_least(self, name: str, value: float, target: float) -> str:
        return self.verdict(name, value >= target, f"≥ {target:g}")

    def at_most(self, name: str, value: float, target: float) -> str:
        return self.verdict(name, value <= target, f"≤ {target:g}")
