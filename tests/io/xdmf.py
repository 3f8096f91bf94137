"""XDMF as meshio writes it, and in the styles of FEniCS, OpenGeoSys and PETSc."""

import contextlib
import os
import subprocess
import unittest

import h5py
import meshio
import numpy as np
from support.command import PROGRAM
from support.results import ResultTest, lattice, triangles_of


def linear(x, y, z):
    return 1 + x - 2 * y + 3 * z


def item(name, more=""):
    return f'<DataItem Format="HDF" {more}>a.h5:/{name}</DataItem>'


MESH = f'<Topology TopologyType="Triangle">{item("cells")}</Topology><Geometry GeometryType="XY">{item("xy")}</Geometry>'


class Xdmf(ResultTest):
    def setUp(self):
        super().setUp()
        points, quads = lattice(3, 2)
        with h5py.File(self.folder / "a.h5", "w") as file:
            file["cells"], file["xy"] = triangles_of(quads), points[:, :2]
            file["x"], file["y"] = points[:, 0], points[:, 1]
            file.create_dataset("f", data=linear(*points.T) + np.c_[[-1, 3]], compression="gzip")
            file["edges"], file["tags"] = [[0, 1], [1, 2], [9, 10]], [5, 5, 8]

    def domain(self, text, head='<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>'):
        self.write(f'{head}<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>{text}</Domain></Xdmf>', "a.xdmf")
        return "a.xdmf"

    def test_every_way_that_meshio_saves(self):
        points, quads = lattice(3, 2)
        mixed = [("quad", quads[:3]), ("triangle", triangles_of(quads[3:]))]
        for cells in (mixed, [("quad", quads)]):
            for way in ("XML", "Binary", "HDF"):
                with self.subTest(way=way, kinds=len(cells)), contextlib.chdir(self.folder):
                    meshio.xdmf.write("m.xdmf", meshio.Mesh(points, cells, {"f": linear(*points.T)}), data_format=way)
                    self.assert_field("m.xdmf", "f", linear)
        with contextlib.chdir(self.folder), meshio.xdmf.TimeSeriesWriter("s.xdmf") as series:
            series.write_points_cells(points, mixed)
            for t in (-1, 3):
                series.write_data(t, point_data={"f": linear(*points.T) + t})
        self.assertEqual(self.assert_mesh("s.xdmf", 2, 1)["times"], [-1, 3])
        self.assert_field("s.xdmf", "f", linear)

    def test_series_with_includes_and_slabs(self):
        pointers = [
            "xpointer(/Xdmf/Domain/Grid[@GridType='Uniform'][1]/*[self::Topology or self::Geometry])",
            "xpointer(//Grid[@Name=&quot;mesh&quot;]/*)",
        ]
        includes = [f'<xi:include xpointer="{pointer}"/>' for pointer in pointers]
        includes.append("".join(f'<xi:include xpointer="element(/1/1/1/{k})"/>' for k in (1, 2)))
        slabs = [
            lambda k: item(f"f|{k} 0:1 1:1 12:2 12"),
            lambda k: f'<DataItem ItemType="HyperSlab"><DataItem Dimensions="3 2">{k} 0 1 1 1 12</DataItem>{item("f")}</DataItem>',
        ]
        for include, slab in zip(includes, slabs * 2):
            frames = "".join(
                f'<Grid>{include}<Time Value="{t}"/><Attribute Name="f">{slab(k)}</Attribute></Grid>' for k, t in enumerate((-1, 3))
            )
            self.domain(f'<Grid Name="mesh" GridType="Uniform">{MESH}</Grid><Grid GridType="Collection" CollectionType="Temporal">{frames}</Grid>')
            self.assert_field("a.xdmf", "f", linear)

    def test_entities_references_lists_of_times_and_joined_components(self):
        joined = f'<DataItem ItemType="Function" Function="JOIN($0 , $1)">{item("y")}{item("x")}</DataItem>'
        grid = (
            '<Grid><Topology Type="Triangle"><DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="c"]</DataItem></Topology>'
            f'<Geometry Type="X_Y">{item("x")}{item("y")}</Geometry><Attribute Name="u">{joined}</Attribute></Grid>'
        )
        self.domain(
            '<DataItem Name="c" Format="HDF">\n&Heavy;:/cells\n</DataItem><Grid GridType="Collection" CollectionType="Temporal">'
            f'<Time TimeType="List"><DataItem Dimensions="2">0 0.5</DataItem></Time>{grid}{grid}</Grid>',
            '<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" [<!ENTITY Heavy "a.h5">]>',
        )
        self.assertEqual(self.json("mesh", "a.xdmf")["times"], [0, 0.5])
        nodes, _, velocity = self.start_of("a.xdmf", "velocity={file: a.xdmf}")
        np.testing.assert_allclose(velocity, nodes[:, [1, 0, 2]], atol=1e-14)

    def test_tags_name_boundaries(self):
        self.domain(
            f'<Grid>{MESH}</Grid><Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>'
            f'<Topology TopologyType="PolyLine" NodesPerElement="2">{item("edges")}</Topology>'
            f'<Attribute Name="facets" Center="Cell">{item("tags")}</Attribute></Grid>'
        )
        found = self.assert_mesh("a.xdmf", 2, 1)
        self.assertEqual([(group["number"], group["faces"]) for group in found["boundaries"]], [(5, 2), (8, 1)])

    def test_a_structured_grid_has_its_slowest_axis_first(self):
        places = "".join(f'<DataItem Dimensions="3">{numbers}</DataItem>' for numbers in ("3 2 1", "1 0.25 0.5"))
        self.domain(f'<Grid><Topology Type="3DCoRectMesh" Dimensions="3 4 5"/><Geometry Type="ORIGIN_DXDYDZ">{places}</Geometry></Grid>')
        self.assertEqual(self.assert_mesh("a.xdmf", 3, 3)["high"], [3, 2.75, 5])

    def test_faults_in_the_heavy_data_are_named(self):
        with h5py.File(self.folder / "a.h5", "a") as file:
            file["linked"] = h5py.ExternalLink("b.h5", "/cells")
            file.create_dataset("outside", (4, 3), "i4", external=[("b.h5", 0, 48)])
            file.create_dataset("huge", (10**9, 3), "i4", chunks=(10, 3))
            file["text"] = "triangles"
        self.write((self.folder / "a.h5").read_bytes(), "b.h5")
        for name, words in (
            ("absent", "no array '/absent'"),
            ("linked", "in another file"),
            ("outside", "lie in other files"),
            ("huge", "more than a file of this size can hold"),
            ("text", "holds no numbers"),
            ("cells|0 0:1 1:99 3:99 3", "does not fit its shape"),
        ):
            self.domain(f'<Grid>{MESH.replace("/cells", "/" + name)}</Grid>')
            self.assertEqual(len(self.gslg("mesh", "a.xdmf", status=2).stderr.splitlines()), 1)
            self.assert_refused(["mesh", "a.xdmf"], words)
        self.write((self.folder / "b.h5").read_bytes()[:3000], "a.h5")
        self.assert_refused(["mesh", "a.xdmf"], "a.h5: it is no HDF5 file, is damaged or cut short")

    def test_hdf5_is_loaded_only_when_it_is_needed(self):
        self.save("a.vtu", *lattice(2, 2))
        for path, loads in (("a.vtu", False), (self.domain(f"<Grid>{MESH}</Grid>"), True)):
            done = subprocess.run([PROGRAM, "mesh", path], cwd=self.folder, env=os.environ | {"LD_DEBUG": "files"}, capture_output=True)
            self.assertEqual(b"libhdf5" in done.stderr, loads)


if __name__ == "__main__":
    unittest.main()
