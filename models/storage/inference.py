"""The sampling error of the estimates, from the curvature of the likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.storage.coordinates import NAMES, Coordinates
from oilcast.models.storage.estimation import Objective, StorageFit
from oilcast.models.storage.parameters import Parameters

_STEP = 1e-3


@dataclass(frozen=True)
class Uncertainty:
    """A normal law in the optimiser's coordinates. A parameter on a bound is held there."""

    coordinates: Coordinates
    point: Floats
    # The covariance is factor @ factor.T.
    factor: Floats

    @property
    def standard_errors(self) -> Floats:
        """Of NAMES and then the 12 dummies, by the delta method. NaN for what is held."""
        slopes = np.column_stack(
            [
                (self._values(self.point + step) - self._values(self.point - step)) / (2 * 1e-6)
                for step in 1e-6 * self.factor.T
            ]
        )
        return np.where(slopes.any(axis=1), np.linalg.norm(slopes, axis=1), np.nan)

    def draw(self, rng: np.random.Generator) -> Parameters:
        """A draw beyond a bound lands on it, as an estimate would."""
        point = self.point + self.factor @ rng.standard_normal(self.factor.shape[1])
        return self.coordinates.parameters(np.clip(point, *self.coordinates.bounds))

    def _values(self, point: Floats) -> Floats:
        return np.array(self.coordinates.parameters(point).values)


def uncertainty(fit: StorageFit) -> Uncertainty:
    """The Hessian is a difference of exact gradients. FitError if it shows no strict maximum."""
    objective = Objective.of(fit.sample, fit.calibration)
    point = objective.coordinates.point(fit.parameters)
    held = [NAMES.index(name) for name in (*fit.at_bounds, *fit.unidentified)]
    directions = np.delete(np.eye(len(point)), held, axis=0)
    hessian = np.array([_curvature(objective, point, each) for each in directions]) @ directions.T
    try:
        root = cholesky((hessian + hessian.T) / 2)
    except LinAlgError:
        raise FitError("the likelihood is flat in some direction at the estimates") from None
    factor = directions.T @ solve_triangular(root, np.eye(len(root)))
    return Uncertainty(objective.coordinates, point, factor)


def _curvature(objective: Objective, point: Floats, direction: Floats) -> Floats:
    bounds = objective.coordinates.bounds
    ahead, behind = (np.clip(point + step * direction, *bounds) for step in (_STEP, -_STEP))
    return np.asarray((objective(ahead)[1] - objective(behind)[1]) / ((ahead - behind) @ direction))
