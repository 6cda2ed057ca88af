"""The standard deviation behind the bands, by hand."""

from itertools import pairwise
from math import log, sqrt

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.bands.volatility import OLD_OVX, error_scale, nowcast_scale
from tests.forecasts.stand_in import RAC, WTI, H, StandIn, by_month, exactly, wander

MONTHLY = {"wti": by_month(wander(0, 70), "2010-06"), "rac": by_month(wander(1, 70), "2010-06")}


def daily(values, last="2010-06-30"):
    return pd.Series(values, pd.bdate_range(end=last, periods=len(values)))


def snapshot(**data):
    return StandIn("2010-06-30", **{"late": {"wti": 1, "rac": 2}} | MONTHLY | data)


def squares(prices):
    return [min(abs(log(after / before)), 0.15) ** 2 for before, after in pairwise(prices)]


def recent(squares):
    ages = range(min(len(squares), 400))
    return sum(0.97**age * squares[-1 - age] for age in ages) / sum(0.97**age for age in ages)


def deviations(closes, days_left, carried=(), implied=None):
    """At horizons 0 to 24. Day 0 is the next month's first, and a month has 21 days."""
    past = squares(closes)
    usual, now = sum(past) / len(past), recent(past)
    now = now if implied is None else (now + implied**2) / 2
    variances = [*carried, *(usual + (now - usual) * 0.985**n for n in range(days_left + 504))]
    by_day = list(enumerate(variances, start=-days_left - len(carried)))
    return [
        sqrt(sum(v * (min(21 * h - day, 21) / 21) ** 2 for day, v in by_day if day < 21 * h))
        for h in range(25)
    ]


@pytest.mark.parametrize(
    ("count", "last", "days_left"), [(450, "2010-06-30", 0), (64, "2010-06-17", 9)]
)
def test_daily_variance_returns_to_its_mean_and_is_summed_by_weight(count, last, days_left):
    closes = wander(2, count, step=0.08)
    closes[9] = closes[8]
    known, expected = snapshot(wti_closes=daily(closes, last)), deviations(closes, days_left)
    assert [nowcast_scale(known, WTI), *error_scale(known, RAC)] == exactly(expected)


@pytest.mark.parametrize(
    ("ovx", "last", "implied"),
    [(40, "2010-06-21", 0.4 / sqrt(252)), (325, "2010-06-30", 0.15), (40, "2010-06-18", None)],
)
def test_a_current_ovx_has_half_the_weight_in_todays_variance(ovx, last, implied):
    closes = wander(2, 80)
    known = snapshot(wti_closes=daily(closes), ovx=daily([20, 30, 25, ovx], last))
    assert error_scale(known, WTI) == exactly(deviations(closes, 0, implied=implied)[1:])
    assert known.notes == (set() if implied else {OLD_OVX})


@pytest.mark.parametrize("shared_days", [30, 2])
def test_carried_days_add_the_variance_of_the_gap_to_futures(shared_days):
    closes, gaps = wander(2, 80), wander(3, shared_days, 0.9, 0.01)
    gaps[-2] = 0
    known = snapshot(
        wti_closes=daily(closes, "2010-06-28"),
        wti_spot=daily(gaps * closes[-shared_days:]),
        wti_settle_01=daily(closes),
        carried=3,
    )
    variance = recent(squares(gaps[gaps > 0])) if shared_days > 2 else 0
    expected = deviations(closes, 2, [variance] * 3)
    assert [nowcast_scale(known, WTI), *error_scale(known, WTI)] == exactly(expected)


@pytest.mark.parametrize("closes", [None, wander(2, 63), np.ones(99)], ids=["none", "few", "flat"])
def test_without_daily_prices_five_years_of_monthly_changes_serve(closes):
    known = snapshot() if closes is None else snapshot(wti_closes=daily(closes))
    prices = MONTHLY["rac"].to_numpy()[:-2]
    variance = sum(log(after / before) ** 2 for before, after in pairwise(prices[-61:])) / 60
    # The mean of month h has the variance of h - 1 months and a third, the last mean a third more.
    expected = [sqrt(variance * (h - 1 + 2 / 3) / (2 / 3)) for h in H]
    assert error_scale(known, RAC) == exactly(expected)
    assert nowcast_scale(known, WTI) is None


def test_racs_nowcast_adds_the_drift_of_its_ratio_to_wti():
    ratios, closes = (MONTHLY["rac"] / MONTHLY["wti"]).to_numpy(), wander(2, 80)
    drift = sum(log(ratios[t] / ratios[t - 2]) ** 2 for t in range(8, 68)) / 60
    assert nowcast_scale(snapshot(), RAC) == exactly(sqrt(drift))
    known = snapshot(wti_closes=daily(closes, "2010-06-17"))
    assert nowcast_scale(known, RAC) == exactly(sqrt(drift + deviations(closes, 9)[0] ** 2))


def test_a_measured_month_has_no_error():
    assert [nowcast_scale(snapshot(late={}), target) for target in (WTI, RAC)] == [0, 0]


def test_there_is_no_scale_without_six_changes():
    rac = MONTHLY["rac"]
    for scale, least in [(error_scale, 9), (nowcast_scale, 10)]:
        assert np.all(scale(snapshot(rac=rac[-least:]), RAC) > 0)
        assert scale(snapshot(rac=rac[1 - least :]), RAC) is None
    assert error_scale(snapshot(rac=rac * 0 + 1), RAC) is None
    assert error_scale(snapshot(rac=rac.round(-1)), RAC) is not None
    assert error_scale(StandIn("2010-06-30"), RAC) is None
