"""What the macro-finance forecast estimates on and starts from, with a known fit and paths."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.structural.macro_finance import forecaster
from tests.forecasts.stand_in import (
    CPI,
    WTI,
    H,
    StandIn,
    by_month,
    deflated,
    exactly,
    replace,
    wander,
)

GROWTH, PREMIA = wander(0, 3 * 24, 1.0).reshape(3, 24), wander(1, 24, 0.05)
STATES = SimpleNamespace(means=list(range(-186, 14)), covariances=[21, 22, 23])
RECENT = "p", list(range(-107, 14))


class Sample(SimpleNamespace):
    def __len__(self):
        return len(self.economy)


def forecast(monkeypatch, day, far_months, spot_source="spot"):
    asked, sample = [], Sample(economy=wander(2, 8).reshape(4, 2), futures=np.ones((4, 3)))

    def macro_data(snapshot, dollars_of, last=None):
        asked.append(f"{snapshot.month} in dollars of {dollars_of} up to {last}")
        sources = ["front", "spot", "spot", spot_source]
        return SimpleNamespace(sample=sample, last_price=71.0, spot_sources=sources)

    def fit(given):
        assert (given.economy, given.futures) == (exactly(sample.economy), exactly(sample.futures))
        return SimpleNamespace(caveats=["a caveat"], parameters="p", filtered=lambda _: STATES)

    def price_paths(parameters, mean, covariance, months, pairs, rng, lead):
        assert (parameters, mean, covariance, months, pairs, lead) == (
            RECENT,
            13,
            23,
            24,
            1000,
            0.4,
        )
        return GROWTH

    replace(
        monkeypatch,
        forecaster,
        check_current=lambda known: None,
        macro_data=macro_data,
        _fit_once=forecaster._fit_once.__wrapped__,
        Sample=lambda economy, futures: Sample(economy=economy, futures=futures),
        fit=fit,
        risk_premia=lambda parameters: SimpleNamespace(at={13: PREMIA}.get),
        price_paths=price_paths,
        with_volatility_of=lambda parameters, states: (parameters, states),
    )
    curves = pd.DataFrame(np.nan, pd.period_range("2000-01", day, freq="M"), list(H))
    curves.iloc[-far_months:] = 50.0
    prices = {"wti": 75, "wti_closes": 73, "cpi": 100 * CPI}
    prices = {name: by_month([price], day) for name, price in prices.items()}
    known = StandIn(
        day, **prices, wti_observed_curves=curves, left={("wti", date(2010, 6, 17)): 0.4}
    )
    known.last_december = lambda: StandIn("2009-12-31")
    settled = pd.Series(1.0, pd.date_range("2010-06-01", "2010-06-17"))
    known.settlements = lambda market, maturities: {("wti", 2): settled}[market, maturities]
    return forecaster.macro_finance(known, WTI), known, asked


def test_paths_grow_from_the_last_close_and_are_deflated(monkeypatch):
    found, known, _ = forecast(monkeypatch, "2010-06-18", 99)
    paths = np.array([[deflated(73 * path[h - 1], h) for h in H] for path in GROWTH])
    assert (found.paths, found.real) == (exactly(paths), exactly(np.sort(paths, axis=0)[1]))
    assert known.readings == pytest.approx(
        {f"Risk premium on contract {n}, %": 100 * PREMIA[n - 1] for n in (3, 12, 24)}
    )
    assert known.notes == {"a caveat"}


@pytest.mark.parametrize(
    ("day", "far_months", "vintage", "dollars", "last"),
    [
        ("2010-06-30", 36 + 6, "2009-12", "2008-12", "2009-12"),
        ("2010-06-30", 35 + 6, "2010-06", "2009-05", "2010-05"),
        ("2010-12-30", 99, "2009-12", "2008-12", "2009-12"),
        ("2010-12-31", 99, "2010-12", "2009-12", "2010-12"),
    ],
)
def test_it_is_estimated_on_the_last_finished_december_with_ample_far_contracts(
    day, far_months, vintage, dollars, last, monkeypatch
):
    _, known, asked = forecast(monkeypatch, day, far_months, "front")
    assert asked == [
        f"{vintage} in dollars of {dollars} up to {last}",
        f"{day[:7]} in dollars of {dollars} up to None",
    ]
    notes = " ".join(known.notes)
    assert "contract 1 stands in for wti_spot" in notes
    assert ("only 40 past months have far contracts" in notes) == (vintage != last)
