# Hemker's problem: a hot cylinder in a uniform stream, with a thin layer in front and a long wake.
# The run ends at the steady state; history.csv has the heat that has left the cylinder.
mesh: meshes/heated-cylinder.msh
degree: 2
velocity: [1, 0]
diffusivity: 1e-2
boundary:
  inlet: {dirichlet: 0}
  cylinder: {dirichlet: 1}
time: {end: 14, step: 0.02}
scheme: {order: 2}
output:
  probes: [[4, 0], [4, 1], [4, 1.5]]
