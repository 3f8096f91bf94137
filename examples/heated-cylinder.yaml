# Hemker's problem: a hot cylinder in a uniform stream, with a thin layer in front and a long wake.
# history.csv has the rate at which heat leaves the cylinder.
mesh: meshes/heated-cylinder.msh
degree: 2
velocity: [1, 0]
diffusivity: 1e-2
boundary:
  inlet: {dirichlet: 0}
  cylinder: {dirichlet: 1}
time: steady
scheme: auto
output:
  probes: [[4, 0], [4, 1], [4, 1.5]]
