"""`pooled` and its two own members, worked by hand from docs/methods.md."""

import numpy as np
import pytest
import statsmodels.api as sm

from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.combinations.weighting import combine, with_pooled_bands
from oilcast.forecasts.forecast import Forecast
from oilcast.forecasts.forecasters import oilcast_lag, var_close
from oilcast.forecasts.result import Result
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import BRENT, CPI, RAC, WTI, StandIn, by_month, exactly, wander

POINTS = {"oilcast_lag": 0.6, "var_close": 0.1, "bekk": 0.3}
WIDTHS = {"oilcast_lag": 0.8} | dict.fromkeys(["bekk", "macro_finance", "storage", "ms_svar"], 0.05)
DISTANCES = {
    name: np.outer(np.arange(-11, 12), wander(seed, 24, 0.01))
    for seed, name in enumerate(POINTS | WIDTHS)
}
MEMBERS = {
    name: Result(wander(seed, 24), None, wander(seed + 9, 24) * np.exp(DISTANCES[name]), note=name)
    for seed, name in enumerate(DISTANCES)
}


def pooled(skipped):
    results = MEMBERS | dict.fromkeys(skipped, Result(reason="no data"))
    point = combine(COMBINATIONS["pooled"], results, {})
    return with_pooled_bands(COMBINATIONS["pooled"], point, results)


@pytest.mark.parametrize("skipped", [(), ("bekk", "storage"), ("oilcast_lag",)])
def test_the_point_and_the_width_have_their_own_fixed_weights(skipped):
    def mean(weights, part):
        left = {name: weight for name, weight in weights.items() if name not in skipped}
        return sum(weight * part(name) for name, weight in left.items()) / sum(left.values())

    point, found = mean(POINTS, lambda name: MEMBERS[name].real), pooled(skipped)
    assert found.real == exactly(point)
    assert found.quantiles == exactly(point * np.exp(mean(WIDTHS, DISTANCES.get)))


def test_members_without_weight_make_neither_a_forecast_nor_a_band():
    assert pooled(POINTS).reason == "none of its weighted models ran (oilcast_lag: no data)"
    assert pooled(WIDTHS).quantiles is None
    assert pooled(["ms_svar"]).note == "bekk; oilcast_lag; var_close; without ms_svar"


def test_the_vars_growth_after_its_first_month_is_applied_to_the_last_close(monkeypatch):
    path = wander(0, 24)
    monkeypatch.setattr(var_close, "var", lambda known, target: Forecast(path))
    months = {name: by_month([price], "2010-06") for name, price in (("wti", 50), ("rac", 47))}
    known = StandIn("2010-06-30", wti_closes=by_month([55], "2010-06"), **months)
    for target, close in ((WTI, 55), (RAC, 47 * 55 / 50)):
        assert var_close.var_close(known, target).real == exactly(close / CPI * path / path[0])


AHEAD = {"wti": wander(1, 24), "brent": wander(2, 24), "rac": wander(3, 24)}


@pytest.fixture
def market(monkeypatch):
    def forecast(known, target):
        known.latest(target.name)
        return Forecast(AHEAD[target.name] / CPI)

    def make(count, persistence=0.7, markets=("wti", "brent")):
        prices = {name: wander(len(name), count) for name in markets}
        spread = np.random.default_rng(7).normal(0, 0.01, count)
        for t in range(1, count):
            spread[t] += persistence * spread[t - 1]
        prices["rac"] = np.exp(np.log(list(prices.values())).mean(axis=0) + spread)
        series = {name: by_month(values, "2010-06") for name, values in prices.items()}
        return StandIn("2010-06-30", late={"rac": 2}, **series), spread

    monkeypatch.setattr(oilcast_lag, "oilcast", forecast)
    return make


@pytest.mark.parametrize(
    ("count", "persistence", "markets"),
    [(300, 0.7, ["wti", "brent"]), (40, 1.1, ["wti"]), (99, -0.6, ["wti"])],
)
def test_racs_spread_is_iterated_from_its_last_measured_month(market, count, persistence, markets):
    known, spread = market(count, persistence, markets)
    # 277 months run from 1987-06 to 2010-06.
    paths = [[*known.monthly(m)[-277:], *(AHEAD[m] / CPI * known.price_level)] for m in markets]
    x, s = np.log(paths).mean(axis=0), list(spread[-277:-2])

    def terms(t):
        return [s[t - 1], 1, x[t] - x[t - 1], x[t - 1] - x[t - 2]]

    fitted = sm.OLS(s[2:], [terms(t) for t in range(2, len(s))]).fit().params
    fitted[0] = min(max(fitted[0], 0), 1)
    while len(s) < len(x):
        s.append(fitted @ terms(len(s)))
    found = oilcast_lag.oilcast_lag(known, RAC).real
    assert found == exactly(np.exp(x + s)[-24:] / known.price_level)
    assert oilcast_lag.oilcast_lag(known, WTI).real == exactly(AHEAD["wti"] / CPI)


def test_with_under_three_years_rac_is_oilcasts_and_the_note_says_so(market):
    known, _ = market(39, markets=["wti"])
    assert oilcast_lag.oilcast_lag(known, RAC).real == exactly(AHEAD["rac"] / CPI)
    assert "too few" in known.notes.pop()
    with pytest.raises(Unavailable):
        oilcast_lag.oilcast_lag(known, BRENT)


@pytest.mark.parametrize(("hole", "bridged"), [(-1, False), (-26, False), (-30, True), (-60, True)])
def test_a_hole_in_the_market_leaves_rac_as_oilcasts_only_if_it_is_recent(
    market, monkeypatch, hole, bridged
):
    """RAC's last month is at -27, and needs the market's two months before it."""
    known, _ = market(99, markets=["wti"])
    whole = oilcast_lag._log_market

    def with_hole(*given):
        logs = whole(*given)
        logs[hole] = np.nan
        return logs

    monkeypatch.setattr(oilcast_lag, "_log_market", with_hole)
    found = oilcast_lag.oilcast_lag(known, RAC).real
    assert np.isfinite(found).all()
    assert (found == exactly(AHEAD["rac"] / CPI)) is not bridged
