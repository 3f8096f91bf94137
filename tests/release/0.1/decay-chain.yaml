# A puff decays in two stages while it circles a vortex. The three species share each step's
# clipping, and their masses add up to a constant.
mesh: {shape: square, n: 64}
degree: 2
define:
  fast: 1
  slow: 0.3
velocity: [sin(pi*x) * cos(pi*y), -cos(pi*x) * sin(pi*y)]
diffusivity: 2e-4
species:
  parent:
    initial: exp(-((x - 0.5)^2 + (y - 0.75)^2) / 0.005)
    reaction: fast
  daughter: {source: fast * parent, reaction: slow}
  stable: {source: slow * daughter}
time: {end: 3, steps: 100}
scheme: {order: 2, feet: rk4, form: conservative}
