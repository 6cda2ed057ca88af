from datetime import date

import numpy as np
import pytest

import oilcast
from oilcast.forecasts.structural.kilian_murphy.estimates import Options, estimate
from oilcast.forecasts.structural.kilian_murphy.inputs import observations
from oilcast.vintages.completion.vintage import Vintage


def test_the_inputs_units_and_the_end_of_the_measured_months(simulated_path):
    known = oilcast.Store(simulated_path).snapshot("2018-06")
    data, production = observations(known), known.monthly("world_production")
    assert str(data.months[data.measured - 1]) == "2018-03" and data.months[-1] == known.month
    growth, activity, price, stocks = data.values[-1]
    assert growth == pytest.approx(100 * np.log(production.iloc[-1] / production.iloc[-2]))
    assert (activity, stocks) == (
        known.latest("rea"),
        known.monthly("oecd_crude_stocks").diff().iloc[-1],
    )
    assert np.exp(price / 100) == pytest.approx(known.real_price("rac"))
    assert data.million_barrels_a_month[-1] == pytest.approx(production.iloc[-1] * 0.0304375)


def test_a_stale_series_serves_a_sample_that_ends_within_it(simulated_archive):
    day, end = date(2018, 6, 30), date(2016, 12, 31)
    series = dict(simulated_archive.as_of(day))
    stale = series | {name: series[name].until(end) for name in ("world_production", "rac")}
    whole, cut = (oilcast.Snapshot(Vintage(each, day)) for each in (series, stale))
    np.testing.assert_array_equal(*(observations(each, last=end).values for each in (whole, cut)))
    for last in (None, date(2017, 1, 31)):
        with pytest.raises(oilcast.Unavailable, match="world_production is stale"):
            observations(cut, last=last)


def test_fit_shows_the_set_within_its_bounds(simulated_path):
    bounds = {"max_supply_elasticity": 0.1, "max_demand_elasticity": 0.3}
    report = oilcast.Store(simulated_path).fit("kilian_murphy", last="2022-12", draws=50, **bounds)
    assert "2001-02 to 2022-12" in report.summary[2] and len(report.tables["models"]) == 50
    ends = report.tables["elasticities"].set_index("elasticity")
    assert -0.3 <= ends.loc["demand_in_use", "low"] < -0.25
    assert 0.08 < ends.loc["supply_after_demand", "high"] <= 0.1
    shares = report.tables["variance_decomposition"].groupby("horizon")["mean"].sum()
    np.testing.assert_allclose(shares, 1)
    assert set(report.figures) == {"impulse_responses", "history", "elasticities"}


@pytest.mark.slow
def test_the_papers_sample_gives_the_papers_story(real_store):
    found = estimate(real_store.snapshot("2025-08"), Options(last=date(2009, 8, 31)))
    assert np.median(found.models.demand_elasticities) == pytest.approx(-0.26, abs=0.1)
    history = found.models.contributions(found.residuals).mean(axis=0)
    start, peak = (found.months.get_loc(month) for month in ("2003-01", "2008-06"))
    rise = history[peak] - history[start]
    assert rise[1] > 0.6 * rise.sum() > 0


@pytest.mark.slow
def test_a_tiny_set_is_a_warning_and_an_empty_one_an_error(real_store):
    known = real_store.snapshot("1991-12")
    found = estimate(known, Options(draws=200))
    assert len(found.models) == 200 and "barely allow" in found.caveats[0]
    with pytest.raises(oilcast.Unavailable, match=r"no admissible model.*--sign-months 6"):
        estimate(known, Options(sign_months=24, draws=20))
