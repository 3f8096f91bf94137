"""Meshes, terms and results as NumPy arrays, and the meshes of other packages."""

import unittest

import gslg
import meshio
import numpy as np
from matplotlib.figure import Figure
from support.command import SOURCE, CommandTest, results
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData

TIME = {"time": {"step": 0.05, "steps": 4}}
SQUARE = TIME | {"mesh": {"shape": "square", "n": 8}}
grid = gslg.Solver(SQUARE)
POINTS, CELLS = grid.vertices[:, :2], grid.cells
X, Y = POINTS.T

# Linear fields, which arrays hold exactly. Beyond the mesh they differ, so no data are carried in.
FORMULAS = {"velocity": ["1 - y", "x/2"], "diffusivity": "0.01 + x/50", "reaction": "y", "source": "x + y", "initial": "2*x - y",
            "capacity": "1 + x", "boundary": {"top": {"where": "y > 0.99", "dirichlet": "x"}}}


def terms(x, y):
    return {"velocity": np.column_stack([1 - y, x / 2]), "diffusivity": 0.01 + x / 50, "reaction": y, "source": x + y,
            "initial": 2 * x - y, "capacity": 1 + x, "boundary": {"top": {"where": "y > 0.99", "dirichlet": x}}}


def solve(case):
    return gslg.run(case).solution.values["phi"]


def assert_close(values, expected):
    np.testing.assert_allclose(values, expected, rtol=0, atol=1e-11)


class Arrays(CommandTest):
    def test_arrays_give_what_formulas_do_in_any_order_of_the_points(self):
        expected = solve(SQUARE | FORMULAS)
        assert_close(solve(SQUARE | terms(X, Y)), expected)
        order = np.random.default_rng(1).permutation(len(POINTS))
        mesh = np.asfortranarray(POINTS[order]), order.argsort()[CELLS[::-1]]
        assert_close(solve(TIME | {"mesh": mesh} | terms(X[order], Y[order])), expected[order])

    def test_functions_do_too(self):
        case = SQUARE | {"velocity": lambda x, y, t: (1 - y, t), "diffusivity": lambda x: [[0.01 + x, 0], [0, 0.02]],
                         "define": {"f": lambda x, t: x * t}, "source": "2*f", "initial": lambda y: y, "reaction": lambda: 3}
        formulas = {"velocity": ["1 - y", "t"], "diffusivity": [["0.01 + x", 0], [0, 0.02]], "source": "2*x*t", "initial": "y", "reaction": 3}
        assert_close(solve(case), solve(SQUARE | formulas))

    def test_each_species_keeps_its_own_function(self):
        case = SQUARE | {"initial": "x", "species": {"a": {"diffusivity": "p"}, "b": {"diffusivity": "q"}}}
        functions = gslg.run(case | {"define": {"p": lambda x: 0 * x + 1e-4, "q": lambda x: 0 * x + 1}}).solution
        numbers = gslg.run(case | {"define": {"p": 1e-4, "q": 1}}).solution
        for name in "ab":
            assert_close(functions.values[name], numbers.values[name])

    def test_small_arrays_are_constants_and_a_velocity_may_come_by_components(self):
        plain = SQUARE | {"initial": "x*y", "velocity": [1, 0.5], "diffusivity": [[0.1, 0], [0, 0.2]], "points": [{"at": [0.3, 0.4], "rate": 1}]}
        arrays = plain | {"velocity": np.array([1, 0.5]), "diffusivity": np.diag([0.1, 0.2]), "points": [{"at": np.array([0.3, 0.4]), "rate": np.float32(1)}]}
        np.testing.assert_array_equal(solve(arrays), solve(plain))
        assert_close(solve(plain | {"velocity": [1 + 0 * X, 0.5], "diffusivity": np.tile(np.diag([0.1, 0.2]), (len(CELLS), 1, 1))}), solve(plain))

    def test_cell_values_name_regions_and_groups_have_names(self):
        left = POINTS[CELLS].mean(axis=1)[:, 0] < 0.25
        inlet = np.flatnonzero(X == 0)
        mesh = gslg.Mesh(POINTS, CELLS, boundaries={"inlet": np.column_stack([inlet[:-1], inlet[1:]])}, regions={"clay": np.flatnonzero(left)})
        for media in ({"capacity": {"clay": 5, "all": 1}}, {"capacity": np.where(left, 5, 1)},
                      {"define": {"k": left}, "regions": {"soft": "k > 0.5"}, "capacity": {"soft": 5, "all": 1}}):
            solver = gslg.Solver(TIME | media | {"mesh": mesh, "initial": 1, "diffusivity": 1, "boundary": {"inlet": {"flux": 2}}})
            self.assertAlmostEqual(solver.run()["mass_initial"], 0.25 * 5 + 0.75, delta=1e-12)
            self.assertAlmostEqual(solver.outflow("inlet"), -2 * 0.2, delta=1e-12)

    def test_a_host_sets_the_velocity_and_the_values(self):
        solver = gslg.Solver(SQUARE | {"degree": 2})
        x, y, _ = solver.nodes.T
        solver.values["phi"] = x * y
        solver.set_velocity(np.column_stack([1 - Y, X / 2, X]))
        solver.run()
        assert_close(solver.values["phi"], solve(SQUARE | {"degree": 2, "initial": "x*y", "velocity": FORMULAS["velocity"]}))
        self.assertEqual(np.isnan(solver.probe([[[0.5, 0.5], [2, 2]]])).tolist(), [[False, True]])
        with self.assertRaisesRegex(ValueError, "read-only"):
            solver.values["phi"][0] = 1

    def test_what_does_not_fit_is_refused(self):
        endless = {}
        endless["again"] = endless
        for change, words in (
            ({"initial": X[1:]}, "initial: the array has 80 rows, but the mesh has 81 points and 128 cells"),
            ({"initial": {"values": X, "data": "cells"}}, "for its cells"),
            ({"initial": X + np.nan}, "case: initial"),
            ({"initial": X + 1j}, "initial: expected an array of real numbers"),
            ({"initial": POINTS}, "case: initial"),
            ({"initial": np.zeros(0)}, "0 rows"),
            ({"initial": lambda p: p}, "initial: a function's parameters"),
            ({"initial": lambda x: None}, "returned no value"),
            ({"initial": lambda x: np.zeros(7)}, "a value for each point"),
            ({"initial": {1, 2}}, "found a set"),
            ({"define": endless}, "nest at most"),
            ({"diffusivity": float("nan")}, "diffusivity: nan is not finite"),
            ({"velocity": [X, Y[1:]]}, "different shapes"),
            ({"mesh": (POINTS, CELLS + 1)}, "names vertex 81"),
            ({"mesh": (POINTS, CELLS + 2**32 * np.ones(3, np.int64))}, "32 bits"),
            ({"mesh": (POINTS, CELLS / 1)}, "integers"),
            ({"mesh": (POINTS, CELLS.ravel())}, "rows of 3 or 4 vertices"),
            ({"mesh": (grid.vertices + 1, CELLS)}, "or z = 0"),
            ({"mesh": gslg.Mesh(POINTS, CELLS, regions={"far": [128]})}, "128"),
            ({"velocity": [lambda y: y, 0]}, "one function must give all components"),
            ({"regions": {"left": lambda x: x < 0.5}}, "regions.left: expected a formula"),
            ({"boundary": {"left": {"where": lambda x: x < 0.1}}}, "boundary.left.where: expected a formula"),
        ):
            with self.subTest(words), self.assertRaisesRegex(gslg.BadInput, words):
                gslg.Solver(SQUARE | change)
        for misuse in (lambda: grid.set_velocity(POINTS[1:]), lambda: grid.values.__setitem__("phi", X[1:]), lambda: grid.probe([1]),
                       lambda: grid.probe([0, 0], "salt"), lambda: grid.outflow("top"), lambda: grid.plot(cut=("x", 0))):
            self.assertRaises(gslg.BadInput, misuse)

    def test_a_checkpoint_knows_its_arrays(self):
        gslg.Solver(SQUARE | {"source": X}).save(self.folder / "saved")
        gslg.Solver(SQUARE | {"source": X.copy()}).restore(self.folder / "saved")
        self.assertRaisesRegex(gslg.BadInput, "physics", gslg.Solver(SQUARE | {"source": Y}).restore, self.folder / "saved")

    def test_a_meshio_mesh_keeps_its_names_and_gives_what_its_file_does(self):
        path = SOURCE / "examples/meshes/smith-hutton.msh"
        case = TIME | {"velocity": ["y", "-x"], "diffusivity": 0.1, "boundary": {"inlet": {"dirichlet": 1}}}
        mesh = meshio.read(path)
        self.assertEqual(results(gslg.run(case | {"mesh": mesh})), results(gslg.run(case | {"mesh": path})))
        weights = np.full(len(mesh.cells_dict["triangle"]), 2.0)
        arrays = {"mesh": mesh, "velocity": mesh.points[:, [1, 0]] * [1, -1], "reaction": weights}
        assert_close(solve(case | arrays), solve(case | {"mesh": path, "reaction": 2}))

    def test_quadrilaterals_with_sets_and_fields_of_their_own(self):
        points = np.array([[9, 9], [0, 0], [1, 0], [3, 0], [0, 1], [1, 1], [3, 1]], float)
        mesh = meshio.Mesh(points, [("line", [[1, 4]]), ("quad", [[1, 2, 5, 4], [2, 3, 6, 5]])], point_data={"c": points[:, 0]},
                           cell_sets={"inlet": [[0], []], "far": [[], [1]]})
        solver = gslg.Solver(TIME | {"mesh": mesh, "initial": {"field": "c"}, "define": {"k": np.array([1, 3])}, "capacity": {"far": "k", "all": 2}})
        self.assertAlmostEqual(solver.summary()["mass"], 2 * 0.5 + 3 * 4, delta=1e-12)
        self.assertIn("inlet", solver.boundaries)
        self.assertEqual((list(mesh.point_data), mesh.cell_data), (["c"], {}))
        with self.assertRaisesRegex(gslg.BadInput, "initial: the mesh given"):
            gslg.Solver(TIME | {"mesh": mesh, "initial": {"field": "d"}})

    def test_a_vtk_data_set_as_those_of_pyvista_are(self):
        image = type("ImageData", (vtkImageData,), {"__module__": "pyvista"})()
        image.SetDimensions(4, 4, 4)
        points = np.array([image.GetPoint(k) for k in range(64)])
        own = numpy_to_vtk(points[:, 2].copy(), deep=True)
        own.SetName("height")
        image.GetPointData().AddArray(own)
        solver = gslg.Solver(TIME | {"mesh": image, "initial": {"field": "height"}, "source": points[:, 0]})
        solver.run()
        assert_close(solver.values["phi"], solver.nodes @ [0.2, 0, 1])
        self.assertEqual(image.GetPointData().GetNumberOfArrays(), 1)

    def test_a_plot_covers_the_mesh_or_its_cut_with_the_values_there(self):
        for change, cut, extremes in (({"degree": 3}, None, (0, 3)), ({"mesh": {"shape": "cube", "n": 3}}, ("y", 0.4), (0.8, 1.8)),
                                      ({"mesh": {"shape": "cube", "n": 3}}, ("x", 0), (0, 2))):
            result = gslg.run(SQUARE | {"initial": "x + 2*y"} | change)
            colours, = result.plot(ax=Figure().subplots(), cut=cut).collections
            corners = np.array([path.vertices[:3] for path in colours.get_paths()])
            self.assertAlmostEqual(abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2, 1, delta=1e-12)
            assert_close(colours.get_clim(), extremes)


if __name__ == "__main__":
    unittest.main(warnings="ignore")
