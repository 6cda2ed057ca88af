"""The data in the units in which the likelihood is maximised, and the way back from them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.errors import FitError
from oilcast.models.ms_svar.chain import Ints
from oilcast.models.ms_svar.parameters import MsSvar
from oilcast.models.var import lagged

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Point:
    """Parameters in a sample's units: its outcomes are impact @ (slopes @ regressors + shocks)."""

    slopes: Floats
    impact: Floats
    variances: Floats
    transition: Floats

    @property
    def rows(self) -> Floats:
        return np.concatenate([-self.slopes, np.linalg.inv(self.impact)], axis=1)

    def rescaled(self, factors: Floats) -> Self:
        """The same model, with each shock divided by its factor."""
        return replace(
            self,
            slopes=self.slopes / factors[:, None],
            impact=self.impact * factors,
            variances=self.variances / factors**2,
        )

    def based_on(self, regime: int) -> Self:
        unit = self.variances[regime]
        return replace(self.rescaled(np.sqrt(unit)), variances=self.variances / unit)

    def with_shocks(self, order: Ints) -> Self:
        return replace(
            self,
            slopes=self.slopes[order],
            impact=self.impact[:, order],
            variances=as_floats(self.variances[:, order]),
        )

    def with_regimes(self, order: Ints) -> Self:
        transition = self.transition[np.ix_(order, order)]
        return replace(self, variances=self.variances[order], transition=as_floats(transition))


@dataclass(frozen=True)
class Sample:
    """Orthonormal regressors, and least-squares residuals of unit variance as the outcomes.

    So the optimiser meets the same problem whatever the units of the data, and zeros in B stay.
    """

    values: Floats
    exog: Floats
    lags: int
    # Indicators (regimes, periods) of regimes that are known; no rows if they are hidden.
    observed: Floats
    # The regressors stacked on the outcomes, a column a period.
    data: Floats
    least_squares: Floats
    # The original regressors times this are the orthonormal ones.
    rotation: Floats
    deviations: Floats

    @classmethod
    def of(cls, values: Floats, exog: Floats, lags: int, observed: Floats) -> Self:
        regressors, outcomes = np.hstack([lagged(values, lags), exog[lags:]]), values[lags:]
        periods, count = regressors.shape
        both = np.hstack([regressors, outcomes])
        basis, triangle = np.linalg.qr(both)
        if (np.abs(np.diag(triangle)) <= 1e-10 * np.linalg.norm(both, axis=0)).any():
            raise FitError("the variables are constant, collinear or exactly predictable")
        inverse = np.linalg.inv(triangle[:count, :count])
        residuals = basis[:, count:] @ triangle[count:, count:]
        deviations = np.sqrt(np.mean(residuals**2, axis=0))
        root = np.sqrt(periods)
        data = as_floats(np.hstack([basis[:, :count] * root, residuals / deviations]).T)
        least_squares = inverse @ triangle[:count, count:]
        return cls(values, exog, lags, observed, data, least_squares, inverse * root, deviations)

    @property
    def periods(self) -> int:
        return int(self.data.shape[1])

    @property
    def variables(self) -> int:
        return len(self.deviations)

    @property
    def regressors(self) -> int:
        return len(self.rotation)

    @property
    def hidden(self) -> bool:
        return not len(self.observed)

    def log_jacobian(self, point: Point) -> float:
        """What the recursions leave out of the log-likelihood of the original data."""
        volume = np.linalg.slogdet(point.impact)[1] + np.log(self.deviations).sum()
        return float(-self.periods * volume)

    def model(self, point: Point) -> MsSvar:
        point, k = point.based_on(0), self.variables
        # Adding zero clears the sign of the zeros in a flipped column.
        impact = self.deviations[:, None] * point.impact + 0.0
        coefficients = self.least_squares + self.rotation @ (impact @ point.slopes).T
        past, exog = np.split(coefficients[1:], [self.lags * k])
        matrices = past.reshape(self.lags, k, k).transpose(0, 2, 1)
        return MsSvar(coefficients[0], matrices, impact, point.variances, point.transition, exog.T)

    def point(self, model: MsSvar) -> Point:
        past = model.lag_matrices.transpose(0, 2, 1).reshape(-1, self.variables)
        coefficients = np.vstack([model.intercept, past, model.exog_effects.T])
        reduced = np.linalg.solve(self.rotation, coefficients - self.least_squares)
        return Point(
            as_floats(np.linalg.solve(model.impact, reduced.T)),
            model.impact / self.deviations[:, None],
            as_floats(model.relative_variances),
            as_floats(model.transition),
        )

    def residuals(self, point: Point) -> Floats:
        """In the original units, a row a period."""
        return np.asarray((point.impact @ point.rows @ self.data).T * self.deviations)
