"""The paper's least-squares statistics. Rows with a missing value are left out."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.var import lagged

# MacKinnon's (1994) approximation of the Dickey-Fuller distribution, with a constant: the normal
# quantile is a polynomial in the statistic, one on each side of _KNOT and good within _RANGE.
_LEFT, _RIGHT = (0.038269, 1.4412, 2.1659), (-0.010368, -0.12745, 0.93202, 1.7339)
_KNOT, _RANGE = -1.61, (-18.83, 2.74)


@dataclass(frozen=True)
class Regression:
    coefficients: Floats
    # White's, which allow for heteroskedasticity.
    standard_errors: Floats
    r_squared: float
    observations: int


@dataclass(frozen=True)
class Significance:
    statistic: float
    p_value: float
    lags: int


def regress(outcome: Floats, regressors: Floats) -> Regression:
    """On a constant, whose coefficient comes first, and the regressors."""
    y, x = _complete(outcome, np.column_stack([np.ones(len(outcome)), regressors]))
    weights = np.linalg.pinv(x)
    residuals = y - x @ weights @ y
    errors = np.sqrt(weights**2 @ residuals**2)
    return Regression(weights @ y, errors, float(1 - residuals.var() / y.var()), len(y))


def granger(cause: Floats, effect: Floats, most_lags: int) -> Significance:
    """The F test that `cause` does not help to predict `effect`, at the pair's best lag by AIC."""
    pair = np.column_stack([effect, cause])
    y, x = _complete(pair[most_lags:], lagged(pair, most_lags))

    def akaike(lags: int) -> float:
        residuals = _residuals(y, x[:, : 1 + 2 * lags])
        return float(np.linalg.slogdet(residuals.T @ residuals)[1] + 8 * lags / len(y))

    lags = min(range(1, most_lags + 1), key=akaike)
    y, x = _complete(effect[lags:], lagged(pair, lags))
    free, restricted = _squares(y, x), _squares(y, x[:, [0, *range(1, 2 * lags, 2)]])
    freedom = len(y) - x.shape[1]
    statistic = (restricted / free - 1) * freedom / lags
    return Significance(statistic, float(stats.f.sf(statistic, lags, freedom)), lags)


def dickey_fuller(series: Floats, most_lags: int) -> Significance:
    """The augmented test of a unit root, with a constant and the best lag by AIC."""
    changes = np.diff(series)

    def design(lags: int) -> tuple[Floats, Floats]:
        regressors = np.column_stack([series[lags:-1], lagged(changes[:, None], lags)])
        return _complete(changes[lags:], regressors)

    if len(changes) <= most_lags:
        raise FitError(f"{len(series)} observations are too few for {most_lags} lags")
    y, x = design(most_lags)
    akaike = [np.log(_squares(y, x[:, : 2 + n])) + 2 * n / len(y) for n in range(most_lags + 1)]
    lags = int(np.argmin(akaike))
    y, x = design(lags)
    weights = np.linalg.pinv(x)[0]
    statistic = weights @ y / np.sqrt(weights @ weights * _squares(y, x) / (len(y) - x.shape[1]))
    quantile = np.polyval(_LEFT if statistic <= _KNOT else _RIGHT, np.clip(statistic, *_RANGE))
    return Significance(float(statistic), float(stats.norm.cdf(quantile)), lags)


def _complete(outcome: Floats, regressors: Floats) -> tuple[Floats, Floats]:
    rows = ~np.isnan(np.column_stack([outcome, regressors])).any(axis=1)
    if rows.sum() < 2 * regressors.shape[1]:
        raise FitError(f"{rows.sum()} complete rows are too few for {regressors.shape[1]} terms")
    return outcome[rows], regressors[rows]


def _residuals(outcome: Floats, regressors: Floats) -> Floats:
    return np.asarray(outcome - regressors @ np.linalg.lstsq(regressors, outcome)[0])


def _squares(outcome: Floats, regressors: Floats) -> float:
    return float(np.sum(_residuals(outcome, regressors) ** 2))
