"""The terms that the formulas share, from a real snapshot. Elsewhere a stand-in gives them."""

from datetime import date
from math import log

import pytest

from oilcast.vintages.catalogue.series import settlement_name
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.view import Snapshot
from tests.forecasts.stand_in import WTI, H, exactly, wander
from tests.vintages.completion.test_completion import series

CPI, PRICES, CURVE = wander(0, 8, 110, 0.01), wander(1, 7), wander(2, 24)


def test_inflation_is_the_mean_log_change_since_july_1986():
    held = {"cpi": series("1986-05", CPI), "wti": series("1986-06", PRICES)}
    known = Snapshot(Vintage(held, date(1986, 12, 31)))
    monthly = sum(log(CPI[t] / CPI[t - 1]) for t in range(3, 8)) / 5
    assert known.expected_inflation == exactly([(1 + monthly) ** h - 1 for h in H])
    assert known.price_level == exactly([CPI[-1] / 100 * (1 + monthly) ** h for h in H])
    assert list(known.real_prices(WTI)) == exactly(100 * PRICES / CPI[1:])
    assert known.real_price(WTI) == exactly(100 * PRICES[-1] / CPI[-1])


def test_inflation_needs_two_months_and_real_prices_need_the_cpi():
    held = {"cpi": series("1986-07", CPI[:2]), "wti": series("1986-02", PRICES)}
    known = Snapshot(Vintage(held, date(1986, 8, 31)))
    assert known.expected_inflation[0] == exactly(log(CPI[1] / CPI[0]))
    assert list(known.real_prices(WTI)) == exactly(100 * PRICES[-2:] / CPI[:2])
    with pytest.raises(Unavailable, match="two months"):
        _ = Snapshot(Vintage({"cpi": series("1986-06", CPI[:2])}, date(1986, 7, 31))).price_level


# July 2014 had 22 trading days, and August's contract last traded on the 22nd.
@pytest.mark.parametrize(("day", "days_left", "unexpired"), [(22, 7, 1), (23, 6, 0), (31, 0, 0)])
def test_the_share_of_the_month_left_and_each_horizons_contract(day, days_left, unexpired):
    today = date(2014, 7, day)
    held = {settlement_name("wti", m): series(today, [CURVE[m - 1]], "B") for m in H}
    known = Snapshot(Vintage(held, today))
    assert known.month_left("wti") == days_left / 22
    assert known.month_left("wti", date(2014, 7, 1)) == 21 / 22
    assert known.futures("wti") == exactly([CURVE[min(h + unexpired, 24) - 1] for h in H])


def test_horizon_h_keeps_contract_h_when_brent_has_rolled_early_on_new_years_eve():
    held = {settlement_name("brent", m): series("2019-12-31", [CURVE[m - 1]], "B") for m in H}
    assert Snapshot(Vintage(held, date(2019, 12, 31))).futures("brent") == exactly(CURVE)
