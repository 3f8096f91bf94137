"""Stores what release 0.1 gives:  GSLG=ITS_PROGRAM PYTHONPATH=tests python3 tests/release/record.py"""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path

from support.command import PROGRAM, read_table, sets

STORED = Path(__file__).with_name("0.1")

# Each runs as it was released, but for the one that would take most of the time.
EXAMPLES = {path.stem: [] for path in sorted(STORED.glob("*.yaml"))} | {"swirl-3d": ["time={step: 0.025, steps: 3}"]}

# The examples, made small. Each is saved at step 3, and resumed to step 6.
CHECKPOINTS = {
    "decay-chain": ["mesh.n=6"],
    "periodic-box": ["mesh.n=4", "degree=1"],
    "rotating-hill": ["mesh=meshes/disk-32.msh"],
    "slotted-cylinder": ["mesh={shape: square, n: 12}", "velocity=[sin(pi*x)*cos(pi*y), -cos(pi*x)*sin(pi*y)]"],
    "smith-hutton": ["degree=1"],
}


def until(step, name):
    return [*CHECKPOINTS[name], f"time={{step: 0.02, steps: {step}}}", "output.checkpoint=0"]


def last_row(name, changes, folder, *flags):
    """Of the history, with the errors of the summary."""
    command = [PROGRAM, "run", STORED / f"{name}.yaml", "--threads", "1", "--json", "--output", folder, *flags]
    done = subprocess.run([*command, *sets(*changes, "output.every=0")], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    errors = {key: value for key, value in json.loads(done.stdout).items() if key.startswith("error_")}
    return {heading: column[-1] for heading, column in read_table(Path(folder) / "history.csv").items()} | errors


def main():
    figures = {"examples": {}, "checkpoints": {}}
    for name, changes in EXAMPLES.items():
        with tempfile.TemporaryDirectory() as folder:
            figures["examples"][name] = last_row(name, changes, folder)
    for name in CHECKPOINTS:
        with tempfile.TemporaryDirectory() as folder:
            last_row(name, until(3, name), folder)
            shutil.copy(Path(folder) / "checkpoint.gslg", STORED / f"{name}.gslg")
            figures["checkpoints"][name] = last_row(name, until(6, name), folder, "--resume")
    (STORED / "figures.json").write_text(json.dumps(figures, indent=1) + "\n")


if __name__ == "__main__":
    main()
