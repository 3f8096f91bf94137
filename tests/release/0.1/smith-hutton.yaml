# Smith and Hutton's problem: a sharp profile enters at the bottom left, is carried round half a
# turn, and leaves at the bottom right. The run ends at the steady state.
mesh: meshes/smith-hutton.msh
degree: 2
velocity: [2*y*(1 - x^2), -2*x*(1 - y^2)]
diffusivity: 1e-3
initial: 1 - tanh(10)
boundary:
  walls: {dirichlet: 1 - tanh(10)}
  inlet: {dirichlet: 1 + tanh(10*(2*x + 1))}
time: {end: 4, step: 0.01}
scheme: {order: 2, feet: rk4}
output:
  probes: [[0.3, 0], [0.4, 0], [0.5, 0], [0.6, 0], [0.7, 0]]
