from forecasts.forecast import Forecast
from vintages.snapshot import Snapshot
from vintages.targets import Target


def futures_close(known: Snapshot, target: Target) -> Forecast:
    """The last closes of the futures by delivery month, deflated. RAC keeps its ratio to WTI."""
    ratio = known.latest(target.name) / known.latest(target.market)
    return Forecast(real=ratio * known.futures(target.market) / known.price_level)
