"""Refusals of arrays and counts that the model can't use."""

import numpy as np
from numpy.typing import ArrayLike

from oilcast.models.arrays import Floats, as_floats


def checked_series(values: ArrayLike, name: str, variables: int | None = None) -> Floats:
    """A finite (periods, variables) array. A vector is one variable."""
    try:
        series = as_floats(values)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of numbers: {error}") from None
    if series.ndim == 1:
        series = series.reshape(-1, 1)
    if series.ndim != 2 or not series.size or variables not in (None, series.shape[1]):
        expected = f"(periods, {variables or 'variables'})"
        raise ValueError(f"{name} have shape {series.shape}; expected {expected}")
    if not np.isfinite(series).all():
        row = np.flatnonzero(~np.isfinite(series).all(axis=1))[0]
        raise ValueError(f"{name} must be finite, and row {row} is not: drop or fill it")
    return series


def checked_square(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    """A finite, read-only square matrix."""
    matrix = np.atleast_2d(as_floats(values))
    size = size or len(matrix)
    if matrix.shape != (size, size):
        raise ValueError(f"{name} has shape {matrix.shape}; expected {(size, size)}")
    if not np.isfinite(matrix).all():
        raise ValueError(f"{name} must be finite")
    matrix.setflags(write=False)
    return matrix


def check_count(value: int, name: str, least: int = 1) -> None:
    if not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")


def is_collinear(series: Floats) -> bool:
    """Whether a column is zero or a combination of the others, whatever their units."""
    sizes = np.linalg.norm(series, axis=0)
    return not sizes.all() or bool(np.linalg.svd(series / sizes, compute_uv=False)[-1] < 1e-6)
