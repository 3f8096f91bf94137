"""In flows that are not linear, `scheme: auto` converges at the order of its elements."""

import itertools
import json
import math
import unittest

from support.command import CommandTest, read_table, sets

# Each circle turns at its own rate w, so the solution is the start, turned back by w t.
VORTEX = """\
mesh: {shape: disk, n: 64}
define:
  w: 4*(1 - x^2 - y^2)
  a: x*cos(w*t) + y*sin(w*t)
  b: y*cos(w*t) - x*sin(w*t)
  hill: exp(-((a - 0.35)^2 + b^2)/0.03)
velocity: [-w*y, w*x]
exact: hill
boundary: {all: {dirichlet: hill}}
time: {end: 1, steps: 8}
scheme: auto
output: {every: 0}
"""
# The same about the cube's upright axis, at a rate that changes with the height too.
TWIST = """\
mesh: {shape: cube, n: 8}
define:
  p: x - 0.5
  q: y - 0.5
  w: (1 + z)*max(0, 1 - 4*(p^2 + q^2))^3
  a: p*cos(w*t) + q*sin(w*t)
  b: q*cos(w*t) - p*sin(w*t)
velocity: [-w*q, w*p, 0]
exact: sin(3*a + z)*cos(2*b)
time: {end: 0.4, steps: 4}
scheme: auto
output: {every: 0}
"""
# LeVeque's swirls run backwards from half time on, and end where they began.
SWIRL_2D = """\
mesh: {shape: square, n: 16}
velocity: [cos(pi*t/1.5)*sin(pi*x)^2*sin(2*pi*y), -cos(pi*t/1.5)*sin(2*pi*x)*sin(pi*y)^2]
time: {end: 1.5, steps: 16}
scheme: auto
"""
SWIRL_3D = """\
mesh: {shape: cube, n: 6}
velocity:
  - 2*cos(pi*t/1.5)*sin(pi*x)^2*sin(2*pi*y)*sin(2*pi*z)
  - -cos(pi*t/1.5)*sin(2*pi*x)*sin(pi*y)^2*sin(2*pi*z)
  - -cos(pi*t/1.5)*sin(2*pi*x)*sin(2*pi*y)*sin(pi*z)^2
time: {end: 1.5, steps: 10}
scheme: auto
"""


class Orders(CommandTest):
    def assert_order(self, degree, n, least):
        coarse, fine = (self.solve(*sets(f"degree={degree}", f"mesh.n={size}")) for size in (n, 2 * n))
        order = math.log2(coarse["error_l2"] / fine["error_l2"])
        print(f"{fine['dimension']}D, degree {degree}: error_l2 {coarse['error_l2']:.2e} and {fine['error_l2']:.2e}, order {order:.2f}", flush=True)
        self.assertGreaterEqual(order, least)

    def test_a_sheared_vortex_in_2d(self):
        self.write(VORTEX)
        for degree, n, least in ((2, 128, 2.7), (3, 128, 3.4), (4, 64, 4)):
            with self.subTest(degree=degree):
                self.assert_order(degree, n, least)

    def test_a_twisted_vortex_in_3d(self):
        self.write(TWIST)
        self.assert_order(2, 8, 2.6)


class Swirls(CommandTest):
    def error_at_return(self, case, degree, centre, spread, side):
        """On a lattice that is the same for all degrees, and out of step with the mesh."""
        points = list(itertools.product([(i + 0.5) / side for i in range(side)], repeat=len(centre)))
        hill = "exp(-(" + " + ".join(f"({axis} - {at})^2" for axis, at in zip("xyz", centre)) + f")/{spread})"
        self.write(f"{case}degree: {degree}\ninitial: {hill}\noutput: {json.dumps({'every': 0, 'probes': points})}")
        self.solve()
        history = read_table(self.out / "history.csv")
        start = [math.exp(-math.dist(point, centre) ** 2 / spread) for point in points]
        end = [history[f"probe_{i + 1}"][-1] for i in range(len(points))]
        return math.dist(start, end) / math.hypot(*start)

    def assert_each_beats_the_last(self, case, degrees, centre, spread, side):
        errors = [self.error_at_return(case, degree, centre, spread, side) for degree in degrees]
        print(f"{len(centre)}D swirl, errors by degree:", *(f"{error:.2e}" for error in errors), flush=True)
        for lower, higher in itertools.pairwise(errors):
            self.assertLess(higher, lower)

    def test_each_degree_beats_the_one_below_in_2d(self):
        self.assert_each_beats_the_last(SWIRL_2D, (1, 2, 3, 4), (0.5, 0.75), 0.02, 37)

    def test_each_degree_beats_the_one_below_in_3d(self):
        self.assert_each_beats_the_last(SWIRL_3D, (1, 2, 3), (0.35, 0.35, 0.35), 0.06, 13)


if __name__ == "__main__":
    unittest.main()
