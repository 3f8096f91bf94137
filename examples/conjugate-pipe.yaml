# Laminar flow in a pipe whose thick wall is heated from outside. The wall conducts ten times as well
# as the fluid, and needs no velocity. y is the radius.
mesh: {shape: box, from: [0, 0], to: [30, 1.5], n: [120, 12]}
degree: 2
axisymmetric: x
regions: {fluid: y < 1}
velocity: [2*max(0, 1 - y^2), 0]
diffusivity: {fluid: 0.05, all: 0.5}
boundary:
  xmin: {inflow: 0}
  ymax: {flux: 0.02}
time: steady
scheme: auto
output:
  probes: [[15, 0], [15, 1], [15, 1.5]]
