"""What the parameters imply: responses, variance shares, prices of risk and risk premia."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from oilcast.models.arrays import Floats
from oilcast.models.macro_finance.dynamics import real_world, risk_neutral
from oilcast.models.macro_finance.parameters import (
    INFLATION,
    PRICE,
    RATE,
    YIELD,
    Parameters,
)
from oilcast.models.macro_finance.pricing import Curve, affine_curve

# The interest rate moves the convenience yield, which moves the oil price, which moves inflation.
TRANSMISSION_LINKS = ((YIELD, RATE), (PRICE, YIELD), (INFLATION, PRICE))


@dataclass(frozen=True)
class PricesOfRisk:
    """Lambda 1 and 2 of K^Q = K - L D D Lambda1 and Upsilon^Q = Upsilon - L Lambda2."""

    constants: Floats
    slopes: Floats


def futures_curve(parameters: Parameters) -> Curve:
    """Log real futures prices, up to the last contract."""
    return affine_curve(risk_neutral(parameters, real_world(parameters)), parameters.grid.longest)


def impulse_responses(parameters: Parameters, steps: int) -> Floats:
    """(0 to `steps`, states, shocks): the response to a shock of one standard deviation."""
    if steps < 0:
        raise ValueError(f"responses can't run for {steps} steps")
    real = real_world(parameters)
    responses = [real.shocks]
    for _ in range(steps):
        responses.append(real.transition @ responses[-1])
    return np.array(responses)


def variance_shares(responses: Floats) -> Floats:
    """Each shock's share of the forecast error variance, 1, 2, ... steps ahead."""
    variances = np.cumsum(responses**2, axis=0)
    return np.asarray(variances / variances.sum(axis=-1, keepdims=True))


def cut_links(parameters: Parameters) -> list[Parameters]:
    """The model with 0, 1, 2 and 3 of TRANSMISSION_LINKS set to zero. Nothing is re-estimated."""
    lags, variants = parameters.lags.copy(), [parameters]
    for link in TRANSMISSION_LINKS:
        lags[link] = 0
        variants.append(replace(parameters, lags=lags))
    return variants


def transmission(parameters: Parameters, steps: int) -> Floats:
    """Inflation's response to the interest rate shock, a column for each of `cut_links`."""
    paths = [impulse_responses(cut, steps)[:, INFLATION, RATE] for cut in cut_links(parameters)]
    return np.column_stack(paths)


def prices_of_risk(parameters: Parameters) -> PricesOfRisk:
    real, sds = real_world(parameters), parameters.shock_sds
    neutral = risk_neutral(parameters, real)
    impacts = real.shocks / sds
    constants = solve_triangular(impacts, real.intercept - neutral.intercept, lower=True) / sds**2
    slopes = solve_triangular(impacts, real.transition - neutral.transition, lower=True)
    return PricesOfRisk(constants, slopes)


def risk_premia(parameters: Parameters) -> Curve:
    """log E(spot price at expiry) - log futures price: what a buyer expects to gain by then."""
    futures = futures_curve(parameters)
    expected = affine_curve(real_world(parameters), parameters.grid.longest)
    return Curve(expected.intercepts - futures.intercepts, expected.loadings - futures.loadings)


def expected_returns(parameters: Parameters) -> Curve:
    """The expected log nominal return on holding a contract for a step; NaN at zero steps."""
    real, futures = real_world(parameters), futures_curve(parameters)
    exposures = futures.loadings[:-1] + np.eye(8)[INFLATION]
    intercepts = exposures @ real.intercept - np.diff(futures.intercepts)
    loadings = exposures @ real.transition - futures.loadings[1:]
    return Curve(np.append(np.nan, intercepts), np.vstack([np.full(8, np.nan), loadings]))
