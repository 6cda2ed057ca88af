from oilcast.forecasts.about import ON_THE_CURVE, About
from oilcast.forecasts.forecast import Forecast
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About("The futures curve at the last close", needs="futures", leaning=ON_THE_CURVE)


def futures_close(known: Snapshot, target: Target) -> Forecast:
    """The last closes of the futures by delivery month, deflated. RAC keeps its ratio to WTI."""
    ratio = known.latest(target.name) / known.latest(target.market)
    return Forecast(real=ratio * known.futures(target.market) / known.price_level)
