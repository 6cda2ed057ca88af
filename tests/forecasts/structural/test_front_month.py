"""Which contract is the front month on each coming day, by hand."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.front_month import days_ahead, relative_volatilities
from oilcast.vintages.catalogue.contracts import business_days, last_trade_days
from tests.forecasts.stand_in import H, StandIn, exactly, front_month_prices, wander

# Of contracts 1 to 24, in every move of the front month.
SHARES = 0.97 ** np.arange(24)


def curves(shares=SHARES, months=30):
    return pd.DataFrame(wander(1, months, 1)[:, None] ** shares, columns=list(H))


def relative(observed):
    known = StandIn("2014-06-30", wti_observed_curves=observed)
    return relative_volatilities(known), known.notes


# July's contract last traded on 2014-06-20.
@pytest.mark.parametrize("close", [date(2014, 6, 19), date(2014, 6, 20), date(2014, 6, 30)])
def test_each_day_has_its_front_contract_and_its_weight_in_a_month(close):
    settled, curve = pd.Series(1.0, pd.date_range(end=close, periods=30)), wander(0, 24)
    known = StandIn(close, wti_settle_01=settled, wti_curve=curve, wti_observed_curves=curves())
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
    assert (ahead.rolls.tolist(), ahead.shares) == (rolls, exactly((1 + SHARES) / 2))
    returns = np.diff(np.log(wander(2, len(days) + 1)))
    assert ahead.monthly_means(returns) == exactly(
        front_month_prices(ahead, returns) @ ahead.averaging
    )


def test_volatilities_are_those_of_the_last_ten_years():
    observed = curves(months=123)
    observed.iloc[1, 5] *= 9
    assert relative(observed) == (exactly(SHARES), set())
    observed.iloc[2, 5] *= 1.01
    assert relative(observed)[0][5] != exactly(SHARES[5])


def test_a_seldom_quoted_contract_is_interpolated_and_none_moves_more_than_a_nearer_one():
    observed = curves(np.where(np.arange(24) == 9, 2, SHARES))
    # Contract 3 keeps eleven changes, and contract 6 twelve.
    observed.iloc[12:, 2] = observed.iloc[13:, 5] = observed.iloc[:, 20:] = np.nan
    observed.iloc[20, 0] = -37
    expected = np.array([*SHARES[:20], *[SHARES[19]] * 4])
    expected[2], expected[9] = (SHARES[1] + SHARES[3]) / 2, SHARES[8]
    assert relative(observed) == (exactly(expected), set())


def test_without_a_history_of_the_curve_all_move_alike_and_a_note_says_so():
    found, (note,) = relative(curves()[[1]].reindex(columns=list(H)))
    assert found == exactly([1] * 24) and "front month's volatility" in note
