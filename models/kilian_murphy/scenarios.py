"""Conditional forecasts (Waggoner and Zha 1999). Each array has a row a model."""

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats

_MODELS_AT_ONCE = 250


def least_shocks(responses: Floats, gaps: Floats, allowed: NDArray[np.bool_]) -> Floats:
    """The smallest e with R e = r: the shocks that most likely bring about `gaps`.

    `gaps` is (step, variable) or has a row a model, and is NaN where a variable is free. Only the
    `allowed` kinds of shock act. The result is (model, step, shock).
    """
    gaps = np.broadcast_to(gaps, responses.shape[:3])
    steps, variables = np.nonzero(~np.isnan(gaps[0]))
    lags = steps[:, None] - np.arange(gaps.shape[1])
    shocks = np.zeros((*gaps.shape[:2], len(allowed)))
    for start in range(0, len(responses) if len(steps) else 0, _MODELS_AT_ONCE):
        some = slice(start, start + _MODELS_AT_ONCE)
        reach = responses[some][..., allowed][:, np.maximum(lags, 0), variables[:, None]]
        rows = (reach * (lags >= 0)[:, :, None]).reshape(len(reach), len(steps), -1)
        basis, triangle = np.linalg.qr(rows.mT)
        least = basis @ np.linalg.solve(triangle.mT, gaps[some, steps, variables, None])
        shocks[some, :, allowed] = least.reshape(len(reach), gaps.shape[1], -1)
    return shocks


def effects(responses: Floats, shocks: Floats) -> Floats:
    """(model, step, variable), from (model, step, variable, shock) and (model, step, shock)."""
    steps, total = shocks.shape[1], np.zeros(responses.shape[:3])
    for step in range(steps):
        total[:, step:] += np.einsum("mhvs,ms->mhv", responses[:, : steps - step], shocks[:, step])
    return total
