"""Velocities in cells become continuous flows, and those of higher order keep it."""

import subprocess
import unittest

import meshio
import numpy as np
from support.results import ResultTest, lattice, triangles_of
from vtkmodules.util.numpy_support import vtk_to_numpy


def vectors(*components):
    return np.column_stack(np.broadcast_arrays(*components, *[0.0] * (3 - len(components))))


def rim_of(cells):
    """The boundary edges of polygons that turn to the left."""
    edges = {(a, b) for cell in cells for a, b in zip(cell, np.roll(cell, -1))}
    return np.array(sorted(edge for edge in edges if edge[::-1] not in edges))


class CellVelocities(ResultTest):
    def fit(self, points, cells, u, patches=None):
        """The nodes, the velocity there, and each boundary edge's centre and flux."""
        path = self.save("a.vtu", points, cells, {}, {"U": u})
        if patches:
            rim = rim_of(cells)
            self.save("rim.vtu", points, rim, {}, {"U": patches(*points[rim].mean(1).T[:2])})
            blocks = '<DataSet file="a.vtu"/><DataSet name="rim" file="rim.vtu"/>'
            path = self.write(f"<VTKFile><vtkMultiBlockDataSet>{blocks}</vtkMultiBlockDataSet></VTKFile>", "a.vtm").name
        nodes, _, velocity = self.start_of(path, f"velocity={{file: {path}, field: U}}")
        triangles = vtk_to_numpy(self.snapshot.GetCells().GetConnectivityArray()).reshape(-1, 3)
        rim = rim_of(triangles)
        flux = np.cross(velocity[rim].mean(1), nodes[rim[:, 1]] - nodes[rim[:, 0]])[:, 2]
        return nodes, velocity, nodes[rim].mean(1), flux

    def test_a_uniform_flow_stays_so_at_any_angle(self):
        points, quads = lattice(6, 5)
        for cells in (quads, triangles_of(quads)):
            for u in ((1, 0), (1, 0.05), (0, 0)):
                velocity = self.fit(points, cells, vectors(*u).repeat(len(cells), 0))[1]
                np.testing.assert_allclose(velocity - (*u, 0), 0, atol=1e-12)

    def test_a_real_divergence_stays(self):
        points, quads = lattice(8, 8)
        points[:, :2] = points[:, :2] ** 1.5
        flow = lambda x, y: vectors(1 + x, 0)
        nodes, velocity, *_ = self.fit(points, quads, flow(*points[quads].mean(1).T[:2]), flow)
        np.testing.assert_allclose(velocity, flow(*nodes.T[:2]), atol=1e-6)

    def test_a_flow_through_a_throat_keeps_its_flux_and_its_walls(self):
        square, quads = lattice(40, 10)
        width = lambda x: 1 - 0.5 * np.sin(np.pi * x / 4) ** 2
        slope = lambda x: -np.pi / 8 * np.sin(np.pi * x / 2)
        points = vectors(4 * square[:, 0], square[:, 1] * width(4 * square[:, 0]))
        for cells in (quads, triangles_of(quads)):
            x, y, _ = points[cells].mean(1).T
            across = y / width(x)
            for profile in (1 + 0 * x, 6 * across * (1 - across)):
                nodes, velocity, centres, flux = self.fit(points, cells, vectors(1, across * slope(x)) * (profile / width(x))[:, None])
                inlet, outlet = centres[:, 0] == 0, centres[:, 0] == 4
                first = (points[cells][:, :, 0] == 0).sum(1) == 2
                self.assertAlmostEqual(flux[inlet].sum(), -(profile / width(x))[first].mean(), delta=1e-12)
                self.assertAlmostEqual(flux[outlet].sum(), -flux[inlet].sum(), delta=1e-12)
                self.assertAlmostEqual(flux[~inlet & ~outlet].sum(), 0, delta=1e-4)
                # What a vertex lets out through one edge of a bend, it lets in through the other: a quarter
                # of speed times length times angle. An edge is left with the difference between its ends.
                ends = abs(centres[:, 0] - 2) > 1.9
                self.assertLess(abs(flux[~ends]).max(), 2 * 0.1**3 * np.pi**3 / 32 / 4)
                self.assertLess(abs(flux[ends & ~inlet & ~outlet]).max(), 1.05 * 0.1 * (slope(0) - slope(0.1)) / 4)
                for column in nodes.reshape(41, 11, 3)[:, 0, 0]:
                    on = nodes[:, 0] == column
                    self.assertAlmostEqual(np.trapz(velocity[on, 0], nodes[on, 1]), 1, delta=0.012)

    def test_a_flow_that_meets_a_wall_head_on_does_not_cross_it(self):
        points, quads = lattice(10, 10)
        cells = triangles_of(quads)
        x, y, _ = points[cells].mean(1).T
        _, _, centres, flux = self.fit(points, cells, vectors(x, -y))
        np.testing.assert_array_equal(flux[centres[:, :2].min(1) == 0], 0)
        self.assertAlmostEqual(flux[centres[:, 0] == 1].sum(), 1, delta=0.04)

    def test_patches_give_the_flux_and_the_fluid_sticks_where_the_cells_show_it(self):
        points, quads = lattice(12, 12)
        y = points[quads].mean(1)[:, 1]
        for profile, sticks in ((lambda y: 6 * y * (1 - y), True), (lambda y: 1.0 * (y * (1 - y) > 0), False)):
            nodes, velocity, centres, flux = self.fit(points, quads, vectors(profile(y)), lambda x, y: vectors(profile(y)))
            self.assertAlmostEqual(flux[centres[:, 0] == 0].sum(), -profile(y).mean(), delta=1e-12)
            wall = (nodes[:, 1] == 0) & (nodes[:, 0] > 0) & (nodes[:, 0] < 1)
            np.testing.assert_allclose(velocity[wall] - (0 if sticks else 1, 0, 0), 0, atol=1e-12)
            self.assertRegex(self.said, "note: a.vtm: .* brings in 1")

    def test_a_patch_at_rest_lets_in_what_the_others_miss(self):
        """As OpenFOAM's inletOutlet does, where the flow turns back."""
        points, quads = lattice(12, 12)
        x, y, _ = points[quads].mean(1).T
        patches = lambda x, y: vectors(2 * x * (y < 1), 0)
        _, _, centres, flux = self.fit(points, quads, vectors(2 * x, -2 * y), patches)
        self.assertAlmostEqual(flux[centres[:, 1] == 1].sum(), -2, delta=1e-6)
        np.testing.assert_array_equal(flux[centres[:, :2].min(1) == 0], 0)

    def test_a_slow_layer_beside_a_fast_one_does_not_turn_around(self):
        points, quads = lattice(12, 12)
        speed = np.where(points[quads].mean(1)[:, 1] < 0.5, 1, 1e-3)
        _, velocity, centres, flux = self.fit(points, quads, vectors(speed))
        self.assertAlmostEqual(flux[centres[:, 0] == 1].sum(), speed.mean(), delta=1e-12)
        self.assertGreater(velocity[:, 0].min(), -0.03)

    def test_point_data_are_taken_on_request(self):
        points, quads = lattice(3, 3)
        self.save("a.vtu", points, quads, {"U": vectors(2 + 0 * points[:, 0])}, {"U": vectors(np.ones(9)), "V": vectors(np.ones(9))})
        for choice, speed in (("field: U", 1), ("field: U, data: points", 2), ("field: V, data: points", 1)):
            np.testing.assert_allclose(self.start_of("a.vtu", f"velocity={{file: a.vtu, {choice}}}")[2][:, 0], speed)


class HigherOrder(ResultTest):
    def test_quadratic_data_are_exact_on_every_kind_of_cell(self):
        quadratic = lambda x, y, z: 1 + x * y - 2 * y * y + x * x + z * (x - 3 * z + y)
        plane = "Point(1) = {0, 0, 0}; a[] = Extrude {1, 0, 0} {Point{1};}; b[] = Extrude {0.2, 1, 0} {Curve{a[1]};};"
        solid = "Extrude {0, 0, 1} {Surface{b[1]}; %s}"
        for dimension, shape in (
            (2, plane),
            (2, plane + "Recombine Surface{:};"),
            (2, plane + "Recombine Surface{:}; Mesh.SecondOrderIncomplete = 1;"),
            (3, plane + solid % ""),
            (3, plane + "Recombine Surface{:};" + solid % "Layers{2}; Recombine;"),
        ):
            self.write(shape + "Mesh.MeshSizeMin = 0.4; Mesh.MeshSizeMax = 0.4; Mesh.MeshSizeFromPoints = 0;\n", "a.geo")
            subprocess.run(["gmsh", f"-{dimension}", "-order", "2", "a.geo"], cwd=self.folder, check=True, capture_output=True)
            read = meshio.read(self.folder / "a.msh", "gmsh")
            mesh = meshio.Mesh(read.points, [max(read.cells, key=lambda block: block.dim)], {"f": quadratic(*read.points.T)})
            for name, kind in (("a.vtu", "vtu"), ("b.msh", "gmsh22")):
                with self.subTest(cells=mesh.cells[0].type, kind=kind):
                    meshio.write(self.folder / name, mesh, kind)
                    self.assert_field(name, "f", quadratic, 1e-8, degree=3)
                    self.assertNotIn("warning: " + name, self.said)


if __name__ == "__main__":
    unittest.main()
