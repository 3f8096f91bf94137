# Zalesak's slotted cylinder, with LeVeque's cone and hump, makes one turn. The values stay in
# [0, 1], and the mass stays what it was.
mesh: {shape: disk, n: 400}
degree: 2
define:
  cylinder: hypot(x, y - 0.5) < 0.3 && (abs(x) > 0.05 || y > 0.7)
  cone: max(0, 1 - hypot(x, y + 0.5)/0.3)
  hump: (1 + cos(pi * min(1, hypot(x + 0.5, y)/0.3))) / 4
velocity: [-y, x]
initial: cylinder + cone + hump
time: {end: 2*pi, steps: 64}
scheme: {feet: rk4, form: conservative, bounds: [0, 1]}
