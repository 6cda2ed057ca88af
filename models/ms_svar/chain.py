"""A hidden Markov chain of regimes, whatever the densities that it switches between."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.ms_svar import recursions

Ints = NDArray[np.intp]


@dataclass(frozen=True)
class RegimeProbabilities:
    """(periods, regimes) arrays, given the data so far and given all, and the expected moves."""

    filtered: Floats
    smoothed: Floats
    moves: Floats
    log_likelihood: float


def stationary(transition: Floats) -> Floats:
    try:
        return recursions.ergodic(as_floats(transition))[0]
    except np.linalg.LinAlgError:
        raise ValueError("the chain has more than one stationary distribution") from None


def filter_regimes(log_densities: Floats, transition: Floats) -> RegimeProbabilities:
    """From the log density of each period (a row) in each regime, and a stationary start."""
    densities, transition = as_floats(np.transpose(log_densities)), as_floats(transition)
    if densities.ndim != 2 or transition.shape != (len(densities),) * 2:
        raise ValueError("expected (periods, regimes) densities and a square transition matrix")
    predicted, filtered = np.empty_like(densities), np.empty_like(densities)
    start = stationary(transition)
    likelihood = recursions.forward(densities, transition, start, predicted, filtered)
    smoothed, moves = filtered.copy(), np.zeros_like(transition)
    recursions.backward(transition, predicted, smoothed, moves)
    return RegimeProbabilities(filtered.T, smoothed.T, moves, likelihood)


def choose(weights: Floats, rng: np.random.Generator) -> Ints:
    """One column for each row, with probabilities in proportion to the row."""
    edges = np.cumsum(weights, axis=1)
    draws = rng.random((len(edges), 1)) * edges[:, -1:]
    return np.asarray((draws >= edges[:, :-1]).sum(axis=1))


def walk(transition: Floats, start: Ints, steps: int, rng: np.random.Generator) -> Ints:
    """(paths, steps) regimes that follow those in `start`."""
    edges = np.cumsum(transition, axis=1).T[:-1].copy()
    regimes = np.empty((steps, len(start)), dtype=np.intp)
    for step, draws in enumerate(rng.random(regimes.shape)):
        start = regimes[step] = (draws >= edges.take(start, axis=1)).sum(axis=0)
    return regimes.T


def draw_by_regime(
    values: Floats, probabilities: Floats, regimes: Ints, rng: np.random.Generator
) -> Floats:
    """A row of `values` for each of `regimes`, by the rows' probabilities of being in it."""
    drawn = np.empty(regimes.shape, dtype=np.intp)
    for regime, weights in enumerate((probabilities / probabilities.sum(axis=0)).T):
        inside = regimes == regime
        rows = np.repeat(np.arange(len(weights)), rng.multinomial(inside.sum(), weights))
        drawn[inside] = rng.permutation(rows)
    return values.take(drawn, axis=0)


def draw_histories(
    filtered: Floats, transition: Floats, count: int, rng: np.random.Generator
) -> Ints:
    """(count, periods) paths of the regime, drawn backward from their law given the data."""
    paths = np.empty((count, len(filtered)), dtype=np.intp)
    onward = np.ones((count, len(transition)))
    for t in reversed(range(len(filtered))):
        paths[:, t] = choose(filtered[t] * onward, rng)
        onward = transition.T[paths[:, t]]
    return paths
