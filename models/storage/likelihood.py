"""The solved model in state-space form, and the exact gradient of its likelihood."""

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.kalman import StateSpace, score
from oilcast.models.storage.parameters import Calibration, Parameters
from oilcast.models.storage.sample import INVENTORY, Sample
from oilcast.models.storage.solution import derivatives, solve

_MONTHS_BEFORE = 120


def state_space(calibration: Calibration, parameters: Parameters) -> StateSpace:
    """The system that `Sample.deviations` follows."""
    solution, noise = solve(calibration, parameters), calibration.price_error_variance
    return StateSpace(
        design=solution.design,
        observation_intercept=np.zeros(4),
        observation_variance=np.array([noise, noise, parameters.inventory_error_sd**2, 0]),
        transition=solution.transition,
        state_intercept=np.zeros(5),
        state_covariance=np.diag(np.square([0, calibration.growth_sd, *parameters.sds[:3]])),
        initial_mean=np.zeros(5),
        initial_covariance=np.diag(_initial_variances(calibration, parameters)),
    )


def _initial_variances(calibration: Calibration, parameters: Parameters) -> Floats:
    """Fixed and wide, since near a unit root the stationary law would drive the fit.

    Supply moves the price by 1 / gamma, so the first price may be off its mean by a factor of e.
    The expectation has only what its shocks built up before the sample. A fixed variance would keep
    it in a model without those shocks, and would count against a persistent one.
    """
    fixed = np.square([0.25, calibration.growth_sd, calibration.elasticity, 0.02])
    return np.append(fixed, parameters.expectation_sd**2 * _build_up(parameters.expectation_rho)[0])


def _build_up(rho: float) -> tuple[float, float]:
    """The first variance of an AR(1) with unit shocks, and its derivative by rho."""
    powers = 2.0 * np.arange(1, _MONTHS_BEFORE)
    odd_terms = rho ** (powers - 1)
    return 1 + rho * odd_terms.sum(), float(powers @ odd_terms)


def likelihood_and_gradient(
    calibration: Calibration, parameters: Parameters, sample: Sample
) -> tuple[float, Floats]:
    """The gradient is by the five of `structure`, the squares of the four `sds`, and 12 dummies."""
    result = score(state_space(calibration, parameters), sample.deviations(parameters.dummies))
    by = result.system
    by_matrices = np.concatenate([by.transition, by.design]).ravel()
    by_season = np.bincount(sample.seasons, result.observations[:, INVENTORY], minlength=12)
    gradient = np.concatenate(
        [
            derivatives(calibration, parameters).reshape(5, -1) @ by_matrices,
            by.state_covariance.diagonal()[2:],
            by.observation_variance[[INVENTORY]],
            by_season.sum() / 12 - by_season,
        ]
    )
    built, slope = _build_up(parameters.expectation_rho)
    gradient[4] += by.initial_covariance[4, 4] * parameters.expectation_sd**2 * slope
    gradient[7] += by.initial_covariance[4, 4] * built
    return result.log_likelihood, gradient
