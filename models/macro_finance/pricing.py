"""The affine recursion: log E(nominal price in tau months) - p(t) = alpha(tau) + Psi(tau) X(t).

    Psi(tau)   = b Upsilon,   where b = Psi(tau-1) + e_pi
    alpha(tau) = alpha(tau-1) + b K + b Sigma b' / 2

from alpha(0) = 0 and Psi(0) = e_s. Under Q this is the log real futures price.
"""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.macro_finance.dynamics import Derivatives, Dynamics
from oilcast.models.macro_finance.parameters import INFLATION, PRICE

_INFLATION = np.eye(8)[INFLATION]


@dataclass(frozen=True)
class Curve:
    """alpha and Psi, a row for each of 0, 1, 2, ... steps."""

    intercepts: Floats
    loadings: Floats

    def at(self, states: Floats) -> Floats:
        """A column a step."""
        return self.intercepts + states @ self.loadings.T


def affine_curve(dynamics: Dynamics, steps: int) -> Curve:
    if steps < 0:
        raise ValueError(f"a curve can't have {steps} steps")
    loadings = np.zeros((steps + 1, 8))
    loadings[0, PRICE] = 1
    for step in range(steps):
        loadings[step + 1] = (loadings[step] + _INFLATION) @ dynamics.transition
    exposures = loadings[:-1] + _INFLATION
    drifts = exposures @ dynamics.intercept + np.square(exposures @ dynamics.shocks).sum(axis=1) / 2
    return Curve(np.append(0, np.cumsum(drifts)), loadings)


def reverse_curve(dynamics: Dynamics, curve: Curve, by_curve: Curve) -> Derivatives:
    """From a function's derivatives by alpha and Psi to those by the dynamics."""
    exposures = curve.loadings[:-1] + _INFLATION
    by_drifts = np.cumsum(by_curve.intercepts[:0:-1])[::-1]
    by_loadings = by_curve.loadings.copy()
    by_loadings[:-1] += by_drifts[:, None] * (dynamics.intercept + exposures @ dynamics.covariance)
    for step in range(len(exposures), 0, -1):
        by_loadings[step - 1] += dynamics.transition @ by_loadings[step]
    return Derivatives(
        intercept=by_drifts @ exposures,
        transition=exposures.T @ by_loadings[1:],
        covariance=(exposures.T * by_drifts) @ exposures / 2,
    )
