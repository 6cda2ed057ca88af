"""The Markov-switching SVAR's forecast from known weekly paths, by hand."""

from datetime import date, timedelta
from math import sqrt
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.ms_svar import forecaster
from oilcast.forecasts.structural.ms_svar.inputs import proxy_note
from oilcast.models.errors import FitError
from oilcast.vintages.catalogue.contracts import business_days
from oilcast.vintages.errors import Unavailable
from tests.forecasts.stand_in import (
    WTI,
    H,
    StandIn,
    deflated,
    exactly,
    front_month_prices,
    replace,
    two_days_a_month,
)

AHEAD, RNG = two_days_a_month(), np.random.default_rng(0)
LAST_TUESDAY, WEEKS = date(2010, 6, 22), 110
VALUES, REGIMES = RNG.normal(0, 3, (3, WEEKS, 3)), RNG.integers(2, size=(3, WEEKS))
NORMALS, COVARIANCES = RNG.normal(size=(5 * WEEKS, 3)), RNG.uniform(1, 3, (2, 3, 3))
COVARIANCES[:, 0, 0] = 100, 9


def weekly(complete, ragged=2):
    """Up to the last Tuesday. The `ragged` last weeks have only a return."""
    weeks = pd.date_range(end=LAST_TUESDAY, periods=complete + ragged + 4, freq="7D")
    values = np.arange(3.0 * len(weeks)).reshape(-1, 3) / 500
    values[[1, 3]], values[len(weeks) - ragged :, 1:] = np.nan, np.nan
    return pd.DataFrame(values, weeks, ["excess_return", "inventory", "positions"])


def chances(weeks):
    return np.linspace([0.9, 0.1], [0.3, 0.7], weeks)


def forecast(monkeypatch, data, day="2010-06-24", on_floor=False):
    given = {}

    def forecast_paths(steps, paths, recent, resample, seed):
        assert (paths, resample) == (2000, True)
        given["recent"] = recent
        return SimpleNamespace(values=VALUES[:, :steps], regimes=REGIMES[:, :steps])

    def fit_ms_svar(sample, count, seed):
        given["sample"] = sample
        if count == 4:
            raise FitError("none")
        return SimpleNamespace(
            sc=count,
            aic=-count,
            model=SimpleNamespace(regimes=count, covariances=COVARIANCES),
            filtered=np.array([[0.1, 0.9], [0.2, 0.8], [0.3, 0.7]]),
            smoothed=chances(len(sample) - 1),
            at_variance_floor=on_floor,
            forecast_paths=forecast_paths,
        )

    replace(
        monkeypatch,
        forecaster,
        days_ahead=lambda known: AHEAD,
        weekly_data=lambda known, positions: data.iloc[:, :2],
        proxy_positions=lambda known, proxy: data.get("positions"),
        with_positions=lambda weekly, positions: weekly.assign(positions=positions),
        reserve_note=lambda known: "of the reserve",
        fit_ms_svar=fit_ms_svar,
    )
    known = StandIn(day, wti_settle_01=pd.Series(1.0, pd.date_range("2010-06-01", "2010-06-24")))
    known.random = lambda _: SimpleNamespace(standard_normal=lambda size: NORMALS[: size[0]].copy())
    return forecaster.ms_svar(known, WTI), known, given


def monthly_means(path, drifts):
    normals, returns = iter(NORMALS[:, path]), {}
    for week in range(WEEKS - 1):
        days = [LAST_TUESDAY + timedelta(7 * week + n) for n in range(1, 8)]
        days = [day for day in days if np.is_busday(day, busdaycal=business_days("wti"))]
        draws, variance = [next(normals) for _ in days], (100, 9)[REGIMES[path, week]]
        for day, draw in zip(days, draws, strict=True):
            bridge = (draw - sum(draws) / len(days)) * sqrt(variance / len(days))
            returns[day] = (
                (VALUES[path, week, 0] - drifts[REGIMES[path, week]]) / len(days) + bridge
            ) / 100
    prices = front_month_prices(AHEAD, [returns[day] for day in AHEAD.days.tolist()])
    return [deflated((prices[2 * h - 1] + prices[2 * h]) / 2, h) for h in H]


def test_a_brownian_bridge_spreads_each_weeks_return_over_its_days(monkeypatch):
    data = weekly(156)
    # The first complete week serves only as a lag.
    drifts = [np.average(data["excess_return"][5:-2], weights=each) for each in chances(155).T]
    paths = np.array([monthly_means(path, drifts) for path in range(3)])
    found, known, given = forecast(monkeypatch, data)
    assert (found.paths, found.real) == (exactly(paths), exactly(np.sort(paths, axis=0)[1]))
    assert given["sample"].equals(data[4:-2])
    assert given["recent"] == exactly(data[-2:])
    assert known.notes == {
        proxy_note("index-traders"),
        "of the reserve",
        "2 regimes",
        "no admissible fit with 4 regimes",
    }
    assert list(known.readings.items()) == [
        (f"Chance of regime 2, with volatility {3 * sqrt(52):.0f}% a year, %", pytest.approx(70)),
        (f"Chance of regime 1, with volatility {10 * sqrt(52):.0f}% a year, %", pytest.approx(30)),
    ]


def test_positions_that_fall_short_are_left_out(monkeypatch):
    data = weekly(156)
    data.iloc[4, 2] = np.nan
    _, known, given = forecast(monkeypatch, data, on_floor=True)
    assert given["sample"].equals(data.iloc[4:-2, :2])
    assert "two variables: with positions there are only 155 unbroken weeks" in known.notes
    assert "a regime's variance is on its floor" in known.notes
    assert (
        "two variables: no positions are known" in forecast(monkeypatch, data.iloc[:, :2])[1].notes
    )


def test_the_oldest_data_that_serve(monkeypatch):
    for data, last_day, too_late, reason in [
        (weekly(156, ragged=3), "2010-06-29", "2010-06-30", "no complete weeks after 2010-06-01"),
        (weekly(156, ragged=0), "2010-07-01", "2010-07-02", "its last day is 2010-06-24"),
    ]:
        assert forecast(monkeypatch, data, last_day)[0].paths.shape == (3, 24)
        with pytest.raises(Unavailable, match=reason):
            forecast(monkeypatch, data, too_late)
    with pytest.raises(Unavailable, match="no complete weeks;"):
        forecast(monkeypatch, weekly(156) * np.nan)
