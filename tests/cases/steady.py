"""`time: steady`, against closed forms and against the end of a long run."""

import math
import unittest

from support.command import CommandTest, read_table, sets

# Half a channel, or a pipe, of unit half-width and mean speed. Far downstream the mean falls as
# exp(-c Nu nu x), where c is 1/4 between plates and 1 in a pipe.
GRAETZ = """\
mesh: {shape: box, from: [0, 0], to: [600, 1], n: [120, 8]}
degree: 2
diffusivity: 1e-3
boundary: {xmin: {inflow: 1}, ymax: {dirichlet: 0}}
time: steady
scheme: auto
output: {every: 0, probes: [[350, 0], [500, 0]]}
"""
VESSEL = """\
mesh: {shape: square, n: 12}
degree: 2
velocity: [sin(pi*x)*cos(pi*y), -cos(pi*x)*sin(pi*y)]
diffusivity: 0.01
time: steady
scheme: auto
output: {every: 0}
"""


class Steady(CommandTest):
    def test_graetz_flows_have_their_nusselt_numbers(self):
        self.write(GRAETZ)
        for nusselt, c, settings in ((7.541, 0.25, ["velocity=[1.5*(1 - y^2), 0]"]), (3.657, 1, ["velocity=[2*(1 - y^2), 0]", "axisymmetric=x"])):
            summary = self.solve(*sets(*settings))
            row = read_table(self.out / "history.csv")
            found = math.log(row["probe_1"][0] / row["probe_2"][0]) / (150 * c * 1e-3)
            print(f"Nusselt number {found:.4f}, against {nusselt}")
            self.assertAlmostEqual(found / nusselt, 1, delta=0.005)
            self.assertEqual(len(row["time"]), 1)
            self.assertAlmostEqual(row["outflow_xmin"][0], -math.pi if c == 1 else -1, delta=0.02)
            self.assertAlmostEqual(summary["ledger"]["unexplained"], 0, delta=1e-10)

    def test_a_closed_vessel_ends_well_mixed_with_its_initial_mass(self):
        self.write(VESSEL)
        summary = self.solve(*sets("initial=x", "capacity=1 + x"))
        for key in ("min", "max"):
            self.assertAlmostEqual(summary[key], 5 / 9, delta=1e-6)

    def test_reactions_end_in_their_equilibrium(self):
        self.write(VESSEL)
        species = self.solve(*sets("species={a: {initial: 2*x, source: 1e4*(c - a*b)}, b: {initial: 1, source: 1e4*(c - a*b)}, c: {source: 1e4*(a*b - c)}}"))["species"]
        self.assertAlmostEqual(species["a"]["max"], (math.sqrt(5) - 1) / 2, delta=1e-5)
        self.assertAlmostEqual(species["c"]["min"], (3 - math.sqrt(5)) / 2, delta=1e-5)

    def test_a_saturating_sink_does_not_find_its_root_below_zero(self):
        """Monod's rate is 2 while there is anything left, so phi = 1 - 2x as far as that is positive."""
        self.write("""\
mesh: {shape: box, to: [1, 0.1], n: [100, 2]}
velocity: [1, 0]
boundary: {xmin: {inflow: 1}}
time: steady
scheme: {preset: auto, bounds: null}
""")
        for half, degree in ((1e-3, 2), (1e-5, 1), (1e-5, 2)):
            summary = self.solve(*sets(f"source=-2*phi/({half} + phi)", f"diffusivity={half}", f"degree={degree}"))
            self.assertAlmostEqual(summary["mass"], 0.025, delta=3e-4)
            self.assertGreater(summary["min"], -0.02)
        # A source that does take phi below zero: phi = tan(pi/4 - x).
        self.assertAlmostEqual(self.solve(*sets("source=-1 - phi^2", "degree=2"))["min"], math.tan(math.pi / 4 - 1), delta=1e-4)

    def test_growth_ends_in_the_state_that_is_stable(self):
        self.write(VESSEL)
        self.assertAlmostEqual(self.solve(*sets("initial=0.01*x", "source=phi*(1 - phi)"))["min"], 1, delta=1e-6)

    def test_it_is_where_a_long_run_ends(self):
        self.write(GRAETZ)
        case = sets("mesh={shape: box, from: [0, 0, 0], to: [4, 1, 1], n: [12, 3, 3]}", "velocity=[1 + y, 0, 0]", "diffusivity=0.05",
                    "boundary={xmin: {inflow: 1}, ymax: {robin: {alpha: 0.1, value: 2}}}", "output.probes=[[3, 0.5, 0.5]]",
                    "species={a: {source: -2*a/(0.1 + a)*b}, b: {reaction: 0.3, points: [{at: [1, 0.5, 0.5], rate: 0.1}]}}")
        self.solve(*case)
        steady = read_table(self.out / "history.csv")
        self.solve(*case, *sets("time={end: 8, steps: 80}"))
        stepped = read_table(self.out / "history.csv")
        for column in ("mean_xmax_a", "mean_xmax_b", "mass_a", "probe_1_b"):
            self.assertAlmostEqual(steady[column][0], stepped[column][-1], delta=0.02 * max(1, steady[column][0]), msg=column)
        self.assertAlmostEqual(steady["outflow_a"][0], steady["produced_a"][0], delta=1e-9)

    def test_a_problem_without_one_is_refused_with_the_reason(self):
        self.write(VESSEL)
        for setting, words in (("source=x", "rises for ever"), ("boundary={xmin: {flux: -1}}", "falls for ever"),
                               ("source=sin(t)*phi", "depends on t"), ("velocity=[t, 0]", "depends on t")):
            with self.subTest(setting):
                self.assert_refused(("run", "case.yaml", *sets(setting)), "no steady state", words)
        self.assert_refused(("run", "case.yaml", *sets("reaction=-1", "initial=1")), "no steady state")

    def test_check_converge_and_resume_take_it(self):
        self.write(GRAETZ)
        case = ("case.yaml", *sets("velocity=[1.5*(1 - y^2), 0]", "mesh.n=[30, 2]", "output.checkpoint=1"))
        self.assertEqual(self.json("check", *case)["solver"], "lu")
        self.assertIn("probe_1", self.gslg("converge", *case, "--levels", 3).stdout)
        first = self.json("run", *case)
        self.assertEqual(self.json("run", *case, "--resume")["ledger"], first["ledger"])


if __name__ == "__main__":
    unittest.main()
