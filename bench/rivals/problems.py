"""The sheared vortex and LeVeque's swirl, with solutions that owe nothing to any contender."""

import math

import numpy as np
from harness import WORK
from trials.algebra import Reals

VORTEX_END = 2
HALF = 0.75  # when the swirl turns back
SWIRL_DIFFUSIVITY = 1e-5


def vortex_hill(points: Reals, t: float) -> Reals:
    place = points[:, 0] + 1j * points[:, 1]
    return np.asarray(np.exp(-abs(place * np.exp(-4j * (1 - abs(place) ** 2) * t) - 0.35) ** 2 / 0.03))


def swirl(points: Reals) -> Reals:
    """At full pace."""
    double, square = np.sin(2 * math.pi * points), np.sin(math.pi * points) ** 2
    return np.asarray(square * np.roll(double, 1, -1) * np.roll(double, 2, -1) * np.array([2, -1, -1]))


def blob(points: Reals) -> Reals:
    return np.asarray(np.exp(-((points - 0.35) ** 2).sum(-1) / 0.03))


def samples() -> Reals:
    """Spread evenly over the cube, by the additive sequence of the root of x^4 = x + 1.
    Half way the blob is a thin sheet, which fewer would measure by luck."""
    return np.asarray((0.5 + np.arange(1, 40001)[:, None] / 1.2207440846057596 ** np.arange(1, 4)) % 1)


def mean_over_paths(end: float) -> Reals:
    """Feynman and Kac's formula: the mean of the blob at the feet of tracks that take random kicks.
    Opposite kicks cancel the noise of first order, and walls reflect."""
    pairs, steps = 32, round(end * 40)
    random, step = np.random.default_rng(1), end / steps
    points: Reals = np.tile(samples(), (2, pairs, 1, 1))

    def slope(at: Reals, t: float) -> Reals:
        return np.asarray(step * math.cos(math.pi * t / 2 / HALF) * swirl(at))

    for k in range(steps, -1, -1):
        kick = math.sqrt(2 * SWIRL_DIFFUSIVITY * step / (1 + (k in (0, steps)))) * random.standard_normal(points.shape[1:])
        points = 1 - abs(1 - abs(points + np.array([kick, -kick])))
        if k > 0:
            first = slope(points, k * step)
            second = slope(points - first / 2, (k - 0.5) * step)
            points -= (first + 4 * second + slope(points + first - 2 * second, (k - 1) * step)) / 6
    return np.asarray(blob(points).mean((0, 1)))


def swirl_errors(fields: list[list[float]]) -> list[float]:
    """Relative, in L2, of the values at the samples half way and at the end."""
    path = WORK / f"swirl-solution-{len(samples())}.npy"
    if not path.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        np.save(path, [mean_over_paths(HALF), mean_over_paths(2 * HALF)])
    return [math.dist(field, truth) / math.hypot(*truth) for field, truth in zip(fields, np.load(path), strict=True)]
