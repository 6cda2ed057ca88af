"""Which contract is the front month on each coming day, by hand."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.front_month import days_ahead
from oilcast.vintages.catalogue.contracts import business_days, last_trade_days
from tests.forecasts.stand_in import H, StandIn, wander


# July's contract last traded on 2014-06-20.
@pytest.mark.parametrize("close", [date(2014, 6, 19), date(2014, 6, 20), date(2014, 6, 30)])
def test_each_day_has_its_front_contract_and_its_weight_in_a_month(close):
    settled, curve = pd.Series(1.0, pd.date_range(end=close, periods=30)), wander(0, 24)
    known = StandIn(close, wti_settle_01=settled, wti_curve=curve)
    expiries = last_trade_days("wti", known.month.ordinal + np.arange(30)).tolist()
    days = [close + timedelta(n) for n in range(1, (date(2016, 6, 30) - close).days + 1)]
    days = [day for day in days if np.is_busday(day, busdaycal=business_days("wti"))]
    rolls = [sum(close <= expiry < day for expiry in expiries) for day in days]
    horizons = [12 * (day.year - 2014) + day.month - 6 for day in days]
    sizes = Counter(horizons)

    ahead = days_ahead(known)
    assert ahead.days.tolist() == days
    assert ahead.futures.tolist() == [curve[min(count, 23)] for count in rolls]
    assert ahead.averaging.tolist() == [[(own == h) / sizes[h] for h in H] for own in horizons]
