"""Combining the forecasts of several models, with equal or learned weights."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from oilcast.forecasts.combinations.definitions import Combination
from oilcast.forecasts.result import MEDIAN, Result
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS

LEAST_ERRORS = 12


def combine(
    combination: Combination, results: Mapping[str, Result], errors: Mapping[str, Floats]
) -> Result:
    """`errors` holds each member's past errors by (vintage, horizon), NaN where not yet known.

    The weight of a member that was skipped is shared out among the others.
    """
    running = [name for name in combination.members if results[name].real is not None]
    given = dict(zip(combination.members, combination.given or (), strict=False))
    if not any(given.get(name, 1) for name in running):
        first, which = combination.members[0], "weighted models" if running else "models"
        return Result(reason=f"none of its {which} ran ({first}: {results[first].reason})")
    members = [results[name] for name in running]
    forecasts = np.array([member.real for member in members])
    gaps = np.isnan(forecasts) & combination.by_horizon
    weights = _weights(combination, running, errors, gaps)
    reached = ~gaps.all(axis=0)
    texts = [results[name].note or "" for name in running if given.get(name, 1)]
    notes = {note for text in texts for note in text.split("; ") if note}
    if absent := [name for name in combination.members if name not in running]:
        notes.add(f"without {', '.join(absent)}")
    if partial := [name for name, row in zip(running, gaps, strict=True) if row[reached].any()]:
        notes.add(f"without {', '.join(partial)} at some horizons")
    shares = weights.compress(reached, axis=1).mean(axis=1)
    densities = [member.quantiles for member in members if member.quantiles is not None]
    return Result(
        quantiles=np.mean(densities, axis=0) if combination.mean_quantiles else None,
        scale=members[0].scale,
        members=running,
        weights=weights,
        real=np.where(reached, np.sum(weights * np.where(gaps, 0, forecasts), axis=0), np.nan),
        price_level=members[0].price_level,
        assumed_share=float(shares @ [m.assumed_share or 0.0 for m in members]),
        note="; ".join(sorted(notes)) or None,
    )


def with_pooled_bands(
    combination: Combination, result: Result, members: Mapping[str, Result]
) -> Result:
    """In logs, a quantile lies as far from the forecast as the members' do from their medians."""
    parts = [
        (width, np.log(quantiles / quantiles[MEDIAN]))
        for name, width in zip(combination.members, combination.widths or (), strict=True)
        if width and (quantiles := members[name].quantiles) is not None
    ]
    if result.real is None or not parts:
        return result
    widths, distances = zip(*parts, strict=True)
    return replace(result, quantiles=result.real * np.exp(np.average(distances, 0, widths)))


def _weights(
    combination: Combination,
    running: list[str],
    errors: Mapping[str, Floats],
    gaps: NDArray[np.bool_],
) -> Floats:
    """By (member, horizon). They are zero in `gaps`."""
    weights: Floats = np.full(gaps.shape, 1 / len(running))
    if combination.given:
        given = dict(zip(combination.members, combination.given, strict=True))
        weights = np.outer([given[name] for name in running], np.ones(len(HORIZONS)))
    if combination.learned:
        # A member that is absent at a horizon must not shorten the others' sample there.
        past = np.where(gaps[:, None], 1.0, np.array([errors[name] for name in running]))
        weights = inverse_mspe_weights(past, combination.window)
    if combination.given or gaps.any():
        weights = np.where(gaps, 0, weights)
        weights /= np.where(gaps.all(axis=0), 1, weights.sum(axis=0))
    return weights


def inverse_mspe_weights(errors: Floats, window: int | None) -> Floats:
    """Weights by (model, horizon) from errors by (model, vintage, horizon).

    Only vintages in which every model has an error count. With too few, weights are equal.
    """
    shared = ~np.isnan(errors.sum(axis=0))
    if window:
        shared &= np.cumsum(shared[::-1], axis=0)[::-1] <= window
    squares = np.where(shared, errors**2, 0).sum(axis=1)
    enough = shared.sum(axis=0) >= LEAST_ERRORS
    inverse = np.where(enough, 1 / np.maximum(squares, 1e-100), 1.0)
    return np.asarray(inverse / inverse.sum(axis=0))
