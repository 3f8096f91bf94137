# LeVeque's swirl in the unit cube: a blob is deformed, and is back at t = 1.5.
mesh: {shape: cube, n: 20}
degree: 2
define:
  pace: cos(pi*t/1.5)
velocity:
  - 2 * pace * sin(pi*x)^2 * sin(2*pi*y) * sin(2*pi*z)
  - -pace * sin(2*pi*x) * sin(pi*y)^2 * sin(2*pi*z)
  - -pace * sin(2*pi*x) * sin(2*pi*y) * sin(pi*z)^2
diffusivity: 1e-5
initial: exp(-((x - 0.35)^2 + (y - 0.35)^2 + (z - 0.35)^2) / 0.03)
time: {end: 1.5, steps: 30}
scheme: {feet: rk4}
output: {every: 5, probes: [[0.35, 0.35, 0.35]]}
