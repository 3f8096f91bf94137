"""Files as Gmsh, meshio, VTK and FreeFEM really write them."""

import itertools
import os
import subprocess
import unittest

import meshio
import numpy as np
from support.command import CommandTest, read_snapshot, results, sets

GEOMETRY = {
    2: "Rectangle(1) = {0, 0, 0, 2, 1}; Physical Curve(\"inlet\", 4) = {4};"
    "Physical Curve(\"rim\", 9) = {1:4}; Physical Surface(\"a\", 1) = {1};"
    "Physical Surface(\"b\", 2) = {1};",
    3: "Box(1) = {0, 0, 0, 2, 1, 1}; Physical Surface(\"inlet\", 4) = {1};"
    "Physical Surface(\"rim\", 9) = {1:6}; Physical Volume(\"a\", 1) = {1};"
    "Physical Volume(\"b\", 2) = {1};",
}

HYBRID = """\
Point(1) = {0, 0, 0}; Extrude {1, 0, 0} {Point{1}; Layers{3};}
a[] = Extrude {0, 1, 0} {Curve{1}; Layers{3}; Recombine;};
b[] = Extrude {0, 1, 0} {Curve{a[0]}; Layers{3};};
c[] = Extrude {0, 0, 1} {Surface{a[1], b[1]}; Layers{3}; Recombine;};
Extrude {0, 0, 1} {Surface{c[0]};}
Physical Volume(1) = Volume{:}; Physical Surface(2) = Surface{:};
Mesh.MeshSizeMax = 0.4; Mesh.SecondOrderIncomplete = 1;
"""

CASE = """\
mesh: mesh.msh
degree: 2
velocity: [sin(3*y) + t, x*y/4 - t*x]
diffusivity: 0.01
initial: 1 + x - y
boundary: {all: {dirichlet: 1 + x - y}}
time: {end: 0.5, steps: 5}
output: {every: 0}
"""


class PeerTest(CommandTest):
    def peer(self, *command):
        paths = {"FF_LOADPATH": "/usr/lib/freefem++", "HOME": str(self.folder)}
        subprocess.run(command, cwd=self.folder, env=paths | os.environ, check=True, capture_output=True)

    def gmsh(self, dimension, name, *options, more=""):
        shape = f'SetFactory("OpenCASCADE"); {GEOMETRY[dimension]} Mesh.MeshSizeMax = 0.4; {more}\n'
        self.write(shape, "shape.geo")
        self.peer("gmsh", f"-{dimension}", "shape.geo", "-o", name, *options)
        return self.folder / name

    def plain_mesh(self, dimension):
        read = meshio.read(self.gmsh(dimension, "mesh.msh"), "gmsh")
        kind = "triangle" if dimension == 2 else "tetra"
        return meshio.Mesh(read.points, [(kind, read.cells_dict[kind].astype(np.int32))])

    def assert_is(self, path, mesh):
        found = self.json("mesh", path)
        self.assertEqual((found["cells"], found["vertices"]), (len(mesh.cells[0]), len(mesh.points)))
        self.assertAlmostEqual(found["volume"], 2, delta=1e-6)
        return found


class Meshes(PeerTest):
    def test_every_way_that_gmsh_saves(self):
        ways = [f"-format {name}" for name in ("msh1", "msh22", "msh40", "msh41", "mesh", "vtk")]
        ways += [f"-format {name} -bin" for name in ("msh22", "msh41", "vtk")]
        ways += ["-format mesh -order 2", "-format vtk -order 2", "-format msh41 -order 3", "-format msh22 -order 4"]
        for version, extra in itertools.product(
            ("msh22", "msh22 -bin", "msh40", "msh41", "msh41 -bin"),
            ("-save_parametric", "-part 3 -part_ghosts", "-save_all -order 2"),
        ):
            ways.append(f"-format {version} {extra}")
        for dimension in (2, 3):
            mesh = self.plain_mesh(dimension)
            for way in ways:
                with self.subTest(dimension=dimension, way=way):
                    found = self.assert_is(self.gmsh(dimension, "saved", *way.split()), mesh)
                    self.assertEqual("higher order" in (found.get("note") or ""), "-order" in way)
                    if ("msh2" in way or "msh4" in way) and "save_all" not in way:
                        names = [group["name"] for group in found["boundaries"] + found["regions"]]
                        self.assertEqual(names, ["inlet", "rim", "a", "b"])

    def test_every_way_that_meshio_saves(self):
        ways = {"a.mesh": meshio.write, "a.meshb": meshio.write}
        for binary in (False, True):
            for module, versions in ((meshio.gmsh, ("2.2", "4.0", "4.1")), (meshio.vtk, ("4.2", "5.1"))):
                for version in versions:
                    ways[f"{version}-{binary}"] = lambda p, m, w=module.write, v=version, b=binary: w(p, m, v, binary=b)
            for packing, header in itertools.product((None, "zlib"), ("UInt32", "UInt64")):
                ways[f"{binary}-{packing}-{header}"] = lambda p, m, o=(binary, packing, header): meshio.vtu.write(p, m, *o)
        meshes = [self.plain_mesh(dimension) for dimension in (2, 3)]
        for mesh, (name, write) in itertools.product(meshes, ways.items()):
            with self.subTest(cells=mesh.cells[0].type, way=name):
                write(str(self.folder / name), mesh)
                self.assert_is(name, mesh)

    def test_every_way_that_vtk_saves(self):
        from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

        mesh = self.plain_mesh(3)
        meshio.write(self.folder / "first.vtu", mesh)
        for way in itertools.product((0, 1, 2), (0, 1), (0, 1), (0, 1)):
            with self.subTest(way):
                writer = vtkXMLUnstructuredGridWriter()
                writer.SetInputData(read_snapshot(self.folder / "first.vtu"))
                writer.SetFileName(str(self.folder / "saved.vtu"))
                writer.SetDataMode(way[0])
                writer.SetEncodeAppendedData(way[1])
                writer.SetCompressorType(way[2])
                writer.SetByteOrder(way[3])
                writer.SetBlockSize(512)
                writer.Write()
                self.assert_is("saved.vtu", mesh)

    def test_quadrilaterals_are_split_and_keep_their_groups(self):
        for way in ("msh41", "msh22 -order 2", "mesh", "mesh -order 2", "vtk"):
            with self.subTest(way):
                found = self.json("mesh", self.gmsh(2, "saved", "-format", *way.split(), more="Recombine Surface{1};"))
                self.assertAlmostEqual(found["volume"], 2, delta=1e-12)
                self.assertIn("are split", found["note"])
                self.assertEqual(found["regions"][0]["cells"], found["cells"])

    def test_hexahedra_prisms_pyramids_and_tetrahedra_conform(self):
        self.write(HYBRID, "shape.geo")
        for way in ("msh41", "msh22 -order 2", "vtk", "vtk -order 2"):
            with self.subTest(way):
                self.peer("gmsh", "-3", "shape.geo", "-o", "saved", "-format", *way.split())
                found = self.json("mesh", "saved")
                self.assertAlmostEqual(found["volume"], 3, delta=1e-12)
                self.assertEqual(found["boundaries"][0]["faces"], found["boundary_faces"])
                self.assertEqual(found["warning"], "")
        self.peer("gmsh", "-3", "shape.geo", "-o", "saved.msh")
        self.assertLessEqual({"hexahedron", "wedge", "pyramid", "tetra"}, meshio.read(self.folder / "saved.msh", "gmsh").cells_dict.keys())


class Fields(PeerTest):
    def assert_same_run(self, first, second, delta=1e-13):
        for key in ("mass", "norm_l2", "min", "max"):
            self.assertAlmostEqual(results(first)[key], results(second)[key], delta=delta)

    def test_a_velocity_series_gives_the_result_of_its_formula(self):
        self.write(CASE)
        mesh = self.plain_mesh(2)
        x, y, z = mesh.points.T
        entries = ""
        for t in (0.6, 0, 0.05, 0.12, 0.25, 0.33):
            mesh.point_data = {"U": np.column_stack([np.sin(3 * y) + t, x * y / 4 - t * x, z]), "p": x}
            meshio.write(self.folder / f"{t}.vtu", mesh)
            entries += f'<DataSet timestep="{t}" file="{t}.vtu"/>'
        self.write(f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>', "flow.pvd")
        series = sets("velocity={file: flow.pvd, field: U}")
        self.assert_same_run(self.solve(), self.solve(*series))
        self.assert_refused(["check", "case.yaml", *series, *sets("time.end=1")], "outside the series")

    def test_linear_data_on_another_mesh_are_exact_in_every_format(self):
        self.write(CASE)
        mesh = self.plain_mesh(2)
        x, y, z = mesh.points.T
        mesh.point_data = {"flow field": np.column_stack([y, -x, z]), "start": 1 + x - y}
        other = sets("mesh={shape: square, n: 7}",  "boundary=null")
        expected = self.solve(*other, *sets("velocity=[y, -x]"))
        for kind, binary in itertools.product(("gmsh22", "gmsh", "vtu"), (False, True)):
            with self.subTest(kind=kind, binary=binary):
                meshio.write(self.folder / "data", mesh, kind, binary=binary)
                files = sets("velocity={file: data, field: flow field}", "initial={file: data, field: start}")
                self.assert_same_run(expected, self.solve(*other, *files), 1e-10)

    def test_a_flow_from_freefem_drives_a_run_without_editing(self):
        self.write(CASE)
        for dimension, binary, order in itertools.product((2, 3), (0, 1), (0, 1)):
            with self.subTest(dimension=dimension, binary=binary, order=order):
                shape = "mesh Th = square(6, 6)" if dimension == 2 else "mesh3 Th = cube(3, 3, 3)"
                integral, third = ("int2d", "0") if dimension == 2 else ("int3d", "dz(p)")
                self.write(
                    f"""load "iovtk" load "msh3" {shape}; fespace Vh(Th, P1); Vh p, q;
                    solve flow(p, q) = {integral}(Th)(dx(p)*dx(q) + dy(p)*dy(q) + {third}*{third.replace("p", "q")})
                      + on(1, 2, 3, 4, 5, 6, p = x + y/2);
                    int[int] order = [{order}];
                    savevtk("flow.vtk", Th, [dx(p), dy(p), {third}], dataname = "U", order = order, bin = {binary});
                    savevtk("flow.vtu", Th, [dx(p), dy(p), {third}], dataname = "U", order = order, bin = {binary});
                    """.replace("+ 0*0", ""),
                    "flow.edp",
                )
                self.peer("FreeFem++", "-nw", "flow.edp")
                for name in ("flow.vtk", "flow.vtu"):
                    expected = self.solve(*sets(f"mesh={name}", "velocity=[1, 0.5, 0]", "boundary={4: {dirichlet: 0}}"))
                    found = self.solve(*sets(f"mesh={name}", f"velocity={{file: {name}, field: U}}", "boundary={4: {dirichlet: 0}}"))
                    self.assert_same_run(expected, found, 1e-5)


if __name__ == "__main__":
    unittest.main()
