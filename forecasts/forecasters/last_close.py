from oilcast.forecasts.about import ON_THE_CLOSE, About
from oilcast.forecasts.forecast import Forecast
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "The last daily price, grown with expected inflation",
    needs="daily spot prices",
    leaning=ON_THE_CLOSE,
)


def last_close(known: Snapshot, target: Target) -> Forecast:
    """The month's last daily price, deflated. RAC is scaled by WTI's close over WTI's mean."""
    close_over_mean = known.last_close(target.market) / known.latest(target.market)
    return Forecast(real=known.real_price(target) * close_over_mean)
