"""`oilcast`, worked by hand from docs/methods.md. The formula is frozen, and so are these sums."""

from datetime import date, timedelta
from math import exp, isnan, log, nan, sqrt

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.forecasters.oilcast import ABOUT, oilcast
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import (
    BRENT,
    RAC,
    WTI,
    H,
    StandIn,
    by_month,
    deflated,
    exactly,
    inflation,
    wander,
)

# Month 0 is 1983-04, where learning starts. The data start earlier, which must not matter.
MONTHS = pd.period_range("1982-10", "1986-06", freq="M")
ENDS = {m: month.end_time.date() for m, month in enumerate(MONTHS, start=-6)}
NOW = max(ENDS)
NO_MATERIALS = "without raw materials prices"


def daily(seed, day):
    days = pd.date_range("1982-10-01", day)
    return pd.Series(wander(seed, len(days), 0.6, 0.005), days)


def snapshot(day=ENDS[NOW], materials=("raw_materials_spot", "copper"), **more):
    """Prices lie below 1, so that only zero divides the positive from the rest."""
    data = {name: daily(len(name), day) for name in materials}
    for seed, market in [(100, "wti"), (200, "brent")]:
        curves = [wander(seed + 10 + m, 24, 0.6, 0.03) for m in ENDS]
        data |= {
            market: by_month(wander(seed, len(MONTHS), 0.6), MONTHS[-1]),
            f"{market}_closes": daily(seed + 1, day),
            f"{market}_curves": pd.DataFrame(curves, MONTHS),
            f"{market}_curve": curves[-1],
            f"{market}_futures": wander(seed + 2, 24, 0.6, 0.03),
        }
    return StandIn(day, **data | more)


def positive_by_day(series):
    return {day: price for day, price in zip(series.index.date, series, strict=True) if price > 0}


def daily_momentum(known, name="raw_materials_spot"):
    prices = positive_by_day(known.data[name])

    def at(day):
        return prices[day] if day in prices else at(day - timedelta(1))

    momentum = {m: log(at(ENDS[m]) / at(ENDS[m - 3])) for m in range(3, NOW)}
    return momentum | {NOW: log(at(known.day) / at(ENDS[NOW - 3] - (ENDS[NOW] - known.day)))}


def anchor(close, front, contract, h, left=0.0):
    """The first two terms. Without a price for the contract, the first has all the weight."""
    flat = log(close * (1 + inflation(h)) ** ((h + left) / h))
    if not (contract > 0 and front > 0):
        return flat
    weight = 0.75 * (1 - exp(-(h + left) / 4))
    return (1 - weight) * flat + weight * (log(contract) + log(close / front) / 2 ** (h + left))


def slope(known, market, closes, momentum, h):
    means, curves = known.data[market].to_numpy()[6:], known.data[f"{market}_curves"].to_numpy()[6:]
    products = squares = 0
    for m in momentum:
        if m + h <= NOW:
            close = closes.get(ENDS[m], curves[m][0])
            error = log(means[m + h]) - anchor(close, curves[m][0], curves[m][h - 1], h)
            if not isnan(error):
                products, squares = products + momentum[m] * error, squares + momentum[m] ** 2
    usual_square = sum(value**2 for value in momentum.values()) / len(momentum)
    return products / (squares + 24 * h * usual_square)


def nominal(known, market, momentum, close=None, front=None):
    closes = positive_by_day(known.closes(market))
    b = {h: slope(known, market, closes, momentum, h) * momentum[NOW] if momentum else 0 for h in H}
    close, front = close or known.last_close(market), front or known.data[f"{market}_curve"][0]
    futures, left = known.data.get(f"{market}_futures", [nan] * 24), known.left
    return [
        exp(
            anchor(close, front, futures[h - 1], h, left)
            + (1 - left) * b[h]
            + left * b[min(h + 1, 24)]
        )
        for h in H
    ]


def check(known, target, prices, *notes):
    assert oilcast(known, target).real == exactly([deflated(prices[h - 1], h) for h in H])
    assert known.notes == set(notes)


@pytest.mark.parametrize("target", [WTI, BRENT], ids=["wti", "brent"])
def test_at_a_months_end(target):
    known = snapshot()
    check(known, target, nominal(known, target.name, daily_momentum(known)))
    assert ABOUT.designed_up_to == "2012-09"


def test_before_a_months_end_the_horizon_is_longer_and_momentum_runs_to_the_day():
    known = snapshot(date(1986, 6, 11), left=0.62)
    check(known, WTI, nominal(known, "wti", daily_momentum(known)))


def test_a_carried_close_moves_halfway_to_the_front_contract():
    known = snapshot(carried=2)
    close = sqrt(known.last_close("wti") * known.data["wti_curve"][0])
    check(known, WTI, nominal(known, "wti", daily_momentum(known), close))


def test_the_past_may_lack_closes_contracts_means_and_raw_materials():
    known = snapshot()
    closes = known.data["wti_closes"]
    known.data["wti_closes"] = closes.drop(closes["1984-02":"1984-03"].index)
    known.data["wti_curves"].iloc[25, 4:] = nan
    known.data["wti_curves"].iloc[28, 2] = 0
    known.data["wti"].iloc[30] = nan
    known.data["raw_materials_spot"][["1985-01-31", "1986-06-30"]] = 0
    check(known, WTI, nominal(known, "wti", daily_momentum(known)))


def test_copper_stands_in_for_an_index_that_is_absent_or_stale():
    stale = daily(0, "1986-06-19")
    for known in snapshot(materials=["copper"]), snapshot(raw_materials_spot=stale):
        prices = nominal(known, "wti", daily_momentum(known, "copper"))
        check(known, WTI, prices, "copper is a proxy for raw materials")


def test_a_monthly_index_is_as_late_in_the_past_as_it_is_now():
    index = wander(0, len(MONTHS))
    known = snapshot(
        materials=[], raw_materials=by_month(index, MONTHS[-1]), late={"raw_materials": 2}
    )
    momentum = {m: log(index[6 + m - 2] / index[6 + m - 5]) for m in range(3, NOW + 1)}
    check(known, WTI, nominal(known, "wti", momentum))


def test_without_momentum_that_term_is_left_out():
    known = snapshot(materials=[])
    check(known, WTI, nominal(known, "wti", {}), NO_MATERIALS)
    known = snapshot(raw_materials_spot=daily(0, ENDS[NOW]) * 0 + 7)
    check(known, WTI, nominal(known, "wti", {}))
    index = by_month(wander(0, len(MONTHS)), MONTHS[-1])
    index.iloc[-4] = nan
    known = snapshot(materials=[], raw_materials=index)
    check(known, WTI, nominal(known, "wti", {}), NO_MATERIALS)


def test_without_a_curve_the_close_rises_with_inflation():
    known = snapshot()
    del known.data["wti_futures"]
    check(known, WTI, nominal(known, "wti", daily_momentum(known)), "without a wti futures curve")


def test_contracts_without_a_positive_price():
    known = snapshot(materials=[])
    known.data["wti_curve"][0] = 0
    prices = nominal(known, "wti", {}, front=known.data["wti_curve"][1])
    note = "the front wti contract has no positive price, and the next stands in"
    check(known, WTI, prices, note, NO_MATERIALS)
    known.data["wti_futures"][5] = 0
    with pytest.raises(Unavailable, match="no positive price"):
        oilcast(known, WTI)


def test_rac_keeps_its_last_measured_ratio_to_the_geometric_mean_or_to_wti():
    rac = wander(0, 9)
    known = snapshot(rac=by_month(rac, MONTHS[-1]), late={"rac": 2})
    wti, brent = (
        np.array(nominal(known, market, daily_momentum(known))) / known.data[market].iloc[-3]
        for market in ("wti", "brent")
    )
    check(known, RAC, rac[-3] * np.sqrt(wti * brent))
    known.stale = ["brent_closes"]
    check(known, RAC, rac[-3] * wti, "RAC follows WTI alone")
    for needed in ("wti_closes", "rac"):
        known.stale = [needed]
        with pytest.raises(Unavailable, match=needed):
            oilcast(known, RAC)
