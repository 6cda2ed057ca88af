"""Future shocks and their effects, after Baumeister and Kilian (2014). Each has a row a model."""

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats

_MOST_GROWTH = 2


def holding(responses: Floats, path: Floats) -> Floats:
    """The shocks that keep a variable on `path`, from its (model, step) responses to one."""
    shocks = np.zeros_like(responses)
    for step in range(len(path)):
        inherited = np.sum(shocks[:, :step] * responses[:, step:0:-1], axis=1)
        shocks[:, step] = (path[step] - inherited) / responses[:, 0]
    return shocks


def can_hold(responses: Floats) -> NDArray[np.bool_]:
    """Whether the variable stays at a new level without ever larger shocks.

    Where a shock does little on impact and much later, each must undo the last, and they explode.
    """
    with np.errstate(all="ignore"):
        sizes = np.abs(holding(responses, np.ones(responses.shape[1])))
    return np.asarray(np.isfinite(sizes[:, 0]) & (sizes.max(axis=1) <= _MOST_GROWTH * sizes[:, 0]))


def effects(responses: Floats, shocks: Floats) -> Floats:
    """(model, step, variable), from (model, step, variable, shock) and (model, step, shock)."""
    steps, total = shocks.shape[1], np.zeros(responses.shape[:3])
    for step in range(steps):
        total[:, step:] += np.einsum("mhvs,ms->mhv", responses[:, : steps - step], shocks[:, step])
    return total
