"""X(t) = K + Upsilon X(t-1) + L D v(t) under the real-world measure P and the pricing measure Q."""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.macro_finance.parameters import (
    GAP,
    INFLATION,
    INFLATION_TREND,
    PRICE,
    RATE,
    TRENDS,
    YIELD,
    YIELD_TREND,
    Parameters,
)

_Z, _M = slice(TRENDS), slice(TRENDS, None)
_UNIT = np.eye(8)
# R: in the long run delta follows delta*, s follows s*, and both pi and r follow pi*.
LONG_RUN = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 0], [0, 0, 1], [0, 0, 1]])
# s + pi is the log nominal price, less last month's price level.
NOMINAL = _UNIT[PRICE] + _UNIT[INFLATION]
_ONE_STEP_FUTURE = _UNIT[PRICE] + _UNIT[RATE] - _UNIT[YIELD]
_MACRO_ROWS = _UNIT[[INFLATION_TREND, GAP, INFLATION, RATE]].sum(axis=0)


@dataclass(frozen=True)
class Dynamics:
    """K, Upsilon, and L D: the impact of each standard normal shock, a column a shock."""

    intercept: Floats
    transition: Floats
    shocks: Floats

    @property
    def covariance(self) -> Floats:
        return self.shocks @ self.shocks.T


@dataclass(frozen=True)
class Derivatives:
    """Of some function, by K, Upsilon and the covariance (symmetric)."""

    intercept: Floats
    transition: Floats
    covariance: Floats


def real_world(parameters: Parameters) -> Dynamics:
    pull, loadings, persistence = _blocks(parameters)
    intercept, transition = parameters.intercepts.copy(), parameters.lags.copy()
    intercept[_M] = pull @ intercept[_M] + loadings @ intercept[_Z]
    transition[_Z, _Z] = np.diag(persistence)
    transition[_M, _Z] = loadings * persistence
    return Dynamics(intercept, transition, _impacts(parameters, loadings) * parameters.shock_sds)


def risk_neutral(parameters: Parameters, real: Dynamics) -> Dynamics:
    intercept = parameters.q_intercepts + _MACRO_ROWS * real.intercept
    transition = parameters.q_lags + _MACRO_ROWS[:, None] * real.transition
    # The convenience yield answers to distances from the trends, as it does under P.
    transition[YIELD, _Z] = _UNIT[YIELD_TREND, _Z] - transition[YIELD, _M] @ LONG_RUN
    # No arbitrage: the nominal price is expected to grow at r - delta.
    transition[PRICE] = _ONE_STEP_FUTURE - transition[INFLATION]
    intercept[PRICE] = -intercept[INFLATION] - NOMINAL @ real.covariance @ NOMINAL / 2
    return Dynamics(intercept, transition, real.shocks)


def chain(
    parameters: Parameters, by_real: Derivatives, by_neutral: Derivatives, by_error_sds: Floats
) -> Parameters:
    """Derivatives by the parameters: `risk_neutral` and `real_world` in reverse."""
    by_q_intercepts, by_q_lags = by_neutral.intercept.copy(), by_neutral.transition.copy()
    by_q_intercepts[INFLATION] -= by_q_intercepts[PRICE]
    by_q_lags[INFLATION] -= by_q_lags[PRICE]
    by_q_lags[YIELD, _M] -= LONG_RUN @ by_q_lags[YIELD, _Z]
    by_intercept = by_real.intercept + _MACRO_ROWS * by_q_intercepts
    by_transition = by_real.transition + _MACRO_ROWS[:, None] * by_q_lags
    by_covariance = by_real.covariance + by_neutral.covariance
    by_covariance -= by_q_intercepts[PRICE] / 2 * np.outer(NOMINAL, NOMINAL)

    pull, loadings, persistence = _blocks(parameters)
    impacts, sds = _impacts(parameters, loadings), parameters.shock_sds
    by_shocks = 2 * by_covariance @ (impacts * sds)
    by_impacts = by_shocks * sds
    by_loadings = by_impacts[_M, _Z] + by_transition[_M, _Z] * persistence
    by_loadings += np.outer(by_intercept[_M], parameters.intercepts[_Z])
    by_lags = by_transition.copy()
    by_lags[YIELD_TREND, YIELD_TREND] += by_transition[_M, YIELD_TREND] @ loadings[:, YIELD_TREND]
    by_lags[_M, _M] -= by_loadings @ LONG_RUN.T
    by_lags[_M, _M] -= np.outer(by_intercept[_M], parameters.intercepts[_M])
    by_intercepts = np.append(
        by_intercept[_Z] + by_intercept[_M] @ loadings, by_intercept[_M] @ pull
    )
    by_sds = (by_shocks * impacts).sum(axis=0)
    by_q = by_q_intercepts, by_q_lags
    return Parameters(
        by_intercepts, by_lags, by_impacts, by_sds, *by_q, by_error_sds, parameters.grid
    )


def largest_root(parameters: Parameters) -> float:
    """The largest modulus among P's roots, the unit roots of s* and pi* aside."""
    return float(np.abs(np.linalg.eigvals(parameters.lags)).max())


def _blocks(parameters: Parameters) -> tuple[Floats, Floats, Floats]:
    """I - Phi, Theta = (I - Phi) R, and the trends' own lags."""
    pull = _UNIT[_M, _M] - parameters.lags[_M, _M]
    return pull, pull @ LONG_RUN, np.array([parameters.lags[YIELD_TREND, YIELD_TREND], 1, 1])


def _impacts(parameters: Parameters, loadings: Floats) -> Floats:
    impacts = _UNIT + parameters.impacts
    impacts[_M, _Z] = loadings
    return impacts
