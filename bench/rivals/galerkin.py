"""Galerkin's method with DOLFINx, for a velocity pace(t) u(x). Run as a program, it takes a problem's
name and its arguments as JSON, and prints the seconds from the mesh to the last step, with the forms already compiled."""

# mypy: disable-error-code="import"
import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
import ufl
from dolfinx import fem, geometry, mesh
from mpi4py import MPI
from petsc4py import PETSc
from rivals.problems import HALF, SWIRL_DIFFUSIVITY, VORTEX_END, blob, samples, swirl, vortex_hill
from trials.algebra import Reals


def matrix(form: Any) -> Any:
    made = fem.petsc.assemble_matrix(form)
    made.assemble()
    return scipy.sparse.csr_matrix(made.getValuesCSR()[::-1])


def pade_stepper(mass: Any, change: Any, stages: int) -> Callable[[Reals], Reals]:
    """One step of M y' = -change y by the diagonal Pade approximant, of order 2 * stages, with
    reused factors. One stage is Crank-Nicolson; conjugate poles share a complex factor."""
    terms = [math.comb(stages, k) / math.perm(2 * stages, k) for k in range(stages, -1, -1)]
    poles = [-root if root.imag > 1e-9 else -root.real for root in np.roots(terms) if root.imag > -1e-9]
    factors = [scipy.sparse.linalg.splu((pole * mass + change).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0,
                                        options={"SymmetricMode": True}) for pole in poles]

    def step(y: Reals) -> Reals:
        for pole, factor in zip(poles, factors):
            solved = factor.solve(pole * (mass @ y))
            y = y - 4 * pole.real / pole.imag * solved.imag if pole.imag else 2 * solved - y
        return y

    return step


def vortex(mesh_file: str, degree: int, steps: int, stages: int) -> dict[str, object]:
    stored = np.load(mesh_file)
    disk = mesh.create_mesh(MPI.COMM_SELF, stored["cells"], stored["points"], ufl.Mesh(ufl.VectorElement("Lagrange", "triangle", 1)))
    space = fem.FunctionSpace(disk, ("Lagrange", degree))
    phi, psi, (x, y) = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.SpatialCoordinate(disk)
    velocity = 4 * (1 - x**2 - y**2) * ufl.as_vector([-y, x])
    forms = [fem.form(each * psi * ufl.dx) for each in (phi, ufl.dot(velocity, ufl.grad(phi)))]
    began = time.perf_counter()
    mass, transport = map(matrix, forms)
    nodes = space.tabulate_dof_coordinates()
    values = vortex_hill(nodes, 0)
    step = pade_stepper(mass, VORTEX_END / steps * transport, stages)
    for _ in range(steps):
        values = step(values)
    seconds = time.perf_counter() - began
    exact = vortex_hill(nodes, VORTEX_END)
    return {"seconds": seconds, "error": math.sqrt((values - exact) @ mass @ (values - exact) / (exact @ mass @ exact))}


def crank_nicolson(mass: Any, transport: Any, diffusion: Any, values: Reals, steps: int) -> Iterator[Reals]:
    """Half way and at the end. The steps are equal in the integral of the pace, so one incomplete
    factor serves each half; the weak diffusion is explicit."""
    times = np.arcsin(np.linspace(0, 1, steps // 2 + 1)) * 2 * HALF / math.pi
    for sign, lengths in ((1, np.diff(times)), (-1, np.diff(times)[::-1])):
        change = sign * 2 * HALF / math.pi / len(lengths) * transport
        left = mass + change / 2
        solver = PETSc.KSP().create(MPI.COMM_SELF)
        solver.setOperators(PETSc.Mat().createAIJ(left.shape, csr=(left.indptr, left.indices, left.data), comm=MPI.COMM_SELF))
        solver.setType("gmres")
        solver.getPC().setType("ilu")
        solver.setTolerances(rtol=1e-2)
        solver.setErrorIfNotConverged(True)
        rise = np.zeros_like(values)
        for length in lengths:
            solver.solve(PETSc.Vec().createWithArray(-(change @ values) - length * (diffusion @ values), comm=MPI.COMM_SELF),
                         PETSc.Vec().createWithArray(rise, comm=MPI.COMM_SELF))
            values = values + rise
        yield values


def evaluate(function: Any, values: Reals) -> list[float]:
    cube, points = function.function_space.mesh, samples()
    function.x.array[:] = values
    cells = geometry.compute_colliding_cells(cube, geometry.compute_collisions(geometry.BoundingBoxTree(cube, 3), points), points)
    return list(function.eval(points, cells.array[cells.offsets[:-1]])[:, 0])


def cube(n: int, degree: int, steps: int) -> dict[str, object]:
    grid = mesh.create_unit_cube(MPI.COMM_SELF, n, n, n)
    space, carrier = fem.FunctionSpace(grid, ("Lagrange", degree)), fem.VectorFunctionSpace(grid, ("Lagrange", degree))
    phi, psi, velocity = ufl.TrialFunction(space), ufl.TestFunction(space), fem.Function(carrier)
    slope = ufl.dot(velocity, ufl.grad(phi)) * psi - ufl.dot(velocity, ufl.grad(psi)) * phi
    forms = [fem.form(each * ufl.dx(degree=2 * degree), jit_params={"cffi_extra_compile_args": ["-O3", "-march=native"]})
             for each in (phi * psi, slope / 2, SWIRL_DIFFUSIVITY * ufl.dot(ufl.grad(phi), ufl.grad(psi)))]
    began = time.perf_counter()
    velocity.x.array[:] = swirl(carrier.tabulate_dof_coordinates()).ravel()
    mass, transport, diffusion = map(matrix, forms)
    fields = list(crank_nicolson(mass, transport, diffusion, blob(space.tabulate_dof_coordinates()), steps))
    return {"seconds": time.perf_counter() - began, "values": [evaluate(fem.Function(space), field) for field in fields]}


if __name__ == "__main__":
    problems: dict[str, Callable[..., dict[str, object]]] = {"vortex": vortex, "cube": cube}
    print(json.dumps(problems[sys.argv[1]](**json.loads(sys.argv[2]))))
