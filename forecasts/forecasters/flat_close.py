from forecasts.forecast import Forecast
from forecasts.forecasters.last_close import last_close
from vintages.snapshot import Snapshot
from vintages.targets import Target


def flat_close(known: Snapshot, target: Target) -> Forecast:
    """The month's last daily price, flat in dollars, so that it falls in real terms."""
    return Forecast(real=last_close(known, target).real / (1 + known.expected_inflation))
