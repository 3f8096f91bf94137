"""Writes a mesh, and a velocity at its vertices, in Gmsh's format 2.2."""

from pathlib import Path

from .algebra import Reals
from .domains import Mesh

ELEMENT_TYPES = {2: 1, 3: 2, 4: 4}  # by the number of corners


def section(name: str, lines: list[str], header: str = "") -> str:
    return "\n".join([f"${name}", f"{header}{len(lines)}", *lines, f"$End{name}\n"])


def numbered(rows: Reals) -> list[str]:
    """With three numbers to a row."""
    return [" ".join(map(repr, [i, *row, 0][:4])) for i, row in enumerate(rows.tolist(), 1)]


def write_msh(path: Path, mesh: Mesh, frames: dict[float, Reals]) -> None:
    """`frames` has the field U by time."""
    dimension = mesh.cells.shape[1] - 1
    groups = [*mesh.boundaries.values(), mesh.cells]
    elements = [f"{ELEMENT_TYPES[len(row)]} 2 {tag} {tag} {' '.join(map(str, row))}"
                for tag, group in enumerate(groups, 1) for row in (group + 1).tolist()]
    path.write_text("".join([
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n",
        section("PhysicalNames", [f'{dimension - 1} {tag} "{name}"' for tag, name in enumerate(mesh.boundaries, 1)]),
        section("Nodes", numbered(mesh.points)),
        section("Elements", [f"{i} {element}" for i, element in enumerate(elements, 1)]),
        *(section("NodeData", numbered(values), f'1\n"U"\n1\n{time!r}\n3\n{i}\n3\n') for i, (time, values) in enumerate(frames.items()))]))
