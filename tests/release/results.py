"""The examples and the checkpoints of release 0.1 give what they gave then, to round-off.

The outflows are the exception. Release 0.1 took them from the values on the boundary at the ends of a
step, which is wrong at long steps; they now follow the tracks. Its Robin data on an inflow were wrong
too, but no example has those; tests/cases holds them to their closed form."""

import json
import shutil
import unittest

from record import CHECKPOINTS, EXAMPLES, STORED, last_row, until
from support.command import SANITIZED, CommandTest

FIGURES = json.loads((STORED / "figures.json").read_text())

ROUND_OFF = 1e-10
OUTFLOW_CORRECTION = 1e-3  # of the largest outflow; the steps of these cases are short

# Release 0.1's figures miss the heat that is stored by 5.0 of 17.8, in the layer before the cylinder.
WRONG = {"heated-cylinder": ("outflow_cylinder", "outflow")}


class Release(CommandTest):
    def assert_as_released(self, name, row, released):
        self.assertEqual(row.keys() & released.keys(), released.keys())
        largest = max(abs(value) for heading, value in released.items() if heading.startswith("outflow"))
        for heading, value in released.items():
            slack = ROUND_OFF * max(abs(value), 1e-2) + (OUTFLOW_CORRECTION * largest if heading.startswith("outflow") else 0)
            if heading not in WRONG.get(name, ()):
                self.assertAlmostEqual(row[heading], value, delta=slack, msg=heading)

    @unittest.skipIf(SANITIZED, "too slow")
    def test_the_examples(self):
        self.assertEqual(len(EXAMPLES), 10)
        for name, changes in EXAMPLES.items():
            with self.subTest(name):
                self.assert_as_released(name, last_row(name, changes, self.folder / name), FIGURES["examples"][name])

    def test_the_checkpoints(self):
        for name in CHECKPOINTS:
            with self.subTest(name):
                folder = self.folder / name
                folder.mkdir()
                shutil.copy(STORED / f"{name}.gslg", folder / "checkpoint.gslg")
                self.assert_as_released(name, last_row(name, until(6, name), folder, "--resume"), FIGURES["checkpoints"][name])
                self.assertEqual((folder / "history.csv").read_text().splitlines()[1].split(",")[0], "3")


if __name__ == "__main__":
    unittest.main()
