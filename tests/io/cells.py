"""Cells of any kind become a conforming mesh, and its seams are closed or reported."""

import unittest

import meshio
import numpy as np
from support.command import read_table, sets
from support.results import ResultTest, add_arrays, lattice, triangles_of
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

FACES = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
POLYGON, POLYHEDRON = 7, 42


def linear(x, y, z):
    return 1 + x - 2 * y + 3 * z


def grid_of(points, cells):
    grid, places = vtkUnstructuredGrid(), vtkPoints()
    places.SetData(numpy_to_vtk(np.array(points, float), deep=True))
    grid.SetPoints(places)
    for kind, nodes in cells:
        if kind == POLYHEDRON:
            nodes = [len(nodes), *(number for face in nodes for number in (len(face), *face))]
        ids = vtkIdList()
        for node in nodes:
            ids.InsertNextId(int(node))
        grid.InsertNextCell(kind, ids)
    add_arrays(grid.GetPointData(), f=linear(*np.array(points, float).T))
    return grid


def shuffled(points, cells, seed=1):
    order = np.random.default_rng(seed).permutation(len(points))
    return points[np.argsort(order)], order[cells]


class Splitting(ResultTest):
    def test_hexahedra_in_any_numbering_give_six_tetrahedra_each(self):
        found = self.assert_mesh(self.save("a.vtu", *shuffled(*lattice(4, 3, 2))), 3, 1)
        self.assertEqual((found["cells"], found["boundary_faces"]), (6 * 24, 4 * (12 + 8 + 6)))

    def test_warped_hexahedra_get_vertices_that_keep_linear_data(self):
        for thin, shake in ((1, 0.07), (0.05, np.array([0, 0, 0.05]))):
            points, cells = lattice(5, 5, 5)
            inner = ((points > 0) & (points < 1)).all(1)[:, None]
            points += inner * np.random.default_rng(2).uniform(-shake, shake, points.shape)
            # Thin layers over a rough ground: their faces are warped by more than they are thick.
            ground = np.random.default_rng(3).uniform(0, 0.1, 36).repeat(6) if thin < 1 else 0
            points[:, 2] = thin * points[:, 2] + ground
            points, cells = shuffled(points, cells)
            found = self.json("mesh", self.save("a.vtu", points, cells, {"f": linear(*points.T)}))
            self.assertEqual(found["vertices"] > len(points), thin < 1)
            self.assertAlmostEqual(found["volume"] / thin, 1, delta=1e-12 if thin == 1 else 0.2)
            self.assertEqual(found["warning"], "")
            self.assert_field("a.vtu", "f", linear, degree=1)

    def test_polygons_need_not_be_convex(self):
        points = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (2, 1, 0), (1, 1, 0), (1, 2, 0), (0, 2, 0), (2, 2, 0)]
        grid = grid_of(points, [(POLYGON, [2, 3, 4, 5, 6, 0, 1]), (POLYGON, [4, 3, 7, 5])])
        found = self.assert_mesh(self.save_with(vtkXMLUnstructuredGridWriter(), grid, "a.vtu"), 2, 4)
        self.assertEqual((found["cells"], found["boundary_faces"]), (7, 7))
        self.assertGreater(found["quality"]["worst"], 0.3)

    def test_a_polyhedron_with_hanging_nodes_joins_its_finer_neighbours(self):
        points, fine = lattice(2, 2, 2)
        at = {tuple(2 * point): number for number, point in enumerate(points)}
        points = [*points, (2, 0, 0), (2, 1, 0), (2, 1, 1), (2, 0, 1)]
        rim = [at[2, y, z] for y, z in ((0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1), (0, 0))]
        faces = [list(cell[FACES[3]]) for cell in fine[4:]] + [[27, 28, 29, 30]]
        faces += [[*rim[2 * k : 2 * k + 3], 27 + (k + 1) % 4, 27 + k] for k in range(4)]
        grid = grid_of(points, [(12, cell) for cell in fine] + [(POLYHEDRON, faces)])
        for writer in (vtkXMLUnstructuredGridWriter(), vtkUnstructuredGridWriter()):
            found = self.assert_mesh(self.save_with(writer, grid, "saved"), 3, 2)
            self.assertEqual(found["boundary_faces"], 2 * 20 + 4 * 3 + 2)
            self.assert_field("saved", "f", linear)

    def test_polyhedra_may_name_their_faces(self):
        def array(name, values):
            return f'<DataArray type="Int64" Name="{name}" format="ascii">{" ".join(map(str, values))}</DataArray>'

        lists = {"connectivity": range(4), "offsets": [4], "types": [POLYHEDRON], "polyhedron_offsets": [4],
                 "face_connectivity": [0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3], "face_offsets": [3, 6, 9, 12]}
        for faces, damage in (([3, 1, 0, 2], None), ([3, 1, 0, 0], "flat, open or too twisted")):
            cells = "".join(array(*entry) for entry in (lists | {"polyhedron_to_faces": faces}).items())
            self.write(
                '<VTKFile type="UnstructuredGrid" version="2.3"><UnstructuredGrid><Piece NumberOfPoints="4" NumberOfCells="1">'
                f'<Points>{array("", [0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 3])}</Points><Cells>{cells}</Cells>'
                "</Piece></UnstructuredGrid></VTKFile>", "a.vtu")
            if damage:
                self.assert_refused(["mesh", "a.vtu"], damage)
            else:
                self.assert_mesh("a.vtu", 3, 1)

    def test_a_hexahedron_may_have_shrunk_to_a_prism(self):
        points, cells = lattice(1, 1, 1)
        self.assertEqual(self.assert_mesh(self.save("a.vtu", points, cells[:, [0, 1, 2, 2, 4, 5, 6, 6]]), 3, 0.5)["cells"], 3)

    def test_medit_cells_of_higher_order_are_read(self):
        corners = "0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 2 0\n1 0 2 0\n0 1 2 0\n"
        self.write(f"MeshVersionFormatted 2\nDimension 3\nVertices 6\n{corners}PrismsP2 1\n{'1 2 3 4 5 6 ' * 3}5\nEnd\n", "a.mesh")
        self.assertIn("higher order", self.assert_mesh("a.mesh", 3, 1)["note"])


class Layers(ResultTest):
    def test_a_layer_is_plane_unless_its_flow_is_not(self):
        points, cells = lattice(4, 1, 3)
        x, y, z = points.T
        flows = {"along": np.c_[z, 0 * y, x], "across": np.c_[z, 1 + 0 * y, x], "sheared": np.c_[y, 0 * y, x]}
        self.assertIn("one cell (1) thick along y", self.assert_mesh(self.save("a.vtu", points, cells, flows), 2, 1)["note"])
        for settings, plane in (
            (["velocity={file: a.vtu, field: along}"], True),
            (["velocity=[1, 0, x]"], True),
            (["velocity={file: a.vtu, field: across}"], False),
            (["velocity={file: a.vtu, field: sheared}"], False),
            (["velocity=[1, sin(t), 0]"], False),
            (["velocity={file: a.vtu, field: along}", "mesh={file: a.vtu, plane: false}"], False),
        ):
            with self.subTest(settings):
                self.start_of("a.vtu", *settings)
                self.assertEqual(self.snapshot.GetNumberOfCells(), 24 if plane else 72)


class TiltedPlanes(ResultTest):
    def test_a_run_in_a_tilted_plane_is_that_in_a_level_one(self):
        points, cells = lattice(6, 5)
        tilt = np.array([[10, -2, -6] / np.sqrt(140), [0, 3, -1] / np.sqrt(10), [2, 1, 3] / np.sqrt(14)])
        summaries = []
        for turn in (np.eye(3), tilt):
            x, y, _ = points[cells].mean(1).T
            self.save("a.vtu", points @ turn + (1, 2, 3), triangles_of(cells), {}, {"U": np.tile(np.c_[1 + y, 0 * x, 0 * x], (2, 1)) @ turn})
            a, b = (" + ".join(f"({float(entry)!r})*({name} - {k + 1})" for k, (entry, name) in enumerate(zip(axis, "xyz"))) for axis in turn[:2])
            place = (np.array([0.4, 0.3, 0]) @ turn + (1, 2, 3)).tolist()
            self.write(
                f"mesh: a.vtu\ndegree: 2\ndefine:\n  a: {a}\n  b: {b}\nvelocity: {{file: a.vtu}}\nsource: a*t\ninitial: a*b\n"
                f"diffusivity: {(turn.T @ np.diag([0.02, 0.005, 9]) @ turn).tolist()}\npoints: [{{at: {place}, rate: 1}}]\n"
                f"boundary: {{in: {{where: a < 1e-9, inflow: b}}}}\ntime: {{end: 0.3, steps: 3}}\nscheme: auto\noutput: {{probes: [{place}]}}"
            )
            summaries.append(self.solve() | {"probe": read_table(self.out / "history.csv")["probe_1"][-1]})
        for key in ("mass", "norm_l2", "max", "probe"):
            self.assertAlmostEqual(summaries[0][key], summaries[1][key], delta=1e-9)
        self.assert_refused(["run", "case.yaml", *sets("output.probes=[[1, 2]]")], "tilted plane with the normal", "needs 3 coordinates")


class Seams(ResultTest):
    def test_cells_with_points_of_their_own_are_joined(self):
        for counts, faces in (((4, 3), 14), ((3, 2, 2), 64)):
            points, cells = lattice(*counts)
            loose = points[cells.ravel()] * (1 + 1e-8 * np.random.default_rng(1).normal(size=(cells.size, 1)))
            self.save("a.vtu", *shuffled(loose, np.arange(cells.size).reshape(cells.shape)))
            found = self.assert_mesh("a.vtu", len(counts), 1, 1e-6)
            self.assertEqual((found["vertices"], found["boundary_faces"]), (len(points), faces))
            self.assertIn(f"{cells.size - len(points)} coincident points are merged", found["note"])

    def halves(self, right=(2, 2), gap=0.0):
        (a, left), (b, right) = lattice(2, 2), lattice(*right)
        return np.r_[a, b + (1 + gap, 0, 0)], triangles_of(np.r_[left, right + len(a)])

    def test_seams_stay_open_on_request(self):
        self.save("a.vtu", *self.halves())
        self.assertEqual(len(self.start_of("a.vtu")[0]), 15)
        self.assertIn("3 coincident points are merged", self.said)
        self.assertEqual(len(self.start_of("{file: a.vtu, merge: false}")[0]), 18)

    def test_labelled_faces_are_a_thin_wall(self):
        points, cells = self.halves()
        wall = np.array([[6, 7], [7, 8], [9, 10], [10, 11]])
        labels = {"GeometryIds": [np.full(len(cells), -1), np.array([101, 101, 102, 102])]}
        meshio.write(self.folder / "a.vtu", meshio.Mesh(points, [("triangle", cells), ("line", wall)], {}, labels))
        found = self.json("mesh", "a.vtu")
        self.assertEqual(found["vertices"], 18)
        self.assertEqual([(group["number"], group["faces"]) for group in found["boundaries"]], [(101, 2), (102, 2)])
        self.assertEqual([group["number"] for group in found["regions"]], [-1])
        self.assertNotIn("touch", found["warning"])

    def test_parts_that_do_not_join_get_a_warning(self):
        for mesh, words in ((self.halves(right=(2, 3)), "touch near"), (self.halves(gap=0.1), "2 separate parts")):
            self.start_of(self.save("a.vtu", *mesh))
            self.assertRegex(self.said, f"warning: case.yaml:1:1: mesh: .*{words}")
        self.assertNotIn("touch", self.said)


class Names(ResultTest):
    def outflows(self, mesh, *settings):
        self.write(f"mesh: {mesh}\ndiffusivity: 1\ntime: {{end: 1, steps: 1}}\noutput: {{every: 0}}")
        return self.solve(*sets(*settings))

    def test_where_and_a_surface_file_name_faces(self):
        self.save("a.vtu", *lattice(4, 4, 4))
        square = np.array([(0, 0, 0), (0, 0.5, 0), (0, 0.5, 1), (0, 0, 1)])
        self.save("coarse.vtu", square, triangles_of(np.array([[0, 1, 2, 3]])), {}, {"ModelFaceID": [4, 4]})
        for naming in ("where: x < 1e-9 && y < 0.5", "file: coarse.vtu", "file: coarse.vtu, label: 4"):
            self.assertAlmostEqual(self.outflows("a.vtu", f"boundary={{in: {{{naming}, flux: 1}}}}")["mass"], 0.5)
        exempt = self.outflows("a.vtu", "boundary={in: {file: coarse.vtu}, all: {flux: 1}}")
        self.assertAlmostEqual(exempt["mass"], 5.5)
        self.save("far.vtu", square + 3, np.array([[0, 1, 2, 3]]))
        for naming, words in (
            ("where: x > 1", "boundary.in.where: the condition holds at the centre of no boundary face"),
            ("where: x < t", "one formula of x, y and z"),
            ("file: far.vtu", "cover no boundary face"),
            ("file: coarse.vtu, label: 5", "no polygons with that label"),
        ):
            self.assert_refused(["check", "case.yaml", *sets(f"boundary={{in: {{{naming}}}}}")], words)

    def test_names_are_given_again_to_a_finer_shape(self):
        self.write(
            "mesh: {shape: box, to: [1, 1], n: 2}\nregions: {left: x < 0.5}\nsource: {left: 1, all: 1}\nexact: t + x\n"
            "diffusivity: 1\nboundary: {ends: {where: abs(x - 0.5) > 0.499, dirichlet: t + x}}\ntime: {end: 1, steps: 1}"
        )
        for level in self.json("converge", "case.yaml", "--levels", 2)["levels"]:
            self.assertLess(level["error_l2"], 1e-12)


if __name__ == "__main__":
    unittest.main()
