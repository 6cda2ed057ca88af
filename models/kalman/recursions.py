"""The compiled passes of the Kalman filter. `gain` is P z, not yet divided by the variance.

Every last axis that runs over the states is padded with zeros to whole lanes.
"""

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled, inlined
from oilcast.models.lanes import LANES, load, padded, spread, store

# The log-likelihood, filtered means and covariances, gains, prediction errors and their variances.
Pass = tuple[float, Floats, Floats, Floats, Floats, Floats]

_LOG_TWO_PI = float(np.log(2 * np.pi))
# A relative change in the covariance that is only rounding error.
_SETTLED = 1e-13


@inlined
def _multiply(left: Floats, right: Floats, product: Floats) -> None:
    for i in range(len(left)):
        for j in range(0, right.shape[1], LANES):
            total = spread(0.0)
            for k in range(len(right)):
                total += left[i, k] * load(right, (k, j))
            store(product, (i, j), total)


@inlined
def _transform(
    matrix: Floats, transposed: Floats, mean: Floats, square: Floats, work: Floats
) -> None:
    """In place: mean = A mean, as a row, and the symmetric square = A square A'."""
    _multiply(mean, transposed, work)
    for j in range(0, mean.shape[1], LANES):
        store(mean, (0, j), load(work, (0, j)))
    _multiply(matrix, square, work)
    _multiply(work, transposed, square)
    for i in range(len(square)):
        for j in range(i):
            square[j, i] = square[i, j]


@inlined
def _condition(
    design: Floats,
    noise: Floats,
    data: Floats,
    t: int,
    covariance: Floats,
    gains: Floats,
    variances: Floats,
) -> float:
    """In place: a period's update of the covariance, with each observation's gain and variance.

    Returns the sum of log(2 pi variance), or NaN if a variance is not positive.
    """
    m, width = covariance.shape
    total_log, product = 0.0, 1.0
    for i in range(len(design)):
        variances[i] = 0.0
        if np.isnan(data[t, i]):
            continue
        for j in range(0, width, LANES):
            total = spread(0.0)
            for k in range(m):
                total += load(covariance, (k, j)) * design[i, k]
            store(gains, (i, j), total)
        variance = noise[i]
        for j in range(m):
            variance += design[i, j] * gains[i, j]
        variances[i], precision = variance, 1 / variance
        for k in range(0, width, LANES):
            gain = load(gains, (i, k))
            for j in range(m):
                store(covariance, (j, k), load(covariance, (j, k)) - gains[i, j] * gain * precision)
        # Logarithms are dear, so take one of a long product.
        total_log += _LOG_TWO_PI
        product *= variance if variance > 0 else np.nan
        if not 1e-150 < product < 1e150:
            total_log, product = total_log + np.log(product), 1.0
    return total_log + float(np.log(product))


@inlined
def _predict(carried: Floats, shocks: Floats, predicted: Floats) -> bool:
    """Replace the predicted covariance by the next period's. Returns whether it has settled."""
    settled = True
    for i in range(len(predicted)):
        for j in range(i, -1, -1):
            total = carried[i, j] + shocks[i, j]
            change, predicted[i, j], predicted[j, i] = total - predicted[i, j], total, total
            settled &= change * change <= _SETTLED**2 * predicted[i, i] * predicted[j, j]
    return settled


@compiled
def forward(system: tuple[Floats, ...], data: Floats, burn: int, keep: bool) -> Pass:
    """Covariances don't depend on the data. Once settled they stand, until the gaps change."""
    design, offset, noise, transition, drift, shocks, first_mean, first_covariance = system
    predicted, transposed = padded(first_covariance), padded(transition.T.copy())
    (m, width), (periods, n) = predicted.shape, data.shape
    kept = periods if keep else 0
    means, covariances = np.empty((kept, width)), np.empty((kept, m, width))
    gains, errors, variances = np.empty((kept, n, width)), np.empty((kept, n)), np.zeros((kept, n))
    mean, ahead = padded(first_mean.reshape(1, m)), np.empty((1, width))
    filtered, work, carried = np.empty((m, width)), np.empty((m, width)), np.empty((m, width))
    gain, variance = np.empty((n, width)), np.empty(n)
    deviance, logs, settled = 0.0, 0.0, False
    for t in range(periods):
        for i in range(n if settled else 0):
            settled &= np.isnan(data[t, i]) == (variance[i] == 0)
        if not settled:
            for j in range(m):
                for k in range(0, width, LANES):
                    store(filtered, (j, k), load(predicted, (j, k)))
            logs = _condition(design, noise, data, t, filtered, gain, variance)
            if np.isnan(logs):
                return -np.inf, means, covariances, gains, errors, variances
            _multiply(transition, filtered, work)
            _multiply(work, transposed, carried)
            settled = _predict(carried, shocks, predicted)
        squares = 0.0
        for i in range(n):
            if variance[i] == 0:
                continue
            error, precision = data[t, i] - offset[i], 1 / variance[i]
            for j in range(m):
                error -= design[i, j] * mean[0, j]
            for j in range(0, width, LANES):
                store(mean, (0, j), load(mean, (0, j)) + load(gain, (i, j)) * precision * error)
                if keep:
                    store(gains, (t, i, j), load(gain, (i, j)))
            squares += error * error * precision
            if keep:
                errors[t, i], variances[t, i] = error, variance[i]
        if t >= burn:
            deviance += logs + squares
        for k in range(0, width if keep else 0, LANES):
            store(means, (t, k), load(mean, (0, k)))
            for j in range(m):
                store(covariances, (t, j, k), load(filtered, (j, k)))
        _multiply(mean, transposed, ahead)
        for j in range(m):
            mean[0, j] = ahead[0, j] + drift[j]
    likelihood = -np.inf if np.isnan(deviance) else -0.5 * deviance
    return likelihood, means, covariances, gains, errors, variances


@compiled
def reverse(
    narrow_design: Floats, narrow_transition: Floats, history: tuple[Floats, ...], burn: int
) -> tuple[Floats, ...]:
    """The adjoint of `forward`, by the system's matrices and then the data. It undoes `history`."""
    means, covariances, gains, errors, variances = history
    design, transition = padded(narrow_design), padded(narrow_transition)
    (m, width), n, backward = transition.shape, len(design), narrow_transition.T.copy()
    by_design, by_offset, by_noise = np.zeros((n, width)), np.zeros(n), np.zeros(n)
    by_transition, by_shocks = np.zeros((m, width)), np.zeros((m, width))
    by_cov = np.zeros((m, width))
    by_drift, by_mean, by_data = np.zeros((1, width)), np.zeros((1, width)), np.zeros(errors.shape)
    covariance, work = np.empty((m, width)), np.empty((m, width))
    by_gain, pulled = np.empty(width), np.empty((1, width))
    for t in range(len(means) - 1, -1, -1):
        for k in range(0, width, LANES):
            for j in range(m):
                store(covariance, (j, k), load(covariances, (t, j, k)))
        _multiply(transition, covariance, work)
        for k in range(0, width, LANES):
            store(by_drift, (0, k), load(by_drift, (0, k)) + load(by_mean, (0, k)))
            for j in range(m):
                total = by_mean[0, j] * load(means, (t, k))
                for q in range(m):
                    total += 2 * by_cov[j, q] * load(work, (q, k))
                store(by_transition, (j, k), load(by_transition, (j, k)) + total)
                store(by_shocks, (j, k), load(by_shocks, (j, k)) + load(by_cov, (j, k)))
        _transform(backward, transition, by_mean, by_cov, work)
        counted = 1.0 if t >= burn else 0.0
        for i in range(n - 1, -1, -1):
            if variances[t, i] == 0:
                continue
            precision = 1 / variances[t, i]
            step = errors[t, i] * precision
            for j in range(0, width, LANES):
                total, gain = spread(0.0), load(gains, (t, i, j))
                for k in range(m):
                    total += load(by_cov, (k, j)) * gains[t, i, k]
                    undone = load(covariance, (k, j)) + gain * gains[t, i, k] * precision
                    store(covariance, (k, j), undone)
                store(means, (t, j), load(means, (t, j)) - gain * step)
                store(pulled, (0, j), total)
            along, curvature = 0.0, 0.0
            for j in range(m):
                along += by_mean[0, j] * gains[t, i, j]
                curvature += pulled[0, j] * gains[t, i, j]
            by_error = along * precision - counted * step
            by_variance = (curvature * precision - along * step) * precision
            by_variance += 0.5 * counted * (step * step - precision)
            for j in range(0, width, LANES):
                direct = load(by_mean, (0, j)) * step - 2.0 * load(pulled, (0, j)) * precision
                store(by_gain, (j,), direct + by_variance * load(design, (i, j)))
            for j in range(0, width, LANES):
                loading, gain = load(design, (i, j)), load(by_gain, (j,))
                total = by_variance * load(gains, (t, i, j)) - by_error * load(means, (t, j))
                for k in range(m):
                    total += load(covariance, (k, j)) * by_gain[k]
                    change = 0.5 * (gain * design[i, k] + by_gain[k] * loading)
                    store(by_cov, (k, j), load(by_cov, (k, j)) + change)
                store(by_design, (i, j), load(by_design, (i, j)) + total)
                store(by_mean, (0, j), load(by_mean, (0, j)) - by_error * loading)
            by_noise[i] += by_variance
            by_offset[i] -= by_error
            by_data[t, i] = by_error
    by_measurement = by_design, by_offset, by_noise
    return (*by_measurement, by_transition, by_drift[0], by_shocks, by_mean[0], by_cov, by_data)


@compiled
def smooth(design: Floats, transition: Floats, history: tuple[Floats, ...]) -> None:
    """Turn the filtered moments of `history` into smoothed ones, in place."""
    means, covariances, gains, errors, variances = history
    _, m, width = covariances.shape
    onward, backward = padded(transition), transition.T.copy()
    news, information = np.zeros((1, width)), np.zeros((m, width))
    work, step, transposed = np.empty((m, width)), np.empty((m, m)), np.zeros((m, width))
    for t in range(len(means) - 1, -1, -1):
        _transform(backward, onward, news, information, work)
        shift, reduction = news.copy(), information.copy()
        _transform(covariances[t], covariances[t], shift, reduction, work)
        for j in range(m):
            means[t, j] += shift[0, j]
            for k in range(m):
                covariances[t, j, k] -= reduction[j, k]
        for i in range(len(design) - 1, -1, -1):
            if variances[t, i] == 0:
                continue
            for j in range(m):
                for k in range(m):
                    step[j, k] = (j == k) - design[i, j] * gains[t, i, k] / variances[t, i]
                    transposed[k, j] = step[j, k]
            _transform(step, transposed, news, information, work)
            for j in range(m):
                news[0, j] += design[i, j] * errors[t, i] / variances[t, i]
                for k in range(m):
                    information[j, k] += design[i, j] * design[i, k] / variances[t, i]
