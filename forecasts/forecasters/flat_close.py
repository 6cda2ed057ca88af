from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters.last_close import last_close
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot


def flat_close(known: Snapshot, target: Target) -> Forecast:
    """The month's last daily price, flat in dollars, so that it falls in real terms."""
    return Forecast(real=last_close(known, target).real / (1 + known.expected_inflation))
