"""Meshes of meshio, and of PyVista or VTK. They reach the library through a temporary file, so that
its readers split their cells, join their seams and find their labels, as for any other file."""

# mypy: disable-error-code="import"
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import numpy as np

from ._errors import BadInput, WriteFailed
from ._fields import ArrayField

_LABELS = "gmsh:physical"


class ForeignMesh(ABC):
    """The caller's object is never changed."""

    def __init__(self, mesh: Any, folder: Path) -> None:
        self.mesh = mesh
        self.mesh_path = self.fields_path = folder / "mesh.vtu"

    @abstractmethod
    def write(self, arrays: dict[str, ArrayField]) -> None:
        """Writes the mesh, and its own fields with these."""


class MeshioMesh(ForeignMesh):
    def __init__(self, mesh: Any, folder: Path) -> None:
        super().__init__(mesh, folder)
        if not mesh.cells:
            raise BadInput("mesh: it has no cells")
        if _LABELS in mesh.cell_data or mesh.cell_sets:
            self.mesh_path = folder / "mesh.msh"  # which, unlike VTU, keeps the names of groups

    def _groups(self) -> tuple[list[Any], dict[str, Any]]:
        """Each block's labels, and for each name its label and dimension."""
        mesh = self.mesh
        if _LABELS in mesh.cell_data:
            return mesh.cell_data[_LABELS], {name: entry for name, entry in mesh.field_data.items()
                                             if np.shape(entry) == (2,)}
        labels, names = [np.zeros(len(block), int) for block in mesh.cells], {}
        for label, (name, members) in enumerate(mesh.cell_sets.items(), 1):
            for block, own, chosen in zip(mesh.cells, labels, members):
                if chosen is not None and len(chosen):
                    own[chosen], names[name] = label, np.array([label, block.dim])
        return labels, names

    def write(self, arrays: dict[str, ArrayField]) -> None:
        import meshio

        mesh = self.mesh
        points = np.pad(np.asarray(mesh.points, float), ((0, 0), (0, 3 - mesh.points.shape[1])))
        point_data, cell_data = dict(mesh.point_data), dict(mesh.cell_data)
        dimension = max(block.dim for block in mesh.cells)
        sizes = [len(block) if block.dim == dimension else 0 for block in mesh.cells]
        for name, array in arrays.items():
            if array.is_in_cells(len(points), sum(sizes)):
                parts = np.split(array.rows, np.cumsum(sizes)[:-1])
                cell_data[name] = [part if len(part) else np.full((len(block), part.shape[1]), np.nan)
                                   for block, part in zip(mesh.cells, parts)]
            else:
                point_data[name] = array.rows
        meshio.write(self.fields_path, meshio.Mesh(points, mesh.cells, point_data, cell_data), compression=None)
        if self.mesh_path != self.fields_path:
            labels, names = self._groups()
            labelled = meshio.Mesh(points, mesh.cells, cell_data={_LABELS: labels, "gmsh:geometrical": labels},
                                   field_data=names)
            meshio.write(self.mesh_path, labelled, file_format="gmsh22")


class VtkMesh(ForeignMesh):
    """A PyVista mesh is a VTK data set."""

    def write(self, arrays: dict[str, ArrayField]) -> None:
        from vtkmodules.util.numpy_support import numpy_to_vtk
        from vtkmodules.vtkFiltersCore import vtkAppendFilter
        from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

        conversion = vtkAppendFilter()
        conversion.AddInputData(self.mesh)
        conversion.Update()
        grid = conversion.GetOutput()
        for name, array in arrays.items():
            values = numpy_to_vtk(array.rows, deep=True)
            values.SetName(name)
            in_cells = array.is_in_cells(grid.GetNumberOfPoints(), grid.GetNumberOfCells())
            (grid.GetCellData() if in_cells else grid.GetPointData()).AddArray(values)
        writer = vtkXMLUnstructuredGridWriter()
        writer.SetFileName(str(self.fields_path))
        writer.SetInputData(grid)
        writer.SetCompressorTypeToNone()
        writer.EncodeAppendedDataOff()
        if not writer.Write():
            raise WriteFailed(f"mesh: cannot write its temporary copy in {self.fields_path.parent}")


def foreign_kind(mesh: object) -> type[MeshioMesh] | type[VtkMesh] | None:
    """Told by the names of its classes, so that neither package has to be there."""
    ancestors = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(mesh).__mro__}
    if ("meshio", "Mesh") in ancestors:
        return MeshioMesh
    return VtkMesh if ("vtkmodules", "vtkDataSet") in ancestors else None
