"""What the tests of the gslg command share. The environment variable GSLG names the program."""

import csv
import json
import os
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

PROGRAM = os.path.abspath(os.environ["GSLG"])
SOURCE = Path(__file__).resolve().parents[2]
SANITIZED = bool(os.environ.get("GSLG_SANITIZE"))
PATIENCE = 300  # seconds after which a command counts as hung

# Fontconfig and LLVM's OpenMP runtime keep some memory until the process ends.
os.environ["LSAN_OPTIONS"] = f"suppressions={SOURCE}/tests/support/leaks.txt:print_suppressions=0"

# A case that takes a few milliseconds; tests change it with --set.
HILL = """\
mesh: {shape: disk, n: 32}
degree: 2
define:
  hill: exp(-10*((x*cos(t) + y*sin(t) - 0.25)^2 + (y*cos(t) - x*sin(t))^2))
velocity: [-y, x]
diffusivity: 1e-4
initial: hill
exact: hill
boundary:
  all: {dirichlet: 0}
time: {end: 1, step: 0.1}
output: {pictures: none}
"""


def sets(*assignments):
    """The arguments that apply each KEY.PATH=VALUE."""
    return [word for assignment in assignments for word in ("--set", assignment)]


def results(summary):
    """A summary without what depends on the clock, the threads, or where the run started."""
    incidental = ("seconds_", "peak_", "predicted_", "threads", "pairs", "iterations", "courant")
    return {key: value for key, value in summary.items() if not key.startswith(incidental)}


def parse_json(text):
    """Strictly: Python's parser would accept NaN and Infinity."""

    def refuse(word):
        raise ValueError(f"{word} is not JSON")

    return json.loads(text, parse_constant=refuse)


def read_table(path):
    """A CSV file as a dictionary of columns of numbers; an empty cell is None."""
    with open(path, newline="", encoding="utf-8") as file:
        headings, *rows = csv.reader(file, strict=True)
    assert all(len(row) == len(headings) for row in rows), f"{path} has a broken row"
    return {
        heading: [float(row[i]) if row[i] else None for row in rows]
        for i, heading in enumerate(headings)
    }


def read_collection(folder):
    """The times and paths that a folder's solution.pvd lists."""
    entries = ElementTree.parse(folder / "solution.pvd").iter("DataSet")
    return [(float(entry.get("timestep")), folder / entry.get("file")) for entry in entries]


def read_snapshot(path):
    """A .vtu file, through VTK's own reader."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

    reader = vtkXMLUnstructuredGridReader()
    complaints = []
    reader.AddObserver("ErrorEvent", lambda *event: complaints.append(event))
    reader.SetFileName(str(path))
    reader.Update()
    assert not complaints, f"VTK cannot read {path}"
    return reader.GetOutput()


def contents(folder):
    """Every file's bytes by name."""
    return {path.name: path.read_bytes() for path in folder.iterdir()}


class CommandTest(unittest.TestCase):
    """Each test works in a folder of its own, `self.folder`; `self.out` is case.yaml's output."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="gslg-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.out = self.folder / "case-out"

    def write(self, content, name="case.yaml"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def start(self, *arguments, limits=None, **options):
        """Starts the command. `limits` maps resource.RLIMIT_* to a value."""

        def apply_limits():
            for kind, value in limits.items():
                resource.setrlimit(kind, (value, value))

        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        process = subprocess.Popen(
            [PROGRAM, *map(str, arguments)],
            cwd=self.folder,
            encoding="utf-8",
            preexec_fn=apply_limits if limits else None,
            **options,
        )
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        """Waits for a started command, and checks its exit status."""
        stdout, stderr = process.communicate(timeout=PATIENCE)
        self.assertEqual(process.returncode, status, f"{process.args}\n{stderr}")
        return subprocess.CompletedProcess(process.args, status, stdout, stderr)

    def gslg(self, *arguments, status=0, **options):
        return self.finish(self.start(*arguments, **options), status)

    def json(self, *arguments, **options):
        return parse_json(self.gslg(*arguments, "--json", **options).stdout)

    def solve(self, *arguments, case="case.yaml", **options):
        """The summary of a run, on one thread unless the arguments say otherwise."""
        return self.json("run", case, "--threads", 1, *arguments, **options)

    def assert_refused(self, arguments, *phrases, status=2, **options):
        message = self.gslg(*arguments, status=status, **options).stderr
        for phrase in phrases:
            self.assertIn(phrase, message)
