from oilcast.forecasts.about import About
from oilcast.forecasts.forecast import Forecast
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About("The month's mean price, grown with expected inflation", needs="nothing more")


def no_change(known: Snapshot, target: Target) -> Forecast:
    """R(t+h) = R(t)."""
    return Forecast(real=known.real_price(target))
