"""Hamilton's filter, Kim's smoother and the EM iteration, compiled.

Time is the last axis. `data` stacks the regressors on the outcomes, and `rows @ data` gives the
structural shocks, so the last columns of `rows` are the inverse of B.
"""

import math

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.compiler import compiled

# Without a floor the likelihood is unbounded: one regime can fit a few periods exactly.
LEAST_VARIANCE = 0.01
# Keeps the chain ergodic, and every period's likelihood above zero.
LEAST_PROBABILITY = 1e-9


@compiled
def forward(
    log_densities: Floats, transition: Floats, initial: Floats, predicted: Floats, filtered: Floats
) -> float:
    """Fill in the regimes' probabilities before and after each period; the log-likelihood."""
    regimes, periods = log_densities.shape
    total, product = 0.0, 1.0
    for t in range(periods):
        peak, density = log_densities[0, t], 0.0
        for j in range(1, regimes):
            peak = max(peak, log_densities[j, t])
        for j in range(regimes):
            prior = initial[j]
            if t > 0:
                prior = 0.0
                for i in range(regimes):
                    prior += filtered[i, t - 1] * transition[i, j]
            predicted[j, t] = prior
            filtered[j, t] = prior * math.exp(log_densities[j, t] - peak)
            density += filtered[j, t]
        for j in range(regimes):
            filtered[j, t] /= density
        total += peak
        # One logarithm serves many periods.
        product *= density
        if product < 1e-100:
            total += math.log(product)
            product = 1.0
    return total + math.log(product)


@compiled
def backward(transition: Floats, predicted: Floats, probabilities: Floats, moves: Floats) -> None:
    """Turn filtered probabilities into smoothed ones, and add up the expected moves."""
    regimes, periods = probabilities.shape
    news = np.empty(regimes)
    for t in range(periods - 2, -1, -1):
        for j in range(regimes):
            news[j] = probabilities[j, t + 1] / max(predicted[j, t + 1], 1e-300)
        for i in range(regimes):
            filtered, smoothed = probabilities[i, t], 0.0
            for j in range(regimes):
                joint = filtered * transition[i, j] * news[j]
                moves[i, j] += joint
                smoothed += joint
            probabilities[i, t] = smoothed


@compiled
def ergodic(transition: Floats) -> tuple[Floats, Floats]:
    """The stationary distribution q, and the matrix K of its derivative dq = q dP K."""
    regimes = len(transition)
    system = np.empty((regimes, regimes))
    for i in range(regimes):
        for j in range(regimes):
            system[i, j] = 1.0 + (i == j) - transition[i, j]
    inverse = np.asarray(np.linalg.inv(system))
    shares = np.empty(regimes)
    for j in range(regimes):
        share = 0.0
        for i in range(regimes):
            share += inverse[i, j]
        shares[j] = max(share, 1e-300)
    return shares, inverse


@compiled
def log_densities(data: Floats, rows: Floats, variances: Floats) -> Floats:
    """By regime and period, without the term log |det B| that all share."""
    regimes, variables = variances.shape
    shocks = np.dot(rows, data)
    result = np.zeros((regimes, data.shape[1]))
    for m in range(regimes):
        for j in range(variables):
            constant = 0.5 * math.log(2 * math.pi * variances[m, j])
            weight = 0.5 / variances[m, j]
            for t in range(data.shape[1]):
                result[m, t] -= constant + weight * shocks[j, t] * shocks[j, t]
    return result


@compiled
def expect(
    data: Floats, rows: Floats, variances: Floats, transition: Floats, observed: Floats
) -> tuple[float, Floats, Floats, Floats]:
    """The log-likelihood without log |det B|, smoothed probabilities, moments and moves.

    `observed` holds the regimes' indicators if they are known, and otherwise has no rows.
    """
    densities = log_densities(data, rows, variances)
    regimes, periods = densities.shape
    weights, scratch = np.empty((regimes, periods)), np.empty((regimes, periods))
    moves = np.zeros((regimes, regimes))
    likelihood = 0.0
    if len(observed):
        for m in range(regimes):
            for t in range(periods):
                weights[m, t] = observed[m, t]
                likelihood += observed[m, t] * densities[m, t]
    else:
        likelihood = forward(densities, transition, ergodic(transition)[0], scratch, weights)
        backward(transition, scratch, weights, moves)
    return likelihood, weights, _moments(data, weights), moves


@compiled
def _moments(data: Floats, weights: Floats) -> Floats:
    size, periods = data.shape
    moments, weighted = np.empty((len(weights), size, size)), np.empty((size, periods))
    for m in range(len(weights)):
        for a in range(size):
            for t in range(periods):
                weighted[a, t] = weights[m, t] * data[a, t]
        np.dot(weighted, data.T, moments[m])
    return moments


def climb(
    data: Floats,
    rows: Floats,
    variances: Floats,
    transition: Floats,
    observed: Floats,
    iterations: int,
    tolerance: float,
) -> None:
    """EM in place, until the log-likelihood gains less than `tolerance` in an iteration.

    Compiling this loop would link all of the above again, and save microseconds.
    """
    periods, last = data.shape[1], -math.inf
    for _ in range(iterations):
        likelihood, _weights, moments, moves = expect(data, rows, variances, transition, observed)
        growth = _update_rows(rows, variances, moments, periods)
        growth += _update_variances(rows, variances, moments)
        if not len(observed):
            _update_transition(transition, moves)
        if not likelihood - last > tolerance:
            return
        # `expect` leaves out log |det B|, so allow for its change.
        last = likelihood - periods * growth


@compiled
def _update_rows(rows: Floats, variances: Floats, moments: Floats, periods: int) -> float:
    """Maximise over each row given the others; the change in log |det| of the inverse of B.

    The best row is proportional to S^-1 (0, b), where S is the moments weighted by the shock's
    precisions and b is the shock's column of B.
    """
    variables, size = rows.shape
    first, growth = size - variables, 0.0
    square, pooled = np.empty((variables, variables)), np.empty((size, size))
    for j in range(variables):
        for a in range(variables):
            for b in range(variables):
                square[a, b] = rows[a, first + b]
        for a in range(size):
            for b in range(size):
                pooled[a, b] = 0.0
                for m in range(len(moments)):
                    pooled[a, b] += moments[m, a, b] / variances[m, j]
        impact, inverse = np.linalg.inv(square), np.linalg.inv(pooled)
        length = 0.0
        for a in range(size):
            rows[j, a] = 0.0
            for b in range(variables):
                rows[j, a] += inverse[a, first + b] * impact[b, j]
        for b in range(variables):
            length += rows[j, first + b] * impact[b, j]
        for a in range(size):
            rows[j, a] *= math.sqrt(periods / length)
        growth += 0.5 * math.log(periods * length)
    return growth


@compiled
def _update_variances(rows: Floats, variances: Floats, moments: Floats) -> float:
    """Variances relative to the most frequent regime; the change in log |det| from rescaling."""
    variables, size = rows.shape
    # The first regressor is the constant, so its moment counts a regime's periods.
    base, growth = 0, 0.0
    for m in range(len(moments)):
        if moments[m, 0, 0] > moments[base, 0, 0]:
            base = m
    for j in range(variables):
        for m in range(len(moments)):
            squares = 0.0
            for a in range(size):
                for b in range(size):
                    squares += rows[j, a] * moments[m, a, b] * rows[j, b]
            variances[m, j] = squares / moments[m, 0, 0]
        unit = variances[base, j]
        for m in range(len(moments)):
            variances[m, j] = max(variances[m, j] / unit, LEAST_VARIANCE)
        for a in range(size):
            rows[j, a] /= math.sqrt(unit)
        growth -= 0.5 * math.log(unit)
    return growth


@compiled
def _update_transition(transition: Floats, moves: Floats) -> None:
    regimes = len(moves)
    for i in range(regimes):
        total = 0.0
        for j in range(regimes):
            total += moves[i, j] + LEAST_PROBABILITY
        for j in range(regimes):
            transition[i, j] = (moves[i, j] + LEAST_PROBABILITY) / total
