"""Carrying a late spot price forward by the move of a futures contract."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import front_delivery, spot_days
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import Days
from oilcast.vintages.releases.known import Known

# EIA's spot prices, each with the market whose futures carry it. Products keep their spread to WTI.
SPOT_MARKETS = {market: market for market in MARKETS} | {"gasoline": "wti", "heating_oil": "wti"}
_LONGEST_CARRY = np.timedelta64(31, "D")


@dataclass(frozen=True)
class Closes:
    """A price's positive closes. The last `carried` of them are nowcasts."""

    days: Days
    values: Floats
    carried: int = 0

    def on(self, days: Days) -> Floats:
        """The last close on or before each day."""
        return self.values[np.searchsorted(self.days, days, "right") - 1]


def closes(spot: Known, market: str, nearby: Sequence[Known | None]) -> Closes:
    """S(d) = S(d0) F(d) / F(d0), where d0 is the last day with both prices and F one contract.

    Nothing can start from a negative price such as that of 2020-04-20, so it counts as late.
    """
    spot = spot.where(spot.values > 0)
    measured, front = Closes(spot.periods, spot.values), nearby[0]
    if front is None or not len(spot.values) or front.periods[-1] <= spot.periods[-1]:
        return measured
    recent = front.periods[front.periods >= front.periods[-1] - _LONGEST_CARRY]
    shared, late = recent[np.isin(recent, spot.periods)], recent[recent > spot.periods[-1]]
    late = late[np.is_busday(late, busdaycal=spot_days(market))]
    if not len(shared) or not len(late):
        return measured
    moves = _moves(market, nearby, np.append(shared[-1], late))
    carried = measured.on(shared[-1:]) * np.exp(np.cumsum(moves))
    return Closes(np.append(spot.periods, late), np.append(spot.values, carried), len(late))


def _moves(market: str, nearby: Sequence[Known | None], days: Days) -> Floats:
    """Daily log changes of the nearest contract that has a positive price on all these days.

    Failing one, each day takes the contract that has. A roll of the front month alone is no move.
    """
    rolls = front_delivery(market, days) - front_delivery(market, days[:1])
    by_delivery = np.full((len(days), len(nearby) + rolls[-1]), np.nan)
    for position, daily in enumerate(nearby):
        if daily:
            by_delivery[np.arange(len(days)), position + rolls] = daily.at(days)
    moves = np.diff(np.log(np.where(by_delivery > 0, by_delivery, np.nan)), axis=0)
    moves = moves[:, np.argsort(np.isnan(moves).sum(axis=0), kind="stable")]
    return np.asarray(np.nan_to_num(moves[np.arange(len(moves)), np.isnan(moves).argmin(axis=1)]))
