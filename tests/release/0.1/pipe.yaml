# A pulse of dye passes a narrowing in a pipe. The velocity is a Stokes flow that FreeFEM computed
# on the same mesh, with flows/pipe.edp.
mesh: meshes/pipe.msh
degree: 2
velocity: {file: flows/pipe.vtk, field: U}
diffusivity: 2e-3
boundary:
  inlet: {dirichlet: exp(-((t - 0.6)/0.25)^2)}
time: {end: 1.8, step: 0.02}
scheme: {feet: rk4, bounds: [0, 1]}
output:
  probes: [[1.5, 0, 0]]
