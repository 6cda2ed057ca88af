import numpy as np

from oilcast.forecasts.about import CLOSES, ON_THE_CLOSE, About
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters.var import var
from oilcast.forecasts.starting_point import from_last_close
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.snapshot.view import Snapshot

ABOUT = About(
    "The VAR, started from the last close",
    needs="daily spot prices, RAC, world production, stocks, the activity index",
    in_sample=True,
    leaning=ON_THE_CLOSE,
    nests=CLOSES,
    builds_on=("var",),
)


def var_close(known: Snapshot, target: Target) -> Forecast:
    """The VAR's growth after its first month, applied to the last close.

    Its growth into that month mostly catches up with a move that the close already holds.
    """
    path = np.asarray(var(known, target).real)
    return Forecast(real=from_last_close(known, target, path, start=path[0]))
