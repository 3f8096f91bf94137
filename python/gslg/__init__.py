"""Convection-diffusion by the exactly integrated Lagrange-Galerkin scheme.

    summary = gslg.run(case)     # a path, or a dict with the case file's keys
    solver = gslg.Solver(case)   # in a dict, a mesh, a velocity or a term may be NumPy arrays
    solver.step()
    solver.values["phi"]         # a value for each row of solver.nodes
"""

from ._errors import BadInput, Error, Folded, NoMemory, RunWarning, SolveFailed, WriteFailed
from ._library import version
from ._mesh import Mesh
from ._solution import Result, Solution
from ._solver import Solver, run

__version__ = version()
__all__ = ["BadInput", "Error", "Folded", "Mesh", "NoMemory", "Result", "RunWarning", "Solution",
           "SolveFailed", "Solver", "WriteFailed", "run"]
