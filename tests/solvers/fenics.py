"""A velocity that DOLFINx saves from two ranks gives what it gives through the C API."""

import io
import os
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np
from support.command import CommandTest, read_collection, read_snapshot, sets
from vtkmodules.util.numpy_support import vtk_to_numpy

HOST = Path(os.environ["GSLG_BUILD"]) / "tests/solvers/host"
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader", "-n", "2"]

CASE = """\
degree: 2
diffusivity: 0.01
boundary: {inlet: {where: x < 1e-9, dirichlet: 1}}
time: {end: 1, step: 0.05}
"""
SCHEMES = {"rk4": "{feet: rk4}", "auto": "auto"}


class Fenics(CommandTest):
    def through_the_api(self, degree, scheme):
        nodes, velocity = np.load(self.folder / "cells.npz").values()
        corners = nodes[:, :3].reshape(-1, 2)
        _, first, cells = np.unique(corners.round(7) + 0, axis=0, return_index=True, return_inverse=True)
        arrays = np.int32([len(first), len(nodes)]), corners[first], np.int32(cells), velocity
        done = subprocess.run([HOST, str(degree), scheme], input=b"".join(map(np.ndarray.tobytes, arrays)), stdout=subprocess.PIPE, check=True)
        return np.loadtxt(io.BytesIO(done.stdout))

    def from_file(self, name, scheme, points):
        self.write(CASE)
        self.solve(*sets(f"mesh={name}", f"velocity={{file: {name}, field: u}}", f"scheme={SCHEMES[scheme]}"))
        snapshot = read_snapshot(read_collection(self.out)[-1][1])
        return vtk_to_numpy(snapshot.GetPointData().GetArray("phi"))[[snapshot.FindPoint(x, y, 0) for x, y in points]]

    def test_files_give_what_the_api_gives(self):
        subprocess.run([*MPIRUN, sys.executable, Path(__file__).with_name("stokes.py")], cwd=self.folder, check=True, capture_output=True)
        # Curved feet choose the steps along a track, and allow a file's velocity more error than a callback's.
        for scheme, slack in (("rk4", 1e-9), ("auto", 1e-3)):
            expected = {degree: self.through_the_api(degree, scheme) for degree in (1, 2)}
            self.assertGreater(abs(expected[1] - expected[2]).max(), 1e-3)
            for name, degree in (("linear.xdmf", 1), ("linear.pvd", 1), ("quadratic.pvd", 2)):
                with self.subTest(name, scheme=scheme):
                    gap = abs(self.from_file(name, scheme, expected[degree][:, :2]) - expected[degree][:, 2]).max()
                    print(f"{name}, {scheme}: differs from the API by at most {gap:.1e}")
                    self.assertLess(gap, slack)


if __name__ == "__main__":
    unittest.main()
