"""The Hodrick-Prescott filter, one-sided and two-sided."""

from collections.abc import Callable

import numpy as np

from oilcast.models import kalman
from oilcast.models.arrays import Floats, as_floats

QUARTERLY_SMOOTHING = 1600
# In units of the cycle's variance: wide enough that the first two values set level and slope.
_DIFFUSE = 1e8


def one_sided_gap(log_output: Floats, smoothing: float = QUARTERLY_SMOOTHING) -> Floats:
    """In each period, the last value of the HP cycle of the data up to that period."""
    return _gap(log_output, smoothing, kalman.filter_states)


def two_sided_gap(log_output: Floats, smoothing: float = QUARTERLY_SMOOTHING) -> Floats:
    """The usual HP cycle. Each period's draws on later ones, so no forecast may use it."""
    return _gap(log_output, smoothing, kalman.smooth_states)


def _gap(
    log_output: Floats,
    smoothing: float,
    states_of: Callable[[kalman.StateSpace, Floats], kalman.States],
) -> Floats:
    values = as_floats(log_output)
    if values.ndim != 1 or np.isnan(values).all() or np.isinf(values).any():
        raise ValueError("log output must be one series of finite values, NaN where missing")
    if not smoothing > 0:
        raise ValueError(f"smoothing must be positive, not {smoothing}")
    values -= values[~np.isnan(values)][0]
    smooth_trend = kalman.StateSpace(
        design=np.array([[1.0, 0, 0, 0]]),
        observation_intercept=np.zeros(1),
        observation_variance=np.ones(1),
        # Level and slope. Two idle states let this share the compiled filter of larger models.
        transition=np.pad([[1.0, 1], [0, 1]], (0, 2)),
        state_intercept=np.zeros(4),
        state_covariance=np.diag([0, 1 / smoothing, 0, 0]),
        initial_mean=np.zeros(4),
        initial_covariance=np.diag([_DIFFUSE, _DIFFUSE, 0, 0]),
    )
    return values - states_of(smooth_trend, values[:, None]).means[:, 0]
