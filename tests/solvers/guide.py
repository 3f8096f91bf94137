"""The commands of the guide for users of OpenFOAM and FEniCS, as they stand there."""

import os
import unittest
from pathlib import Path

import numpy as np
from support.checkout import commands_in, shell
from support.command import PROGRAM, CommandTest, read_table


class Guide(CommandTest):
    def curve(self, folder):
        self.assertTrue((self.folder / folder / "history.png").is_file())
        history = read_table(self.folder / folder / "history.csv")
        return np.array(history["time"]), np.array(history["mean_outlet"], float)

    def test_both_ways_end_with_a_breakthrough_curve(self):
        shell(commands_in("docs/flow-solvers.md"), self.folder, env=os.environ | {"PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"})
        t, outlet = self.curve("pitzDaily/tracer-out")
        self.assertLess(outlet[t < 0.02].max(), 0.01)
        self.assertGreaterEqual(np.diff(outlet).min(), -1e-9)
        self.assertAlmostEqual(outlet[-1], 0.90, delta=0.01)
        t, outlet = self.curve("channel-out")
        self.assertLess(outlet[t < 1.85].max(), 0.01)
        late = t > 2.25
        np.testing.assert_allclose(outlet[late], (1 + 1 / t[late]) * np.sqrt(1 - 2 / t[late]), atol=0.01)


if __name__ == "__main__":
    unittest.main()
