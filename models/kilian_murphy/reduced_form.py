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
    """Seasons are counted from the first row of the data.

    Draws from a posterior add a first axis to `coefficients` and `factor`, and to every result.
    """

    mean: Floats
    # A column an equation in y - mean; the rows are the seasons, then lag 1, 2, ...
    coefficients: Floats
    seasons: int
    # L, lower triangular, with a correction for degrees of freedom.
    factor: Floats

    @property
    def lags(self) -> int:
        return int(self.coefficients.shape[-2] - self.seasons) // len(self.mean)

    def residuals(self, data: Floats) -> Floats:
        """Of rows `lags` onward. `data` starts where the sample did, and may run beyond it."""
        centred = data - self.mean
        fitted = regressors_of(centred, self.lags, self.seasons) @ self.coefficients
        return np.asarray(centred[self.lags :] - fitted)

    def responses(self, steps: int) -> Floats:
        """Of y to a unit u, from the month of impact: (steps, variable, residual)."""
        size, slopes = len(self.mean), self.coefficients[..., self.seasons :, :].mT
        *draws, _, width = slopes.shape
        # The newest step comes first, so that the lags of each step are one slice.
        path = np.zeros((*draws, (steps - 1) * size + width, size))
        path[..., -width:, :] = np.eye(width, size)
        for start in range((steps - 1) * size, 0, -size):
            path[..., start - size : start, :] = slopes @ path[..., start : start + width, :]
        return path[..., : steps * size, :].reshape(*draws, steps, size, size)[..., ::-1, :, :]

    def forecast(self, data: Floats, steps: int) -> Floats:
        """Of y after `data`, with no more shocks, by one set of coefficients: (steps, variable)."""
        path = np.vstack([data - self.mean, np.zeros((steps, len(self.mean)))])
        for row in range(len(data), len(path)):
            past = path[row - self.lags : row][::-1].ravel()
            path[row] = self.coefficients[row % self.seasons]
            path[row] += past @ self.coefficients[self.seasons :]
        return np.asarray(path[len(data) :] + self.mean)


def fit_reduced_form(data: Floats, lags: int, seasons: int = 12) -> ReducedForm:
    """By least squares. One season is a plain intercept."""
    count = seasons + lags * data.shape[1]
    needed = lags + math.ceil(_LEAST_MONTHS_A_COEFFICIENT * count)
    if len(data) < needed:
        raise FitError(
            f"a VAR with {lags} lags needs {needed} months of data, and there are {len(data)}"
        )
    mean = data.mean(axis=0)
    regressors, outcomes = regressors_of(data - mean, lags, seasons), (data - mean)[lags:]
    coefficients = least_squares(regressors, outcomes)
    residuals = outcomes - regressors @ coefficients
    try:
        factor = np.linalg.cholesky(residuals.T @ residuals / (len(residuals) - count))
    except np.linalg.LinAlgError:
        raise FitError("the VAR's residuals are collinear") from None
    return ReducedForm(mean, coefficients, seasons, np.asarray(factor, float))


def regressors_of(data: Floats, lags: int, seasons: int) -> Floats:
    dummies = np.eye(seasons)[np.arange(lags, len(data)) % seasons]
    return np.hstack([dummies, lagged(data, lags)[:, 1:]])
