"""A field as coloured triangles."""

# mypy: disable-error-code="import"
from typing import Any, NamedTuple

import numpy as np

from ._errors import BadInput
from ._library import Floats, Indices

_NAMES = ("x", "y", "z")

# With a tetrahedron's corners in rising order, and 1, 2 or 3 of them below a plane: the triangles
# of the cut, each by the three edges that have its corners.
_CUTS = {1: [[(0, 1), (0, 2), (0, 3)]],
         2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
         3: [[(0, 3), (1, 3), (2, 3)]]}


class Sheet(NamedTuple):
    axes: tuple[int, ...]
    points: Floats
    triangles: Indices
    values: Floats
    caption: str


def subdivide(nodes: Floats, cells: Indices, degree: int) -> Indices:
    """The small triangles between the nodes of each cell. All cells order their nodes as the first does."""
    offsets = nodes[cells[0]] - nodes[cells[0, 0]]
    lattice = np.rint(degree * offsets @ np.linalg.pinv(offsets[1:3])).astype(int)
    at = {(i, j): node for node, (i, j) in enumerate(lattice)}
    pattern = [[at[corner] for corner in corners] for i, j in at
               for corners in (((i, j), (i + 1, j), (i, j + 1)), ((i + 1, j), (i + 1, j + 1), (i, j + 1)))
               if all(corner in at for corner in corners)]
    return cells[:, pattern].reshape(-1, 3)


def cut_through(nodes: Floats, cells: Indices, values: Floats, cut: tuple[str, float] | None) -> Sheet:
    """Of the field that is linear between the corners of each cell."""
    name, level = cut or ("z", (nodes[cells, 2].min() + nodes[cells, 2].max()) / 2)
    if name not in _NAMES:
        raise BadInput(f"a cut is across x, y or z, as in ('z', 0.5), not across {name!r}")
    axis = _NAMES.index(name)
    height = nodes[:, axis] - level
    height = height if (height[cells] < 0).any() else -height  # so that either end of the mesh can be cut
    corners = np.take_along_axis(cells[:, :4], height[cells[:, :4]].argsort(axis=1), axis=1)
    below = (height[corners] < 0).sum(axis=1)
    edges = np.concatenate([corners[below == count][:, triangles].reshape(-1, 2)
                            for count, triangles in _CUTS.items()])
    if len(edges) == 0:
        raise BadInput(f"the plane {name} = {level:g} misses the mesh")
    low, high = edges.T
    part = (height[low] / (height[low] - height[high]))[:, None]
    table = np.column_stack([nodes, values])
    crossings = table[low] + part * (table[high] - table[low])
    return Sheet(tuple(k for k in range(3) if k != axis), crossings[:, :3],
                 np.arange(len(edges), dtype=np.int32).reshape(-1, 3), crossings[:, 3], f", {name} = {level:g}")


def draw(sheet: Sheet, name: str, time: float, ax: Any, style: dict[str, Any]) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots()[1]
    across, up = sheet.axes
    colours = ax.tripcolor(sheet.points[:, across], sheet.points[:, up], sheet.triangles, sheet.values,
                           **{"shading": "gouraud", **style})
    ax.figure.colorbar(colours, ax=ax, label=name)
    ax.set(xlabel=_NAMES[across], ylabel=_NAMES[up], aspect="equal", title=f"t = {time:g}{sheet.caption}")
    return ax
