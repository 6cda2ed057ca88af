"""Impulse responses, and each shock's share of the variance."""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.storage.parameters import SHOCKS, Calibration, Parameters
from oilcast.models.storage.recursions import propagate
from oilcast.models.storage.sample import SPOT
from oilcast.models.storage.solution import solve


@dataclass(frozen=True)
class Responses:
    """Log deviations after a shock of one standard deviation: (lags, SHOCKS), lag 0 on impact."""

    relative_supply: Floats
    spot: Floats
    # E P(t+1) - P(t).
    expected_change: Floats
    # Closing stocks, n(t+1).
    inventory: Floats


@dataclass(frozen=True)
class Shares:
    """Row k - 1 is for k months ahead, and the columns are SHOCKS."""

    spot: Floats
    inventory: Floats


def impulse_responses(calibration: Calibration, parameters: Parameters, lags: int) -> Responses:
    """Each shock has the sign that raises the spot price on impact."""
    if lags < 1:
        raise ValueError(f"lags must be at least 1, not {lags}")
    solution = solve(calibration, parameters)
    impulses = np.zeros((len(SHOCKS), lags, 5))
    sizes = [calibration.growth_sd, *parameters.sds[:3]]
    impulses[:, 0, 1:] = np.diag(np.copysign(sizes, solution.design[SPOT, 1:]))
    states = propagate(solution.transition, impulses).T
    spot, futures, inventory, _ = np.tensordot(solution.design, states, axes=1)
    return Responses(states[2] + states[3], spot, futures - spot, inventory)


def variance_shares(calibration: Calibration, parameters: Parameters, months: int) -> Shares:
    """The forecast-error variance decomposition, without errors of measurement."""
    responses = impulse_responses(calibration, parameters, months)
    spot, inventory = (np.cumsum(x**2, axis=0) for x in (responses.spot, responses.inventory))
    return Shares(_shares(spot), _shares(inventory))


def single_lag_shares(calibration: Calibration, parameters: Parameters, months: int) -> Shares:
    """The paper's Table 4: shares of the squared response at one lag, not summed over lags.

    The lag is k - 1 for the price, whose total includes its measurement error, and k for stocks.
    """
    responses = impulse_responses(calibration, parameters, months + 1)
    spot = _shares(responses.spot[:-1] ** 2, calibration.price_error_variance)
    return Shares(spot, _shares(responses.inventory[1:] ** 2))


def _shares(variances: Floats, noise: float = 0.0) -> Floats:
    return np.asarray(variances / (variances.sum(axis=1, keepdims=True) + noise))
