"""The coordinates in which the likelihood is maximised.

Each of the nine economic parameters v (a variance, for a standard deviation) becomes
log |v - pole|, with the pole just outside its range. Like a logarithm, this evens out scales that
differ by orders of magnitude. Unlike one, it lets the optimiser reach a bound such as zero.
"""

from dataclasses import dataclass, fields

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.storage.parameters import MARCH, Parameters

NAMES = tuple(field.name for field in fields(Parameters))[:-1]
LARGEST_RHO = 0.9999
_FREE_DUMMIES = np.delete(np.arange(12), MARCH)


@dataclass(frozen=True)
class Coordinates:
    """Nine economic coordinates, then eleven for the dummies other than March's."""

    # The range and the pole of each v.
    least: Floats
    most: Floats
    poles: Floats
    # A step of one in a coordinate should move the likelihood about as much as in any other.
    steps: Floats
    season_basis: Floats

    @classmethod
    def scaled(cls, elasticity: float, months: int) -> "Coordinates":
        root = months**-0.5
        gamma = elasticity
        rows = [
            # least, most, pole, step
            (0, 1e3, -0.01, 1),
            (0, 10, -0.003, 0.5),
            (0, LARGEST_RHO, 1.002, 0.5),
            (0, LARGEST_RHO, 2, root),
            (0, LARGEST_RHO, 1.002, 0.5),
            (0, (10 * gamma) ** 2, -((0.02 * gamma) ** 2), 2 * root),
            (0, 1, -(0.001**2), 2 * root),
            (0, (10 * gamma) ** 2, -((1e-4 * gamma) ** 2), 0.5),
            (0, 1, -(0.01**2), 3 * root),
        ]
        least, most, poles, steps = np.array(rows, dtype=float).T
        # Stocks are near a random walk, so the data measure changes between dummies.
        changes = (np.eye(12) - np.roll(np.eye(12), 1, axis=1))[:, _FREE_DUMMIES]
        information = changes.T @ changes * months / 12 / 0.025**2
        return cls(least, most, poles, steps, np.linalg.inv(np.linalg.cholesky(information).T))

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        free = np.full(11, np.inf)
        return np.r_[self._encode(self.least), -free], np.r_[self._encode(self.most), free]

    def point(self, parameters: Parameters) -> Floats:
        values = np.r_[parameters.structure, np.square(parameters.sds)]
        dummies = np.take(parameters.dummies, _FREE_DUMMIES) - parameters.dummies[MARCH]
        economic = self._encode(np.clip(values, self.least, self.most))
        return np.concatenate([economic, np.linalg.solve(self.season_basis, dummies)])

    def parameters(self, point: Floats) -> Parameters:
        values = np.clip(self._decode(point), self.least, self.most)
        values[5:] = np.sqrt(values[5:])
        dummies = np.zeros(12)
        dummies[_FREE_DUMMIES] = self.season_basis @ point[9:]
        return Parameters(
            **dict(zip(NAMES, values.tolist(), strict=True)), dummies=tuple(dummies.tolist())
        )

    def gradient(self, point: Floats, by_parameters: Floats) -> Floats:
        """From the gradient of `likelihood_and_gradient` to that by the coordinates."""
        slopes = np.abs(self._decode(point) - self.poles) * self.steps
        by_dummies = by_parameters[9:][_FREE_DUMMIES]
        return np.concatenate([by_parameters[:9] * slopes, by_dummies @ self.season_basis])

    def _encode(self, values: Floats) -> Floats:
        """Rising in v, and exactly zero at its least."""
        side = np.sign(self.least - self.poles)
        return np.asarray(
            side * np.log((values - self.poles) / (self.least - self.poles)) / self.steps
        )

    def _decode(self, point: Floats) -> Floats:
        reach = self.least - self.poles
        return np.asarray(self.least + reach * np.expm1(np.sign(reach) * point[:9] * self.steps))
