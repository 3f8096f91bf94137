"""Fields that a case takes from Python: arrays, and functions of x, y, z and t."""

import inspect
from collections.abc import Callable
from ctypes import c_void_p
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._errors import BadInput
from ._library import Callback, Floats, MeshInfo, as_floats, create


@dataclass(frozen=True)
class ArrayField:
    """A row for each point or for each cell; `data` says which, or is None if their numbers tell."""

    place: str
    rows: Floats
    data: str | None

    def is_in_cells(self, points: int, cells: int) -> bool:
        fits = [kind for kind, count in (("points", points), ("cells", cells))
                if count == len(self.rows) and self.data in (None, kind)]
        if not fits:
            meant = f", for its {self.data}" if self.data else ""
            raise BadInput(f"{self.place}: the array has {len(self.rows)} rows{meant}, "
                           f"but the mesh has {points} points and {cells} cells")
        if len(fits) > 1:
            raise BadInput(f"{self.place}: the mesh has as many points as cells; "
                           "write {'values': array, 'data': 'points'}, or 'cells'")
        return fits == ["cells"]

    def create(self, mesh: c_void_p, info: MeshInfo) -> c_void_p:
        in_cells = self.is_in_cells(info.vertices, info.cells)
        return create("field_create_on_mesh", mesh, self.rows.shape[1], in_cells, self.rows)


def _flatten(result: object) -> list[Any]:
    if isinstance(result, (list, tuple)):
        return [component for part in result for component in _flatten(part)]
    return [result]


class FunctionField:
    """A function whose parameters are some of x, y, z and t. It must outlive the solver.

    C cannot pass an exception on, so the function's last one waits in `failure`."""

    def __init__(self, place: str, function: Callable[..., object]) -> None:
        self.place, self.function = place, function
        self.failure: BaseException | None = None
        self._components = 0
        self._callback = Callback(self._answer)
        try:
            signature = inspect.signature(function)
            self._names = [name for name in "xyzt" if name in signature.parameters]
            signature.bind(**dict.fromkeys(self._names))
        except (TypeError, ValueError):
            raise BadInput(f"{place}: a function's parameters must be some of x, y, z and t, "
                           "as in lambda x, y: x * y") from None

    def _evaluate(self, t: float, x: Floats, y: Floats, z: Floats) -> Floats:
        """A row for each point."""
        given = {"x": x, "y": y, "z": z, "t": t}
        parts = _flatten(self.function(**{name: given[name] for name in self._names}))
        if any(part is None for part in parts) or not parts:
            raise BadInput(f"{self.place}: the function returned no value")
        columns = [as_floats(part, self.place) for part in parts]
        if any(column.shape[:1] not in ((), x.shape) for column in columns):
            raise BadInput(f"{self.place}: the function must return a value for each point, or a list of components")
        return np.column_stack([column.reshape(len(x), -1) if column.ndim else np.full(len(x), column)
                                for column in columns])

    def _answer(self, _: object, t: float, count: int, x: Any, y: Any, z: Any, values: Any) -> int:
        if count == 0:
            return 0
        try:
            rows = self._evaluate(t, *(np.ctypeslib.as_array(axis, (count,)).copy() for axis in (x, y, z)))
            if rows.shape[1] != self._components:
                raise BadInput(f"{self.place}: the function returned {self._components} components, "
                               f"and then {rows.shape[1]}")
            np.ctypeslib.as_array(values, rows.shape)[:] = rows
        except BaseException as failure:
            self.failure = failure
            return 1
        return 0

    def create(self, _: c_void_p, info: MeshInfo) -> c_void_p:
        """Calls the function once, at t = 0 in the middle of the mesh, to count its components."""
        middle = (np.array([(low + high) / 2]) for low, high in zip(info.low, info.high))
        with np.errstate(all="ignore"):
            self._components = self._evaluate(0.0, *middle).shape[1]
        return create("field_create_callback", self._components, self._callback, None, "t" not in self._names)
