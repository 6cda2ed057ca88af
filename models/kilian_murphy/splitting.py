"""Draws from a set of rotations that is too small to be hit by chance: multilevel splitting.

A population of uniform rotations starts with the restrictions loosened to cone @ q >= level. The
worse half is replaced by copies of the better, the level rises to match, and all take steps that
leave the uniform distribution as it is, until the level is zero. The draws are uniform as the
population grows, and not quite independent.
"""

import math

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled
from oilcast.models.kilian_murphy.vectors import inside, mix, row

# A smaller share of the rotations counts as none.
_SMALLEST_SHARE = 1e-16
_LEAST_POPULATION = 1000
_STEPS, _LAST_STEPS = 40, 400


def split(
    cones: tuple[Floats, Floats, Floats], wanted: int, rng: np.random.Generator
) -> tuple[Floats, float]:
    """The first three columns, as (rotation, column, element), and the share of all that pass.

    In the share, a column may change its sign.
    """
    count, share = max(wanted, _LEAST_POPULATION), 2.0**3
    walls = [cone / np.linalg.norm(cone, axis=1, keepdims=True) for cone in cones]
    # The fourth column has no restrictions.
    every = (walls[0], walls[1], walls[2], np.empty((0, 4)))
    left, _, right = np.linalg.svd(rng.standard_normal((count, 4, 4)))
    columns = left @ right
    while share > _SMALLEST_SHARE:
        margins = np.min([(columns[:, i] @ each.T).min(axis=1) for i, each in enumerate(walls)], 0)
        level = min(float(np.median(margins)), 0.0)
        better = rng.permutation(np.flatnonzero(margins >= level))
        columns = columns[np.resize(better, count)]
        share *= 0.5 if level else len(better) / count
        _wander(columns.reshape(-1, 4), every, level, _STEPS if level else _LAST_STEPS, rng)
        if level == 0:
            return columns[:wanted, :3], share
    return np.empty((0, 3, 4)), 0.0


@compiled
def _wander(
    columns: Floats,
    cones: tuple[Floats, Floats, Floats, Floats],
    level: float,
    steps: int,
    rng: np.random.Generator,
) -> None:
    """Turn two columns in their plane, by an angle from Neal's (2003) shrinking slice sampler."""
    for start in range(0, len(columns), 4):
        for _ in range(steps):
            i = int(4 * rng.random())
            j = (i + 1 + int(3 * rng.random())) % 4
            v, w, of_v, of_w = row(columns, start + i), row(columns, start + j), cones[i], cones[j]
            high = 2 * math.pi * rng.random()
            low = high - 2 * math.pi
            while high - low > 1e-12:
                angle = low + (high - low) * rng.random()
                cos, sin = math.cos(angle), math.sin(angle)
                new_v, new_w = mix(cos, v, sin, w), mix(-sin, v, cos, w)
                if inside(of_v, new_v, level) and inside(of_w, new_w, level):
                    for element in range(4):
                        columns[start + i, element] = new_v[element]
                        columns[start + j, element] = new_w[element]
                    break
                low, high = (angle, high) if angle < 0 else (low, angle)
