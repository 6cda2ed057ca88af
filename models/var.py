"""The vector autoregression y(t) = c + A(1) y(t-1) + ... + A(p) y(t-p) + u(t), by least squares."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError


@dataclass(frozen=True)
class VarFit:
    # A column an equation; the rows are the intercept, then the variables at lag 1, 2, ...
    coefficients: Floats
    residuals: Floats

    def forecast(self, history: Floats, steps: int) -> Floats:
        """Iterate from the last rows of `history`: a (steps, variables) array."""
        variables = history.shape[1]
        lags = (len(self.coefficients) - 1) // variables
        state = history[: -lags - 1 : -1].ravel()
        path = np.empty((steps, variables))
        for step in range(steps):
            path[step] = self.coefficients[0] + state @ self.coefficients[1:]
            state = np.concatenate([path[step], state[:-variables]])
        return path


def lagged(data: Floats, lags: int) -> Floats:
    """The regressors of rows `lags` onward: a constant, then lag 1, 2, ..."""
    past = [data[lags - lag : len(data) - lag] for lag in range(1, lags + 1)]
    return np.hstack([np.ones((len(data) - lags, 1)), *past])


def fit(data: Floats, lags: int) -> VarFit:
    needed = lags + 2 * (1 + lags * data.shape[1])
    if len(data) < needed:
        raise FitError(f"a VAR({lags}) needs {needed} periods, and there are {len(data)}")
    # Centring keeps the normal equations well conditioned, and they are much faster than QR.
    mean = data.mean(axis=0)
    regressors, outcomes = lagged(data - mean, lags), (data - mean)[lags:]
    coefficients = least_squares(regressors, outcomes)
    residuals = outcomes - regressors @ coefficients
    coefficients[0] += mean - np.tile(mean, lags) @ coefficients[1:]
    return VarFit(coefficients, residuals)


def least_squares(regressors: Floats, outcomes: Floats) -> Floats:
    try:
        factor = cho_factor(regressors.T @ regressors)
    except (LinAlgError, ValueError):
        raise FitError("the VAR's variables are constant, collinear or missing") from None
    return np.array(cho_solve(factor, regressors.T @ outcomes))
