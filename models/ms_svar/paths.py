"""Simulated futures of a fitted model, also from a ragged edge of partly published periods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.ms_svar.chain import Ints, choose, walk
from oilcast.models.ms_svar.parameters import MsSvar


@dataclass(frozen=True, eq=False)
class Paths:
    """Values (paths, steps, variables), and the regimes (paths, steps) that drove them."""

    values: Floats
    regimes: Ints


def simulate_paths(
    model: MsSvar,
    history: Floats,
    probabilities: Floats,
    recent: Floats,
    exog_terms: Floats,
    draw_residuals: Callable[[Ints, np.random.Generator], Floats],
    count: int,
    rng: np.random.Generator,
) -> Paths:
    """`probabilities` are the regimes' in the last row of `history`, which `recent` follows.

    `exog_terms` has a row for each recent period, and then one for each step to simulate.
    """
    regime = choose(np.tile(probabilities, (count, 1)), rng)
    past = np.tile(history[len(history) - model.lags :], (count, 1, 1))
    for row, term in zip(recent, exog_terms, strict=False):
        past, regime = _absorb(model, past, regime, row, term, rng)
    ahead = exog_terms[len(recent) :]
    regimes = walk(model.transition, regime, len(ahead), rng)
    return Paths(model.propagate(past, draw_residuals(regimes, rng) + ahead), regimes)


def _absorb(
    model: MsSvar, past: Floats, regime: Ints, row: Floats, term: Floats, rng: np.random.Generator
) -> tuple[Floats, Ints]:
    """One step of a particle filter: resample by what was seen, then draw the rest given it."""
    count, seen = len(regime), ~np.isnan(row)
    means = model.propagate(past, np.tile(term, (count, 1, 1)))[:, 0]
    surprises = (row - means)[:, seen]
    covariances = model.covariances[:, seen][:, :, seen]
    precisions = np.linalg.inv(covariances)
    distances = np.einsum("pi,mij,pj->pm", surprises, precisions, surprises)
    logs = -0.5 * (distances + np.linalg.slogdet(covariances)[1])
    joint = model.transition[regime] * np.exp(logs - logs.max())
    kept = rng.choice(count, count, p=joint.sum(axis=1) / joint.sum())
    regime = choose(joint[kept], rng)
    residuals = model.draw_residuals(regime, rng)
    gains = (model.covariances[:, :, seen] @ precisions)[regime]
    residuals += np.einsum("pij,pj->pi", gains, surprises[kept] - residuals[:, seen])
    return np.concatenate([past[kept], (means[kept] + residuals)[:, None]], axis=1)[:, 1:], regime
