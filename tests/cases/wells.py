"""Wells, against the travel times of potential flows."""

import math
import unittest

from support.command import CommandTest, read_table, sets

# The wells are 2 a = 40 apart. Fluid first arrives at t = 4 pi theta a^2 / (3 Q).
DOUBLET = """\
mesh: {shape: box, from: [-60, -50], to: [60, 50], n: [96, 80]}
degree: 2
define:
  p: 100/(2*pi)/((x + 20)^2 + y^2)
  q: 100/(2*pi)/((x - 20)^2 + y^2)
velocity: [p*(x + 20) - q*(x - 20), (p - q)*y]
capacity: 0.25
wells: [{at: [-20, 0], flow: 100, value: 1}, {at: [20, 0], flow: -100, name: pump}]
boundary: {all: {inflow: 0}}
time: {end: 8, steps: 200}
scheme: auto
output: {every: 0}
"""
FIRST_ARRIVAL = 4 * math.pi * 0.25 * 20**2 / (3 * 100)


def arrival(share):
    """Of the streamline that has this share of the flow between it and its mirror image."""
    angle = math.pi * share
    return 3 * FIRST_ARRIVAL * (1 - angle / math.tan(angle)) / math.sin(angle) ** 2


def time_of(level, times, values):
    k = next(k for k, value in enumerate(values) if value >= level)
    return times[k - 1] + (times[k] - times[k - 1]) * (level - values[k - 1]) / (values[k] - values[k - 1])


class Wells(CommandTest):
    def assert_closes(self, summary):
        self.assertLess(abs(summary["ledger"]["unexplained"]), 1e-10 * summary["ledger"]["in"])

    def test_a_pair_breaks_through_on_time(self):
        self.write(DOUBLET)
        for steps in (200, 40):
            summary = self.solve(*sets(f"time.steps={steps}"))
            history = read_table(self.out / "history.csv")
            middles = [time - summary["step"] / 2 for time in history["time"][1:]]
            for share in (0.02, 0.05, 0.1, 0.2, 0.3)[steps < 200:]:
                found = time_of(share, middles, history["mean_well_pump"][1:])
                print(f"{steps} steps: {share:.0%} at t = {found:.3f}, against {arrival(share):.3f}")
                self.assertAlmostEqual(found / arrival(share), 1, delta=0.03)
            self.assertAlmostEqual(history["outflow_well_1"][-1], -800, delta=1e-9)
            self.assert_closes(summary)

    def test_in_the_steady_state_all_that_is_injected_is_recovered_or_leaves(self):
        self.write(DOUBLET)
        summary = self.solve(*sets("time=steady", "diffusivity=1e-3", "mesh.n=[48, 40]"))
        row = read_table(self.out / "history.csv")
        # The streamlines within 2 atan(50/20) of the axis stay in the mesh.
        self.assertAlmostEqual(row["mean_well_pump"][0], 2 * math.atan(2.5) / math.pi, delta=0.02)
        self.assertAlmostEqual(row["outflow_well_1"][0], -100, delta=1e-9)
        self.assert_closes(summary)

    def test_a_species_called_field_takes_its_own_value(self):
        self.write("""\
mesh: {shape: square, n: 4}
velocity: [0, 0]
species: {field: {}, dye: {}}
wells: [{at: [0.5, 0.5], flow: 0.01, value: {field: 3, dye: 1}}]
time: {end: 0.02, steps: 2}
scheme: auto
output: {every: 0}
""")
        self.solve()
        history = read_table(self.out / "history.csv")
        self.assertAlmostEqual(history["mass_field"][-1] / history["mass_dye"][-1], 3, delta=1e-9)

    def test_a_push_and_a_pull_in_3d_give_the_tracer_back(self):
        self.write("""\
mesh: {shape: box, from: [-1, -1, -1], to: [1, 1, 1], n: [12, 12, 12]}
define: {Q: "if(t < 1, 0.9, -0.9)", s: Q/(4*pi)/(x^2 + y^2 + z^2)^1.5}
velocity: [s*x, s*y, s*z]
wells: [{at: [0, 0, 0], flow: Q, value: 2}]
boundary: {all: {inflow: 0}}
time: {end: 4, steps: 8}
scheme: auto
output: {every: 0, probes: [[0.3, 0, 0], [0.9, 0, 0]]}
""")
        summary = self.solve()
        history = read_table(self.out / "history.csv")
        self.assertAlmostEqual(history["mass"][2], 1.8, delta=1e-3)
        self.assertAlmostEqual(history["probe_1"][2], 2, delta=0.1)  # the ball has the radius 0.6
        self.assertAlmostEqual(history["probe_2"][2], 0, delta=0.1)
        self.assertLess(summary["mass"], 0.05)
        self.assert_closes(summary)

    def test_a_well_that_the_velocity_does_not_have_gets_a_warning(self):
        self.write(DOUBLET)
        check = ("check", "case.yaml", *sets("mesh.n=[48, 40]"))
        self.assertNotIn("well's flow", self.gslg(*check).stderr)
        self.assertIn("positive for injection", self.gslg(*check, *sets("wells=[{at: [20, 0], flow: 100}, {at: [-20, 0], flow: 100}]")).stderr)
        self.assert_refused((*check, *sets("scheme=paper")), "wells need the incompressible form")


if __name__ == "__main__":
    unittest.main()
