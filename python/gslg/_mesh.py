"""A mesh in NumPy arrays."""

from collections.abc import Mapping
from ctypes import c_void_p
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ._errors import BadInput
from ._library import Indices, as_floats, call, create, encode, functions


@dataclass(frozen=True)
class Mesh:
    """Triangles or tetrahedra. In a case, the pair (points, cells) is short for one without names.

    `points` has a row of coordinates for each vertex, and `cells` a row of vertices for each cell,
    counted from 0. A boundary is a row of vertices for each face, and a region a list of cells."""

    points: ArrayLike
    cells: ArrayLike
    boundaries: Mapping[str, ArrayLike] = field(default_factory=dict)
    regions: Mapping[str, ArrayLike] = field(default_factory=dict)


def _as_indices(values: ArrayLike, place: str, *widths: int) -> Indices:
    """Rows of one of those widths, or with none a plain list."""
    given = np.asarray(values)
    if given.dtype.kind not in "iu" or given.size == 0:
        raise BadInput(f"{place}: expected an array of integers, but found {given.size} of type {given.dtype}")
    if given.ndim != (2 if widths else 1) or (widths and given.shape[1] not in widths):
        wanted = f"rows of {' or '.join(map(str, widths))} vertices" if widths else "a list of cells"
        raise BadInput(f"{place}: expected {wanted}, but the shape is {given.shape}")
    indices = np.ascontiguousarray(given, dtype=np.int32)
    if (indices != given).any():
        raise BadInput(f"{place}: an index does not fit in 32 bits")
    return indices


def create_mesh(mesh: Mesh, threads: int) -> c_void_p:
    """The caller owns the handle."""
    cells = _as_indices(mesh.cells, "mesh: cells", 3, 4)
    dimension = cells.shape[1] - 1
    points = as_floats(mesh.points, "mesh: points")
    if points.shape[1:] == (3,) and dimension == 2 and not points[:, 2].any():
        points = points[:, :2].copy()
    if points.shape[1:] != (dimension,):
        raise BadInput(f"mesh: points: cells of {dimension + 1} vertices need rows of {dimension} coordinates"
                       f"{', or z = 0' if dimension == 2 else ''}, but the shape is {points.shape}")
    handle = create("mesh_create_with", dimension, len(points), points, len(cells), cells, threads)
    try:
        for number, (name, given) in enumerate(mesh.boundaries.items(), 1):
            faces = _as_indices(given, f"mesh: boundary '{name}'", dimension)
            call("mesh_add_boundary", handle, number, encode(name), len(faces), faces)
        for number, (name, given) in enumerate(mesh.regions.items(), 1):
            members = _as_indices(given, f"mesh: region '{name}'")
            call("mesh_add_region", handle, number, encode(name), len(members), members)
    except BaseException:
        functions["mesh_destroy"](handle)
        raise
    return handle
