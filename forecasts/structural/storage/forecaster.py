import numpy as np

from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.structural.bridge import bridged
from oilcast.forecasts.structural.storage.inputs import (
    ELASTICITY,
    QUANTITIES,
    as_sample,
    futures_caveats,
    observations,
)
from oilcast.models.arrays import Floats
from oilcast.models.storage.estimation import StorageFit, fit
from oilcast.models.storage.history import SOURCES, contributions
from oilcast.models.storage.simulation import forecast
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot

_PATHS = 2000
# A random walk's monthly mean says as much as its price a third of a month before the end.
_AGE_OF_A_MEAN = 1 / 3
_DRIVERS = {
    "persistent": "Lasting shifts of supply against demand",
    "temporary": "Passing shifts",
    "expectation": "News about the future",
}


def storage(known: Snapshot, target: Target) -> Forecast:
    """log R(t+h) is normal around H F^h x(t), moved from the month's mean to the last close.

    F and H solve the competitive storage model, fitted to WTI, stocks and production from 1987-01.
    """
    paths = known.once(__name__, lambda: _wti_paths(known))
    return bridged(known, target, paths, start=known.real_price("wti"))


def _wti_paths(known: Snapshot) -> Floats:
    frame = observations(known)
    for name in ("wti", "cpi", *QUANTITIES):
        known.latest(name)  # Raises if it is stale.
    fitted = fit(as_sample(frame), ELASTICITY)
    for caveat in (*fitted.caveats, *futures_caveats(frame)):
        known.note(caveat)
    _record_drivers(known, fitted)
    found = forecast(fitted, len(HORIZONS), _PATHS, known.random("storage"))
    # Centring keeps the simulation's own error out of the point forecast.
    deviations = np.log(found.paths / np.median(found.paths, axis=0))
    ratios = variance_ratios(found.log_variances, _lead(known))
    return np.asarray(np.exp(found.log_means + deviations * np.sqrt(ratios)))


def variance_ratios(variances: Floats, lead: float) -> Floats:
    """The variance of each month's mean seen from a close, over the model's.

    The model takes changes in monthly means for a random walk's steps, though they have 2/3 of a
    step's variance. A `lead` makes each horizon longer.
    """
    monthly = variances / HORIZONS
    steps = np.interp(HORIZONS + lead, HORIZONS, monthly) / (2 / 3)
    return np.asarray(steps * (HORIZONS - 2 / 3 + lead) / variances)


def _lead(known: Snapshot) -> float:
    """The months from the starting price to the vintage's end."""
    try:
        return known.month_left("wti", known.closes("wti").index[-1].date())
    except Unavailable:
        return _AGE_OF_A_MEAN + known.month_left("wti")


def _record_drivers(known: Snapshot, fitted: StorageFit) -> None:
    spot = 100 * contributions(fitted.system, fitted.smoothed().means, "innovation")[:, :, 0]
    changes = dict(zip(SOURCES, spot[:, -1] - spot[:, -13], strict=True))
    for source, words in _DRIVERS.items():
        known.reading(words, changes.pop(source))
    known.reading("Growth of production, and earlier stocks", sum(changes.values()))
