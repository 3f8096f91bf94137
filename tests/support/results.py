"""Results as flow solvers save them, and the fields that gslg makes of those."""

import itertools

import meshio
import numpy as np
from support.command import CommandTest, read_snapshot, sets
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def lattice(*counts):
    """The points and the quadrilaterals or hexahedra of the unit square or cube."""
    places = np.array(list(itertools.product(*(range(n + 1) for n in counts))))
    number = np.arange(len(places)).reshape([n + 1 for n in counts])
    first = places[(places < counts).all(1)]
    cells = np.column_stack([number[tuple((first + c[: len(counts)]).T)] for c in CORNERS[: 2 ** len(counts)]])
    return np.pad(places / counts, ((0, 0), (0, 3 - len(counts)))), cells


def triangles_of(quads):
    return np.r_[quads[:, :3], quads[:, [0, 2, 3]]]


def add_arrays(data, **arrays):
    for name, values in arrays.items():
        array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
        array.SetName(name)
        data.AddArray(array)


class ResultTest(CommandTest):
    def save(self, name, points, cells, at_points=None, in_cells=None, kind=None):
        kind = kind or {2: "line", 3: "triangle", 4: "quad", 8: "hexahedron"}[cells.shape[1]]
        in_cells = {key: [values] for key, values in (in_cells or {}).items()}
        meshio.write(self.folder / name, meshio.Mesh(points, [(kind, cells)], at_points or {}, in_cells))
        return name

    def save_with(self, writer, data, name, **settings):
        writer.SetInputData(data)
        writer.SetFileName(str(self.folder / name))
        for key, value in settings.items():
            getattr(writer, f"Set{key}")(value)
        self.assertTrue(writer.Write())
        return name

    def start_of(self, mesh, *settings):
        """The nodes, values and velocity at t = 0. `self.said` is what the run said."""
        self.write(f"mesh: {mesh}\ntime: {{step: 1e-9, steps: 0}}\noutput: {{velocity: true, pictures: none}}\n")
        self.said = self.gslg("run", "case.yaml", "--threads", 1, *sets(*settings)).stderr
        self.snapshot = read_snapshot(self.out / "solution-000000.vtu")
        data = self.snapshot.GetPointData()
        arrays = [self.snapshot.GetPoints().GetData(), data.GetArray("phi"), data.GetArray("velocity")]
        return [array and vtk_to_numpy(array) for array in arrays]

    def assert_field(self, path, name, function, slack=1e-12, degree=2, mesh=None):
        nodes, values, _ = self.start_of(mesh or path, f"initial={{file: {path}, field: {name}}}", f"degree={degree}")
        np.testing.assert_allclose(values, function(*nodes.T), atol=slack, rtol=0)

    def assert_mesh(self, path, dimension, volume, slack=1e-12):
        found = self.json("mesh", path)
        self.assertEqual((found["dimension"], found["warning"]), (dimension, ""))
        self.assertAlmostEqual(found["volume"], volume, delta=slack)
        return found
