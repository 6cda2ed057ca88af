"""Maximum likelihood from fixed starts."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import Bounds, minimize

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.kalman import States, StateSpace, filter_states, smooth_states
from oilcast.models.storage.coordinates import NAMES, Coordinates
from oilcast.models.storage.likelihood import likelihood_and_gradient, state_space
from oilcast.models.storage.parameters import SHOCKS, Calibration, Parameters
from oilcast.models.storage.sample import GROWTH, INVENTORY, OBSERVED, SPOT, Sample
from oilcast.models.storage.solution import Solution, solve

LEAST_MONTHS = 36
# In coordinates whose unit is about one standard error.
_LARGEST_GRADIENT = 0.02
_NEGLIGIBLE_GAIN = 1e-3
_MOST_ITERATIONS = 300


@dataclass(frozen=True)
class StorageFit:
    sample: Sample
    calibration: Calibration
    parameters: Parameters
    log_likelihood: float
    # Parameters that ended at zero, or at the largest persistence.
    at_bounds: tuple[str, ...] = ()

    @property
    def unidentified(self) -> tuple[str, ...]:
        """The persistence of an expectation that has no shocks. It is reported as zero."""
        return ("expectation_rho",) if self.parameters.expectation_sd == 0 else ()

    @property
    def caveats(self) -> list[str]:
        return [
            f"{name} ended on its bound of {getattr(self.parameters, name):g}"
            for name in self.at_bounds
        ]

    @property
    def solution(self) -> Solution:
        return solve(self.calibration, self.parameters)

    @property
    def system(self) -> StateSpace:
        return state_space(self.calibration, self.parameters)

    @property
    def deviations(self) -> Floats:
        return self.sample.deviations(self.parameters.dummies)

    def filtered(self) -> States:
        return filter_states(self.system, self.deviations)

    def smoothed(self) -> States:
        return smooth_states(self.system, self.deviations)

    def shocks(self) -> Floats:
        """The smoothed innovations, (months, SHOCKS). The first month's are unknown."""
        states = self.smoothed().means
        innovations = states[1:] - states[:-1] @ self.solution.transition.T
        return np.vstack([np.full(len(SHOCKS), np.nan), innovations[:, 1:]])


@dataclass(frozen=True)
class Objective:
    """Minus the log-likelihood, and its gradient, at a point of `coordinates`."""

    sample: Sample
    calibration: Calibration
    coordinates: Coordinates

    @classmethod
    def of(cls, sample: Sample, calibration: Calibration) -> "Objective":
        return cls(sample, calibration, Coordinates.scaled(calibration.elasticity, len(sample)))

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        parameters = self.coordinates.parameters(point)
        value, gradient = likelihood_and_gradient(self.calibration, parameters, self.sample)
        return -value, -self.coordinates.gradient(point, gradient)


@dataclass(frozen=True)
class _Optimum:
    point: Floats
    log_likelihood: float
    converged: bool


def fit(
    sample: Sample, elasticity: float = 0.25, starts: list[Parameters] | None = None
) -> StorageFit:
    """The highest maximum reached from `starts`, by default one in each known kind of mode."""
    _check(sample)
    objective = Objective.of(sample, sample.calibration(elasticity))
    coordinates = objective.coordinates
    optima = [
        _climb(objective, coordinates.point(start))
        for start in starts or _default_starts(sample, elasticity)
    ]
    # The two supply shocks have only their order of persistence to name them.
    ordered = [each for each in optima if _is_ordered(coordinates.parameters(each.point))]
    if not ordered:
        raise FitError("the storage model's temporary shock came out as the more persistent one")
    best = max(ordered, key=lambda optimum: optimum.log_likelihood)
    if not best.converged:
        best = _climb(objective, best.point)
    if not best.converged:
        raise FitError("the storage model's likelihood did not converge")
    return _result(objective, _without_idle_news(objective, best))


def _check(sample: Sample) -> None:
    for column in (SPOT, INVENTORY, GROWTH):
        values = sample.logs[~np.isnan(sample.logs[:, column]), column]
        if len(values) < LEAST_MONTHS:
            raise FitError(
                f"the storage model needs {LEAST_MONTHS} months of {OBSERVED[column]} data, "
                f"and there are {len(values)}"
            )
        if np.ptp(values) < 1e-12:
            raise FitError(f"the storage model can't fit {OBSERVED[column]} data that never change")
    if len(set(sample.seasons[~np.isnan(sample.inventory)])) < 12:
        raise FitError("the storage model's dummies need an inventory in every calendar month")


def _default_starts(sample: Sample, gamma: float) -> list[Parameters]:
    """News that lasts, news that doesn't, and permanent news with stocks that are slow to move."""
    lasting = Parameters(
        adjustment_cost=0.08,
        storage_cost=0.003,
        persistent_rho=0.998,
        temporary_rho=0.3,
        expectation_rho=0.99,
        persistent_sd=0.08 * gamma,
        temporary_sd=0.007,
        expectation_sd=2e-4 * gamma,
        inventory_error_sd=0.01,
        dummies=_mean_season(sample),
    )
    brief = replace(lasting, expectation_rho=0.0, expectation_sd=0.02 * gamma)
    slow = replace(
        lasting,
        adjustment_cost=1.0,
        temporary_rho=0.85,
        expectation_rho=0.9995,
        expectation_sd=1e-3 * gamma,
    )
    return [lasting, brief, slow]


def _mean_season(sample: Sample) -> tuple[float, ...]:
    changes = np.diff(sample.logs[:, INVENTORY])
    seen = ~np.isnan(changes)
    seasons = sample.seasons[1:][seen]
    counts = np.maximum(np.bincount(seasons, minlength=12), 1)
    means = np.bincount(seasons, changes[seen], minlength=12) / counts
    return tuple(np.cumsum(means - means.mean()).tolist())


def _climb(objective: Objective, start: Floats) -> _Optimum:
    least, most = objective.coordinates.bounds
    end = minimize(
        objective,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(least, most),
        options={
            "maxcor": 25,
            "ftol": 1e-13,
            "gtol": _LARGEST_GRADIENT / 10,
            "maxiter": _MOST_ITERATIONS,
        },
    )
    # The optimiser also reports success when it has merely stalled, so judge by the gradient.
    room = np.abs(np.clip(end.x - end.jac, least, most) - end.x).max()
    return _Optimum(end.x, -float(end.fun), bool(np.isfinite(end.fun) and room < _LARGEST_GRADIENT))


def _without_idle_news(objective: Objective, optimum: _Optimum) -> _Optimum:
    """The likelihood is so flat near expectation_sd = 0 that the optimiser can stop just short."""
    point = optimum.point.copy()
    point[NAMES.index("expectation_sd")] = 0
    likelihood = -objective(point)[0]
    if likelihood < optimum.log_likelihood - _NEGLIGIBLE_GAIN:
        return optimum
    return replace(optimum, point=point, log_likelihood=likelihood)


def _is_ordered(parameters: Parameters) -> bool:
    return parameters.persistent_rho > parameters.temporary_rho


def _result(objective: Objective, optimum: _Optimum) -> StorageFit:
    coordinates = objective.coordinates
    parameters = coordinates.parameters(optimum.point)
    ends = zip(NAMES, optimum.point, *coordinates.bounds, strict=False)
    at_bounds = []
    for name, value, least, most in ends:
        # Zero and a near-unit root are economic limits. The other ceilings only stop a runaway.
        if value >= most and not name.endswith("_rho"):
            raise FitError(
                f"the storage model's {name} ran to its limit of {getattr(parameters, name):g}"
            )
        if not least < value < most:
            at_bounds.append(name)
    if parameters.expectation_sd == 0:
        parameters = replace(parameters, expectation_rho=0.0)
        at_bounds = [name for name in at_bounds if name != "expectation_rho"]
    return StorageFit(
        objective.sample,
        objective.calibration,
        parameters,
        optimum.log_likelihood,
        tuple(at_bounds),
    )
