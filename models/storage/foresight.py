"""What a path of supply does if all know it from its first month on.

With s and u the stable and the unstable root, z(t) = n(t+1) - s n(t) solves forward as
z(t) = z(t+1) / u - k (q(t+1) - q(t)), where k is the response of stocks to a one-month glut.
"""

from dataclasses import replace

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.storage.parameters import Calibration, Parameters
from oilcast.models.storage.sample import INVENTORY
from oilcast.models.storage.solution import solve

_TEMPORARY = 3


def foreseen(
    calibration: Calibration, parameters: Parameters, supply: Floats
) -> tuple[Floats, Floats]:
    """The price and closing stocks, as log deviations like `supply`, whose last value lasts."""
    solution = solve(calibration, replace(parameters, temporary_rho=0))
    (stable, unstable), stored = solution.roots, solution.design[INVENTORY, _TEMPORARY]
    changes, lags = np.diff(supply, append=supply[-1]), np.arange(len(supply))
    later = lags - lags[:, None]
    ahead = -stored * np.triu(unstable ** -np.abs(later)) @ changes
    stocks = np.tril(stable ** np.abs(later)) @ ahead
    closing = calibration.cover / calibration.consumption
    built = closing * (stocks - np.append(0, stocks[:-1]) / calibration.growth)
    return (built - supply) / calibration.elasticity, stocks
