"""A parameter sweep, one process for each run: how much of a decaying solute leaves a channel?

With a total flux at the inlet and none by diffusion at the outlet, the steady answer is known
(Wehner and Wilhelm, 1956). It goes from a stirred tank's 1/(1 + k) to plug flow's exp(-k)."""

import math
from multiprocessing import Pool

import gslg

DECAY = 2.0


def computed(peclet: float) -> float:
    case = {
        "mesh": {"shape": "box", "to": [1, 0.1], "n": [100, 2]},
        "degree": 2,
        "velocity": [1, 0],
        "diffusivity": 1 / peclet,
        "reaction": DECAY,
        "boundary": {"xmin": {"inflow": 1}},
        "time": "steady",
    }
    return gslg.Solver(case, threads=1).mean("xmax")


def exact(peclet: float) -> float:
    a = math.sqrt(1 + 4 * DECAY / peclet)
    return 4 * a * math.exp((1 - a) * peclet / 2) / ((1 + a) ** 2 - (1 - a) ** 2 * math.exp(-a * peclet))


if __name__ == "__main__":
    numbers = [0.1, 1, 10, 100]
    with Pool() as pool:
        print("Peclet  computed   exact")
        for peclet, share in zip(numbers, pool.map(computed, numbers)):
            print(f"{peclet:6g}  {share:8.5f} {exact(peclet):8.5f}")
