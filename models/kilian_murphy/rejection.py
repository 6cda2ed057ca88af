"""Independent, uniform draws from the rotations whose first three columns lie in given cones.

The bound on the elasticity of supply keeps the first elements x and y of columns 1 and 2 between
0 and a small `reach`. In a uniform rotation of four dimensions (x, y) is uniform on the unit disc,
so the search draws it from that square alone, and the rest uniformly given it. It then gives up a
try at the first column that fails. Neither step changes the distribution of those that pass.
"""

import math

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled
from oilcast.models.kilian_murphy.vectors import Vector, dot, inside, mix


@compiled
def search(
    first: Floats,
    second: Floats,
    third: Floats,
    reach: float,
    wanted: int,
    most_tries: int,
    rng: np.random.Generator,
) -> tuple[Floats, int]:
    """The first three columns, as (rotation, column, element), and the number of tries.

    A column q lies in its cone if cone @ q >= 0.
    """
    found, count, tries = np.empty((wanted, 3, 4)), 0, 0
    while count < wanted and tries < most_tries:
        tries += 1
        x, y = reach * rng.random(), reach * rng.random()
        if x * x + y * y >= 1:
            continue
        a, b, spare = _in_disc(rng)
        root, rest = 2 * math.sqrt(1 - spare), math.sqrt(1 - x * x)
        # Marsaglia's point on the sphere.
        u = (0.0, a * root, b * root, 1 - 2 * spare)
        middle = (x, rest * u[1], rest * u[2], rest * u[3])
        if not inside(second, middle, 0.0):
            continue
        # With `middle`, `upward` spans the plane of u and the first axis.
        upward, lift = (rest, -x * u[1], -x * u[2], -x * u[3]), y / rest
        sideways = _at_right_angles(middle, upward, rng)
        last = mix(lift, upward, math.sqrt(1 - lift * lift), sideways)
        if not inside(third, last, 0.0):
            continue
        leading = _at_right_angles(middle, last, rng)
        if not inside(first, leading, 0.0):
            leading = mix(-1.0, leading, 0.0, leading)
            if not inside(first, leading, 0.0):
                continue
        for element in range(4):
            found[count, 0, element] = leading[element]
            found[count, 1, element] = middle[element]
            found[count, 2, element] = last[element]
        count += 1
    return found[:count], tries


@compiled
def _in_disc(rng: np.random.Generator) -> tuple[float, float, float]:
    """A uniform point, and its squared distance from the centre."""
    while True:
        a, b = 2 * rng.random() - 1, 2 * rng.random() - 1
        if a * a + b * b < 1:
            return a, b, a * a + b * b


@compiled
def _at_right_angles(one: Vector, other: Vector, rng: np.random.Generator) -> Vector:
    """A uniform unit vector at right angles to two orthonormal ones."""
    z = (rng.standard_normal(), rng.standard_normal(), rng.standard_normal(), rng.standard_normal())
    z = mix(1.0, z, -1.0, mix(dot(z, one), one, dot(z, other), other))
    return mix(1 / math.sqrt(dot(z, z)), z, 0.0, z)
