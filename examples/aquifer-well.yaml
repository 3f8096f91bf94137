# A spill drifts with the groundwater through sand of uneven porosity, and a well recovers it. Lengths
# are in metres, times in days, and flows per metre of the aquifer's thickness.
mesh: {shape: box, from: [0, 0], to: [300, 160], n: [120, 64]}
degree: 2
define:
  pull: 24/(2*pi)/((x - 230)^2 + (y - 80)^2)
velocity: [0.1 - pull*(x - 230), -pull*(y - 80)]
capacity: 0.25 + 0.1*sin(x/23)*sin(y/9) + 0.04*cos(x/11 + y/17)
dispersivity: {longitudinal: 0.2, transverse: 0.02}
initial: exp(-((x - 40)^2 + (y - 90)^2)/200)
wells: [{at: [230, 80], flow: -24, name: pump}]
boundary: {all: {inflow: 0}}
time: {end: 600, step: 10}
scheme: auto
output: {every: 10, pictures: all}
