"""From today's WTI curve to the front-month price of each coming day, and its monthly means."""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import business_days, front_delivery
from oilcast.vintages.catalogue.months import Days, first_days, months_of
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.snapshot.view import Snapshot

_SAMPLE_MONTHS, _LEAST_MONTHS = 120, 12


@dataclass(frozen=True)
class DaysAhead:
    # The trading days from the last close to the end of the last horizon.
    days: Days
    # The last close of the contract that is the front month on each.
    futures: Floats
    # By day and horizon: each day's weight in its month's mean.
    averaging: Floats
    # By day and earlier day: how much of the front month's return on the earlier one passes to the
    # contract that will be the front month on the later.
    exposure: Floats

    def monthly_means(self, returns: Floats) -> Floats:
        """Nominal prices by (path, horizon), from the front month's log returns by (path, day)."""
        return np.asarray(
            np.exp(returns @ self.exposure.T) @ (self.futures[:, None] * self.averaging)
        )


def days_ahead(known: Snapshot) -> DaysAhead:
    close = np.datetime64(known.measured("wti_settle_01").index[-1].date())
    curve, months = known.curve("wti", closing=True), known.month.ordinal + HORIZONS
    days = np.arange(close + 1, first_days(months + 1)[-1])
    days = days[np.is_busday(days, busdaycal=business_days("wti"))]
    delivery = front_delivery("wti", np.append(close, days))
    rolls = delivery[1:] - delivery[0]
    in_month = months_of(days)[:, None] == months
    exposure = np.tril(relative_volatilities(known).take(rolls[:, None] - rolls, mode="clip"))
    return DaysAhead(days, curve.take(rolls, mode="clip"), in_month / in_month.sum(0), exposure)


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
