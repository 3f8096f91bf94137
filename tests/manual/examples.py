"""Every example runs, and shows what its comment says."""

import math
import unittest

import numpy as np
from support.command import SANITIZED, SOURCE, CommandTest, read_collection, read_snapshot, read_table, sets

EXAMPLES = SOURCE / "examples"


class Examples(CommandTest):
    def run_example(self, name):
        """Its summary and history. Sanitizers are slow, so with them it takes a few steps only."""
        case = EXAMPLES / f"{name}.yaml"
        if SANITIZED:
            step = self.json("check", case)["step"]
            self.solve(*sets(f"time={{step: {step}, steps: 2}}" if step else "time=steady", "output.every=0"), case=case)
            self.skipTest("cut short")
        summary = self.json("run", case, "--output", self.out)
        time, last = read_collection(self.out)[-1]
        self.assertEqual(time, summary["time"])
        self.assertEqual(read_snapshot(last).GetNumberOfCells(), summary["cells"])
        return summary, read_table(self.out / "history.csv")

    def test_each_has_a_test(self):
        for case in EXAMPLES.glob("*.yaml"):
            self.assertTrue(hasattr(self, "test_" + case.stem.replace("-", "_")), case)

    def test_rotating_hill(self):
        summary, _ = self.run_example("rotating-hill")
        self.assertAlmostEqual(summary["error_l2"] / 5.515427e-2, 1, delta=0.005)

    def test_sine_waves(self):
        summary, _ = self.run_example("sine-waves")
        self.assertAlmostEqual(summary["error_l2"] / 3.988486e-3, 1, delta=0.005)

    def assert_returns(self, name, slack):
        _, history = self.run_example(name)
        probe = history["probe_1"]
        self.assertLess(min(probe), 0.25)
        self.assertAlmostEqual(probe[-1], probe[0], delta=slack)

    def test_swirl_2d(self):
        self.assert_returns("swirl-2d", 0.05)

    def test_swirl_3d(self):
        self.assert_returns("swirl-3d", 0.1)

    def test_slotted_cylinder(self):
        summary, history = self.run_example("slotted-cylinder")
        self.assertEqual((min(history["min"]), max(history["max"])), (0, 1))
        self.assertAlmostEqual(summary["mass"] / summary["mass_initial"], 1, delta=1e-12)

    def test_decay_chain(self):
        summary, _ = self.run_example("decay-chain")
        share = {name: own["mass"] / summary["mass_initial"] for name, own in summary["species"].items()}
        self.assertAlmostEqual(sum(share.values()), 1, delta=1e-12)
        self.assertAlmostEqual(share["parent"], math.exp(-3), delta=1e-3)
        self.assertAlmostEqual(share["daughter"], (math.exp(-0.9) - math.exp(-3)) / 0.7, delta=1e-3)

    def test_periodic_box(self):
        self.assertLess(self.run_example("periodic-box")[0]["error_l2"], 1e-3)

    def assert_probes(self, name, expected, slack):
        _, history = self.run_example(name)
        for number, value in enumerate(expected, 1):
            self.assertAlmostEqual(history[f"probe_{number}"][-1], value, delta=slack)

    # The values are FreeFEM's, from bench/freefem/steady.edp on its finer mesh.
    def test_smith_hutton(self):
        self.assert_probes("smith-hutton", (1.99201, 1.82661, 0.966933, 0.146818, 0.005853), 0.02)

    def test_heated_cylinder(self):
        self.assert_probes("heated-cylinder", (0.999878, 0.602655, 0.064372), 0.01)

    def test_pipe(self):
        summary, history = self.run_example("pipe")
        # The inlet's flow rate is pi/8, and the pulse lasts 0.25 sqrt(pi).
        self.assertAlmostEqual(-history["outflow_inlet"][-1] / (math.pi**1.5 / 32), 1, delta=0.05)
        self.assertAlmostEqual(-history["outflow"][-1] / summary["mass"], 1, delta=0.05)
        self.assertGreater(history["probe_1"][-1], 0.5)

    def test_aquifer_well(self):
        """Against particles, whose longitudinal dispersion is a random walk."""
        summary, history = self.run_example("aquifer-well")

        def porosity(z):
            return 0.25 + 0.1 * np.sin(z.real / 23) * np.sin(z.imag / 9) + 0.04 * np.cos(z.real / 11 + z.imag / 17)

        def velocity(z):
            return (0.1 - 24 / (2 * np.pi) / np.conj(z - (230 + 80j))) / porosity(z)

        random = np.random.default_rng(1)
        offsets = np.linspace(-35, 35, 101)
        z = (40 + 90j + offsets + 1j * offsets[:, None]).ravel()
        mass = porosity(z) * np.exp(-abs(z - (40 + 90j)) ** 2 / 200)
        arrival = np.full(z.shape, np.inf)
        for time in np.arange(0.5, 600.5, 0.5):
            leg = 0.5 * velocity(z + 0.25 * velocity(z))
            z = np.where(np.isinf(arrival), z + leg * (1 + np.sqrt(0.4 / abs(leg)) * random.normal(size=z.size)), z)
            arrival[np.isinf(arrival) & (abs(z - (230 + 80j)) < 4)] = time
        for time, recovered in zip(history["time"], history["outflow_well_pump"]):
            self.assertAlmostEqual(recovered / summary["mass_initial"], mass[arrival <= time].sum() / mass.sum(), delta=0.03, msg=time)
        self.assertGreater(recovered, 0.99 * summary["mass_initial"])

    def test_conjugate_pipe(self):
        """Where the profile is developed, the heat q R of a unit of length and angle passes each layer."""
        _, history = self.run_example("conjugate-pipe")
        axis, inner, outer = (history[f"probe_{k}"][0] for k in (1, 2, 3))
        self.assertAlmostEqual((inner - axis) / (0.75 * 0.03 / 0.05), 1, delta=0.01)
        self.assertAlmostEqual((outer - inner) / (0.03 * math.log(1.5) / 0.5), 1, delta=0.01)
        self.assertAlmostEqual(history["mean_xmax"][0], 2 * 0.03 * 30, delta=1e-6)

    def test_river_outfall(self):
        """The flow-weighted means follow Streeter and Phelps's curves."""
        _, history = self.run_example("river-outfall")
        start, age = 200 / (8 * (1 + 4 / math.pi)), 38 / 8
        self.assertAlmostEqual(history["mean_xmax_demand"][-1] / (start * math.exp(-0.35 * age)), 1, delta=0.005)
        self.assertAlmostEqual(history["mean_xmax_deficit"][-1] / (start * (math.exp(-0.35 * age) - math.exp(-0.7 * age))), 1, delta=0.005)


if __name__ == "__main__":
    unittest.main()
