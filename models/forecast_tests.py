"""Tests on series of forecasts whose errors overlap.

All rest on a series' mean and its slowest cosine waves. Under the null these are about independent
and normal with one variance, so a few of them give Student's t: the equal-weighted-cosine test of
Lazarus, Lewis, Stock and Watson (2018), a fixed-smoothing test as Coroneo and Iacone (2020) advise.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from oilcast.models.arrays import Floats

TOO_FEW = "too few forecasts"
_NO_VARIATION = "nothing varies"
_LEAST_WAVES = 2
_DRAWS = 4000


class Verdict(NamedTuple):
    statistic: float = np.nan
    p_value: float = np.nan
    # Why there is no p-value.
    reason: str | None = None


class Fluctuation(NamedTuple):
    verdict: Verdict
    # The size of the statistic beyond which the test rejects at 5%.
    critical_value: float = np.nan


def degrees_of_freedom(n: int, horizon: int) -> int:
    """The usual 0.4 n^(2/3) waves, but none shorter than four horizons: overlap damps those."""
    return int(min(0.4 * n ** (2 / 3), n / (2 * horizon)))


def zero_mean(
    series: Floats, horizon: int, one_sided: bool = False, least_variance: float = 0
) -> Verdict:
    """Against any other mean, or if `one_sided` a positive one."""
    freedom = degrees_of_freedom(len(series), horizon)
    if freedom < _LEAST_WAVES:
        return Verdict(reason=TOO_FEW)
    deviation = float(_long_run_deviation(series, freedom))
    if deviation <= 1e-12 * np.abs(series).max():
        return Verdict(reason=_NO_VARIATION)
    statistic = float(series.mean() * np.sqrt(len(series) / max(deviation**2, least_variance)))
    tail = scipy.special.stdtr(freedom, -statistic if one_sided else -abs(statistic))
    return Verdict(statistic, float(tail if one_sided else 2 * tail))


def diebold_mariano(loss_difference: Floats, horizon: int) -> Verdict:
    """Equal accuracy, two-sided."""
    return zero_mean(loss_difference, horizon)


def clark_west(errors: Floats, benchmark_errors: Floats, horizon: int) -> Verdict:
    """Whether a model that nests its benchmark is better in population; one-sided (2007).

    The adjusted loss is twice the move forecast times the true one. For a model that bets against
    the latest moves its variance is understated just when it is lucky, so the variance is taken as
    no less than that of a product of independent moves.
    """
    n, called, moved = len(errors), errors - benchmark_errors, -benchmark_errors
    products = [
        (called[lag:] @ called[: n - lag]) * (moved[lag:] @ moved[: n - lag]) / n**2
        for lag in range(min(horizon, n))
    ]
    independent = float(2 * sum(products) - products[0])
    return zero_mean(called * moved, horizon, one_sided=True, least_variance=independent)


def pesaran_timmermann(
    called_up: NDArray[np.bool_], went_up: NDArray[np.bool_], horizon: int
) -> Verdict:
    """Whether the directions called covary with the true ones; one-sided.

    Calls are centred on their mean to date. Later calls react to this outcome, so the whole
    sample's mean would credit a model that only bets against the latest move.
    """
    usual_call = np.cumsum(called_up) / np.arange(1, len(called_up) + 1)
    products = (called_up - usual_call) * (went_up - went_up.mean())
    return zero_mean(products, horizon, one_sided=True)


def band_width(ranks: Floats, horizon: int) -> Verdict:
    """Whether central bands cover as they claim, on average over all levels; positive if narrow.

    `ranks` are the outcomes' probability integral transforms. One band's misses are too rare and
    too bunched for a test of their own to keep its size.
    """
    return zero_mean(np.abs(2 * ranks - 1) - 0.5, horizon)


def fluctuation(loss_difference: Floats, horizon: int, window: int) -> Fluctuation:
    """Giacomini and Rossi's (2010) test of equal accuracy in every window, two-sided.

    Their critical values take the variance as known, so ours are simulated with its estimate.
    """
    n, whole = len(loss_difference), zero_mean(loss_difference, horizon)
    if reason := whole.reason or (TOO_FEW if n <= window else None):
        return Fluctuation(Verdict(reason=reason))
    path = _window_statistics(loss_difference, degrees_of_freedom(n, horizon), window)
    largest, null = path[np.argmax(np.abs(path))], _largest_under_null(n, horizon, window)
    verdict = Verdict(float(largest), _share_beyond(null, abs(largest)))
    return Fluctuation(verdict, float(np.quantile(null, 0.95)))


def model_confidence_set(losses: Floats, horizon: int) -> Floats:
    """Hansen, Lunde and Nason's (2011) p-value for each column of (periods, models) losses.

    The model whose loss most exceeds the mean of those left is dropped in turn. Under the null the
    mean is one wave among the others, so random rotations of them give the largest t's law.
    """
    # Models with the very same losses have no variance between them.
    distinct, original = np.unique(losses, axis=1, return_inverse=True)
    freedom = degrees_of_freedom(len(losses), horizon)
    if distinct.shape[1] < 2 or freedom < _LEAST_WAVES:
        return np.full(losses.shape[1], np.nan)
    waves = scipy.fft.dct(distinct, axis=0, norm="ortho")[: freedom + 1]
    rotations = _unit_columns(np.random.default_rng(0).normal(size=(freedom + 1, _DRAWS)))
    p_values, left, so_far = np.ones(waves.shape[1]), list(range(waves.shape[1])), 0.0
    while len(left) > 1:
        # The first row rises with each model's t.
        excess = _unit_columns(waves[:, left] - waves[:, left].mean(axis=1, keepdims=True))
        so_far = max(so_far, _share_beyond((excess.T @ rotations).max(axis=0), excess[0].max()))
        p_values[left.pop(int(excess[0].argmax()))] = so_far
    return np.asarray(p_values[original.ravel()])


def _long_run_deviation(series: Floats, freedom: int) -> Floats:
    waves = scipy.fft.dct(series, norm="ortho")[..., 1 : freedom + 1]
    return np.asarray(np.sqrt(np.mean(waves**2, axis=-1)))


def _moving_sums(series: Floats, length: int) -> Floats:
    totals = np.cumsum(np.insert(series, 0, 0, axis=-1), axis=-1)
    return np.asarray(totals[..., length:] - totals[..., :-length])


def _window_statistics(series: Floats, freedom: int, window: int) -> Floats:
    scale = np.sqrt(window) * _long_run_deviation(series, freedom)[..., None]
    return np.asarray(_moving_sums(series, window) / scale)


@lru_cache(maxsize=256)
def _largest_under_null(n: int, horizon: int, window: int) -> Floats:
    overlapping = _moving_sums(
        np.random.default_rng(0).normal(size=(_DRAWS, n + horizon - 1)), horizon
    )
    paths = _window_statistics(overlapping, degrees_of_freedom(n, horizon), window)
    return np.asarray(np.abs(paths).max(axis=1))


def _share_beyond(draws: Floats, observed: float) -> float:
    return float((1 + np.sum(draws >= observed)) / (1 + len(draws)))


def _unit_columns(matrix: Floats) -> Floats:
    return np.asarray(matrix / np.maximum(np.linalg.norm(matrix, axis=0), 1e-300))
