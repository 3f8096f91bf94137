"""Solves a Stokes flow past a bump with DOLFINx, on any number of ranks, and saves it in every way."""

import numpy as np
import ufl
from dolfinx import fem, io, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI

channel = mesh.create_rectangle(MPI.COMM_WORLD, [(0, 0), (3, 1)], (36, 12))
inlet = mesh.locate_entities_boundary(channel, 1, lambda x: np.isclose(x[0], 0))
walls = mesh.locate_entities_boundary(channel, 1, lambda x: np.isclose(x[1], 0) | np.isclose(x[1], 1))
x, y, _ = channel.geometry.x.T
y += 0.4 * np.exp(-8 * (x - 1.5) ** 2) * (1 - y)

cell = channel.ufl_cell()
mixed = fem.FunctionSpace(channel, ufl.VectorElement("Lagrange", cell, 2) * ufl.FiniteElement("Lagrange", cell, 1))
quadratic, _ = mixed.sub(0).collapse()
entering, rest = fem.Function(quadratic), fem.Function(quadratic)
entering.interpolate(lambda x: (6 * x[1] * (1 - x[1]), 0 * x[0]))
conditions = [
    fem.dirichletbc(value, fem.locate_dofs_topological((mixed.sub(0), quadratic), 1, faces), mixed.sub(0))
    for value, faces in ((entering, inlet), (rest, walls))
]
(u, p), (v, q) = ufl.TrialFunctions(mixed), ufl.TestFunctions(mixed)
stokes = (ufl.inner(ufl.grad(u), ufl.grad(v)) - p * ufl.div(v) - q * ufl.div(u)) * ufl.dx
options = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}
flow = LinearProblem(stokes, ufl.inner(rest, v) * ufl.dx, conditions, petsc_options=options).solve().sub(0).collapse()
linear = fem.Function(fem.VectorFunctionSpace(channel, ("Lagrange", 1)))
linear.interpolate(flow)
flow.name = linear.name = "u"

with io.XDMFFile(channel.comm, "linear.xdmf", "w") as file:
    file.write_mesh(channel)
    file.write_function(linear)
for name, function in (("linear", linear), ("quadratic", flow)):
    with io.VTKFile(channel.comm, f"{name}.pvd", "w") as file:
        file.write_function(function)

# For the C API: each cell's own nodes, corners first, and the velocity there.
nodes = quadratic.dofmap.list.array.reshape(-1, 6)[: channel.topology.index_map(2).size_local]
parts = channel.comm.gather((quadratic.tabulate_dof_coordinates()[nodes, :2], flow.x.array.reshape(-1, 2)[nodes]))
if parts:
    np.savez("cells.npz", *map(np.concatenate, zip(*parts)))
