# A wave leaves a periodic square and comes back in, in 7 steps of about 8 cells each.
mesh: {shape: square, n: 48}
degree: 2
periodic: [x, y]
define:
  wave: sin(2*pi*(x - t)) * cos(2*pi*(y - t/2))
velocity: [1, 0.5]
initial: wave
exact: wave
time: {end: 1, steps: 7}
