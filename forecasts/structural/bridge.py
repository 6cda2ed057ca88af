"""From simulated WTI prices to a forecast of any target, through its spread to WTI."""

import numpy as np

from oilcast.forecasts.forecast import Forecast
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.spacing import evenly_spaced
from oilcast.vintages.snapshot.view import Snapshot

# The price that the papers' models are of.
MODELLED = "wti"
_SAMPLE_MONTHS, _LEAST_MONTHS = 120, 24


def bridged(
    known: Snapshot, target: Target, wti_paths: Floats, wti_point: Floats | None = None
) -> Forecast:
    """Both arguments are WTI's monthly means in 1982-84 dollars; the paths have a row each.

    The point forecast is the mean of the paths unless one is given.
    """
    point = wti_paths.mean(axis=0) if wti_point is None else wti_point
    if target.name == MODELLED:
        return Forecast(point, wti_paths)
    ratios = np.exp(spread_paths(known, target, len(wti_paths)))
    return Forecast(point * ratios.mean(axis=0), wti_paths * ratios)


def spread_paths(known: Snapshot, target: Target, count: int) -> Floats:
    """log(target / WTI) as an AR(1) around its ten-year mean, with resampled residuals.

    Paths start at the last measured month, so they carry the error of RAC's nowcast too.
    """
    known.latest(target.name)  # Raises if the target is stale.
    # Brent has prices of its own in the running month; RAC's are estimates and nowcasts.
    if target.is_traded:
        ratio = (known.monthly(target.name) / known.monthly(MODELLED)).to_timestamp()
    else:
        ratio = known.measured(target.name) / known.measured(MODELLED)
    ratio = evenly_spaced(ratio.dropna())
    spread = np.log(ratio.to_numpy()[-_SAMPLE_MONTHS:])
    pairs = ~np.isnan(spread[1:] + spread[:-1])
    if pairs.sum() < _LEAST_MONTHS:
        raise Unavailable(f"the spread of {target.name} to {MODELLED} needs {_LEAST_MONTHS} months")
    mean = np.nanmean(spread)
    before, after = spread[:-1][pairs] - mean, spread[1:][pairs] - mean
    persistence = np.clip(before @ after / max(before @ before, 1e-12), 0, 1)
    residuals = after - persistence * before
    steps = known.month.ordinal - ratio.index[-1].to_period("M").ordinal + len(HORIZONS)
    rng = known.random(f"spread {target.name}")
    paths = rng.choice(residuals - residuals.mean(), (steps, count))
    paths[0] += persistence * (spread[-1] - mean)
    for step in range(1, steps):
        paths[step] += persistence * paths[step - 1]
    return np.asarray(mean + paths[-len(HORIZONS) :].T)
