"""The bands of a mean over months, from a forecast's quantiles.

Each month keeps its own density. Across months, the normal scores are correlated as the monthly
means of a random walk are: a Gaussian copula.
"""

from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from oilcast.forecasts.result import LEVELS
from oilcast.models.arrays import Floats
from oilcast.models.densities import prices_at
from oilcast.vintages.catalogue.targets import HORIZONS

Horizons = NDArray[np.int64]
# Bands and chances come from this many paths, and always the same ones.
PATHS = 2000
# In months. A month that is over may not yet be measured, so it is never quite certain.
LEAST_LEAD = 0.05


def correlations(lead: float) -> Floats:
    """Between horizons 0 to 24, when `lead` months of horizon 0 are left."""
    lengths = np.append(max(lead, LEAST_LEAD), np.ones(len(HORIZONS)))
    middles = lengths.cumsum() - lengths / 2
    covariances = np.minimum.outer(middles, middles) - np.diag(lengths / 6)
    scales = np.sqrt(covariances.diagonal())
    return np.asarray(covariances / np.outer(scales, scales))


def walks(lead: float, count: int, rng: np.random.Generator) -> Floats:
    """Standard normal, by (path, horizon)."""
    return (
        rng.standard_normal((count, len(HORIZONS) + 1)) @ np.linalg.cholesky(correlations(lead)).T
    )


def stratified(draws: Floats, rng: np.random.Generator) -> Floats:
    """Normal scores in the order of each column's draws, one in each of as many equal strata."""
    ranks = draws.argsort(axis=0).argsort(axis=0)
    return np.asarray(
        scipy.special.ndtri((ranks + rng.uniform(0.01, 0.99, draws.shape)) / len(draws))
    )


@lru_cache(maxsize=8)
def _scores(lead: float) -> Floats:
    rng = np.random.default_rng((0,))
    return stratified(walks(lead, PATHS, rng), rng)


def draw(quantiles: Floats, horizons: Horizons, scores: Floats) -> Floats:
    """Prices by (forecast, path, month), from quantiles by (forecast, month, level).

    `scores` are by (path, horizon). Months before horizon 0 move with it.
    """
    scores = scores[:, np.maximum(horizons, 0)]
    months = [prices_at(scores[:, m], quantiles[:, m], LEVELS) for m in range(len(horizons))]
    return np.moveaxis(np.array(months), 0, -1)


def quantiles_of_mean(quantiles: Floats, horizons: Horizons, lead: float = 0) -> Floats:
    """By (forecast, level): of the mean over these months."""
    means = np.sort(draw(quantiles, horizons, _scores(lead)).mean(axis=-1))
    ranks = np.rint(LEVELS * PATHS).astype(int)
    return np.asarray((means[:, ranks - 1] + means[:, ranks]) / 2)
