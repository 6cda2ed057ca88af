"""Combining the forecasts of several models, with equal or learned weights."""

from collections.abc import Mapping

import numpy as np

from oilcast.forecasts.combinations.definitions import Combination
from oilcast.forecasts.result import Result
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
    if not running:
        first = combination.members[0]
        return Result(reason=f"none of its models ran ({first}: {results[first].reason})")
    weights = np.full((len(running), len(HORIZONS)), 1 / len(running))
    if combination.learned:
        weights = inverse_mspe_weights(np.array([errors[m] for m in running]), combination.window)
    members = [results[name] for name in running]
    notes = {note for member in members for note in (member.note or "").split("; ") if note}
    if absent := [name for name in combination.members if name not in running]:
        notes.add(f"without {', '.join(absent)}")
    densities = [member.quantiles for member in members if member.quantiles is not None]
    return Result(
        quantiles=np.mean(densities, axis=0) if combination.pooled else None,
        scale=members[0].scale,
        members=running,
        weights=weights,
        real=np.sum(weights * np.array([member.real for member in members]), axis=0),
        price_level=members[0].price_level,
        assumed_share=float(weights.mean(axis=1) @ [m.assumed_share or 0.0 for m in members]),
        note="; ".join(sorted(notes)) or None,
    )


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
