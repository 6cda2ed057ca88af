"""The newest Outlook's path of a series, and the paper's quantities carried along it."""

from collections.abc import Callable

import numpy as np

from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.monthly import Mark, Monthly

# A series' path in the newest Outlook, if a recent one has it.
Outlook = Callable[[str], Monthly | None]


def newest_path(known: Known | None, month: int) -> Monthly | None:
    """What was measured, then the newest Outlook's estimates and forecasts.

    There is none if they leave a gap, or if that Outlook is older than the month before.
    """
    if known is None or (said := known.forecasts) is None or not len(said.editions):
        return None
    forecast = Monthly.from_known(said.where(said.editions == said.editions.max()))
    past = Monthly.from_known(known.without_hindsight()).interpolated().before(forecast.first)
    # A forecast begins with its issue's month.
    if forecast.first >= month - 1 and len(past.values):
        past = past.by_estimates(known.estimates, forecast.first - 1)
        if past.last == forecast.first - 1:
            return past.extended(forecast.values, Mark.NOWCAST_PUBLISHER_FORECAST)
    return None


def production(measured: Monthly, outlook: Outlook, month: int) -> Monthly | None:
    """World crude production grows as the Outlook's does, or before it had that, as all liquids."""
    months = np.arange(measured.last, month + 1)
    for name in ("eia_world_crude_production", "world_liquids_production"):
        if (leader := outlook(name)) and not np.isnan(path := leader.at(months)).any():
            grown = measured.values[-1] * path[1:] / path[0]
            return measured.extended(grown, Mark.NOWCAST_OUTLOOK_CHANGE)
    return None


def oecd_stocks(measured: Monthly, outlook: Outlook, month: int) -> Monthly | None:
    """They gain the barrels that commercial stocks and the US strategic reserve do.

    The Outlook doesn't give other governments' reserves, so those stand still.
    """
    months, commercial = np.arange(measured.last, month + 1), outlook("oecd_commercial_stocks")
    if commercial is None or np.isnan(path := commercial.at(months)).any():
        return None
    crude, private = outlook("us_crude_stocks"), outlook("us_commercial_crude_stocks")
    if crude and private and not np.isnan(reserve := crude.at(months) - private.at(months)).any():
        path = path + reserve
    return measured.extended(measured.values[-1] + path[1:] - path[0], Mark.NOWCAST_OUTLOOK_CHANGE)


FOLLOWERS = {"world_production": production, "oecd_petroleum_stocks": oecd_stocks}
