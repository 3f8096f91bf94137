"""The example that couples a tracer to DOLFINx."""

import os
import re
import subprocess
import sys
import unittest

from support.command import SOURCE, CommandTest


class Coupling(CommandTest):
    def test_the_lid_s_vortex_carries_the_tracer_and_keeps_its_mass(self):
        printed = subprocess.check_output([sys.executable, "-B", SOURCE / "examples/python/dolfinx_tracer.py"],
                                          cwd=self.folder, env=os.environ | {"MPLBACKEND": "agg"}, text=True)
        kept, x, y = map(float, re.findall(r"\d\.\d+", printed))
        self.assertAlmostEqual(kept, 1, delta=1e-9)
        self.assertGreater(x, 0.5)  # from 0.35, along with the lid
        self.assertTrue((self.folder / "tracer.png").is_file())


if __name__ == "__main__":
    unittest.main()
