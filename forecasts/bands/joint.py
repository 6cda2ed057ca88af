"""How the months and the targets of one forecast move together, learned from its vintage.

The first target's paths take their order from spells of its own past monthly changes, and so have
history's jumps and runs of turbulence. The others follow it as closely as their recent ratios say.
"""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from oilcast.forecasts.bands.paths import LEAST_LEAD, stratified, walks
from oilcast.forecasts.result import LEVELS
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.snapshot.spacing import evenly_spaced
from oilcast.vintages.snapshot.view import Snapshot

_FROM_ZERO = np.append(0, HORIZONS)
# Before it, prices were posted and not traded.
_FIRST_MONTH = "1986-01"
# With fewer changes than this, a random walk serves.
_LEAST_CHANGES, _LEAST_OF_A_RATIO = 60, 12
_MEAN_SPELL = 12
# Noise, in standard deviations, so that no two paths repeat a month alike.
_BLUR = 0.2
# Monthly weight of older changes in a ratio: half after six months.
_MEMORY = 0.5 ** (1 / 6)
# A ratio with no record is taken to move so much in a month, about as Brent's to WTI does.
_USUAL_DRIFT = 0.035
# The levels about one standard deviation from the median, and their distance in those.
_NEAR = np.searchsorted(LEVELS, [0.149, 0.849]), 2.073


def joint_scores(
    known: Snapshot, quantiles: Mapping[str, Floats], lead: float, count: int, seed: tuple[int, ...]
) -> dict[str, Floats]:
    """By target, normal scores by (path, horizon). `quantiles` are by (horizon from 0, level)."""
    rng, names = np.random.default_rng(seed), list(quantiles)
    logs = {name: _logs(known, name) for name in names}
    sources = [stratified(_spells(logs[names[0]], lead, count, rng), rng)]
    sources += [walks(lead, count, rng) for _ in names[1:]]
    sizes = [np.diff(np.log(each[:, _NEAR[0]]))[:, 0] / _NEAR[1] for each in quantiles.values()]
    ties = np.tile(np.eye(len(names)), (len(_FROM_ZERO), 1, 1))
    for i, j in combinations(range(len(names)), 2):
        apart = _ratio_variances(logs[names[i]] - logs[names[j]], known, lead)
        with np.errstate(divide="ignore", invalid="ignore"):
            tie = (sizes[i] ** 2 + sizes[j] ** 2 - apart) / (2 * sizes[i] * sizes[j])
        ties[:, i, j] = ties[:, j, i] = np.clip(np.nan_to_num(tie), 0, 1)
    mixed = np.einsum("hts,sph->tph", _factors(ties), np.array(sources))
    return {name: stratified(each, rng) for name, each in zip(names, mixed, strict=True)}


def _logs(known: Snapshot, name: str) -> "pd.Series[float]":
    if not known.has(name):
        return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
    return evenly_spaced(known.measured(name)).loc[_FIRST_MONTH:].transform(np.log)


def _spells(logs: "pd.Series[float]", lead: float, count: int, rng: np.random.Generator) -> Floats:
    """Politis and Romano's (1994) stationary bootstrap."""
    changes, shape = logs.diff().dropna().to_numpy(), (count, len(_FROM_ZERO))
    if len(changes) < _LEAST_CHANGES or not changes.std():
        return walks(lead, count, rng)
    at, is_new = rng.integers(len(changes), size=shape), rng.random(shape) < 1 / _MEAN_SPELL
    for step in HORIZONS:
        at[:, step] = np.where(is_new[:, step], at[:, step], at[:, step - 1] + 1)
    steps = changes.take(at, mode="wrap") / changes.std() + _BLUR * rng.standard_normal(shape)
    # The first two steps start from a close, and so are smaller than those between two means.
    left = max(lead, LEAST_LEAD)
    steps[:, :2] *= np.sqrt([left / 2, left + 1 / 2])
    return np.asarray(steps.cumsum(axis=1))


def _ratio_variances(logs: "pd.Series[float]", known: Snapshot, lead: float) -> Floats:
    """By horizon from 0, of the change in a log ratio since it was last known."""
    logs = logs.loc[: logs.last_valid_index()]
    late = (
        max((known.month - pd.Period(logs.index[-1], "M")).n - np.ceil(lead), 0)
        if logs.count()
        else 0
    )
    months = np.maximum(_FROM_ZERO + lead + late, LEAST_LEAD)
    spans, variances = [0], [0.0]
    for span in range(1, int(months[-1]) + 2):
        squares = logs.diff(span).dropna().to_numpy() ** 2
        if len(squares) >= _LEAST_OF_A_RATIO:
            spans.append(span)
            weights = _MEMORY ** np.arange(len(squares))[::-1]
            variances.append(float(np.average(squares, weights=weights)))
    usual = _USUAL_DRIFT**2 * months
    return np.asarray(np.interp(months, spans, variances) if len(spans) > 1 else usual)


def _factors(ties: Floats) -> Floats:
    """Lower triangular. Ties that were set pair by pair may first need making consistent."""
    values, vectors = np.linalg.eigh(ties)
    return np.linalg.cholesky(vectors * np.maximum(values, 1e-6)[:, None] @ vectors.mT)
