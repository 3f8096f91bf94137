"""A front enters a clean column, at any cell Péclet and Courant number. The speed and the cells' size are 1."""

import itertools
import json
import math
import unittest

from support.command import CommandTest, read_table

PECLET = (0.5, 2, 10, 100)
COURANT = (0.5, 1.7, 5.3, 20)  # not all whole, since a shift by whole cells is exact
# erfc(z)/2 falls from 0.9 to 0.1 between z = -0.906 and 0.906, and z is (x - t)/sqrt(4 nu t).
SPAN = 4 * 0.906


def exp_erfc(a, z):
    """exp(a) erfc(z), also where the factors leave the range of a double."""
    if z < 25:
        return math.exp(a) * math.erfc(z)
    s = 1 / (2 * z * z)
    return math.exp(a - z * z) / (z * math.sqrt(math.pi)) * (1 - s + 3 * s**2 - 15 * s**3)


def waves(x, t, nu, decay):
    """The two terms from which both solutions are made, and their speed."""
    w, width = math.sqrt(1 + 4 * decay * nu), math.sqrt(4 * nu * t)
    return exp_erfc((1 - w) * x / (2 * nu), (x - w * t) / width), exp_erfc((1 + w) * x / (2 * nu), (x + w * t) / width), w


def ogata_banks(x, t, nu, decay):
    """phi = 1 at x = 0."""
    ahead, behind, _ = waves(x, t, nu, decay)
    return (ahead + behind) / 2


def third_type(x, t, nu, decay):
    """phi - nu phi' = 1 at x = 0."""
    ahead, behind, w = waves(x, t, nu, decay)
    if decay == 0:
        return ahead / 2 + math.sqrt(t / (math.pi * nu)) * math.exp(-((x - t) ** 2) / (4 * nu * t)) - (1 + (x + t) / nu) * behind / 2
    return ahead / (1 + w) + behind / (1 - w) + exp_erfc(x / nu - decay * t, (x + t) / math.sqrt(4 * nu * t)) / (2 * decay * nu)


class ClosedForms(unittest.TestCase):
    def test_they_meet_the_equation_the_inlet_and_the_start(self):
        h = 1e-3
        for solution, nu, decay in itertools.product((ogata_banks, third_type), (2, 0.01), (0, 0.05)):
            def phi(x, t):
                return solution(x, t, nu, decay)

            def slope(x, t):
                return (phi(x + h, t) - phi(x - h, t)) / (2 * h)

            for x, t in ((1, 1.1), (20, 20.3)):
                rate, bend = (phi(x, t + h) - phi(x, t - h)) / (2 * h), (slope(x + h, t) - slope(x - h, t)) / (2 * h)
                self.assertAlmostEqual(rate + slope(x, t) - nu * bend + decay * phi(x, t), 0, delta=1e-4)
                self.assertAlmostEqual(phi(0, t) - (solution is third_type) * nu * slope(0, t), 1, delta=1e-4)
                self.assertAlmostEqual(phi(x, h), 0)


class Columns(CommandTest):
    def largest_error(self, condition, solution, peclet, courant, decays):
        """Along the column, from the first step at which the front spans four cells; with its step and place."""
        nu = 1 / peclet
        first = math.ceil((4 / SPAN) ** 2 / nu / courant)
        steps = max(2 * first, first + 4, math.ceil(30 / courant))
        end = steps * courant
        decay = 2 / end if decays else 0
        length = math.ceil(end + 8 * math.sqrt(nu * end))
        places = [0, *(i + 0.37 for i in range(length))]
        self.write(json.dumps({
            "mesh": {"shape": "box", "from": [0, 0], "to": [length, 1], "n": [length, 1]}, "degree": 2,
            "velocity": [1, 0], "diffusivity": nu, "reaction": decay, "boundary": {"xmin": {condition: 1}},
            "time": {"step": courant, "steps": steps}, "scheme": "auto",
            "output": {"every": 0, "probes": [[x, 0.5] for x in places]}}))
        self.solve()
        history = read_table(self.out / "history.csv")
        return max((abs(history[f"probe_{i + 1}"][step] - solution(x, step * courant, nu, decay)), step, x)
                   for i, x in enumerate(places) for step in range(first, steps + 1))

    def assert_follows(self, condition, solution, decays):
        for peclet, courant in itertools.product(PECLET, COURANT):
            with self.subTest(peclet=peclet, courant=courant):
                error, step, x = self.largest_error(condition, solution, peclet, courant, decays)
                print(f"{solution.__name__}{' with decay' * decays}, Peclet {peclet}, Courant {courant}: off by {error:.4f} at step {step}, x = {x:g}", flush=True)
                self.assertLess(error, 0.02)

    def test_ogata_banks(self):
        self.assert_follows("dirichlet", ogata_banks, decays=False)

    def test_ogata_banks_with_decay(self):
        self.assert_follows("dirichlet", ogata_banks, decays=True)

    def test_third_type(self):
        self.assert_follows("inflow", third_type, decays=False)

    def test_third_type_with_decay(self):
        self.assert_follows("inflow", third_type, decays=True)


if __name__ == "__main__":
    unittest.main()
