"""Simulated samples, and simulated prices for a forecast. Both follow P, never Q."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from oilcast.models.arrays import Floats
from oilcast.models.macro_finance.dynamics import NOMINAL, Dynamics, real_world, risk_neutral
from oilcast.models.macro_finance.parameters import INFLATION, PRICE, Parameters
from oilcast.models.macro_finance.pricing import affine_curve
from oilcast.models.macro_finance.sample import Sample


def simulate(
    parameters: Parameters, months: int, rng: Generator, quarterly: bool = True
) -> tuple[Sample, Floats]:
    """A sample and its true states, from zero. If `quarterly`, g and pi show every third month."""
    if months < 3:
        raise ValueError(f"a simulated sample needs 3 months, not {months}")
    real = real_world(parameters)
    states = _walk(real, np.zeros(8), rng.standard_normal((months, 8)))[1:]
    grid = parameters.grid
    futures = affine_curve(risk_neutral(parameters, real), grid.longest).at(states)[:, grid.steps]
    futures += parameters.error_sds * rng.standard_normal(futures.shape)
    economy = states[:, PRICE:].copy()
    if quarterly:
        economy[np.arange(months) % 3 != 1, 1:3] = np.nan
    return Sample(economy, futures, grid), states


def with_volatility_of(parameters: Parameters, states: Floats) -> Parameters:
    """All shocks scaled alike, to the size of the nominal price's surprises along these states."""
    real = real_world(parameters)
    surprises = (states[1:] - real.intercept - states[:-1] @ real.transition.T) @ NOMINAL
    ratio = np.mean(surprises**2) / (NOMINAL @ real.covariance @ NOMINAL)
    return replace(parameters, shock_sds=np.sqrt(ratio) * parameters.shock_sds)


def price_paths(
    parameters: Parameters,
    mean: Floats,
    covariance: Floats,
    months: int,
    pairs: int,
    rng: Generator,
    lead: float = 0,
) -> Floats:
    """Nominal monthly mean prices over the last price, a row for each of 2 * `pairs` paths.

    The state starts from N(mean, covariance), `lead` months before the first month begins. Paths
    come in antithetic pairs, which takes most of the simulation noise out of their mean.
    """
    if np.shape(mean) != (8,) or np.shape(covariance) != (8, 8):
        raise ValueError("the state needs a mean of shape (8,) and a covariance of shape (8, 8)")
    if months < 1 or pairs < 1:
        raise ValueError(f"months and pairs must be positive, not {months} and {pairs}")

    def normals(steps: int, size: int) -> Floats:
        half = rng.standard_normal((steps, pairs, size))
        return np.concatenate([half, -half], axis=1)

    real = real_world(parameters)
    # Exact observations leave the covariance singular, so it has no Cholesky factor.
    variances, axes = np.linalg.eigh(covariance)
    root = (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    start = mean + normals(1, 8)[0] @ root
    shocks, within = normals(months, 8), normals(months, 1)[..., 0]
    drift = real.intercept + start @ real.transition.T - start
    opening = start + lead * drift + np.sqrt(lead) * normals(1, 8)[0] @ real.shocks.T
    growth = np.exp(opening[:, PRICE] - start[:, PRICE] + lead * opening[:, INFLATION])
    states = _walk(real, opening, shocks)
    changes = np.diff(states[..., PRICE], axis=0) + states[1:, :, INFLATION]
    variance = float(NOMINAL @ real.covariance @ NOMINAL)
    return np.asarray((growth * monthly_means(changes, variance, within)).T)


def monthly_means(changes: Floats, variance: float, normals: Floats) -> Floats:
    """The mean price in each month (a row), from the log changes between month-ends.

    Within a month the log price is a Brownian bridge. Its mean is the midpoint plus noise of
    variance / 12, and the mean of the level exceeds that by half the variance within the month.
    """
    midpoints = np.cumsum(changes, axis=0) - changes / 2
    within = (changes**2 + variance) / 12
    return np.asarray(np.exp(midpoints + np.sqrt(variance / 12) * normals + within / 2))


def _walk(dynamics: Dynamics, start: Floats, normals: Floats) -> Floats:
    """The start, then a row a month."""
    states = np.concatenate([start[None], dynamics.intercept + normals @ dynamics.shocks.T])
    for month in range(1, len(states)):
        states[month] += states[month - 1] @ dynamics.transition.T
    return states
