"""y(t) = c(season of t) + A(1) y(t-1) + ... + A(p) y(t-p) + u(t), with Var u(t) = L L'."""

import math
from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.var import lagged, least_squares

# The first vintages, of 1991, have 1.8.
_LEAST_MONTHS_A_COEFFICIENT = 1.5


@dataclass(frozen=True)
class ReducedForm:
    """Seasons are counted from the first row of the data."""

    mean: Floats
    # A column an equation in y - mean; the rows are the seasons, then lag 1, 2, ...
    coefficients: Floats
    seasons: int
    # L, lower triangular, with a correction for degrees of freedom.
    factor: Floats

    @property
    def lags(self) -> int:
        return (len(self.coefficients) - self.seasons) // len(self.mean)

    def residuals(self, data: Floats) -> Floats:
        """Of rows `lags` onward. `data` starts where the sample did, and may run beyond it."""
        centred = data - self.mean
        fitted = _regressors(centred, self.lags, self.seasons) @ self.coefficients
        return np.asarray(centred[self.lags :] - fitted)

    def responses(self, steps: int) -> Floats:
        """Of y to a unit u, from the month of impact: (steps, variable, residual)."""
        size, slopes = len(self.mean), self.coefficients[self.seasons :].T
        state, path = np.eye(slopes.shape[1], size), np.empty((steps, size, size))
        for step in range(steps):
            path[step] = state[:size]
            state = np.vstack([slopes @ state, state[:-size]])
        return path


def fit_reduced_form(data: Floats, lags: int, seasons: int = 12) -> ReducedForm:
    """By least squares. One season is a plain intercept."""
    count = seasons + lags * data.shape[1]
    needed = lags + math.ceil(_LEAST_MONTHS_A_COEFFICIENT * count)
    if len(data) < needed:
        raise FitError(
            f"a VAR with {lags} lags needs {needed} months of data, and there are {len(data)}"
        )
    mean = data.mean(axis=0)
    regressors, outcomes = _regressors(data - mean, lags, seasons), (data - mean)[lags:]
    coefficients = least_squares(regressors, outcomes)
    residuals = outcomes - regressors @ coefficients
    try:
        factor = np.linalg.cholesky(residuals.T @ residuals / (len(residuals) - count))
    except np.linalg.LinAlgError:
        raise FitError("the VAR's residuals are collinear") from None
    return ReducedForm(mean, coefficients, seasons, np.asarray(factor, float))


def _regressors(data: Floats, lags: int, seasons: int) -> Floats:
    dummies = np.eye(seasons)[np.arange(lags, len(data)) % seasons]
    return np.hstack([dummies, lagged(data, lags)[:, 1:]])
