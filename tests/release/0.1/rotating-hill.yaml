# Example 1 of Tabata and Uchiumi: a Gaussian hill makes one turn of the unit disk.
# Add --set scheme.integration=quadrature to watch the conventional scheme blow up on it.
mesh: meshes/disk-128.msh
degree: 2
define:
  nu: 1e-5
  s: 0.01 + 4*nu*t
  hill: 0.01/s * exp(-((x*cos(t) + y*sin(t) - 0.25)^2 + (y*cos(t) - x*sin(t))^2) / s)
velocity: [-y, x]
diffusivity: nu
initial: hill
exact: hill
boundary:
  all: {dirichlet: 0}
time: {end: 2*pi, step: 0.00625}
scheme: {start: poisson}
