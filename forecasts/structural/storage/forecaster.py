from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.structural.bridge import bridged
from oilcast.forecasts.structural.storage.inputs import (
    ELASTICITY,
    QUANTITIES,
    as_sample,
    futures_caveats,
    observations,
)
from oilcast.models.storage.estimation import StorageFit, fit
from oilcast.models.storage.history import SOURCES, contributions
from oilcast.models.storage.simulation import PriceForecast, forecast
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.snapshot.view import Snapshot

_PATHS = 2000
_DRIVERS = {
    "persistent": "Lasting shifts of supply against demand",
    "temporary": "Passing shifts",
    "expectation": "News about the future",
}


def storage(known: Snapshot, target: Target) -> Forecast:
    """R(t+h) = exp(m + v / 2), where log R(t+h) is normal with m = mean + H F^h x(t).

    F and H solve the competitive storage model, fitted to WTI, stocks and production from 1987-01.
    """
    wti = known.once(__name__, lambda: _real_wti(known))
    return bridged(known, target, wti.paths, wti.means)


def _real_wti(known: Snapshot) -> PriceForecast:
    frame = observations(known)
    for name in ("wti", "cpi", *QUANTITIES):
        known.latest(name)  # Raises if it is stale.
    fitted = fit(as_sample(frame), ELASTICITY)
    for caveat in (*fitted.caveats, *futures_caveats(frame)):
        known.note(caveat)
    _record_drivers(known, fitted)
    running = known.measured("wti").index[-1].to_period("M") < known.month
    lead = known.month_left("wti", known.prices_from("wti")) if running else 0
    return forecast(fitted, len(HORIZONS), _PATHS, known.random("storage"), lead)


def _record_drivers(known: Snapshot, fitted: StorageFit) -> None:
    spot = 100 * contributions(fitted.system, fitted.smoothed().means, "innovation")[:, :, 0]
    changes = dict(zip(SOURCES, spot[:, -1] - spot[:, -13], strict=True))
    for source, words in _DRIVERS.items():
        known.reading(words, changes.pop(source))
    known.reading("Growth of production, and earlier stocks", sum(changes.values()))
