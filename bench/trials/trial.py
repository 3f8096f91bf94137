"""One random run: from its seed to its verdict."""

import json
import os
import resource
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from .judge import FIGURES, form_is_right, measure, read_history
from .msh import write_msh
from .problems import FAMILIES, Problem
from .setting import MESH_FILE

PATIENCE = 300  # seconds after which a run counts as hung


@dataclass(frozen=True)
class Trial:
    family: str
    seed: int
    program: Path
    parent: Path  # of its folder
    settings: tuple[str, ...] = ()  # for --set
    keep: bool = False  # the folder of a run that holds, too

    @property
    def name(self) -> str:
        return f"{self.family}-{self.seed}"

    @property
    def folder(self) -> Path:
        return self.parent / self.name


@dataclass
class Outcome:
    trial: Trial
    description: str
    seconds: float = 0  # of the processor
    form: str = ""
    figures: dict[str, float] = field(default_factory=dict)
    misses: list[str] = field(default_factory=list)
    complaint: str = ""  # of a run that did not finish

    def line(self) -> str:
        verdict = f"MISSED {' '.join(self.misses)}" if self.misses else "holds"
        figures = " ".join(f"{name}={value:.2g}" for name, value in self.figures.items())
        return f"{self.trial.name} {verdict} | {self.description} | {self.complaint or f'{self.form} {figures}'} | {self.seconds:.2f} s"


def lay_out(trial: Trial, problem: Problem) -> None:
    shutil.rmtree(trial.folder, ignore_errors=True)
    trial.folder.mkdir(parents=True)
    write_msh(trial.folder / MESH_FILE, problem.setting.mesh, problem.setting.frames)
    keys = "".join(f"{key}: {json.dumps(value)}\n" for key, value in problem.case.items())
    (trial.folder / "case.yaml").write_text(f"# {trial.name}: {problem.describe()}\n{keys}")


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def solve(trial: Trial) -> str:
    """Why the run did not finish; empty if it did."""
    command = [str(trial.program), "run", "case.yaml", "--quiet", "--threads", "1", *(f"--set={each}" for each in trial.settings)]
    try:
        # Unpinned, since runs side by side would all take the first core.
        done = subprocess.run(command, cwd=trial.folder, env=os.environ | {"OMP_PROC_BIND": "false"},
                              capture_output=True, text=True, timeout=PATIENCE, check=False)
    except subprocess.TimeoutExpired:
        return f"no end after {PATIENCE} s"
    (trial.folder / "stderr.txt").write_text(done.stderr)
    return f"status {done.returncode}: {''.join(done.stderr.splitlines()[-1:])}" if done.returncode else ""


def judge(problem: Problem, output: Path, outcome: Outcome) -> None:
    outcome.form = json.loads((output / "summary.json").read_text())["scheme"]["form"]
    incompressible = outcome.form == "incompressible"
    outcome.figures = measure(problem, read_history(output / "history.csv"), incompressible)
    outcome.misses = [name for name, value in outcome.figures.items() if value > FIGURES[name][1]]
    if not form_is_right(problem, incompressible):
        outcome.misses.append("form")


def carry_out(trial: Trial) -> Outcome:
    problem = FAMILIES[trial.family](Random(trial.name))
    lay_out(trial, problem)
    before = children_seconds()
    outcome = Outcome(trial, problem.describe(), complaint=solve(trial))
    outcome.seconds = children_seconds() - before
    if outcome.complaint:
        outcome.misses = ["stopped"]
    else:
        judge(problem, trial.folder / "case-out", outcome)
    if not outcome.misses and not trial.keep:
        shutil.rmtree(trial.folder)
    return outcome
