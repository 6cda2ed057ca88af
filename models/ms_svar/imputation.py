"""Index funds' unreported holdings from their reported ones, and Chow and Lin's correction."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize_scalar

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.ms_svar.chain import Ints
from oilcast.models.ms_svar.sample import Mask

LEAST_REPORTS = 5
_PERSISTENCES = 1 - np.geomspace(1, 1e-3, 40)


def hamilton_wu(holdings: Floats, weights: Floats) -> Floats:
    """Each period's fund sizes: least squares of holdings on the indices' weights, no intercept.

    `holdings` (periods, markets) are in dollars and `weights` (periods, markets, indices) are
    dollar shares. A market with NaN is left out; a period that can't separate the indices is NaN.
    """
    seen = _seen(holdings, weights)
    sizes = np.full((len(holdings), weights.shape[2]), np.nan)
    for period, rows in enumerate(seen):
        fitted, _, rank, _ = np.linalg.lstsq(weights[period, rows], holdings[period, rows])
        if rank == weights.shape[2]:
            sizes[period] = fitted
    return sizes


def masters(holdings: Floats, weights: Floats) -> Floats:
    """The same from the markets that only one index holds: the mean of holding over weight."""
    held = _seen(holdings, weights)[:, :, None] & (weights > 0)
    sole = held & (held.sum(axis=2, keepdims=True) == 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(sole, holdings[:, :, None] / weights, 0)
        return np.asarray(ratios.sum(axis=1) / sole.sum(axis=1))


@dataclass(frozen=True)
class ChowLin:
    values: Floats
    intercept: float
    slope: float
    persistence: float


def chow_lin(indicator: Floats, periods: Ints, reports: Floats) -> ChowLin:
    """A stock that equals `reports` in `periods`, and between them follows the indicator.

    It is a + b indicator + an AR(1) error whose persistence maximises the profile likelihood.
    Each value draws on later reports too, so the result is not a real-time series.
    """
    if np.shape(periods) != np.shape(reports) or (np.diff(periods) <= 0).any():
        raise ValueError("each report needs a period of its own, in rising order")
    if len(reports) < LEAST_REPORTS:
        raise FitError(f"Chow-Lin needs {LEAST_REPORTS} reports, and there are {len(reports)}")
    if periods[0] < 0 or periods[-1] >= len(indicator):
        raise ValueError("a report lies outside the indicator's periods")
    if not np.isfinite(indicator[periods] + reports).all():
        raise ValueError("a report, or the indicator in its period, is missing")
    if np.ptp(indicator[periods]) <= 1e-10 * np.abs(indicator[periods]).max():
        raise FitError("Chow-Lin needs an indicator that varies between the reports")
    unit = np.abs(indicator[periods]).max()
    regressors = np.column_stack([np.ones(len(indicator)), indicator / unit])
    distances = np.abs(np.arange(len(indicator))[:, None] - periods)

    def regress(persistence: float) -> tuple[float, Floats, Floats]:
        root = np.linalg.cholesky(persistence ** distances[periods])
        x, y = (solve_triangular(root, a, lower=True) for a in (regressors[periods], reports))
        coefficients = np.asarray(np.linalg.lstsq(x, y)[0])
        errors = y - x @ coefficients
        loss = len(y) * np.log(errors @ errors + 1e-300) + 2 * np.log(np.diag(root)).sum()
        return float(loss), coefficients, solve_triangular(root.T, errors)

    # The profile is flat near zero when reports are far apart, so a grid comes first.
    best = int(np.argmin([regress(value)[0] for value in _PERSISTENCES]))
    around = _PERSISTENCES[max(best - 1, 0) : best + 2]
    found = minimize_scalar(lambda value: regress(value)[0], bounds=(around[0], around[-1]))
    persistence = float(found.x)
    _, coefficients, weights = regress(persistence)
    values = regressors @ coefficients + persistence**distances @ weights
    return ChowLin(values, float(coefficients[0]), float(coefficients[1] / unit), persistence)


def _seen(holdings: Floats, weights: Floats) -> Mask:
    if np.ndim(weights) != 3 or np.shape(weights)[:2] != np.shape(holdings):
        raise ValueError("weights need the shape of the holdings, and an axis of indices")
    return np.asarray(np.isfinite(holdings + weights.sum(axis=2)))
