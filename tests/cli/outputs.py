"""What a run writes."""

import math
import os
import pty
import unittest

from support.command import HILL, CommandTest, parse_json, sets
from support.command import read_collection, read_snapshot, read_table

RAMP = """\
mesh: {shape: square, n: 4}
velocity: [1, 0]
initial: x
boundary: {all: {dirichlet: x - t}}
time: {end: 0.5, steps: 5}
output: {pictures: none, probes: [[0.3, 0.4], [1, 1]]}
"""
DECAY = """\
mesh: {shape: square, n: 1}
initial: 1
reaction: 1
time: {end: 1, steps: 8}
output: {probes: [[0, 0]]}
"""


def read_picture(path):
    """Rows of RGB pixels, from the bottom."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOImage import vtkPNGReader

    reader = vtkPNGReader()
    reader.SetFileName(str(path))
    reader.Update()
    width, height, _ = reader.GetOutput().GetDimensions()
    pixels = vtk_to_numpy(reader.GetOutput().GetPointData().GetScalars())
    return pixels.reshape(height, width, -1).astype(int)


def value_inside(grid, index):
    """The position and VTK's own interpolation of phi at a point within a cell."""
    from vtkmodules.vtkCommonCore import reference

    cell, phi = grid.GetCell(index), grid.GetPointData().GetArray("phi")
    position, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
    local = [0.2, 0.3, 0.1 if cell.GetCellDimension() == 3 else 0]
    cell.EvaluateLocation(reference(0), local, position, weights)
    return position, sum(w * phi.GetValue(cell.GetPointId(i)) for i, w in enumerate(weights))


class Outputs(CommandTest):
    def names(self, pattern="*"):
        return sorted(path.name for path in self.out.glob(pattern))

    def test_vtk_sees_the_polynomial_of_every_degree_and_dimension(self):
        self.write("time: {end: 1, steps: 1}\noutput: {pictures: none}")
        for shape, degrees in (("square", (1, 2, 3, 4)), ("cube", (1, 2, 3))):
            for degree in degrees:
                with self.subTest(shape=shape, degree=degree):
                    mesh, initial = f"{{shape: {shape}, n: 2}}", f"(x + 2*y - 3*z)^{degree}"
                    summary = self.solve(
                        *sets(f"mesh={mesh}", f"degree={degree}", f"initial={initial}")
                    )
                    grid = read_snapshot(read_collection(self.out)[-1][1])
                    self.assertEqual(grid.GetNumberOfCells(), summary["cells"])
                    self.assertEqual(grid.GetNumberOfPoints(), summary["dofs"])
                    for cell in range(summary["cells"]):
                        (x, y, z), phi = value_inside(grid, cell)
                        self.assertAlmostEqual(phi, (x + 2 * y - 3 * z) ** degree, delta=1e-7)

    def test_the_summary_is_what_json_prints(self):
        self.write(HILL)
        printed = self.gslg("run", "case.yaml", "--json").stdout
        self.assertEqual(printed, (self.out / "summary.json").read_text())
        promised = """dimension cells dofs steps time threads kernel solver error_l2 error_h1
            mass_initial mass norm_l2 min max seconds_setup seconds_transport seconds_solve
            seconds_steps seconds_total peak_memory_bytes""".split()
        self.assertLessEqual(set(promised), set(parse_json(printed)))
        self.assertIn('"step": 0.10000000000000001', printed)

    def test_the_history_follows_a_moving_ramp(self):
        self.write(RAMP)
        self.solve()
        history = read_table(self.out / "history.csv")
        self.assertEqual(list(history)[:6], ["step", "time", "mass", "norm_l2", "min", "max"])
        self.assertEqual(history["step"], [0, 1, 2, 3, 4, 5])
        for i, t in enumerate(history["time"]):
            expected = {
                "time": i / 10,
                "mass": 0.5 - t,
                "norm_l2": math.sqrt(1 / 3 - t + t * t),
                "min": -t,
                "max": 1 - t,
                "probe_1": 0.3 - t,
                "probe_2": 1 - t,
                "outflow": t,
            }
            for column, value in expected.items():
                self.assertAlmostEqual(history[column][i], value, delta=1e-8, msg=column)
        self.assertIn("outflow_xmax", history)

    def test_a_long_history_has_every_row(self):
        self.write(RAMP)
        self.solve(*sets("mesh.n=1", "time.steps=5000"))
        self.assertEqual(read_table(self.out / "history.csv")["step"], list(range(5001)))
        self.assertEqual(len(read_collection(self.out)), 21)

    def test_snapshots_are_the_first_every_nth_and_the_last(self):
        self.write(HILL)
        self.solve(*sets("output.every=4"))
        times = [round(time, 12) for time, _ in read_collection(self.out)]
        self.assertEqual(times, [0, 0.4, 0.8, 1])
        self.assertEqual(len(self.names("*.vtu")), 4)

    def test_every_zero_writes_no_snapshot_or_picture(self):
        self.write(HILL)
        self.solve(*sets("output={every: 0}"))
        self.assertEqual(self.names(), ["history.csv", "summary.json"])

    def test_a_picture_brightens_with_the_value(self):
        self.write("time: {end: 1, steps: 1}\ninitial: x + 2*y")
        for shape in ("square", "cube"):
            self.solve(*sets(f"mesh={{shape: {shape}, n: 2}}"))
            self.assertEqual(self.names("*.png"), ["history.png", "solution.png"])
            green = read_picture(self.out / "solution.png")[:, :, 1]
            rising = [green[150, 150], green[150, 550], green[550, 150], green[550, 550]]
            self.assertEqual(rising, sorted(set(rising)))

    def test_each_snapshot_and_species_can_have_a_picture(self):
        self.write(HILL + "species: {a: {}, b: {initial: 0}}")
        self.solve(*sets("output={every: 10, pictures: all}"))
        expected = [f"solution-{step:06}-{name}.png" for step in (0, 10) for name in "ab"]
        self.assertEqual(self.names("*.png"), ["history.png", *expected])

    def test_the_summary_has_each_species_and_the_first_on_top(self):
        self.write(
            "mesh: {shape: square, n: 2}\ntime: {end: 1, steps: 1}\noutput: {every: 0}\n"
            "initial: 3\nspecies: {a: {initial: 2}, b: {}}"
        )
        summary = self.solve()
        self.assertAlmostEqual(summary["species"]["b"]["mass"], 3)
        self.assertAlmostEqual(summary["mass"], 2)
        self.assertLessEqual(summary["species"]["a"].items(), summary.items())
        self.assertAlmostEqual(read_table(self.out / "history.csv")["mass_b"][-1], 3)

    def test_names_stay_plain_text(self):
        names = ["=1+1", 'a,"b"', "<c> & 'd'", "../é"]
        quoted = ", ".join("'" + name.replace("'", "''") + "': {}" for name in names)
        self.write(HILL + f"species: {{{quoted}}}")
        summary = self.solve(*sets("output={every: 10}"))
        self.assertEqual(list(summary["species"]), names)
        headings = list(read_table(self.out / "history.csv"))
        self.assertLessEqual({f"mass_{name}" for name in names}, set(headings))
        self.assertTrue(all(heading[0].isalpha() for heading in headings))
        fields = read_snapshot(read_collection(self.out)[0][1]).GetPointData()
        self.assertEqual([fields.GetArrayName(i) for i in range(len(names))], names)
        self.assertEqual(len(self.names("solution*.png")), len(names))

    def test_quiet_prints_nothing(self):
        self.write(HILL)
        done = self.gslg("run", "case.yaml", "--quiet")
        self.assertEqual(done.stdout + done.stderr, "")

    def test_only_a_terminal_gets_a_progress_bar(self):
        self.write(HILL)
        done = self.gslg("run", "case.yaml")
        self.assertEqual(done.stderr, "")
        self.assertRegex(done.stdout, r"solver \w+ \(auto\)(.|\n)*transport .* solve ")
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        self.gslg("run", "case.yaml", stderr=terminal, env={**os.environ, "TERM": "xterm"})
        self.assertRegex(os.read(screen, 4096).decode(), r"\[#+\.+\] +10% .* left")


class HistoryPicture(CommandTest):
    FRAME = (slice(41, 289), slice(111, 749))  # of the first panel, from the top left

    def picture(self, *settings, flags=()):
        self.solve(*sets("output.pictures=last", *settings), *flags)
        return read_picture(self.out / "history.png")[::-1]

    def curves(self, picture):
        """The rows and columns, as parts of the first frame, of all that is drawn in it."""
        inked = picture[self.FRAME].min(axis=2) < 200
        rows, columns = inked.nonzero()
        return 1 - rows / inked.shape[0], columns / inked.shape[1]

    def test_a_probe_is_drawn_against_time(self):
        self.write(DECAY)
        heights, times = self.curves(self.picture("time.steps=400"))
        # The axis has a margin of 5% of the range at each end.
        for height, time in zip(heights, times):
            expected = (math.exp(-time) - math.exp(-1)) / (1 - math.exp(-1))
            self.assertAlmostEqual(height, (0.05 + expected) / 1.1, delta=0.02)
        self.assertGreater(times.max() - times.min(), 0.95)

    def test_thinning_keeps_a_spike_of_one_step(self):
        self.write(DECAY)
        spike = "boundary={all: {dirichlet: 'abs(t - 0.3001) < 1e-4'}}"
        heights, times = self.curves(self.picture("time.steps=9999", "initial=0", spike))
        self.assertGreater(heights.max(), 0.9)
        self.assertLess(abs(times[heights > 0.1] - 0.3).max(), 0.01)

    def test_a_panel_without_a_curve_is_left_out(self):
        self.write(DECAY)
        both = len(self.picture())
        self.assertLess(len(self.picture("output.probes=null")), both)
        self.assertLess(len(self.picture("initial=0")), both)
        self.assertGreater(len(self.picture("species={a: {}, 'b, c': {}}")), 1.9 * both)

    def test_a_resumed_run_draws_the_steps_before_it_too(self):
        self.write(DECAY)
        unbroken = self.picture("output.checkpoint=0")
        self.picture("time={end: 0.5, steps: 4}", "output.checkpoint=0", flags=["--overwrite"])
        self.assertTrue((self.picture("output.checkpoint=0", flags=["--resume"]) == unbroken).all())

    def test_it_is_off_with_the_other_pictures(self):
        self.write(RAMP)
        self.solve()
        self.assertEqual(list(self.out.glob("*.png")), [])


if __name__ == "__main__":
    unittest.main()
