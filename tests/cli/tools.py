"""The commands beside run: mesh, check, converge and bench."""

import math
import unittest

from support.command import SOURCE, CommandTest, read_table, sets

DISK = SOURCE / "examples/meshes/disk-32.msh"
SQUEEZE = "mesh: {shape: square, n: 4}\nvelocity: [2*x, 0]\ntime: {end: 1, step: 0.1}"
WAVE = """\
mesh: {shape: square, n: 4}
define: {wave: sin(pi*x)*sin(pi*y)*cos(t)}
velocity: [sin(pi*x)^2*sin(2*pi*y)/4, -sin(2*pi*x)*sin(pi*y)^2/4]
diffusivity: 0.1
initial: wave
exact: wave
source: manufactured
boundary: {all: {dirichlet: 0}}
time: {end: 1, steps: 4}
"""
CONVERGE = ["converge", "case.yaml", "--threads", 1, "--levels", 3]


class Mesh(CommandTest):
    def test_a_disk_is_a_polygon_with_one_boundary(self):
        mesh = self.json("mesh", DISK)
        self.assertEqual(mesh["dimension"], 2)
        self.assertAlmostEqual(mesh["volume"], 16 * math.sin(math.pi / 16), delta=1e-9)
        self.assertEqual(mesh["cells"], 2 * mesh["vertices"] - 32 - 2)
        self.assertEqual([boundary["faces"] for boundary in mesh["boundaries"]], [32])
        self.assertTrue(0 < mesh["quality"]["worst"] <= mesh["quality"]["mean"] <= 1)
        self.assertRegex(self.gslg("mesh", DISK).stdout, rf"cells +{mesh['cells']}\n")

    def test_a_file_that_is_no_mesh_is_refused(self):
        self.assert_refused(["mesh", self.write(WAVE)], "case.yaml")


class Check(CommandTest):
    def test_the_largest_step_is_where_the_map_folds(self):
        self.write(SQUEEZE)
        forecast = self.json("check", "case.yaml")
        self.assertAlmostEqual(forecast["largest_step"], 1 / 2, delta=0.01)
        self.assertEqual((forecast["ok"], forecast["dofs"], forecast["steps"]), (True, 25, 10))
        self.assertGreater(forecast["memory_bytes"], 0)
        self.assertIn("Courant", self.gslg("check", "case.yaml").stdout)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["case.yaml"])

    def test_a_step_that_folds_still_gets_its_forecast(self):
        self.write(SQUEEZE)
        forecast = self.json("check", "case.yaml", *sets("time.step=1"), status=2)
        self.assertFalse(forecast["ok"])
        self.assertAlmostEqual(forecast["largest_step"], 1 / 2, delta=0.01)

    def test_no_limit_on_the_step_is_null(self):
        self.write(SQUEEZE)
        self.assertIsNone(self.json("check", "case.yaml", *sets("velocity=null"))["largest_step"])


class Converge(CommandTest):
    def test_linear_elements_are_of_second_order(self):
        self.write(WAVE)
        levels = self.json(*CONVERGE, "--step-power", 2, *sets("mesh.n=8"))["levels"]
        self.assertEqual([level["steps"] for level in levels], [4, 16, 64])
        self.assertEqual([level["cells"] for level in levels], [128, 512, 2048])
        self.assertAlmostEqual(levels[-1]["order_l2"], 2, delta=0.2)
        table = read_table(self.out / "converge.csv")
        self.assertEqual(table["order_l2"], [level["order_l2"] for level in levels])
        self.assertEqual((self.out / "converge.png").read_bytes()[1:4], b"PNG")

    def test_refining_time_alone_shows_the_order_in_time(self):
        self.write(WAVE)
        for order in (1, 2):
            scheme = sets("mesh.n=8", "degree=4", "velocity=null", f"scheme.order={order}")
            levels = self.json(*CONVERGE, *scheme, "--refine", "time", "--step-factor", 3)["levels"]
            self.assertEqual({level["cells"] for level in levels}, {128})
            self.assertAlmostEqual(levels[-1]["order_l2"], order, delta=0.2)

    def test_a_mesh_from_a_file_is_split(self):
        self.write(WAVE)
        mesh = SOURCE / "examples/meshes/square-8.msh"
        self.assertIn("order", self.gslg(*CONVERGE, *sets(f"mesh={mesh}"), "--refine=space").stdout)
        table = read_table(self.out / "converge.csv")
        self.assertEqual([cells / table["cells"][0] for cells in table["cells"]], [1, 4, 16])
        self.assertEqual(table["steps"], [4, 4, 4])

    def test_a_study_that_cannot_be_made_is_refused_at_once(self):
        self.write(WAVE)
        self.assert_refused(CONVERGE + ["--levels", 12], "fewer --levels")
        self.assertFalse(self.out.exists())


class Bench(CommandTest):
    def test_every_combination_asked_for_is_timed(self):
        narrow = ["bench", "--degree", 1, "--cells", 162, "--threads", 1, "--seconds", 0]
        report = self.json(*narrow)
        rows = [(row["dimension"], row["cells"], row["operator"]) for row in report["results"]]
        self.assertEqual(rows, [(d, 162, kind) for d in (2, 3) for kind in ("fresh", "stored")])
        for row in report["results"]:
            self.assertGreater(row["transport"]["cells_per_second"], row["step"]["cells_per_second"])
        self.assertGreater(report["memory_bandwidth"][0]["bytes_per_second"], 0)
        self.assertIn("predicted", self.gslg(*narrow, "--operator", "fresh").stdout)


if __name__ == "__main__":
    unittest.main()
