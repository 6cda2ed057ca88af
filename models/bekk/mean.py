"""The conditional mean: a VAR with a dummy for each outlying period.

    x(t) = c + F(1) x(t-1) + ... + F(p) x(t-p) + sum of d(k) [t is outlier k] + v(t)

A dummy fits its period exactly, so the coefficients are those of the other periods alone.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.bekk import recursions
from oilcast.models.bekk.checks import check_count, checked_series, is_collinear
from oilcast.models.errors import FitError
from oilcast.models.var import lagged

LagRule = Literal["wald", "aic", "sc"]
LAG_RULES: tuple[LagRule, ...] = ("wald", "aic", "sc")
_WALD_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class LagTable:
    """By lag order from 0, on one sample. `wald` tests that the order's last lag is zero."""

    aic: Floats
    sc: Floats
    wald: Floats
    p_value: Floats

    def choice(self, rule: LagRule) -> int:
        if rule == "wald":
            return int(np.flatnonzero(self.p_value < _WALD_LEVEL).max(initial=0))
        return int((self.aic if rule == "aic" else self.sc).argmin())


@dataclass(frozen=True, eq=False)
class OutlierVarFit:
    """Arrays by period start at row `lags` of the data."""

    intercept: Floats
    # F(1) to F(p), a row an equation.
    lag_matrices: Floats
    # What the intercept and the lags leave unexplained, outliers included.
    surprises: Floats
    outliers: NDArray[np.bool_]
    # None if the lag order was given.
    lag_table: LagTable | None

    @property
    def lags(self) -> int:
        return len(self.lag_matrices)

    @property
    def residuals(self) -> Floats:
        """v(t), which is zero in a period that has a dummy."""
        return np.where(self.outliers[:, None], 0.0, self.surprises)

    def propagate(self, shocks: ArrayLike) -> Floats:
        """What shocks by (path, step, variable) add to x through the lags, themselves included."""
        paths, variables = np.asarray(shocks, float), len(self.intercept)
        if paths.ndim != 3 or paths.shape[2] != variables:
            raise ValueError(f"shocks have shape {paths.shape}, not (paths, steps, {variables})")
        side_by_side = as_floats(paths.transpose(1, 2, 0))
        recursions.autoregress(self.lag_matrices, side_by_side)
        return side_by_side.transpose(2, 0, 1)


def fit_outlier_var(
    data: ArrayLike, lags: int | LagRule = "wald", *, most_lags: int = 10, fence: float = 3
) -> OutlierVarFit:
    """Fit a vector autoregression by least squares, with a dummy for each outlying period.

    Args:
        data: A row a period and a column a variable, such as daily returns.
        lags: The order, or the rule that picks one: `"aic"`, `"sc"`, or `"wald"` for the highest
            order whose last lag is significant at 5% in a test robust to heteroskedasticity.
        most_lags: The highest order that a rule may pick.
        fence: A period is an outlier if any variable lies more than this many interquartile ranges
            outside its quartiles. `numpy.inf` turns that off.

    Returns:
        The fit, with its `intercept`, `lags` and `lag_matrices`. Its `residuals` suit `fit_bekk`:
        they are in the data's unit, start at row `lags`, and are zero where `outliers` is true.

    Example:
        >>> returns = np.random.default_rng(0).normal(size=(500, 2))
        >>> oilcast.fit_outlier_var(returns, lags=1).residuals.shape
        (499, 2)
    """
    series = checked_series(data, "data")
    outliers, table = _outliers(series, fence), None
    if isinstance(lags, str):
        if lags not in LAG_RULES:
            raise ValueError(f"lags must be a number or one of {LAG_RULES}, not {lags!r}")
        check_count(most_lags, "most_lags", 0)
        table = _lag_table(*_regression(series, outliers, most_lags))
        lags = table.choice(lags)
    check_count(lags, "lags", 0)
    coefficients = as_floats(np.linalg.lstsq(*_regression(series, outliers, lags))[0])
    variables = series.shape[1]
    lag_matrices = coefficients[1:].reshape(lags, variables, variables).swapaxes(1, 2).copy()
    surprises = series[lags:] - lagged(series, lags) @ coefficients
    return OutlierVarFit(coefficients[0], lag_matrices, surprises, outliers[lags:], table)


def _outliers(series: Floats, fence: float) -> NDArray[np.bool_]:
    if not fence > 0:
        raise ValueError(f"fence must be positive, not {fence!r}")
    if np.isinf(fence):
        return np.zeros(len(series), bool)
    lower, upper = np.quantile(series, [0.25, 0.75], axis=0)
    reach = fence * (upper - lower)
    return np.asarray(((series < lower - reach) | (series > upper + reach)).any(axis=1))


def _regression(series: Floats, outliers: NDArray[np.bool_], lags: int) -> tuple[Floats, Floats]:
    """Regressors and outcomes of the periods without a dummy."""
    kept, needed = ~outliers[lags:], 2 * (1 + (lags + 1) * series.shape[1])
    if kept.sum() < needed:
        raise FitError(f"a VAR({lags}) needs {needed} ordinary periods, and there are {kept.sum()}")
    regressors, outcomes = lagged(series, lags)[kept], series[lags:][kept]
    if is_collinear(np.hstack([regressors, outcomes])):
        raise FitError("the VAR's variables are constant or collinear")
    return regressors, outcomes


def _lag_table(regressors: Floats, outcomes: Floats) -> LagTable:
    periods, variables = outcomes.shape
    # With orthonormal regressors each order adds to the fit of the one before.
    basis = np.linalg.qr(regressors)[0]
    residuals = outcomes - outcomes.mean(axis=0)
    log_determinants, wald = [np.linalg.slogdet(residuals.T @ residuals / periods)[1]], [np.nan]
    for first in range(1, basis.shape[1], variables):
        added = basis[:, first : first + variables]
        effects = added.T @ outcomes
        residuals = residuals - added @ effects
        moments = (added[:, :, None] * residuals[:, None, :]).reshape(periods, -1)
        wald.append(effects.ravel() @ np.linalg.pinv(moments.T @ moments) @ effects.ravel())
        log_determinants.append(np.linalg.slogdet(residuals.T @ residuals / periods)[1])
    fit = np.array(log_determinants)
    penalty = variables * (1 + variables * np.arange(len(fit))) / periods
    p_value = np.asarray(chdtrc(variables**2, wald))
    return LagTable(fit + 2 * penalty, fit + np.log(periods) * penalty, np.array(wald), p_value)
