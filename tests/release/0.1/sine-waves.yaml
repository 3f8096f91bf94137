# Example 2 of Tabata and Uchiumi: a standing wave in a flow that is not linear, driven by the
# source that makes it the solution.
mesh: meshes/square-32.msh
degree: 2
define:
  nu: 1e-2
  speed: sin(pi*x) * sin(pi*y)
velocity: [speed, speed]
diffusivity: nu
exact: cos(2*pi*t) * sin(pi*x)^2 * sin(2*pi*y)
source: manufactured
boundary:
  all: {dirichlet: 0}
time: {end: 1, step: 1/1024}
scheme: {start: poisson}
