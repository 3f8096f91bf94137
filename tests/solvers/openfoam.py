"""Tracers in OpenFOAM's flows, against OpenFOAM's own."""

import json
import unittest

import foam
import numpy as np
from support.command import CommandTest, read_collection, read_snapshot, read_table, sets

PITZ_DAILY = """\
mesh: VTK/pitzDaily_0.vtm
degree: 2
velocity: {file: VTK/pitzDaily_0.vtm, field: U}
diffusivity: 0.01
boundary: {inlet: {dirichlet: 1}}
time: {end: 0.1, step: 0.001}
scheme: auto
"""

DUCT = f"""\
mesh: VTK/duct_0.vtm
degree: 2
velocity: {{file: VTK/duct_0.vtm, field: U}}
diffusivity: {foam.DIFFUSIVITY}
boundary: {{inlet: {{dirichlet: 1}}}}
time: {{end: 2, step: {10 * foam.STEP}}}
scheme: auto
"""


class OpenFoam(CommandTest):
    def start_in(self, name):
        self.folder /= name
        self.out = self.folder / "case-out"

    def at(self, time):
        """OpenFOAM's cells, and the snapshot."""
        files = json.loads(next(self.folder.glob("VTK/*.series")).read_text())["files"]
        (name,) = (entry["name"] for entry in files if np.isclose(entry["time"], time))
        (snapshot,) = (path for t, path in read_collection(self.out) if np.isclose(t, time))
        return read_snapshot(self.folder / "VTK" / name.removesuffix(".vtm") / "internal.vtu"), read_snapshot(snapshot)

    def assert_as_openfoam(self, time, walls, thickness=None):
        cells, snapshot = self.at(time)
        theirs, volume, centres = (foam.cell_data(cells, name) for name in "TVC")
        if thickness:
            centres[:, 2] = snapshot.GetPoint(0)[2]
        ours = foam.sample(snapshot, centres, "phi")
        error = np.sqrt(volume @ (ours - theirs) ** 2 / (volume @ theirs**2))
        history = read_table(self.out / "history.csv")
        row = np.argmin(abs(np.array(history["time"]) - time))
        mass = history["mass"][row] * (thickness or 1) / (volume @ theirs)
        crossed = max(abs(history[f"outflow_{wall}"][row]) for wall in walls) / history["mass"][row]
        print(f"{self.id()}, t = {time}: L2 {error:.3%}, mass {mass - 1:+.3%}, through walls {crossed:.1e}")
        self.assertLess(error, 0.02)
        self.assertAlmostEqual(mass, 1, delta=0.02)
        self.assertLess(crossed, 1e-12)

    def assert_stable(self, *settings):
        """What enters is 1, so the norm of 1 - phi can only fall, however a front overshoots."""
        self.solve(*sets("diffusivity=1e-6", "scheme={preset: auto, bounds: null}", "output.every=0", *settings))
        history = read_table(self.out / "history.csv")
        volume = self.json("mesh", next(self.folder.glob("VTK/*_0.vtm")))["volume"]
        gap = np.sqrt(np.maximum(1 - (2 * np.array(history["mass"]) - np.square(history["norm_l2"])) / volume, 0))
        rise = (gap - np.minimum.accumulate(gap)).max()
        print(f"{self.id()}, without bounds: {min(history['min']):.2f} to {max(history['max']):.2f}, "
              f"and the norm of 1 - phi falls to {gap[-1]:.3f}, rising by at most {rise:.1e}")
        self.assertLess(rise, 1e-3)
        self.assertLess(gap[-1], 0.5, "only eddies and the walls' layers should stay without tracer")

    def test_pitz_daily(self):
        self.start_in("pitzDaily")
        foam.solve_pitz_daily(self.folder)
        self.write(PITZ_DAILY)
        self.solve(*sets("output.every=20"))
        for time in (0.02, 0.1):
            self.assert_as_openfoam(time, ("upperWall", "lowerWall"), thickness=0.001)
        self.assert_stable("time.end=1")

    def check_duct(self, mesher):
        self.start_in("duct")
        foam.solve_duct(self.folder, mesher)
        self.write(DUCT)
        self.solve(*sets("output.every=20"))
        for time in (1, 2):
            self.assert_as_openfoam(time, ("walls", "ball"))
        self.assert_stable("time.end=10")

    def test_a_duct_of_tetrahedra(self):
        self.check_duct("gmsh")

    def test_a_duct_from_snappy_hex_mesh(self):
        self.check_duct("snappy")


if __name__ == "__main__":
    unittest.main()
