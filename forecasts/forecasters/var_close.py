from oilcast.forecasts.about import CLOSES, ON_THE_CLOSE, About
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters.last_close import last_close
from oilcast.forecasts.forecasters.var import var
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "The VAR, started from the last close",
    needs="daily spot prices, RAC, world production, stocks, the activity index",
    in_sample=True,
    leaning=ON_THE_CLOSE,
    nests=CLOSES,
    builds_on=("var", "last_close"),
)


def var_close(known: Snapshot, target: Target) -> Forecast:
    """The VAR's growth from the month's mean, applied to the last close."""
    growth = var(known, target).real / known.real_price(target)
    return Forecast(real=last_close(known, target).real * growth)
