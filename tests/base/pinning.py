"""Where the command's threads are at its end, on a machine of two sockets with eight cores each."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support.command import HILL, PATIENCE, PROGRAM

PRELOADED = sys.argv.pop(1)


def masks_after(*arguments):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("OMP_", "GOMP_"))}
    environment |= {"HWLOC_SYNTHETIC": "package:2 [numa] core:8 pu:2", "LD_PRELOAD": PRELOADED,
                    "OMP_WAIT_POLICY": "passive"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "hill.yaml").write_text(HILL)
        subprocess.run([PROGRAM, *map(str, arguments)], cwd=folder, env=environment, check=True,
                       capture_output=True, timeout=PATIENCE)
        return Path(folder, "masks.txt").read_text().split()


def shares(threads):
    """The first thread is free, and each other has its own part of the 32 processors."""
    size = 32 // threads
    return ["0-31"] + [f"{size * t}-{size * t + size - 1}" for t in range(1, threads)]


class Pinning(unittest.TestCase):
    def test_bench_keeps_threads_apart_when_teams_shrink_and_grow(self):
        self.assertEqual(masks_after("bench", "--threads", "16,4,16", "--dimension", 2, "--degree", 1,
                                     "--cells", 20000, "--seconds", 0, "--operator", "fresh"), shares(16))

    def test_making_the_mesh_leaves_the_team_as_it_is(self):
        for threads, expected in (4, shares(4)), (32, ["0-31"] + [f"{t // 2 * 2}-{t // 2 * 2 + 1}" for t in range(1, 32)]):
            self.assertEqual(masks_after("run", "hill.yaml", "--threads", threads, "--set", "degree=1",
                                         "--set", "mesh.n=256", "--set", "time.end=0.1"), expected)

    def test_a_run_on_one_thread_may_use_any_socket(self):
        self.assertEqual(masks_after("run", "hill.yaml", "--threads", 1), ["0-"])


if __name__ == "__main__":
    unittest.main()
