# LeVeque's swirl draws a blob out into a spiral, reverses, and brings it back at t = 4.
mesh: {shape: square, n: 96}
degree: 2
define:
  pace: cos(pi*t/4)
velocity:
  - pace * sin(pi*x)^2 * sin(2*pi*y)
  - -pace * sin(pi*y)^2 * sin(2*pi*x)
initial: exp(-((x - 0.5)^2 + (y - 0.75)^2) / 0.01)
time: {end: 4, steps: 80}
scheme: {feet: rk4, bounds: [0, 1]}
output: {every: 10, pictures: all, probes: [[0.5, 0.75]]}
