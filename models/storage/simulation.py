"""Draws from the model: samples, the states behind a sample, and future prices."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from oilcast.models.arrays import Floats
from oilcast.models.kalman import StateSpace, smooth_states
from oilcast.models.storage.estimation import StorageFit
from oilcast.models.storage.likelihood import state_space
from oilcast.models.storage.parameters import Calibration, Parameters
from oilcast.models.storage.recursions import propagate
from oilcast.models.storage.sample import INVENTORY, SPOT, Sample


@dataclass(frozen=True)
class PriceForecast:
    """The log spot price is normal, with these moments at horizons 1, 2, ..."""

    log_means: Floats
    log_variances: Floats
    # Prices in levels, a row a path.
    paths: Floats


def simulate(
    calibration: Calibration,
    parameters: Parameters,
    months: int,
    rng: Generator,
    price: float = 20.0,
) -> Sample:
    """A sample that starts in a January, from the steady state with this price."""
    if months < 1:
        raise ValueError(f"months must be at least 1, not {months}")
    system = state_space(calibration, parameters)
    first = _normal(system.state_covariance.diagonal(), (1,), rng)
    logs = _draw(system, first, months, rng)[1][0]
    season = np.array(parameters.dummies) - np.mean(parameters.dummies)
    logs[:, INVENTORY] += season[(1 + np.arange(months)) % 12]
    levels = np.exp(logs) * [price, price, calibration.cover, calibration.growth]
    spot, futures, inventory, growth = levels.T
    return Sample(spot, futures, inventory, growth)


def draw_states(system: StateSpace, deviations: Floats, rng: Generator) -> Floats:
    """One path of the states given the whole sample (Durbin and Koopman's simulation smoother)."""
    first = _normal(system.initial_covariance.diagonal(), (1,), rng)
    states, observations = _draw(system, first, len(deviations), rng)
    return np.asarray(states[0] + smooth_states(system, deviations - observations[0]).means)


def forecast(fit: StorageFit, steps: int, paths: int, rng: Generator) -> PriceForecast:
    """From the sample's last month, with the error in its state but not that in the parameters."""
    if steps < 1 or paths < 1:
        raise ValueError(f"steps and paths must be at least 1, not {steps} and {paths}")
    system, filtered, level = fit.system, fit.filtered(), fit.sample.means[SPOT]
    mean, covariance = filtered.means[-1], filtered.covariances[-1]
    last = rng.multivariate_normal(mean, covariance, paths, method="eigh")
    logs = _draw(system, last, steps + 1, rng)[1][:, 1:, SPOT]
    loading, moments = system.design[SPOT], np.empty((2, steps))
    for step in range(steps):
        mean = system.transition @ mean
        covariance = system.transition @ covariance @ system.transition.T + system.state_covariance
        moments[:, step] = loading @ mean, loading @ covariance @ loading
    means, variances = moments[0], moments[1] + system.observation_variance[SPOT]
    return PriceForecast(level + means, variances, np.exp(level + logs))


def _draw(system: StateSpace, first: Floats, months: int, rng: Generator) -> tuple[Floats, Floats]:
    """States and observations, (paths, months, ...), with a row of `first` as each first state."""
    shape = (len(first), months)
    impulses = _normal(system.state_covariance.diagonal(), shape, rng)
    impulses[:, 0] = first
    states = propagate(system.transition, impulses)
    return states, states @ system.design.T + _normal(system.observation_variance, shape, rng)


def _normal(variances: Floats, shape: tuple[int, ...], rng: Generator) -> Floats:
    return np.sqrt(variances) * rng.standard_normal((*shape, len(variances)))
