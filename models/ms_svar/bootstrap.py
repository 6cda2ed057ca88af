"""Bands for impulse responses, from residuals resampled within regimes.

The usual wild bootstrap flips the signs of residuals. That leaves their squares and cross products
as they were, and so misses nearly all the uncertainty about B.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.models.errors import FitError
from oilcast.models.ms_svar import search
from oilcast.models.ms_svar.chain import Ints, draw_by_regime
from oilcast.models.ms_svar.likelihood import evaluate
from oilcast.models.ms_svar.parameters import MsSvar
from oilcast.models.ms_svar.sample import Mask, Sample

_MOST_FAILURES = 0.2


@dataclass(frozen=True, eq=False)
class ResponseBands:
    """Arrays [horizon, variable, shock]. The bands hold point by point."""

    responses: Floats
    lower: Floats
    upper: Floats
    level: float
    draws: int
    # Draws left out of the bands because their fit did not converge.
    failed_draws: int


def resampled_data(
    sample: Sample, model: MsSvar, smoothed: Floats, histories: Ints, rng: np.random.Generator
) -> Floats:
    """A sample for each history. Residuals are centred within regimes, as the model has them."""
    residuals = sample.residuals(sample.point(model))
    means = (smoothed / smoothed.sum(axis=0)).T @ residuals
    inputs = draw_by_regime(residuals, smoothed, histories, rng) - means[histories]
    inputs += model.exog_terms(sample.exog[sample.lags :], sample.periods)
    start = sample.values[: sample.lags]
    starts = np.broadcast_to(start, (len(histories), *start.shape))
    return np.concatenate([starts, model.propagate(start, inputs)], axis=1)


def response_bands(
    sample: Sample, model: MsSvar, free: Mask, datasets: Floats, horizon: int, level: float
) -> ResponseBands:
    responses, draws = model.impulse_responses(horizon), []
    for values in datasets:
        with suppress(FitError):
            redrawn = Sample.of(values, sample.exog, sample.lags, sample.observed)
            draws.append(_refit(redrawn, model, free).impulse_responses(horizon))
    failed = len(datasets) - len(draws)
    if failed > _MOST_FAILURES * len(datasets):
        raise FitError(f"{failed} of {len(datasets)} bootstrap fits did not converge")
    lower, upper = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return ResponseBands(responses, lower, upper, level, len(datasets), failed)


def _refit(sample: Sample, model: MsSvar, free: Mask) -> MsSvar:
    """From the estimate, so that regimes and shocks keep their labels."""
    start = sample.point(model)
    if not free.all():
        point = search.polish(sample, evaluate(sample, start), free, search.ROUGH).point
        # Not by the sign of the diagonal, which flips whole columns where an entry is near zero.
        agreement = (point.impact * start.impact).sum(axis=0)
        return sample.model(point.rescaled(np.where(agreement < 0, -1.0, 1.0)))
    point = search.polish(sample, search.climb(sample, start), free, search.ROUGH).point
    return sample.model(search.aligned(point, start))
