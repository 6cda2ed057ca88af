"""The steady state, and the log-linear solution under rational expectations.

    P(t) = c [(n(t) / mu(t) + 1 - n(t+1)) q(t)]^(-1 / gamma)       demand
    P(t) = beta E P(t+1) - E MIC(t+1)                              storage

n(t+1) is closing stocks over the month's production, mu the growth of production, q supply relative
to demand, and MIC the net marginal cost of holding stocks. In log deviations the state is
x(t) = (n(t), mu(t), persistent(t), temporary(t), expectation(t)), with log q = persistent +
temporary. Taking out the price leaves a second-order equation in n, which has a closed form.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.errors import FitError
from oilcast.models.storage.parameters import Calibration, Parameters

_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class SteadyState:
    """The two scales that drop out of the log-linear model."""

    # c in the demand curve.
    demand_scale: float
    # alpha in MIC / P = delta + alpha (stocks / consumption)^(-phi).
    convenience_scale: float


@dataclass(frozen=True)
class Solution:
    """x(t+1) = transition x(t) + (0, shocks), and the loadings of what is observed on x(t)."""

    transition: Floats
    # Rows: P(t), E P(t+1), n(t+1) and mu(t).
    design: Floats
    # Of the equation in n: the stable root, then the unstable one.
    roots: tuple[float, float]


def steady_state(calibration: Calibration, parameters: Parameters, price: float) -> SteadyState:
    """The scales at which `price` and the calibration's cover are at rest."""
    if not price > 0:
        raise ValueError(f"the steady-state price must be positive, not {price}")
    held = calibration.cover / calibration.growth / calibration.consumption
    convenience = 1 - calibration.discount + parameters.storage_cost
    return SteadyState(
        demand_scale=price * calibration.consumption ** (1 / calibration.elasticity),
        convenience_scale=-convenience * held**calibration.curvature,
    )


def solve(calibration: Calibration, parameters: Parameters) -> Solution:
    """Raises FitError unless there is exactly one stable solution (Blanchard and Kahn)."""
    matrices, (small, large) = _closed_form(calibration, parameters.structure)
    if not abs(small) < 1 < abs(large):
        problem = "no stable solution" if abs(small) >= 1 else "many stable solutions"
        raise FitError(
            f"the Blanchard-Kahn condition fails: roots of modulus {abs(small):.6g} and "
            f"{abs(large):.6g} leave {problem}"
        )
    if max(map(abs, parameters.structure[2:])) > 1:
        raise FitError("the Blanchard-Kahn condition fails: a shock process is explosive")
    stacked = as_floats(np.array(matrices).real)
    return Solution(stacked[:5], stacked[5:], (small.real, large.real))


def derivatives(calibration: Calibration, parameters: Parameters) -> Floats:
    """Of the transition stacked on the design, by each of `parameters.structure`: (5, 9, 5).

    A complex step subtracts nothing, so it is exact to rounding.
    """
    points = (parameters.structure + 1j * _COMPLEX_STEP * np.eye(5)).tolist()
    matrices = np.array([_closed_form(calibration, point)[0] for point in points])
    return as_floats(matrices.imag / _COMPLEX_STEP)


def _closed_form(
    calibration: Calibration, structure: Sequence[complex]
) -> tuple[list[Sequence[complex]], tuple[complex, complex]]:
    """The rows of the transition and of the design, and the two roots."""
    adjustment_cost, storage_cost, rho_p, rho_t, rho_e = structure
    beta, gamma, mu = calibration.discount, calibration.elasticity, calibration.growth
    closing = calibration.cover / calibration.consumption
    opening = closing / mu
    friction = adjustment_cost * mu
    convenience = calibration.curvature * (1 - beta + storage_cost)
    # a2 E n(t+2) + a1 n(t+1) + a0 n(t) = a linear function of the shocks.
    slope = beta / gamma
    a2 = (slope - convenience) * closing + beta * friction
    a1 = -slope * (opening + closing) - convenience * (1 - opening) - (1 + beta) * friction
    a0 = slope * opening + friction
    # Written so that neither root comes from a difference of near-equal numbers.
    spread = cmath.sqrt(a1 * a1 - 4 * a2 * a0)
    half = -(a1 + spread) / 2 if a1.real > 0 else -(a1 - spread) / 2
    stable, unstable = a0 / half, half / a2 if a2 else cmath.inf

    def response(forcing: complex, rho: complex) -> complex:
        gap = a2 * rho - half
        return forcing / gap if gap else cmath.nan

    persistent = response(slope * (rho_p - 1), rho_p)
    temporary = response(slope * (rho_t - 1), rho_t)
    stocks = (stable, -stable, persistent, temporary, response(slope - a2 * persistent, rho_e))
    supply = (opening, -opening, 1, 1, 0)
    price = [(closing * kept - more) / gamma for kept, more in zip(stocks, supply, strict=True)]
    ahead = (0, 0, price[2] * rho_p, price[3] * rho_t, price[2] + price[4] * rho_e)
    futures = [price[0] * kept + rest for kept, rest in zip(stocks, ahead, strict=True)]
    shocks = [(0, 0, 0, 0, 0), (0, 0, rho_p, 0, 1), (0, 0, 0, rho_t, 0), (0, 0, 0, 0, rho_e)]
    return [stocks, *shocks, price, futures, stocks, (0, 1, 0, 0, 0)], (stable, unstable)
