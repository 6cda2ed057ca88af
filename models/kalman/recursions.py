"""The compiled passes of the Kalman filter. `gain` is P z, not yet divided by the variance."""

from collections.abc import Sized

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled

# The log-likelihood, filtered means and covariances, gains, prediction errors and their variances.
Pass = tuple[float, Floats, Floats, Floats, Floats, Floats]

_LOG_TWO_PI = float(np.log(2 * np.pi))
# A relative change in the covariance that is only rounding error.
_SETTLED = 1e-13


@compiled
def _times_symmetric(axis: Sized, matrix: Floats, square: Floats, work: Floats) -> None:
    """Fill `work` with matrix square."""
    m = len(axis)
    for i in range(m):
        for j in range(m):
            total = 0.0
            for k in range(m):
                total += matrix[i, k] * square[j, k]
            work[i, j] = total


@compiled
def _transform(axis: Sized, matrix: Floats, mean: Floats, square: Floats, work: Floats) -> None:
    """In place: mean = A mean, and the symmetric square = A square A'."""
    m = len(axis)
    for i in range(m):
        total = 0.0
        for k in range(m):
            total += matrix[i, k] * mean[k]
        work[0, i] = total
    for i in range(m):
        mean[i] = work[0, i]
    _times_symmetric(axis, matrix, square, work)
    for i in range(m):
        for j in range(i + 1):
            total = 0.0
            for k in range(m):
                total += work[i, k] * matrix[j, k]
            square[i, j] = square[j, i] = total


@compiled
def _condition(
    axis: Sized,
    design: Floats,
    noise: Floats,
    observed: Floats,
    covariance: Floats,
    gains: Floats,
    variances: Floats,
) -> float:
    """In place: a period's update of the covariance, with each observation's gain and variance.

    Returns the sum of log(2 pi variance), or NaN if a variance is not positive.
    """
    m = len(axis)
    total_log, product = 0.0, 1.0
    for i in range(len(observed)):
        variances[i] = 0.0
        if np.isnan(observed[i]):
            continue
        variance = noise[i]
        for j in range(m):
            total = 0.0
            for k in range(m):
                total += covariance[j, k] * design[i, k]
            gains[i, j] = total
            variance += design[i, j] * total
        if not variance > 0:
            return np.nan
        variances[i], precision = variance, 1 / variance
        for j in range(m):
            for k in range(m):
                covariance[j, k] -= gains[i, j] * gains[i, k] * precision
        # Logarithms are dear, so take one of a long product.
        total_log, product = total_log + _LOG_TWO_PI, product * variance
        if not 1e-150 < product < 1e150:
            total_log, product = total_log + np.log(product), 1.0
    return float(total_log + np.log(product))


@compiled
def _predict(
    axis: Sized,
    transition: Floats,
    shocks: Floats,
    filtered: Floats,
    predicted: Floats,
    work: Floats,
) -> bool:
    """Replace the predicted covariance by the next period's. Returns whether it has settled."""
    m = len(axis)
    _times_symmetric(axis, transition, filtered, work)
    settled = True
    for i in range(m):
        for j in range(i, -1, -1):
            total = 0.0
            for k in range(m):
                total += work[i, k] * transition[j, k]
            total += shocks[i, j]
            change, predicted[i, j], predicted[j, i] = total - predicted[i, j], total, total
            settled &= change * change <= _SETTLED**2 * predicted[i, i] * predicted[j, j]
    return settled


@compiled
def forward(axis: Sized, system: tuple[Floats, ...], data: Floats, burn: int, keep: bool) -> Pass:
    """Covariances don't depend on the data. Once settled they stand, until the gaps change."""
    design, offset, noise, transition, drift, shocks, first_mean, first_covariance = system
    m = len(axis)
    periods, n = data.shape
    kept = periods if keep else 0
    means, covariances = np.empty((kept, m)), np.empty((kept, m, m))
    gains, errors, variances = np.empty((kept, n, m)), np.empty((kept, n)), np.zeros((kept, n))
    mean, predicted = first_mean.copy(), first_covariance.copy()
    filtered, work, gain, variance = (
        np.empty((m, m)),
        np.empty((m, m)),
        np.empty((n, m)),
        np.empty(n),
    )
    deviance, logs, settled = 0.0, 0.0, False
    for t in range(periods):
        for i in range(n if settled else 0):
            settled &= np.isnan(data[t, i]) == (variance[i] == 0)
        if not settled:
            for j in range(m):
                for k in range(m):
                    filtered[j, k] = predicted[j, k]
            logs = _condition(axis, design, noise, data[t], filtered, gain, variance)
            if np.isnan(logs):
                return -np.inf, means, covariances, gains, errors, variances
            settled = _predict(axis, transition, shocks, filtered, predicted, work)
        squares = 0.0
        for i in range(n):
            if variance[i] == 0:
                continue
            error, precision = data[t, i] - offset[i], 1 / variance[i]
            for j in range(m):
                error -= design[i, j] * mean[j]
            for j in range(m):
                mean[j] += gain[i, j] * precision * error
            squares += error * error * precision
            if keep:
                errors[t, i], variances[t, i] = error, variance[i]
                for j in range(m):
                    gains[t, i, j] = gain[i, j]
        if t >= burn:
            deviance += logs + squares
        for j in range(m if keep else 0):
            means[t, j] = mean[j]
            for k in range(m):
                covariances[t, j, k] = filtered[j, k]
        for j in range(m):
            total = 0.0
            for k in range(m):
                total += transition[j, k] * mean[k]
            work[0, j] = total + drift[j]
        for j in range(m):
            mean[j] = work[0, j]
    likelihood = -np.inf if np.isnan(deviance) else -0.5 * deviance
    return likelihood, means, covariances, gains, errors, variances


@compiled
def reverse(
    axis: Sized,
    design: Floats,
    transition: Floats,
    history: tuple[Floats, ...],
    burn: int,
    derivatives: tuple[Floats, ...],
    by_data: Floats,
) -> None:
    """Add the adjoint of `forward` to `derivatives`, undoing each update of `history` in place."""
    means, covariances, gains, errors, variances = history
    by_design, by_offset, by_noise, by_transition, by_drift, by_shocks, by_mean, by_cov = (
        derivatives
    )
    m = len(axis)
    backward, work, by_gain = transition.T.copy(), np.empty((m, m)), np.empty(m)
    for t in range(len(means) - 1, -1, -1):
        for j in range(m):
            for k in range(m):
                total = 0.0
                for q in range(m):
                    total += transition[j, q] * covariances[t, q, k]
                work[j, k] = total
        for j in range(m):
            by_drift[j] += by_mean[j]
            for k in range(m):
                total = by_mean[j] * means[t, k]
                for q in range(m):
                    total += 2 * by_cov[j, q] * work[q, k]
                by_transition[j, k] += total
                by_shocks[j, k] += by_cov[j, k]
        _transform(axis, backward, by_mean, by_cov, work)
        counted = 1.0 if t >= burn else 0.0
        for i in range(len(design) - 1, -1, -1):
            if variances[t, i] == 0:
                continue
            precision = 1 / variances[t, i]
            step = errors[t, i] * precision
            along, curvature = 0.0, 0.0
            for j in range(m):
                total = 0.0
                for k in range(m):
                    total += by_cov[j, k] * gains[t, i, k]
                    covariances[t, j, k] += gains[t, i, j] * gains[t, i, k] * precision
                means[t, j] -= gains[t, i, j] * step
                along += by_mean[j] * gains[t, i, j]
                curvature += total * gains[t, i, j]
                by_gain[j] = by_mean[j] * step - 2 * total * precision
            by_error = along * precision - counted * step
            by_variance = (curvature * precision - along * step) * precision
            by_variance += 0.5 * counted * (step * step - precision)
            for j in range(m):
                by_gain[j] += by_variance * design[i, j]
            for j in range(m):
                total = by_variance * gains[t, i, j] - by_error * means[t, j]
                for k in range(m):
                    total += covariances[t, j, k] * by_gain[k]
                    by_cov[j, k] += 0.5 * (by_gain[j] * design[i, k] + by_gain[k] * design[i, j])
                by_design[i, j] += total
                by_mean[j] -= by_error * design[i, j]
            by_noise[i] += by_variance
            by_offset[i] -= by_error
            by_data[t, i] = by_error


@compiled
def smooth(design: Floats, transition: Floats, history: tuple[Floats, ...]) -> None:
    """Turn the filtered moments of `history` into smoothed ones, in place."""
    means, covariances, gains, errors, variances = history
    axis = design[0]
    m = len(axis)
    news, information = np.zeros(m), np.zeros((m, m))
    backward, work, step = transition.T.copy(), np.empty((m, m)), np.empty((m, m))
    for t in range(len(means) - 1, -1, -1):
        _transform(axis, backward, news, information, work)
        shift, reduction = news.copy(), information.copy()
        _transform(axis, covariances[t], shift, reduction, work)
        for j in range(m):
            means[t, j] += shift[j]
            for k in range(m):
                covariances[t, j, k] -= reduction[j, k]
        for i in range(len(design) - 1, -1, -1):
            if variances[t, i] == 0:
                continue
            for j in range(m):
                for k in range(m):
                    step[j, k] = (j == k) - design[i, j] * gains[t, i, k] / variances[t, i]
            _transform(axis, step, news, information, work)
            for j in range(m):
                news[j] += design[i, j] * errors[t, i] / variances[t, i]
                for k in range(m):
                    information[j, k] += design[i, j] * design[i, k] / variances[t, i]
