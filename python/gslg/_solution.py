"""What a solver has found, in plain arrays that outlive it and can be pickled."""

from dataclasses import dataclass
from typing import Any

from . import _plot
from ._errors import BadInput
from ._library import Floats, Indices


@dataclass(frozen=True, eq=False)
class Solution:
    time: float
    degree: int
    axes: tuple[int, ...]  # that the mesh spans; 0 is x
    nodes: Floats  # a row of x, y and z for each
    cells: Indices  # a row of nodes for each, in the order of VTK's Lagrange cells
    values: dict[str, Floats]  # by species, at the nodes

    def plot(self, species: str | None = None, *, ax: Any = None, cut: tuple[str, float] | None = None,
             **style: Any) -> Any:
        """Draws a species, by default the first, with Matplotlib, and returns the axes.

        Of a 3D mesh it draws a cut such as ("z", 0.5), by default across z through the middle.
        `style` goes to `tripcolor`."""
        name = next(iter(self.values)) if species is None else species
        if name not in self.values:
            raise BadInput(f"there is no species '{name}'; there are {', '.join(self.values)}")
        if len(self.axes) == 3:
            sheet = _plot.cut_through(self.nodes, self.cells, self.values[name], cut)
        elif cut:
            raise BadInput("only a 3D mesh can be cut")
        else:
            sheet = _plot.Sheet(self.axes, self.nodes, _plot.subdivide(self.nodes, self.cells, self.degree),
                                self.values[name], "")
        return _plot.draw(sheet, name, self.time, ax, style)


class Result(dict[str, Any]):
    """The summary of a run, with the keys of summary.json; and its last `solution`."""

    solution: Solution

    def plot(self, species: str | None = None, **options: Any) -> Any:
        """As Solution.plot."""
        return self.solution.plot(species, **options)
