"""A tracer in a flow that DOLFINx computes step by step: a lid starts to drive an unsteady Stokes flow
in a cavity. Writes tracer.png. For DOLFINx 0.5, which Debian 12 has, on one rank."""

# mypy: disable-error-code="import"
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import LinearProblem
from mpi4py import MPI

import gslg

STEP, STEPS, VISCOSITY = 0.05, 40, 0.05

# The flow: Taylor-Hood elements, and backward Euler in time.
cavity = mesh.create_unit_square(MPI.COMM_SELF, 24, 24)
cell = cavity.ufl_cell()
mixed = fem.FunctionSpace(cavity, ufl.VectorElement("Lagrange", cell, 2) * ufl.FiniteElement("Lagrange", cell, 1))
quadratic, _ = mixed.sub(0).collapse()
lid, flow = fem.Function(quadratic), fem.Function(quadratic)
lid.interpolate(lambda x: (np.isclose(x[1], 1) * 16 * (x[0] * (1 - x[0])) ** 2, 0 * x[0]))
walls = mesh.locate_entities_boundary(cavity, 1, lambda x: np.full(x.shape[1], True))
sticks = fem.dirichletbc(lid, fem.locate_dofs_topological((mixed.sub(0), quadratic), 1, walls), mixed.sub(0))
(u, p), (v, q) = ufl.TrialFunctions(mixed), ufl.TestFunctions(mixed)
stokes = LinearProblem(
    (ufl.inner(u, v) / STEP + VISCOSITY * ufl.inner(ufl.grad(u), ufl.grad(v))
     - p * ufl.div(v) - q * ufl.div(u) - 1e-10 * p * q) * ufl.dx,
    ufl.inner(flow, v) / STEP * ufl.dx, [sticks],
    petsc_options={"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"})

# The tracer's vertices are the nodes of a linear space, so that its velocity needs no reordering.
linear = fem.VectorFunctionSpace(cavity, ("Lagrange", 1))
at_vertices = fem.Function(linear)
tracer = gslg.Solver({
    "mesh": (linear.tabulate_dof_coordinates(), linear.dofmap.list.array.reshape(-1, 3)),
    "degree": 2,
    "diffusivity": 1e-4,
    "initial": lambda x, y: np.exp(-100 * ((x - 0.35) ** 2 + (y - 0.8) ** 2)),
    "time": {"step": STEP, "steps": STEPS},
    "scheme": {"preset": "auto", "form": "incompressible"},
})

while tracer.steps < tracer.last_step:
    flow.interpolate(stokes.solve().sub(0).collapse())
    at_vertices.interpolate(flow)
    tracer.set_velocity(at_vertices.x.array.reshape(-1, 2))
    tracer.step()

summary = tracer.summary()
x, y, _ = tracer.nodes[tracer.values["phi"].argmax()]
print(f"mass kept: {summary['mass'] / summary['mass_initial']:.9f}; the peak is at ({x:.2f}, {y:.2f})")
tracer.plot().figure.savefig("tracer.png")
