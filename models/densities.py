"""Forecast densities of a positive price, held as quantiles."""

import numpy as np
import scipy  # It loads `special` on first use, which spares most commands a quarter of a second.

from oilcast.models.arrays import Floats

_LEAST_ERRORS = 12
# The prior counts as this many errors that don't overlap, and in a far tail as enough of them to
# expect a tenth of one there.
_PRIOR_ERRORS, _PRIOR_BREACHES = 4, 0.1
# The prior is normal above the median. Below it, the score z is stretched by this times z^2.
_PRIOR_SKEW = 0.08
# Of the Gaussian kernel, in log horizons: month 1 stands nearly alone, and month 12 with 9 to 15.
_BANDWIDTH = 0.25
# So many equally likely values stand for a sample of factors.
_STRATA = 100
# The normal scores of the levels over which the CRPS is integrated.
_SCORES, _SCORE_STEP = np.linspace(-5, 5, 201, retstep=True)


def sample_quantiles(draws: Floats, levels: Floats) -> Floats:
    """`np.quantile` down the columns, to the last bit. One sort is quicker than its partitions."""
    ordered, ranks = np.sort(draws, axis=0), (len(draws) - 1) * levels
    low, high = (ordered[rounded(ranks).astype(int)] for rounded in (np.floor, np.ceil))
    share, gap = (ranks % 1)[:, None], high - low
    return np.asarray(np.where(share < 0.5, low + gap * share, high - gap * (1 - share)))


def standard_quantiles(errors: Floats, horizons: Floats, levels: Floats) -> Floats:
    """By (level, horizon), from standardised errors by (vintage, horizon) with NaN for unknown.

    Errors count from their median, so a run of luck moves no band off its forecast, and each tail
    has its own. They are shrunk toward a prior, which stands alone until there are enough.
    """
    scores = scipy.special.ndtri(levels)[:, None] * np.ones(len(horizons))
    prior = scores * (1 + _PRIOR_SKEW * np.minimum(scores, 0) ** 2)
    counts = np.sum(~np.isnan(errors), axis=0)
    if counts.max(initial=0) < _LEAST_ERRORS:
        return np.asarray(prior)
    ordered = np.nan_to_num(np.sort(errors, axis=0))
    ranks = np.clip(
        np.append(levels, 0.5)[:, None] * (counts + 1) - 1, 0, np.maximum(counts - 1, 0)
    )
    low, high = (np.take_along_axis(ordered, f(ranks).astype(int), 0) for f in (np.floor, np.ceil))
    own = low + (high - low) * (ranks % 1)
    independent = np.where(counts >= _LEAST_ERRORS, counts / horizons, 0)
    strength = np.maximum(_PRIOR_ERRORS, _PRIOR_BREACHES / np.minimum(levels, 1 - levels))
    weight = independent / (independent + strength[:, None])
    return np.sort(weight * (own[:-1] - own[-1]) + (1 - weight) * prior, axis=0)


def smoothed(quantiles: Floats, horizons: Floats) -> Floats:
    """Standardised quantiles by (level, horizon), each averaged with its neighbours in time."""
    kernel = np.exp(-(np.log(horizons[:, None] / horizons) ** 2) / (2 * _BANDWIDTH**2))
    return np.asarray(quantiles @ (kernel / kernel.sum(axis=0)))


def widening(distances: Floats) -> Floats:
    """Log distances from the median by (level, horizon), none less than at an earlier horizon."""
    return np.asarray(np.sign(distances) * np.maximum.accumulate(np.abs(distances), axis=1))


def probability_below(prices: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """For each row of (forecasts, levels) quantiles. Log-normal between and beyond them."""
    logs, scores, rows = np.log(quantiles), scipy.special.ndtri(levels), np.arange(len(quantiles))
    upper = np.clip((quantiles < prices[:, None]).sum(axis=1), 1, len(levels) - 1)
    low, high = logs[rows, upper - 1], logs[rows, upper]
    share = (np.log(prices) - low) / np.maximum(high - low, 1e-12)
    score = scores[upper - 1] + share * (scores[upper] - scores[upper - 1])
    return np.asarray(scipy.special.ndtr(score))


def crps(outcomes: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """The continuous ranked probability score: twice the pinball loss, integrated over all levels.

    Between and beyond those given, quantiles are linear in the level's normal score.
    """
    scores, by_level = scipy.special.ndtri(levels), quantiles.T.copy()
    total = np.zeros(len(outcomes))
    for score in _SCORES:
        upper = np.clip(np.searchsorted(scores, score), 1, len(scores) - 1)
        share = (score - scores[upper - 1]) / (scores[upper] - scores[upper - 1])
        misses = outcomes - (1 - share) * by_level[upper - 1] - share * by_level[upper]
        total += misses * (scipy.special.ndtr(score) - (misses < 0)) * np.exp(-(score**2) / 2)
    return np.asarray(2 * total * _SCORE_STEP / np.sqrt(2 * np.pi))


def prices_at(scores: Floats, quantiles: Floats, levels: Floats) -> Floats:
    """The inverse of `probability_below`: by (forecast, score), the prices at normal scores."""
    known = scipy.special.ndtri(levels)
    upper = np.clip(np.searchsorted(known, scores), 1, len(levels) - 1)
    share = (scores - known[upper - 1]) / (known[upper] - known[upper - 1])
    logs = np.log(quantiles)
    return np.asarray(np.exp(logs[:, upper - 1] + share * np.diff(logs)[:, upper - 1]))


def quantiles_of_product(
    quantiles: Floats, levels: Floats, factors: Floats, wanted: list[float]
) -> Floats:
    """By (wanted level, forecast): of each forecast's price times an independent factor.

    `quantiles` is by (forecast, level), and `factors` by (draw, forecast).
    """
    strata = np.quantile(factors, (np.arange(_STRATA) + 0.5) / _STRATA, axis=0)
    every = np.tile(quantiles, (len(wanted) * _STRATA, 1))
    shape = len(wanted), len(quantiles)
    low, high = (np.broadcast_to(np.log(quantiles[:, end] * strata[end]), shape) for end in (0, -1))
    for _ in range(40):
        middle = (low + high) / 2
        below = probability_below((np.exp(middle)[:, None] / strata).ravel(), every, levels)
        short = below.reshape(len(wanted), _STRATA, -1).mean(axis=1) < np.array(wanted)[:, None]
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray(np.exp(high))
