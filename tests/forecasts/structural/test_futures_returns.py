import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.futures_returns import daily_returns, returns_by_trading_day


class Quotes:
    """Stands in for a snapshot that holds these settlements."""

    def __init__(self, rows):
        self.frame = pd.DataFrame(rows.values(), pd.to_datetime(list(rows)))
        self.frame.columns += 1

    def settlements(self, market, maturities):
        return self.frame.reindex(columns=range(1, maturities + 1))


def test_a_return_follows_one_contract_across_the_roll():
    # WTI's February 2019 contract last traded on 22 January.
    quotes = Quotes({"2019-01-18": [50, 60], "2019-01-22": [51, 62], "2019-01-23": [61, 70]})
    assert daily_returns(quotes, "wti").to_numpy() == pytest.approx(np.log([51 / 50, 61 / 62]))


def test_a_roll_day_is_left_out_where_only_the_front_month_is_quoted():
    # Brent's April 2001 contract last traded on 15 March.
    days = ["2001-03-14", "2001-03-15", "2001-03-16", "2001-03-19"]
    quotes = Quotes(dict(zip(days, [[24], [25], [30], [33]], strict=True)))
    returns = daily_returns(quotes, "brent")
    assert list(returns.index.day) == [15, 19]
    assert returns.to_numpy() == pytest.approx(np.log([25 / 24, 33 / 30]))
    assert returns_by_trading_day(quotes, "brent").isna().tolist() == [True, False, True, False]


def test_the_next_contract_stands_in_for_a_negative_price():
    rows = {
        "2020-04-17": [18.27, 25.03],
        "2020-04-20": [-37.63, 20.43],
        "2020-04-21": [10.01, 11.57],
        "2020-04-22": [13.78, 20.69],
    }
    june = np.log([25.03, 20.43, 11.57, 13.78])
    assert daily_returns(Quotes(rows), "wti").to_numpy() == pytest.approx(np.diff(june))
    front_only = Quotes({day: prices[:1] for day, prices in rows.items()})
    assert daily_returns(front_only, "wti").empty


def test_a_hole_in_the_data_is_not_a_daily_return():
    quotes = Quotes({"2019-01-02": [50, 51], "2019-01-14": [60, 61], "2019-01-15": [63, 64]})
    assert daily_returns(quotes, "wti").to_numpy() == pytest.approx([np.log(63 / 60)])


def test_one_price_gives_no_return():
    assert daily_returns(Quotes({"2019-01-02": [50]}), "wti").empty


@pytest.mark.slow
def test_real_returns_are_left_out_only_at_early_brent_rolls(real_store):
    known = real_store.snapshot("2025-08")
    assert returns_by_trading_day(known, "wti").iloc[1:].notna().all()
    brent = returns_by_trading_day(known, "brent").iloc[1:]
    absent = brent.index[brent.isna()].to_period("M")
    assert list(absent) == list(pd.period_range("1988-07", "2003-08", freq="M"))
