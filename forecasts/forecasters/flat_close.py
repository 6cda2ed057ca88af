from oilcast.forecasts.about import ON_THE_CLOSE, About
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters.last_close import last_close
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "The last daily price, held flat in dollars",
    needs="daily spot prices",
    leaning=ON_THE_CLOSE,
    builds_on=("last_close",),
)


def flat_close(known: Snapshot, target: Target) -> Forecast:
    """The month's last daily price, flat in dollars, so that it falls in real terms."""
    return Forecast(real=last_close(known, target).real / (1 + known.expected_inflation))
