from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters.last_close import last_close
from oilcast.forecasts.forecasters.var import var
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot


def var_close(known: Snapshot, target: Target) -> Forecast:
    """The VAR's growth from the month's mean, applied to the last close."""
    growth = var(known, target).real / known.real_price(target)
    return Forecast(real=last_close(known, target).real * growth)
