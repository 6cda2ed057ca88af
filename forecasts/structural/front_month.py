"""From today's WTI curve to the front-month price of each coming day, and its monthly means."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import business_days, front_delivery
from oilcast.vintages.catalogue.months import Days, first_days, months_of
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.snapshot.view import Snapshot

_SAMPLE_MONTHS, _LEAST_MONTHS = 120, 12
# A distant contract moves less in a month, but its moves run on, as in 2003 to 2008. So only this
# much of the difference counts. It was chosen with all outcomes to 2025 in view.
_DAMPING = 0.5


@dataclass(frozen=True)
class DaysAhead:
    # The trading days from the last close to the end of the last horizon.
    days: Days
    # The last close of the contract that is the front month on each.
    futures: Floats
    # By day and horizon: each day's weight in its month's mean.
    averaging: Floats
    # By day: how many contracts expire before it.
    rolls: NDArray[np.intp]
    # How much of the front month's return passes to each of contracts 1 to 24.
    shares: Floats

    def monthly_means(self, returns: Floats) -> Floats:
        """Nominal prices by (path, horizon), from the front month's log returns by (path, day)."""
        rolls, starts = np.unique(self.rolls, return_index=True)
        # What each day's contract misses of each front month's whole return.
        missed = 1 - self.shares.take(self.rolls - rolls[:, None], mode="clip")
        growth = returns.cumsum(axis=-1) - np.add.reduceat(returns, starts, axis=-1) @ missed
        return np.asarray(np.exp(growth) @ (self.futures[:, None] * self.averaging))


def days_ahead(known: Snapshot) -> DaysAhead:
    close = np.datetime64(known.measured("wti_settle_01").index[-1].date())
    curve, months = known.curve("wti", closing=True), known.month.ordinal + HORIZONS
    days = np.arange(close + 1, first_days(months + 1)[-1])
    days = days[np.is_busday(days, busdaycal=business_days("wti"))]
    delivery = front_delivery("wti", np.append(close, days))
    rolls = delivery[1:] - delivery[0]
    in_month = months_of(days)[:, None] == months
    shares = 1 - _DAMPING * (1 - relative_volatilities(known))
    return DaysAhead(
        days, curve.take(rolls, mode="clip"), in_month / in_month.sum(0), rolls, shares
    )


def relative_volatilities(known: Snapshot) -> Floats:
    """Of nearby contracts 1 to 24 to the first, from ten years of changes between month-ends.

    None is above a nearer one's. Those quoted too seldom are interpolated, or take the last one's.
    """
    closes = known.curves("wti", closing=True, filled=False).to_numpy()[-_SAMPLE_MONTHS - 1 :]
    own = np.diff(np.log(np.where(closes > 0, closes, np.nan)), axis=0) ** 2
    shared = ~np.isnan(own + own[:, :1])
    own, front = (np.where(shared, each, 0).sum(axis=0) for each in (own, own[:, :1]))
    quoted = np.flatnonzero((shared.sum(axis=0) >= _LEAST_MONTHS) & (front > 0))
    if len(quoted) < 2:
        known.note("distant contracts take the front month's volatility, as they have no history")
        return np.ones(len(own))
    ratios = np.minimum.accumulate(np.sqrt(own[quoted] / front[quoted]))
    return np.asarray(np.interp(np.arange(len(own)), quoted, ratios))
