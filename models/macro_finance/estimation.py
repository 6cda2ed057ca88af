"""Penalised maximum likelihood from fixed starts, with standard errors from the Hessian."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.optimize import minimize

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.kalman import States
from oilcast.models.macro_finance.dynamics import largest_root
from oilcast.models.macro_finance.grid import MONTHLY, Grid
from oilcast.models.macro_finance.likelihood import Likelihood
from oilcast.models.macro_finance.parameters import (
    LOGGED,
    Parameters,
    flatten,
    names,
    penalty_sds,
    sizes,
    starting_values,
    unflatten,
)
from oilcast.models.macro_finance.sample import ECONOMY, Sample

LEAST_MONTHS, LEAST_FAR_MONTHS, LEAST_OBSERVATIONS = 120, 12, 24
# The curve can load on r - pi* with either sign, and the likelihood has a mode for each.
_STARTS: tuple[dict[str, float], ...] = ({}, {"vQ[delta,r]": 3, "Phi[delta,r]": 2, "d[pi*]": 6e-4})
_MOST_ITERATIONS = 1500
# What one more Newton step may still gain at an optimum, in log-likelihood.
_LARGEST_GAIN = 1e-3
# Beyond this monthly root a deviation grows by more than 60% in two years.
_EXPLOSIVE_ROOT = 1.02
# A standard deviation this far below its typical size has, in effect, reached zero.
_VANISHED = 1 / 30


@dataclass(frozen=True)
class MacroFinanceFit:
    parameters: Parameters
    # The states s and s* are log real prices less this: the mean of the one-step contract.
    anchor: float
    # Of the estimates, in the order of `names`: the inverse Hessian of the penalised likelihood.
    covariance: Floats
    log_likelihood: float
    penalty: float
    # The penalised log-likelihood that each start reached.
    modes: tuple[float, ...]

    @property
    def grid(self) -> Grid:
        return self.parameters.grid

    @property
    def standard_errors(self) -> Floats:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    @property
    def penalty_shares(self) -> Floats:
        """Each estimate's variance over its penalty's. Near 1, the data say nothing about it."""
        scale = np.where(LOGGED, flatten(self.parameters), 1)
        return np.asarray((self.standard_errors / scale / penalty_sds(self.grid)) ** 2)

    @property
    def caveats(self) -> list[str]:
        """Where the estimates lie on an edge of the parameter space."""
        least = _VANISHED * flatten(starting_values(grid=self.grid))
        vanished = np.array(names(self.grid))[LOGGED & (flatten(self.parameters) < least)]
        caveats = [f"{name} ends near its bound of zero" for name in vanished]
        if (root := largest_root(self.parameters)) >= 1:
            caveats.append(f"P has a root of {root:.4f}, so the variables do not revert to trend")
        return caveats

    def filtered(self, sample: Sample) -> States:
        return Likelihood(sample.relative_to(self.anchor)).filtered(self.parameters)

    def smoothed(self, sample: Sample) -> States:
        return Likelihood(sample.relative_to(self.anchor)).smoothed(self.parameters)

    def errors_of(self, function: Callable[[Parameters], Floats]) -> Floats:
        """Standard errors of any function of the parameters, by the delta method."""
        estimates, steps = flatten(self.parameters), 1e-4 * self.standard_errors
        changes = [
            function(unflatten(estimates + step, self.grid))
            - function(unflatten(estimates - step, self.grid))
            for step in np.diag(steps)
        ]
        slopes = np.stack(changes, axis=-1) / (2 * steps)
        return np.asarray(np.sqrt(np.maximum(((slopes @ self.covariance) * slopes).sum(-1), 0)))


def fit(sample: Sample) -> MacroFinanceFit:
    _check_identified(sample)
    anchor, grid = float(np.nanmean(sample.one_step_contract)), sample.grid
    objective = _Objective(Likelihood(sample.relative_to(anchor)), grid)
    climbs = [objective.minimum(starting_values(changes, grid)) for changes in _STARTS]
    loss, point = min(climbs, key=lambda climb: climb[0])
    if not np.isfinite(loss):
        raise FitError("the macro-finance likelihood is not finite at any start")
    covariance = objective.covariance(point)
    parameters, penalty = unflatten(objective.values(point), grid), objective.penalty(point)
    if (root := largest_root(parameters)) > _EXPLOSIVE_ROOT**grid.months:
        raise FitError(f"the macro-finance dynamics are explosive, with a root of {root:.3f}")
    modes = tuple(-loss for loss, _ in climbs)
    return MacroFinanceFit(parameters, anchor, covariance, penalty - loss, penalty, modes)


def far_months(futures: Floats, grid: Grid = MONTHLY) -> int:
    """How many rows have a contract from 9 up."""
    return int(np.sum(~np.isnan(futures[:, grid.contracts >= 9]).all(axis=1)))


def _check_identified(sample: Sample) -> None:
    if (months := len(sample) * sample.grid.months) < LEAST_MONTHS:
        raise FitError(f"the macro-finance model needs {LEAST_MONTHS} months, not {months}")
    if (count := far_months(sample.futures, sample.grid)) < LEAST_FAR_MONTHS:
        raise FitError(f"the model needs far contracts in {LEAST_FAR_MONTHS} months, not {count}")
    columns = [*sample.economy.T, sample.one_step_contract]
    for name, column in zip([*ECONOMY, "one-step contract"], columns, strict=True):
        observed = column[~np.isnan(column)]
        if len(observed) < LEAST_OBSERVATIONS or np.ptp(observed) == 0:
            raise FitError(f"the {name} must vary, and be observed {LEAST_OBSERVATIONS} times")


class _Objective:
    """Minus the penalised log-likelihood, at a point that is zero at the starting values."""

    def __init__(self, likelihood: Likelihood, grid: Grid) -> None:
        self._likelihood, self._grid = likelihood, grid
        self._origin = _with_logs(starting_values(grid=grid))
        # The optimiser moves in units of roughly one standard error.
        self._units = sizes(grid) / 20
        self._weights = (self._units / penalty_sds(grid)) ** 2

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        # A line search may try wild points, which the filter answers with -inf.
        with np.errstate(all="ignore"):
            values = self.values(point)
            likelihood, derivatives = self._likelihood.score(unflatten(values, self._grid))
            gradient = self._weights * point - flatten(derivatives) * self._slopes(values)
        if not (np.isfinite(likelihood) and np.isfinite(gradient).all()):
            return np.inf, np.zeros_like(point)
        return self.penalty(point) - likelihood, gradient

    def values(self, point: Floats) -> Floats:
        values: Floats = self._origin + self._units * point
        values[LOGGED] = np.exp(values[LOGGED])
        return values

    def penalty(self, point: Floats) -> float:
        return float(self._weights @ point**2 / 2)

    def minimum(self, start: Parameters) -> tuple[float, Floats]:
        point = (_with_logs(start) - self._origin) / self._units
        with np.errstate(invalid="ignore"):
            found = minimize(
                self, point, jac=True, method="BFGS",
                options={"gtol": 1e-4, "maxiter": _MOST_ITERATIONS},
            )  # fmt: skip
        return float(found.fun), found.x

    def covariance(self, point: Floats) -> Floats:
        """Raises unless the point is a strict minimum, whatever the optimiser claimed."""
        step = 1e-4
        steps = step * np.eye(len(point))
        hessian = np.array([self(point + s)[1] - self(point - s)[1] for s in steps]) / (2 * step)
        try:
            inverse = cho_solve(cho_factor((hessian + hessian.T) / 2), np.eye(len(point)))
        except LinAlgError:
            raise FitError("the macro-finance fit ended on a ridge or a saddle") from None
        gradient = self(point)[1]
        if (gain := gradient @ inverse @ gradient / 2) > _LARGEST_GAIN:
            raise FitError(f"the macro-finance fit did not converge: it could gain {gain:.2g} more")
        slopes = self._slopes(self.values(point))
        return np.asarray(inverse * np.outer(slopes, slopes))

    def _slopes(self, values: Floats) -> Floats:
        """The derivative of each parameter by the optimiser's coordinate."""
        return np.asarray(self._units * np.where(LOGGED, values, 1))


def _with_logs(parameters: Parameters) -> Floats:
    values = flatten(parameters)
    values[LOGGED] = np.log(values[LOGGED])
    return values
