import pandas as pd

from oilcast.forecasts.about import About
from oilcast.forecasts.forecast import Forecast
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About("EIA's Short-Term Energy Outlook, as far as it reaches", needs="the Outlook")


def eia(known: Snapshot, target: Target) -> Forecast:
    """The Outlook of the vintage month, deflated exactly. It ends with the next calendar year."""
    months = pd.period_range(known.month + 1, periods=len(HORIZONS))
    return Forecast(real=known.outlook(target).reindex(months).to_numpy() / known.price_level)
