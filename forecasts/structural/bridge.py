"""From simulated WTI prices to a forecast of any target, through its spread to WTI."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.starting_point import from_last_close
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.spacing import evenly_spaced
from oilcast.vintages.snapshot.view import Snapshot

# The price that the papers' models are of.
MODELLED = "wti"
_SAMPLE_MONTHS, _LEAST_MONTHS = 120, 24


def bridged(
    known: Snapshot, target: Target, wti_paths: Floats, start: float | None = None
) -> Forecast:
    """The paths are WTI's monthly means in 1982-84 dollars, a row each.

    `start` is the real price that they grew from, and gives way to the last close. Paths that grew
    from the futures' own last closes have none. The point forecast is the median: the mean of
    exponentiated paths rises with their variance, and rests on the few highest.
    """
    if start is not None:
        with _if_there_is_a_close(known):
            wti_paths = from_last_close(known, TARGETS[MODELLED], wti_paths, start)
    point = np.median(wti_paths, axis=0)
    if target.name == MODELLED:
        return Forecast(point, wti_paths)
    ratios = np.exp(spread_paths(known, target, len(wti_paths)))
    return Forecast(point * ratios.mean(axis=0), wti_paths * ratios)


@contextmanager
def _if_there_is_a_close(known: Snapshot) -> Iterator[None]:
    try:
        yield
    except Unavailable as error:
        known.note(f"not started from the last close, as {error}")


def spread_paths(known: Snapshot, target: Target, count: int) -> Floats:
    """log(target / WTI) as an AR(1) around its ten-year mean, with resampled residuals.

    Brent's paths start at the two last closes. RAC's start at its last measured month, so they
    carry the error of its nowcast too.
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
    last = spread[-1]
    if target.is_traded:
        with _if_there_is_a_close(known):
            last = np.log(known.last_close(target.market) / known.last_close(MODELLED))
    paths[0] += persistence * (last - mean)
    for step in range(1, steps):
        paths[step] += persistence * paths[step - 1]
    return np.asarray(mean + paths[-len(HORIZONS) :].T)
