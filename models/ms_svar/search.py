"""Finding the maximum: EM from seeded starts, then gradient steps, with or without zeros in B."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
from scipy.optimize import Bounds, linear_sum_assignment, minimize

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.errors import FitError
from oilcast.models.ms_svar import recursions
from oilcast.models.ms_svar.chain import Ints
from oilcast.models.ms_svar.likelihood import Chart, Mode, evaluate
from oilcast.models.ms_svar.sample import Mask, Point, Sample

LEAST_PERIODS = 10
_EM_ITERATIONS, _EM_TOLERANCE = 100, 0.01
# Largest entries of the gradient, in units of roughly one standard error.
ROUGH, _FINE, _ACCEPTED = 5e-3, 1e-5, 1e-2
_STEPS, _RESTARTS = 500, 3
# EM can stop on a plateau, so starts this close to the best are polished too, up to a number.
_CONTENDERS, _REACH = 3, 5.0
# The data can't choose between maxima whose log-likelihoods are closer than this.
_TIE = 2.0


def unrestricted_modes(
    sample: Sample, regimes: int, starts: int, rng: np.random.Generator
) -> list[Mode]:
    """The admissible maxima that the best starts lead to, the highest first."""
    climbed = []
    for number in range(starts):
        with suppress(FitError):
            climbed.append(climb(sample, _start(sample, regimes, number, rng)))
    free = np.ones((sample.variables,) * 2, dtype=bool)
    modes: list[Mode] = []
    failure, last = "EM broke down", np.inf
    for start in _highest_first(climbed):
        far = modes and start.log_likelihood < modes[0].log_likelihood - _REACH
        if far or len(modes) == _CONTENDERS:
            break
        if modes and last - start.log_likelihood < 10 * _EM_TOLERANCE:
            continue
        last = start.log_likelihood
        try:
            modes.append(admitted(sample, polish(sample, admitted(sample, start), free, ROUGH)))
        except FitError as error:
            failure = str(error)
    if not modes:
        raise FitError(f"none of {starts} starts gave a fit with {regimes} regimes: {failure}")
    best, *others = _highest_first(modes)
    return [polish(sample, best, free), *others]


def restricted_modes(sample: Sample, modes: list[Mode], free: Mask) -> list[Mode]:
    """The highest maximum under the zeros and those that tie with it, the largest diagonal first.

    The zeros decide which shock is which, so each order of the shocks is a start. But where other
    entries of B are near zero too, several orders fit alike, and chance would pick the names.
    """
    failure = "the gradient steps did not converge"
    for mode in modes:
        rough: list[Mode] = []
        tied: list[Mode] = []
        for order in _orders(mode.point.impact, free):
            with suppress(FitError):
                start = replace(mode, point=mode.point.with_shocks(order))
                rough.append(polish(sample, start, free, tolerance=10 * _ACCEPTED))
        for start in _highest_first(rough):
            if tied and start.log_likelihood < tied[0].log_likelihood - _REACH:
                break
            try:
                tied.append(admitted(sample, polish(sample, start, free)))
            except FitError as error:
                failure = str(error)
        if tied:
            return sorted(_distinct_ties(tied), key=lambda mode: -_own_shares(mode))
    raise FitError(f"no order of the shocks gave a fit under the zeros: {failure}")


def _distinct_ties(modes: list[Mode]) -> list[Mode]:
    kept: list[Mode] = []
    for mode in _highest_first(modes):
        near = not kept or mode.log_likelihood > kept[0].log_likelihood - _TIE
        if near and all(abs(_own_shares(mode) - _own_shares(other)) > 1e-2 for other in kept):
            kept.append(mode)
    return kept


def _own_shares(mode: Mode) -> float:
    """The log product of the shares of each variable's variance that its own shock explains."""
    parts = mode.point.impact**2 * (mode.occupancy @ mode.point.variances)
    return float(np.log(np.diag(parts) / parts.sum(axis=1)).sum())


def climb(sample: Sample, start: Point) -> Mode:
    rows, variances, transition = start.rows, start.variances.copy(), start.transition.copy()
    try:
        recursions.climb(
            sample.data, rows, variances, transition, sample.observed, _EM_ITERATIONS, _EM_TOLERANCE
        )
        count = sample.regressors
        impact = as_floats(np.linalg.inv(rows[:, count:]))
        point = Point(-rows[:, :count], impact, variances, transition)
        with np.errstate(all="ignore"):
            mode = evaluate(sample, point)
        if np.isfinite(mode.log_likelihood):
            return mode
    except np.linalg.LinAlgError:
        pass
    raise FitError("EM broke down")


def polish(sample: Sample, mode: Mode, free: Mask, tolerance: float = _FINE) -> Mode:
    """L-BFGS-B. It starts again in new coordinates if it stalls or another regime becomes base."""
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for _ in range(_RESTARTS):
            before = mode.base
            point, slope = _descend(Chart(sample, _off_zero(sample, mode), free), tolerance)
            mode = evaluate(sample, point)
            same_floor = mode.base == before or not mode.on_floor.any()
            converged = slope <= max(tolerance, _ACCEPTED) and np.isfinite(mode.log_likelihood)
            if converged and same_floor:
                return mode
    raise FitError("the gradient steps did not converge")


def admitted(sample: Sample, mode: Mode) -> Mode:
    """Refuse a regime that exists only because it fits a few periods closely."""
    if mode.occupancy.min() < LEAST_PERIODS - 1e-6:
        raise FitError(f"a regime has fewer than {LEAST_PERIODS} expected periods")
    floored = mode.occupancy[mode.on_floor.any(axis=1)]
    if (floored < LEAST_PERIODS + 2 * (sample.regressors + sample.variables)).any():
        raise FitError("a short regime's variance collapses")
    return mode


def best_order(scores: Floats) -> Ints:
    """The column for each row that makes the sum of the scores largest."""
    return np.asarray(linear_sum_assignment(scores, maximize=True)[1])


def aligned(point: Point, like: Point) -> Point:
    """The point with its shocks in the order and with the signs that are nearest another's."""
    loadings = np.linalg.solve(like.based_on(0).impact, point.impact)
    order = best_order(np.abs(loadings) / np.linalg.norm(loadings, axis=0))
    return point.with_shocks(order).rescaled(np.where(np.diag(loadings[:, order]) < 0, -1.0, 1.0))


def _descend(chart: Chart, tolerance: float) -> tuple[Point, float]:
    def loss(vector: Floats) -> tuple[float, Floats]:
        with suppress(np.linalg.LinAlgError):
            likelihood, gradient = chart.score(vector)
            if np.isfinite(likelihood + gradient.sum()):
                return -likelihood, -gradient
        # A finite wall, from which the line search can step back.
        return 1e20, np.ones_like(vector)

    result = minimize(
        loss, chart.origin, jac=True, method="L-BFGS-B", bounds=Bounds(chart.lower_bounds, np.inf),
        options={"gtol": tolerance, "ftol": 1e-15, "maxiter": _STEPS, "maxcor": 20},
    )  # fmt: skip
    step = result.x - np.maximum(result.x - result.jac, chart.lower_bounds)
    return chart.point(result.x), float(np.abs(step).max())


def _off_zero(sample: Sample, mode: Mode) -> Mode:
    """A probability of zero has no gradient, even where it should rise."""
    if not sample.hidden:
        return mode
    transition = np.maximum(mode.point.transition, 1e-5)
    transition /= transition.sum(axis=1, keepdims=True)
    return replace(mode, point=replace(mode.point, transition=transition))


def _start(sample: Sample, regimes: int, number: int, rng: np.random.Generator) -> Point:
    """Least squares, with whitened residuals turned at random as the shocks."""
    k, outcomes = sample.variables, sample.data[sample.regressors :]
    impact = np.linalg.cholesky(outcomes @ outcomes.T / sample.periods)
    # Even starts have regimes in which all shocks grow together; odd ones mix them.
    together = np.linspace(-1, 1, regimes)[:, None] * rng.uniform(0.5, 1.5)
    logs = together + rng.normal(0, 1.0 if number % 2 else 0.3, (regimes, k))
    stay = rng.uniform(0.85, 0.99) if number % 4 < 3 else rng.uniform(0.5, 0.85)
    transition = stay * np.eye(regimes) + (1 - stay) / regimes
    if number > 1:
        impact = impact @ np.linalg.qr(rng.normal(size=(k, k)))[0]
    return Point(np.zeros((k, sample.regressors)), as_floats(impact), np.exp(logs), transition)


def _orders(impact: Floats, free: Mask) -> Iterator[Ints]:
    """All orders of up to three shocks; of more, the one nearest the zeros and its swaps."""
    k = len(impact)
    if k <= 3:
        yield from map(np.array, permutations(range(k)))
        return
    shares = impact**2 / (impact**2).sum(axis=0)
    nearest = best_order(0.01 * shares - (~free).T @ shares)
    yield nearest
    for first, second in combinations(range(k), 2):
        order = nearest.copy()
        order[[first, second]] = nearest[[second, first]]
        yield order


def _highest_first(modes: list[Mode]) -> list[Mode]:
    return sorted(modes, key=lambda mode: -mode.log_likelihood)
