"""What converge estimates without `exact`, on cases whose true error is known."""

import math
import unittest

from support.command import SOURCE, CommandTest, read_table, sets

# Nothing moves, so the error is that of interpolating x^2 linearly: x (h - x) on each cell.
PARABOLA = "mesh: {shape: square, n: 4}\ninitial: x^2\ntime: {end: 1, steps: 1}\n"
# The mesh does not matter, and n steps of backward Euler give (1 + 1/n)^-n for exp(-1).
DECAY = "mesh: {shape: square, n: 2}\ninitial: 1\nreaction: 1\ntime: {end: 1, steps: 8}\n"
# phi = exp(-nu pi^2 t) sin(pi x), which loses nu pi exp(-nu pi^2 t) through each end.
COOLING = """\
mesh: {shape: square, n: 6}
diffusivity: 0.1
initial: sin(pi*x)
boundary: {xmin: {dirichlet: 0}, xmax: {dirichlet: 0}}
time: {end: 1, steps: 4}
output: {probes: [[0.5, 0.5]], pictures: none}
"""


def decay_error(steps, moments):
    """The largest at the moments that are compared, over the largest value there."""
    times = [k / moments for k in range(1, moments + 1)]
    return max((1 + 1 / steps) ** (-steps * t) - math.exp(-t) for t in times) / math.exp(-times[0])


class Estimates(CommandTest):
    def study(self, *arguments):
        """The report, and its estimates by species and quantity."""
        report = self.json("converge", "case.yaml", "--threads", 1, "--levels", 3, *arguments)
        return report, {(each["species"], each["quantity"]): each for each in report["estimates"]}

    def assert_close(self, estimates, truths, part):
        for estimate, truth in zip(estimates, truths, strict=True):
            self.assertAlmostEqual(estimate / truth, 1, delta=part)

    def test_the_error_of_the_mesh_is_found(self):
        self.write(PARABOLA)
        for shape in ("square", "cube"):
            _, found = self.study("--refine", "space", *sets(f"mesh.shape={shape}"))
            field = found["phi", "field"]
            self.assert_close(field["errors"], [math.sqrt(5 / 30) / n**2 for n in (4, 8, 16)], 0.1)
            self.assertEqual(field["orders"][:2], [None, None])
            self.assertAlmostEqual(field["orders"][2], 2, delta=0.05)
            self.assertAlmostEqual(field["values"][2], math.sqrt(1 / 5), delta=0.005)

    def test_cells_of_a_mesh_from_a_file_count_by_their_size(self):
        self.write(PARABOLA)
        _, found = self.study(*sets(f"mesh={SOURCE}/examples/meshes/disk-32.msh", "initial=1"))
        self.assertAlmostEqual(found["phi", "field"]["values"][0] ** 2, 16 * math.sin(math.pi / 16))

    def test_the_error_of_the_step_is_found_at_any_factor(self):
        self.write(DECAY)
        for factor, steps, moments in ((2, (8, 16, 32), 8), (1.6, (8, 13, 21), 1)):
            report, found = self.study("--refine", "time", "--step-factor", factor)
            field = found["phi", "field"]
            self.assert_close(field["errors"], [decay_error(n, moments) for n in steps], 0.1)
            self.assertAlmostEqual(field["orders"][2], 1, delta=0.1)
            self.assertIn("the error of the mesh is not in", report["verdict"]["text"])

    def test_the_errors_of_probes_and_outflows_are_found(self):
        self.write(COOLING)
        _, found = self.study("--levels", 4, "--step-power", 2)
        self.solve()
        history = read_table(self.out / "history.csv")
        left = [math.exp(-0.1 * math.pi**2 * t) for t in history["time"]]
        lost = [(1 - part) / math.pi for part in left]
        for name, truth in (("probe_1", left), ("outflow_xmin", lost), ("outflow", [2 * m for m in lost])):
            estimate = found["phi", name]
            error = max(abs(a - b) for a, b in zip(history[name], truth))
            self.assert_close([estimate["errors"][0] * estimate["scale"]], [error], 0.05)
            self.assertAlmostEqual(estimate["values"][0], history[name][-1], delta=1e-9)
        self.assertLess(found["phi", "outflow_ymin"]["errors"][0], 1e-9)

    def test_an_error_that_is_gone_by_the_end_still_counts(self):
        self.write(DECAY)
        _, found = self.study("--refine", "time", "--levels", 5, *sets("time={end: 32, steps: 64}", "output.probes=[[0, 0]]"))
        probe = found["phi", "probe_1"]
        self.assert_close([probe["errors"][0] * probe["scale"]], [1.5**-2 - math.exp(-1)], 0.05)

    def test_the_verdict_follows_the_error(self):
        self.write(DECAY)
        for steps, trust, words in ((1, "poor", "not to be trusted"), (8, "rough", "Level 2 is the first within 1%"), (64, "good", "can be trusted")):
            verdict = self.study("--refine", "time", *sets(f"time.steps={steps}"))[0]["verdict"]
            self.assertEqual(verdict["trust"], trust)
            self.assertIn(words, verdict["text"])

    def test_levels_that_drift_apart_are_not_trusted(self):
        # A wave of 8 periods vanishes at the vertices until the third level.
        self.write(PARABOLA)
        report, found = self.study("--refine", "space", *sets("initial=1 + 0.01*sin(8*pi*x)"))
        self.assertFalse(found["phi", "field"]["settled"])
        self.assertEqual(report["verdict"]["trust"], "unknown")

    def test_two_levels_assume_the_first_order(self):
        self.write(DECAY)
        report, found = self.study("--refine", "time", "--levels", 2)
        self.assert_close(found["phi", "field"]["errors"], [decay_error(n, 8) for n in (8, 16)], 0.1)
        self.assertIn("first order is assumed", report["verdict"]["text"])

    def test_levels_that_are_the_same_are_refused(self):
        self.write(PARABOLA)
        self.assert_refused(["converge", "case.yaml", "--refine", "time", "--step-factor", 1.1], "--step-factor")
        self.assertFalse(self.out.exists())

    def test_each_species_without_an_exact_solution_is_estimated(self):
        self.write(DECAY + "species: {known: {exact: exp(-t)}, same: {}, none: {initial: 0}}")
        report, found = self.study("--refine", "time")
        self.assertEqual({species for species, _ in found}, {"same", "none"})
        self.assertEqual(list(report["levels"][0]["species"]), ["known"])
        self.assertEqual(found["none", "field"]["errors"], [0, 0, 0])
        table = read_table(self.out / "converge.csv")
        self.assertEqual(list(table)[7], "error_l2_known")
        for column in ("value", "error", "order"):
            self.assertEqual(table[f"{column}_field_same"], found["same", "field"][f"{column}s"])

    def test_with_an_exact_solution_nothing_is_estimated(self):
        self.write(DECAY + "exact: exp(-t)")
        self.assertEqual(list(self.json("converge", "case.yaml")), ["orders_in", "levels"])
        self.assertEqual(list(read_table(self.out / "converge.csv"))[7:], ["error_l2", "order_l2", "error_h1", "order_h1"])

    def test_the_table_leaves_out_walls_and_ends_in_words(self):
        self.write(COOLING)
        printed = self.gslg("converge", "case.yaml", "--levels", 3).stdout
        self.assertRegex(printed, r"field\n.*probe_1\n.*outflow_xmin\n.*outflow_xmax\n.*outflow\n\nThe case's own level")
        self.assertEqual((self.out / "converge.png").read_bytes()[1:4], b"PNG")


if __name__ == "__main__":
    unittest.main()
