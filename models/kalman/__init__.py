"""The linear Gaussian state-space model, with missing observations.

    y(t)   = d + Z x(t) + e(t),   e ~ N(0, diag(h))
    x(t+1) = c + T x(t) + u(t),   u ~ N(0, Q),   x(1) ~ N(a, P)

Observations are a (periods, variables) array with NaN where one is missing. They enter one at a
time (Durbin and Koopman's univariate treatment), so nothing is inverted and h may be zero.
"""

from dataclasses import dataclass, fields

import numpy as np

from oilcast.models.arrays import Floats, as_floats
from oilcast.models.errors import FitError
from oilcast.models.kalman import recursions


@dataclass(frozen=True)
class StateSpace:
    """Z, d, h, T, c, Q, a and P of the equations above, in that order."""

    design: Floats
    observation_intercept: Floats
    observation_variance: Floats
    transition: Floats
    state_intercept: Floats
    state_covariance: Floats
    initial_mean: Floats
    initial_covariance: Floats

    def __post_init__(self) -> None:
        if np.ndim(self.design) != 2:
            raise ValueError("design must be a (variables, states) matrix")
        n, m = np.shape(self.design)
        shapes = [(n, m), (n,), (n,), (m, m), (m,), (m, m), (m,), (m, m)]
        for field, shape in zip(fields(self), shapes, strict=True):
            array = as_floats(getattr(self, field.name))
            if array.shape != shape:
                raise ValueError(f"{field.name} has shape {array.shape}; expected {shape}")
            object.__setattr__(self, field.name, array)


@dataclass(frozen=True)
class States:
    """Means (periods, states) and covariances (periods, states, states), and the likelihood."""

    means: Floats
    covariances: Floats
    log_likelihood: float


@dataclass(frozen=True)
class Score:
    """The log-likelihood and its derivatives by every system matrix and every observation.

    Those by the two covariances are symmetric: d loglik = sum(derivative * d covariance).
    """

    log_likelihood: float
    system: StateSpace
    observations: Floats


def log_likelihood(model: StateSpace, observations: Floats, burn: int = 0) -> float:
    """The Gaussian log-likelihood without the first `burn` periods; -inf if it is degenerate."""
    return _forward(model, observations, burn, keep=False)[0]


def filter_states(model: StateSpace, observations: Floats, burn: int = 0) -> States:
    """The distribution of x(t) given y(1..t)."""
    likelihood, means, covariances, *_ = _regular_forward(model, observations, burn)
    return States(means, covariances, likelihood)


def smooth_states(model: StateSpace, observations: Floats, burn: int = 0) -> States:
    """The distribution of x(t) given the whole sample."""
    likelihood, *history = _regular_forward(model, observations, burn)
    recursions.smooth(model.design, model.transition, tuple(history))
    return States(history[0], history[1], likelihood)


def score(model: StateSpace, observations: Floats, burn: int = 0) -> Score:
    """The exact gradient, by one reverse pass. It is zero where the likelihood is -inf."""
    likelihood, *history = _forward(model, observations, burn, keep=True)
    system = StateSpace(*(np.zeros_like(getattr(model, field.name)) for field in fields(model)))
    by_observation = np.zeros(np.shape(observations))
    if np.isfinite(likelihood):
        recursions.reverse(
            _state_axis(model),
            model.design,
            model.transition,
            tuple(history),
            burn,
            _matrices(system),
            by_observation,
        )
    return Score(likelihood, system, by_observation)


def _matrices(model: StateSpace) -> tuple[Floats, ...]:
    return tuple(getattr(model, field.name) for field in fields(model))


def _state_axis(model: StateSpace) -> tuple[int, ...] | Floats:
    # A tuple's length is part of its type, so numba unrolls the loops of a small model.
    states = len(model.initial_mean)
    return (0,) * states if states <= 3 else model.initial_mean


def _forward(model: StateSpace, observations: Floats, burn: int, keep: bool) -> recursions.Pass:
    data = as_floats(observations)
    if data.ndim != 2 or data.shape[1] != len(model.design):
        raise ValueError(
            f"observations have shape {data.shape}; expected (periods, {len(model.design)})"
        )
    return recursions.forward(_state_axis(model), _matrices(model), data, burn, keep)


def _regular_forward(model: StateSpace, observations: Floats, burn: int) -> recursions.Pass:
    result = _forward(model, observations, burn, keep=True)
    if not np.isfinite(result[0]):
        raise FitError("the Kalman filter met an observation with no variance or no finite value")
    return result
