# An outfall on a river's bank. Its organic load decays, and uses up oxygen, which the surface gives
# back. Lengths are in kilometres, times in days, and the depth is in metres. The equation is
# integrated over the depth, so each term has that as a factor.
mesh: {shape: box, from: [0, 0], to: [40, 1], n: [200, 10]}
degree: 2
define:
  depth: 1 + 2*sin(pi*y)
  speed: 8
  decay: 0.35
  aeration: 0.7
capacity: depth
velocity: [speed*depth, 0]
diffusivity: 0.02*depth
boundary: {xmin: {inflow: 0}}
species:
  demand:
    reaction: decay*depth
    points: [{at: [2, 0.1], rate: 200}]
  deficit: {source: decay*depth*demand, reaction: aeration*depth}
time: {end: 6, step: 0.05}
scheme: auto
