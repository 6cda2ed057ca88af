"""The state-space form, its likelihood, and the exact score.

The one-step contract enters with no error. Since it equals s + r - delta, that is the same as
observing the convenience yield and leaving the contract out.
"""

import numpy as np

from oilcast.models import kalman
from oilcast.models.macro_finance.dynamics import (
    Derivatives,
    Dynamics,
    chain,
    real_world,
    risk_neutral,
)
from oilcast.models.macro_finance.parameters import PRICE, Parameters
from oilcast.models.macro_finance.pricing import Curve, affine_curve, reverse_curve
from oilcast.models.macro_finance.sample import ECONOMY, Sample

_FUTURES = slice(len(ECONOMY), None)
_EXACT, _SELECTION = np.zeros(len(ECONOMY)), np.eye(8)[PRICE:]


class Likelihood:
    """Of one sample, as a function of the parameters."""

    def __init__(self, sample: Sample) -> None:
        self._grid = sample.grid
        self._observations = np.hstack([sample.economy, sample.futures])
        # Two trends have unit roots, so the start is a wide normal around the first observations.
        price, gap, inflation, rate = (column[~np.isnan(column)][0] for column in sample.economy.T)
        self._first_mean = np.array([0, price, inflation, 0, price, gap, inflation, rate])

    def value(self, parameters: Parameters) -> float:
        return kalman.log_likelihood(self.state_space(parameters), self._observations)

    def filtered(self, parameters: Parameters) -> kalman.States:
        return kalman.filter_states(self.state_space(parameters), self._observations)

    def smoothed(self, parameters: Parameters) -> kalman.States:
        return kalman.smooth_states(self.state_space(parameters), self._observations)

    def state_space(self, parameters: Parameters) -> kalman.StateSpace:
        real = real_world(parameters)
        curve = affine_curve(risk_neutral(parameters, real), self._grid.longest)
        return self._assemble(parameters, real, curve)

    def score(self, parameters: Parameters) -> tuple[float, Parameters]:
        """The log-likelihood and its derivatives. Only free parameters' cells have meaning."""
        real = real_world(parameters)
        neutral = risk_neutral(parameters, real)
        curve = affine_curve(neutral, self._grid.longest)
        score = kalman.score(self._assemble(parameters, real, curve), self._observations)
        by = score.system
        by_curve = Curve(np.zeros_like(curve.intercepts), np.zeros_like(curve.loadings))
        by_curve.intercepts[self._grid.steps] = by.observation_intercept[_FUTURES]
        by_curve.loadings[self._grid.steps] = by.design[_FUTURES]
        return score.log_likelihood, chain(
            parameters,
            Derivatives(by.state_intercept, by.transition, by.state_covariance),
            reverse_curve(neutral, curve, by_curve),
            2 * parameters.error_sds * by.observation_variance[_FUTURES],
        )

    def _assemble(self, parameters: Parameters, real: Dynamics, curve: Curve) -> kalman.StateSpace:
        return kalman.StateSpace(
            design=np.vstack([_SELECTION, curve.loadings[self._grid.steps]]),
            observation_intercept=np.append(_EXACT, curve.intercepts[self._grid.steps]),
            observation_variance=np.append(_EXACT, parameters.error_sds**2),
            transition=real.transition,
            state_intercept=real.intercept,
            state_covariance=real.covariance,
            initial_mean=self._first_mean,
            initial_covariance=np.diag(self._grid.state_sizes**2),
        )
