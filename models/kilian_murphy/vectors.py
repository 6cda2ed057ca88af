"""Vectors of four elements as tuples, which compiled code keeps in registers."""

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled

Vector = tuple[float, float, float, float]


@compiled
def inside(cone: Floats, q: Vector, level: float) -> bool:
    """Whether cone @ q >= level."""
    for index in range(len(cone)):  # noqa: SIM110 (numba has no generator expressions)
        if dot(row(cone, index), q) < level:
            return False
    return True


@compiled
def row(matrix: Floats, index: int) -> Vector:
    return matrix[index, 0], matrix[index, 1], matrix[index, 2], matrix[index, 3]


@compiled
def dot(v: Vector, w: Vector) -> float:
    return v[0] * w[0] + v[1] * w[1] + v[2] * w[2] + v[3] * w[3]


@compiled
def mix(a: float, v: Vector, b: float, w: Vector) -> Vector:
    return (a * v[0] + b * w[0], a * v[1] + b * w[1], a * v[2] + b * w[2], a * v[3] + b * w[3])
