"""From today's WTI curve to the front-month price of each coming day, and its monthly means."""

from dataclasses import dataclass

import numpy as np

from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.contracts import business_days, front_delivery
from oilcast.vintages.catalogue.months import Days, first_days, months_of
from oilcast.vintages.catalogue.targets import HORIZONS
from oilcast.vintages.snapshot.view import Snapshot


@dataclass(frozen=True)
class DaysAhead:
    # The trading days from the last close to the end of the last horizon.
    days: Days
    # The last close of the contract that is the front month on each.
    futures: Floats
    # By day and horizon: each day's weight in its month's mean.
    averaging: Floats


def days_ahead(known: Snapshot) -> DaysAhead:
    close = np.datetime64(known.measured("wti_settle_01").index[-1].date())
    curve, months = known.curve("wti", closing=True), known.month.ordinal + HORIZONS
    days = np.arange(close + 1, first_days(months + 1)[-1])
    days = days[np.is_busday(days, busdaycal=business_days("wti"))]
    delivery = front_delivery("wti", np.append(close, days))
    futures = curve[np.minimum(delivery[1:] - delivery[0], len(curve) - 1)]
    in_month = months_of(days)[:, None] == months
    return DaysAhead(days, futures, in_month / in_month.sum(axis=0))
