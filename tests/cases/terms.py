"""Capacities, dispersion, axes and changing coefficients, against manufactured and closed forms."""

import math
import unittest

from support.command import CommandTest, read_table, sets

MANUFACTURED = """\
mesh: {shape: square, n: 16}
degree: 2
velocity: [1 + y^2, 0.5*sin(x)]
diffusivity: 0.01
exact: sin(2*x + y - t)*cos(y + t/2)
source: manufactured
boundary: {all: {dirichlet: sin(2*x + y - t)*cos(y + t/2)}}
time: {end: 0.5, steps: 16}
scheme: {preset: auto, bounds: null}
output: {every: 0}
"""
CUBE = ("mesh={shape: cube, n: 4}", "time.steps=4", "velocity=[1 + y^2, 0.5*sin(x), x/3]")
# A flow that is free of divergence round the x axis.
PIPE = ("axisymmetric=x", "velocity=[(1 + x/2)*(2 - y^2), -y/2 + y^3/8]", "exact=sin(2*x - t)*cos(y^2)",
        "boundary={xmin: {dirichlet: sin(2*x - t)*cos(y^2)}, xmax: {dirichlet: sin(2*x - t)*cos(y^2)}, ymax: {dirichlet: sin(2*x - t)*cos(y^2)}}")
COLUMN = """\
mesh: {shape: box, from: [0, 0], to: [4, 0.1], n: [160, 4]}
degree: 2
velocity: [1, 0]
boundary: {xmin: {inflow: 0}}
scheme: auto
output: {every: 0}
"""


class Orders(CommandTest):
    """Mesh and step are halved together, so the second order in time is what shows. The layer
    behind a Dirichlet inlet comes up to it from below: 1.79, then 1.87."""

    def assert_order(self, *settings, least=1.7):
        self.write(MANUFACTURED)
        levels = self.json("converge", "case.yaml", "--threads", 1, "--levels", 2, *sets(*settings))["levels"]
        coarse, fine = (level["error_l2"] for level in levels)
        print(self.id().split(".")[-1], f"{coarse:.2e} {fine:.2e} order {math.log2(coarse / fine):.2f}", flush=True)
        self.assertGreaterEqual(math.log2(coarse / fine), least)
        self.assertLess(fine, 3e-3)

    def test_capacity(self):
        self.assert_order("capacity=1 + x*y + sin(3*x)/2", "reaction=x")

    def test_capacity_in_3d(self):
        self.assert_order(*CUBE, "capacity=1 + x*z")

    def test_capacity_that_the_flow_fills(self):
        self.assert_order("capacity=1 + t*(1 + y)", "velocity=[3 - x*(1 + y), 0]")

    def test_capacity_that_changes_by_itself(self):
        self.assert_order("capacity=2 + sin(3*t + x)")

    def test_dispersivity(self):
        self.assert_order("dispersivity={longitudinal: 0.05, transverse: 0.01*(1 + x)}")

    def test_dispersivity_in_3d(self):
        self.assert_order(*CUBE, "dispersivity={longitudinal: 0.01, transverse: 0.002}")

    def test_dispersivity_in_a_changing_flow(self):
        self.assert_order("velocity=[1 + y*t, 0.5]", "dispersivity={longitudinal: 0.05, transverse: 0.01}")

    def test_diffusivity_and_reaction_that_change(self):
        self.assert_order("diffusivity=0.02*(1 + x*sin(5*t))", "reaction=2*t + y")

    def test_the_same_under_the_papers_scheme(self):
        self.assert_order("diffusivity=0.02*(1 + x*sin(5*t))", "reaction=2*t + y", "scheme={order: 2, feet: rk4}")

    def test_robin_coefficient_that_changes(self):
        self.assert_order("velocity=null", "diffusivity=1", "exact=cos(x)*exp(-t)",
                          "boundary={xmax: {robin: {alpha: 1 + 4*t, value: exp(-t)*(cos(1) - sin(1)/(1 + 4*t))}}}")

    def test_axis(self):
        self.assert_order(*PIPE, "capacity=1 + x")

    def test_steady_states_have_the_order_of_their_elements(self):
        wave = ("time=steady", "exact=sin(2*x + y)*cos(y)", "boundary.all.dirichlet=sin(2*x + y)*cos(y)", "reaction=x")
        for degree in (1, 2, 3):
            with self.subTest(degree=degree):
                self.assert_order(*wave, f"degree={degree}", "diffusivity=1e-3*(1 + x)", least=degree + 0.5)
        self.assert_order(*CUBE, *wave, "dispersivity={longitudinal: 0.05}", least=2.5)
        self.assert_order(*wave, "velocity=[1 + x, y]", "scheme.form=conservative", least=2.5)
        self.assert_order(*(setting.replace(" - t", "") for setting in PIPE), "time=steady", least=2.5)


class Capacities(CommandTest):
    def assert_closes(self, summary):
        for own in summary.get("species", {"": summary}).values():
            ledger = own["ledger"]
            self.assertLess(abs(ledger["unexplained"]), 1e-10 * (own["mass_initial"] + ledger["in"] + abs(ledger["produced"])))

    def test_a_pulse_crosses_jumps_on_time_and_keeps_its_height(self):
        """It needs the time s(x) = the integral of the capacity to reach x."""
        self.write(COLUMN + """\
regions: {clay: x > 1.5 && x < 2.5}
capacity: {clay: 1, all: 0.25}
define: {s: "0.25*x + 0.75*min(max(x - 1.5, 0), 1)"}
exact: exp(-(s - 0.19 - t)^2/0.002)
time: {end: 1.3, steps: 10}
""")
        coarse, fine = self.solve(), self.solve(*sets("mesh.n=[320, 4]"))
        self.assertLess(fine["error_l2"], min(0.02, coarse["error_l2"] / 2))
        self.assertAlmostEqual(fine["max"], 1, delta=0.005)
        self.assert_closes(fine)

    def test_a_tide_fills_and_empties_a_basin(self):
        """The flood brings its own volume of tracer, and the ebb takes the same water back."""
        self.write(COLUMN + """\
capacity: 2 - cos(t)
time: {end: 2*pi, steps: 40}
""")
        summary = self.solve(*sets("velocity=[(4 - x)*sin(t), 0]", "boundary.xmin.inflow=1"))
        masses = read_table(self.out / "history.csv")["mass"]
        self.assertEqual(summary["scheme"]["form"], "incompressible")
        self.assertAlmostEqual(masses[20], 0.8, delta=1e-6)
        self.assertLess(masses[-1], 0.01)
        self.assert_closes(summary)

    def test_a_chain_of_species_that_move_at_different_speeds(self):
        """In the steady state the capacities drop out, and Bateman's solution holds along x."""
        self.write(COLUMN + """\
diffusivity: 1e-5
species:
  a: {capacity: 2, reaction: 1, boundary: {xmin: {inflow: 1}}}
  b: {capacity: 0.5, reaction: 0.5, source: a}
time: {end: 10, steps: 200}
""")
        summary = self.solve(*sets("output.probes=[[2, 0.05]]", "mesh.n=[80, 2]"))
        history = read_table(self.out / "history.csv")
        self.assertAlmostEqual(history["probe_1_a"][-1], math.exp(-2), delta=2e-3)
        self.assertAlmostEqual(history["probe_1_b"][-1], 2 * (math.exp(-1) - math.exp(-2)), delta=5e-3)
        self.assert_closes(summary)

    def test_a_changing_matrix_is_not_factorised(self):
        self.write(MANUFACTURED)
        self.assertEqual(self.solve(*sets("solver=cholesky"))["solver"], "cholesky")
        self.assertEqual(self.solve(*sets("solver=cholesky", "diffusivity=0.01*(1 + t)"))["solver"], "cg")

    def test_bad_terms_are_refused_with_their_place(self):
        self.write(MANUFACTURED)
        for setting, words in (("capacity=x - 0.5", "not positive"), ("capacity=0", "not positive"),
                               ("dispersivity={longitudinal: -1}", "is negative"), ("dispersivity={along: 1}", "longitudinal"),
                               ("axisymmetric=z", "plane of x and y"), ("wells=[{at: [2, 2], flow: 1}]", "outside the mesh")):
            with self.subTest(setting):
                self.assert_refused(("run", "case.yaml", *sets(setting)), "--set", words)
        self.assert_refused(("run", "case.yaml", *sets("axisymmetric=x", "mesh={shape: disk, n: 16}")), "both sides of the axis")


class Forms(CommandTest):
    def test_auto_sees_divergence_that_starts_late_and_none_in_a_flow_along_a_solid(self):
        self.write("{mesh: {shape: square, n: 8}, regions: {stream: y > 0.5}, time: {step: 0.01, steps: 600}, scheme: auto}")
        for velocity, form in (("[x*(1 - x)*(t > 4.5), 0]", "advective"), ("{stream: [0.5, 0]}", "incompressible")):
            self.assertEqual(self.json("check", "case.yaml", *sets(f"velocity={velocity}"))["scheme"]["form"], form)


class Reactions(CommandTest):
    def test_an_instant_reaction_at_a_front_stays_positive_and_keeps_its_sums(self):
        """A - B does not feel the reaction, and where it is positive B is gone."""
        self.write(COLUMN + """\
diffusivity: 2e-3
species:
  A: {source: -1e8*A*B, boundary: {xmin: {inflow: 1}}}
  B: {source: -1e8*A*B, initial: 1}
  C: {source: 1e8*A*B}
time: {end: 2, steps: 20}
""")
        for settings in ((), ("species.B.capacity=2",)):
            species = self.solve(*sets("mesh.n=[80, 2]", "output.probes=[[1, 0.05], [3.5, 0.05]]", *settings))["species"]
            history = read_table(self.out / "history.csv")
            self.assertGreaterEqual(min(min(history[f"min_{name}"]) for name in "ABC"), 0)
            self.assertGreater(species["C"]["produced"], 1e-3)
            for name in "AB":
                self.assertAlmostEqual(species[name]["produced"], -species["C"]["produced"], delta=1e-12)
            self.assertAlmostEqual(history["probe_2_B"][-1], 1, delta=1e-3)

    def test_a_pulse_much_shorter_than_a_step_has_its_effect(self):
        self.write("""\
mesh: {shape: square, n: 8}
define: {pulse: 10*(t > 0.2)*(t < 0.3)}
time: {end: 1, steps: 2}
scheme: auto
""")
        for settings, mass in ((["source=pulse"], 1), (["source=2*x*pulse"], 1), (["initial=1", "reaction=pulse"], math.exp(-1)),
                               (["source=pulse - phi"], 10 * (math.exp(-0.7) - math.exp(-0.8)))):
            self.assertAlmostEqual(self.solve(*sets(*settings))["mass"], mass, delta=0.02, msg=settings)

    def test_a_source_may_jump_along_the_tracks_of_nearly_clean_fluid(self):
        """Fluid that has spent the time s beyond the jump holds tanh(s)."""
        self.write(COLUMN + """\
initial: 1e-30
source: (x > 1.01)*(1 - phi^2)
time: {end: 1, steps: 1}
""")
        self.solve(*sets("output.probes=[[1.5, 0.05], [3, 0.05]]"))
        history = read_table(self.folder / "case-out/history.csv")
        self.assertAlmostEqual(history["probe_1"][-1], math.tanh(0.49), delta=1e-3)
        self.assertAlmostEqual(history["probe_2"][-1], math.tanh(1), delta=1e-3)

    def test_a_source_that_runs_away_is_refused(self):
        self.write("""\
mesh: {shape: square, n: 2}
initial: 1
source: phi^2
time: {end: 2, steps: 1}
scheme: auto
""")
        self.assertIn("at t = 1", self.gslg("run", "case.yaml", status=1).stderr)

    def test_a_slow_reaction_is_of_second_order(self):
        self.write("""\
mesh: {shape: square, n: 12}
degree: 4
periodic: [x, y]
velocity: [1, 0.5]
diffusivity: 0.02
define: {wave: 1 + sin(2*pi*(x - t))*exp(-t)/2}
exact: wave
source: wave^2 - phi^2 + (0.08*pi^2 - 1)*(wave - 1)
time: {end: 1, steps: 8}
scheme: auto
""")
        coarse, fine = (self.solve(*sets("output.every=0", f"time.steps={steps}"))["error_l2"] for steps in (32, 64))
        print(f"slow reaction: {coarse:.2e} {fine:.2e}")
        self.assertGreater(math.log2(coarse / fine), 1.8)


if __name__ == "__main__":
    unittest.main()
