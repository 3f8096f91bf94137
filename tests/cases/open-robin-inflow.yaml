# Weak Robin data where the flow comes in. The maximum principle holds.
# expect: -0.25 < min and max < 1.25
mesh: {shape: disk, n: 40}
degree: 2
velocity: [1, 0]
diffusivity: 1e-5
initial: exp(-((x + 0.8)^2 + y^2)/0.1)
boundary: {all: {robin: {alpha: 1e-3, value: 0}}}
time: {end: 20, step: 0.005}
scheme: {preset: auto, bounds: null}
