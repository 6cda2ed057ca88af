"""Joint paths from a forecast's quantiles, and what only paths can tell.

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
_LEAST_LEAD = 0.05


def correlations(lead: float) -> Floats:
    """Between horizons 0 to 24, when `lead` months of horizon 0 are left."""
    lengths = np.append(max(lead, _LEAST_LEAD), np.ones(len(HORIZONS)))
    middles = lengths.cumsum() - lengths / 2
    covariances = np.minimum.outer(middles, middles) - np.diag(lengths / 6)
    scales = np.sqrt(covariances.diagonal())
    return np.asarray(covariances / np.outer(scales, scales))


@lru_cache(maxsize=8)
def _scores(lead: float, count: int, seed: tuple[int, ...]) -> Floats:
    """By (path, horizon). Each horizon has one draw in each of `count` equally likely strata."""
    rng = np.random.default_rng(seed)
    shape = (count, len(HORIZONS) + 1)
    joint = rng.standard_normal(shape) @ np.linalg.cholesky(correlations(lead)).T
    ranks = joint.argsort(axis=0).argsort(axis=0)
    return np.asarray(scipy.special.ndtri((ranks + rng.uniform(0.01, 0.99, shape)) / count))


def draw(
    quantiles: Floats,
    horizons: Horizons,
    lead: float = 0,
    count: int = PATHS,
    seed: tuple[int, ...] = (0,),
) -> Floats:
    """Prices by (forecast, path, month), from quantiles by (forecast, month, level).

    Months before horizon 0 move with it.
    """
    # Strata would loosen the ties between the months of a few paths.
    scores = _scores(lead, max(count, PATHS), seed)[:count, np.maximum(horizons, 0)]
    months = [prices_at(scores[:, m], quantiles[:, m], LEVELS) for m in range(len(horizons))]
    return np.moveaxis(np.array(months), 0, -1)


def quantiles_of_mean(quantiles: Floats, horizons: Horizons, lead: float = 0) -> Floats:
    """By (forecast, level): of the mean over these months."""
    means = np.sort(draw(quantiles, horizons, lead).mean(axis=-1))
    ranks = np.rint(LEVELS * PATHS).astype(int)
    return np.asarray((means[:, ranks - 1] + means[:, ranks]) / 2)
