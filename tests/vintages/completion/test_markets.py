"""Late spot prices, curves by delivery month and the public inputs, on cases worked by hand.

WTI's May 2020 contract last traded on Tuesday 21 April, and Brent's June contract on the 30th.
"""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from oilcast.vintages.catalogue.contracts import front_delivery
from oilcast.vintages.catalogue.publication import last_reported_spot_day
from oilcast.vintages.catalogue.series import settlement_name
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate
from oilcast.vintages.snapshot.view import Snapshot
from tests.vintages.completion.test_completion import series, vintage

H = np.arange(1, 25)


def nearby(first, rows, market="wti"):
    """A row a weekday, a column a nearby contract."""
    columns = enumerate(np.transpose(rows), start=1)
    return {settlement_name(market, m): series(first, column, "B") for m, column in columns}


def known_on(day, **known):
    return Snapshot(vintage(day, **known))


def notes(known):
    return "; ".join(sorted(known._vintage.memo.total.notes))


# From Monday 20 April: May, June and July, and from Wednesday June, July and August.
ROLL = [[10, 20, 30], [15, 22, 31], [25, 33, 40], [30, 35, 41]]


def test_a_late_spot_price_moves_with_one_contract_and_never_across_a_roll():
    spot = series("2020-04-01", [12] * 14, "B")
    made = vintage("2020-04-23", wti_spot=spot, **nearby("2020-04-20", ROLL))
    known, carried = Snapshot(made), 12 * np.array([22, 25, 30]) / 20
    np.testing.assert_allclose(known.closes("wti")[-3:], carried)
    assert (known.prices_from("wti"), known.carried_days("wti")) == (date(2020, 4, 23), 3)
    assert known.measured("wti_spot").index[-1] == pd.Timestamp("2020-04-20")
    assert known.latest("wti") == pytest.approx((14 * 12 + carried.sum() + 5 * 18) / 22)
    assert notes(known) == "wti_spot is a nowcast, carried by futures from 2020-04-20 to 2020-04-23"
    rows = tabulate(made).to_pandas().set_index("series")
    assert rows.loc["wti_close", ["value", "origin"]].tolist() == [pytest.approx(18), "nowcast"]


def test_the_front_month_alone_carries_it_on_every_day_but_the_roll():
    front = nearby("2020-04-20", np.array(ROLL)[:, :1])
    known = known_on("2020-04-23", wti_spot=series("2020-04-20", [12], "B"), **front)
    np.testing.assert_allclose(known.closes("wti"), [12, 18, 18, 18 * 30 / 25])


def test_products_keep_their_spread_to_wti():
    spot = series("2020-04-01", [12] * 14, "B")
    prices = {"wti_spot": spot, "gasoline_spot": replace(spot, values=spot.values / 4)}
    known = known_on("2020-04-23", **prices, **nearby("2020-04-20", ROLL))
    assert known.latest("gasoline") == pytest.approx(known.latest("wti") / 4)


def test_a_negative_close_counts_in_the_mean_and_starts_no_forecast():
    spot = series("2020-04-01", [*[18] * 13, -37], "B")
    known = known_on("2020-04-20", wti_spot=spot, **nearby("2020-04-17", [[18, 25], [-38, 20]]))
    assert known.last_close("wti") == pytest.approx(18 * 20 / 25)
    assert known.latest("wti") == pytest.approx((13 * 18 - 37 + 8 * 14.4) / 22)


def test_a_mean_without_its_last_days_gives_way_to_the_nowcast():
    prices = {"wti_spot": series("2020-06-01", [10] * 21, "B"), "wti": series("2020-06", [10])}
    known = known_on("2020-07-01", **prices, **nearby("2020-06-29", [[40], [44], [44]]))
    np.testing.assert_allclose(known.monthly("wti"), [(21 * 10 + 11) / 22, 11])


def test_a_holiday_of_the_spot_market_is_not_lateness():
    futures = nearby("2015-08-28", [[50, 51], [54, 55]], "brent")
    known = known_on("2015-08-31", brent_spot=series("2015-08-28", [48], "B"), **futures)
    assert (known.last_close("brent"), notes(known)) == (48, "")


def test_old_prices_are_noted_and_stale_ones_refused():
    spot = series("2023-12-22", [73], "B")
    assert (known := known_on("2023-12-27", wti_spot=spot)).last_close("wti") == 73
    assert notes(known) == ""
    assert (known := known_on("2024-01-03", wti_spot=spot)).last_close("wti") == 73
    assert notes(known) == "wti_spot is old: its last day is 2023-12-22"
    with pytest.raises(Unavailable, match="wti_spot is stale: its last day is 2023-12-22"):
        known_on("2024-01-08", wti_spot=spot).last_close("wti")


@pytest.mark.parametrize(
    ("market", "close", "day", "first_contract"),
    [
        ("wti", "2020-04-21", "2020-04-21", 2),
        ("wti", "2020-04-22", "2020-04-22", 1),
        ("wti", "2020-04-30", "2020-04-30", 1),
        ("wti", "2020-01-31", "2020-02-01", 2),
        ("brent", "2020-04-15", "2020-04-15", 1),
        ("brent", "2020-01-31", "2020-02-02", 2),
        ("brent", "2012-04-10", "2012-04-10", 2),
    ],
)
def test_horizon_1_is_the_delivery_two_months_on(market, close, day, first_contract):
    known = known_on(day, **nearby(close, [H], market))
    np.testing.assert_equal(known.futures(market), np.minimum(H + first_contract - 1, 24))
    np.testing.assert_equal(known.curve(market, closing=True), H)


def test_a_nearby_contracts_mean_follows_the_roll_in_the_days_left():
    known = known_on("2020-04-15", **nearby("2020-04-01", [10 * H] * 11))
    assert known.curve("wti")[0] == pytest.approx((15 * 10 + 7 * 20) / 22)


def test_the_share_of_the_month_that_is_left_counts_trading_days():
    days = ("2021-05-01", "2021-05-14", "2021-05-28", "2021-05-31")
    assert [known_on(day).month_left("wti") for day in days] == [1, 0.5, 0, 0]


EIA_CURVE = series("2020-05", 20 + np.arange(20), edition="2020-04-07")


@pytest.mark.parametrize("market", ["wti", "brent"])
def test_eias_curve_stands_in_at_the_level_of_the_spot_price(market):
    spot = {f"{market}_spot": series("2020-04-27", [42], "B")}
    known = known_on("2020-04-29", eia_wti_curve=EIA_CURVE, **spot)
    # June's is the front contract in both markets, and the curve ends with December 2021.
    np.testing.assert_allclose(known.futures(market), 2 * np.minimum(20 + H, 39))
    assert "EIA's monthly WTI curve of 2020-04 stands in" in notes(known)
    spot = {f"{market}_spot": series("2020-06-01", [42], "B")}
    assert not known_on("2020-06-01", eia_wti_curve=EIA_CURVE, **spot).has_curve(market)


def test_a_curve_of_a_few_days_ago_follows_the_front_month_and_outranks_eias():
    front = {"wti_settle_01": series("2020-04-21", [10, 22], "B")}
    prices = nearby("2020-04-21", [9 + H]) | front
    known = known_on("2020-04-22", eia_wti_curve=EIA_CURVE, **prices)
    np.testing.assert_allclose(known.futures("wti"), 2 * np.minimum(10 + H, 33))
    assert "the wti curve has the shape of 2020-04-21" in notes(known)
    assert not known_on("2020-04-22", **front).has_curve("wti")


def test_a_gap_between_the_front_month_and_far_contracts_is_a_line_in_logs():
    known = known_on("2020-04-30", **nearby("2020-04-30", [[10, 11, np.nan, np.nan, 88]]))
    np.testing.assert_allclose(known.futures("wti")[:6], [10, 11, 22, 44, 88, 88])


@pytest.mark.parametrize(
    ("day", "through"),
    [
        ("2021-11-30", "2021-11-22"),
        ("2021-12-01", "2021-11-29"),
        ("2021-12-05", "2021-11-29"),
        ("2024-09-04", "2024-08-26"),
        ("2024-09-05", "2024-09-02"),
        ("2026-11-24", "2026-11-17"),
        ("2026-11-25", "2026-11-24"),
    ],
)
def test_eia_reports_on_wednesday_or_after_a_monday_holiday_on_thursday(day, through):
    assert str(last_reported_spot_day(date.fromisoformat(day))) == through


@pytest.mark.parametrize("day", ["2020-04-21", "2020-04-22", "2020-05-01", "2024-08-31"])
def test_public_inputs_are_the_listed_contracts_the_front_months_and_eias_prices(
    day, simulated_archive
):
    today = date.fromisoformat(day)
    whole, public = (Snapshot(Cutoff(today, public=p).vintage(simulated_archive)) for p in (0, 1))
    reported = last_reported_spot_day(today)
    for market in ("wti", "brent"):
        prices = whole.settlements(market)
        days = prices.index.to_numpy().astype("M8[D]")[:, None]
        delivery = front_delivery(market, days.ravel())[:, None] + H - 1
        free = (H == 1) | (delivery >= front_delivery(market, np.array([day], "M8[D]")))
        free |= (market == "wti") & (H <= 4) & (days <= min(reported, np.datetime64("2024-04-05")))
        pd.testing.assert_frame_equal(public.settlements(market), prices.where(free))
        whole_months = pd.DataFrame(free, prices.index, H).resample("MS").min()
        for maturity in (2, 12):
            months = public.measured(f"{market}_futures_{maturity:02}").index
            assert whole_months[maturity][months].all()
    for name in ("wti", "brent", "gasoline", "heating_oil"):
        spot = whole.measured(f"{name}_spot")
        pd.testing.assert_series_equal(public.measured(f"{name}_spot"), spot[:reported])
        assert public.measured(name).index[-1] + pd.offsets.BMonthEnd() <= reported
    assert whole.has("raw_materials_spot")
    assert not public.has("raw_materials_spot")
    assert not public.has("raw_materials")
