"""The compiled passes of H(t) = W + G H(t-1) G' + T v(t-1) v(t-1)' T'.

`slopes[t]` is the derivative of period t's log-likelihood by H(t). Every pass takes an `axis` whose
length is the number of variables.
"""

from collections.abc import Sized

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled, inlined

_LOG_TWO_PI = float(np.log(2 * np.pi))
# Each step waits for the last, so the processor is given several paths to work on in turn.
_ABREAST = 8


def axis_of(variables: int) -> Sized:
    # A tuple's length is part of its type, so numba unrolls the loops of a small model.
    return (0,) * variables if variables in (2, 3) else np.empty(variables)


@inlined
def _square(axis: Sized) -> Floats:
    return np.empty((len(axis), len(axis)))


@inlined
def _sandwich(axis: Sized, bread: Floats, square: Floats, work: Floats) -> None:
    """In place: the symmetric square = bread square bread'. `work` is left as bread square."""
    n = len(axis)
    for i in range(n):
        for j in range(n):
            total = 0.0
            for k in range(n):
                total += bread[i, k] * square[k, j]
            work[i, j] = total
    for i in range(n):
        for j in range(i + 1):
            total = 0.0
            for k in range(n):
                total += work[i, k] * bread[j, k]
            square[i, j] = square[j, i] = total


@inlined
def _times_row(axis: Sized, matrix: Floats, rows: Floats, row: int, product: Floats) -> None:
    for i in range(len(axis)):
        total = 0.0
        for k in range(len(axis)):
            total += matrix[i, k] * rows[row, k]
        product[i] = total


@inlined
def _invert(axis: Sized, square: Floats) -> float:
    """In place, by Gauss-Jordan. Returns the determinant, or NaN unless positive definite."""
    n = len(axis)
    determinant = 1.0
    for k in range(n):
        pivot = square[k, k]
        determinant *= pivot if pivot > 0 else np.nan
        square[k, k], scale = 1.0, 1 / pivot
        for j in range(n):
            square[k, j] *= scale
        for i in range(n):
            if i != k:
                factor, square[i, k] = square[i, k], 0.0
                for j in range(n):
                    square[i, j] -= factor * square[k, j]
    return determinant


@compiled
def forward(
    axis: Sized,
    shocks: Floats,
    intercept: Floats,
    garch: Floats,
    arch: Floats,
    covariances: Floats,
    slopes: Floats,
) -> float:
    """Fill `covariances[1:]` and `slopes`. Returns the log-likelihood, or -inf if there is none."""
    n, periods = len(axis), len(shocks)
    state, inverse, work = _square(axis), _square(axis), _square(axis)
    weighted, news = np.empty(len(axis)), np.empty(n)
    deviance, determinants = periods * n * _LOG_TWO_PI, 1.0
    for t in range(periods):
        for i in range(n):
            for j in range(n):
                state[i, j] = inverse[i, j] = covariances[t, i, j]
        # One logarithm serves many periods.
        determinants *= _invert(axis, inverse)
        if not 1e-30 < determinants < 1e30:
            deviance, determinants = deviance + np.log(determinants), 1.0
        _times_row(axis, inverse, shocks, t, weighted)
        _times_row(axis, arch, shocks, t, news)
        _sandwich(axis, garch, state, work)
        for i in range(n):
            deviance += weighted[i] * shocks[t, i]
            for j in range(n):
                slopes[t, i, j] = 0.5 * (weighted[i] * weighted[j] - inverse[i, j])
                covariances[t + 1, i, j] = intercept[i, j] + state[i, j] + news[i] * news[j]
    deviance += np.log(determinants)
    return -0.5 * deviance if np.isfinite(deviance) else -np.inf


@compiled
def reverse(
    axis: Sized,
    shocks: Floats,
    garch: Floats,
    arch: Floats,
    covariances: Floats,
    slopes: Floats,
    score: Floats,
) -> None:
    """Add to `score` the derivatives by W, G and T, at a cost that is that of one more pass."""
    n = len(axis)
    adjoint, work, transposed = _square(axis), _square(axis), _square(axis)
    news = np.empty(len(axis))
    for i in range(n):
        for j in range(n):
            adjoint[i, j], transposed[i, j] = 0.0, garch[j, i]
    for t in range(len(shocks) - 1, 0, -1):
        for i in range(n):
            for j in range(n):
                adjoint[i, j] += slopes[t, i, j]
                score[0, i, j] += adjoint[i, j]
        _times_row(axis, arch, shocks, t - 1, news)
        for i in range(n):
            total = 0.0
            for k in range(n):
                total += adjoint[i, k] * news[k]
            for j in range(n):
                score[2, i, j] += 2 * total * shocks[t - 1, j]
        _sandwich(axis, transposed, adjoint, work)
        for i in range(n):
            for j in range(n):
                total = 0.0
                for k in range(n):
                    total += work[k, i] * covariances[t - 1, k, j]
                score[1, i, j] += 2 * total


@compiled
def period_scores(
    axis: Sized, garch: Floats, sources: Floats, slopes: Floats, scores: Floats
) -> None:
    """Fill `scores[t, i, k]`, for entries (i, k) that each move H(t+1) by e(i) s' + s e(i)'.

    Here s is `sources[t, k]`, and e(i) is a unit vector. The entries of W, G and T all do so.
    """
    n = len(axis)
    change, work = _square(axis), _square(axis)
    for row in range(n):
        for column in range(sources.shape[1]):
            for i in range(n):
                for j in range(n):
                    change[i, j] = 0.0
            for t in range(len(slopes)):
                total = 0.0
                for i in range(n):
                    for j in range(n):
                        total += slopes[t, i, j] * change[i, j]
                scores[t, row, column] = total
                _sandwich(axis, garch, change, work)
                for j in range(n):
                    change[row, j] += sources[t, column, j]
                    change[j, row] += sources[t, column, j]


@compiled
def simulate(
    axis: Sized,
    intercept: Floats,
    garch: Floats,
    arch: Floats,
    first: Floats,
    ceiling: float,
    pool: Floats,
    picks: NDArray[np.int64],
    shocks: Floats,
) -> None:
    """Fill `shocks[step, :, path]` with chol(H) `pool[picks[path, step]]`.

    An H whose trace is above `ceiling` is first scaled down to it.
    """
    n = len(axis)
    states, root, work = np.empty((_ABREAST, n, n)), _square(axis), _square(axis)
    state, shock, news = _square(axis), _square(axis), np.empty(len(axis))
    for start in range(0, len(picks), _ABREAST):
        for step in range(picks.shape[1]):
            for path in range(start, min(start + _ABREAST, len(picks))):
                trace = 0.0
                for i in range(n):
                    for j in range(n):
                        state[i, j] = states[path - start, i, j] if step else first[i, j]
                    trace += state[i, i]
                if trace > ceiling:
                    for i in range(n):
                        for j in range(n):
                            state[i, j] *= ceiling / trace
                for i in range(n):
                    for j in range(i + 1):
                        total = state[i, j]
                        for k in range(j):
                            total -= root[i, k] * root[j, k]
                        root[j, i] = 0.0
                        root[i, j] = np.sqrt(total) if i == j else total / root[j, j]
                _times_row(axis, root, pool, picks[path, step], news)
                for i in range(n):
                    shock[0, i] = shocks[step, i, path] = news[i]
                _times_row(axis, arch, shock, 0, news)
                _sandwich(axis, garch, state, work)
                for i in range(n):
                    for j in range(n):
                        states[path - start, i, j] = state[i, j] + (
                            intercept[i, j] + news[i] * news[j]
                        )


@compiled
def autoregress(lag_matrices: Floats, paths: Floats) -> None:
    """In place: turn shocks by (step, variable, path) into a VAR that starts at rest."""
    steps, n, count = paths.shape
    total = np.empty(count)
    for step in range(steps):
        for i in range(n):
            total[:] = 0.0
            for lag in range(min(step, len(lag_matrices))):
                for j in range(n):
                    weight = lag_matrices[lag, i, j]
                    for path in range(count):
                        total[path] += weight * paths[step - lag - 1, j, path]
            for path in range(count):
                paths[step, i, path] += total[path]
