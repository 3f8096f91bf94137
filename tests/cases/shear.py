"""How Poiseuille's flow spreads what it carries, in a channel and in a pipe."""

import unittest

import numpy as np
from inputs import make_inputs
from support.command import CommandTest, read_collection, read_snapshot, read_table
from vtkmodules.util.numpy_support import vtk_to_numpy

# The middle moves by 20 cells in a step. The slowest mode across the channel dies in 1/(4 pi^2 nu) = 5.
CHANNEL = """\
mesh: {shape: box, from: [0, 0], to: [80, 1], n: [640, 8]}
degree: 2
velocity: [6*y*(1 - y), 0]
diffusivity: 0.005
initial: exp(-(x - 6)^2)
boundary: {xmin: {inflow: 0}}
time: {step: 20/8/1.5, steps: 27}
scheme: auto
output: {every: 9, pictures: none}
"""
# The mean speed is 1, so the mean residence time is 8.
PIPE = """\
mesh: pipe.msh
degree: 2
velocity: [0, 0, 2*(1 - x^2 - y^2)]
boundary: {inlet: {inflow: 1}}
time: {end: 24, steps: 32}
scheme: auto
output: {every: 0}
"""


def variance_along(path):
    """By the rule of the edges' midpoints, on triangles of one size."""
    grid = read_snapshot(path)
    midpoints = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 6)[:, 3:].ravel()
    x, phi = vtk_to_numpy(grid.GetPoints().GetData())[midpoints, 0], vtk_to_numpy(grid.GetPointData().GetArray("phi"))[midpoints]
    return np.average((x - np.average(x, weights=phi)) ** 2, weights=phi)


class Shear(CommandTest):
    def test_a_cloud_in_a_channel_spreads_as_taylor_and_aris_say(self):
        self.write(CHANNEL)
        self.solve()
        (earlier, first), (later, last) = read_collection(self.out)[-2:]
        measured = (variance_along(last) - variance_along(first)) / (2 * (later - earlier))
        nu = 0.005
        expected = nu + 1 / (210 * nu)
        print(f"Taylor-Aris: dispersion {measured:.5f} for {expected:.5f}, off by {measured / expected - 1:.2%}", flush=True)
        self.assertAlmostEqual(measured / expected, 1, delta=0.02)

    def test_a_pipe_has_the_residence_times_of_laminar_flow(self):
        self.write(PIPE)
        make_inputs(PIPE, self.folder)
        self.solve()
        history = read_table(self.out / "history.csv")
        # Nothing arrives before half the mean time; from then on, the part 1 - (4/t)^2 of the flow.
        error, time = max((abs(mean - (1 - (4 / max(t, 4)) ** 2)), t) for t, mean in zip(history["time"][1:], history["mean_outlet"][1:]))
        print(f"Residence times in a pipe: off by {error:.4f} at t = {time:g}", flush=True)
        self.assertLess(error, 0.02)


if __name__ == "__main__":
    unittest.main()
