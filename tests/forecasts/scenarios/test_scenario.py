import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.forecasters.oilcast import oilcast as default_model
from oilcast.forecasts.scenarios.scenario import scenario_paths
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.kilian_murphy.estimates import Options, estimate
from oilcast.vintages.catalogue.targets import TARGETS
from tests.models.kilian_murphy.market import run

PRICES = ["low", "q05", "q25", "nominal", "q75", "q95", "high"]


@pytest.fixture(scope="module")
def found(demo):
    return estimate(demo.snapshot(), Options(draws=101))


def paths(found, **what_if):
    """With a baseline of 1, and so as ratios to it."""
    frame, notes = scenario_paths(found, WhatIf(**what_if), np.ones(24))
    return frame, "; ".join(notes)


def test_a_lasting_loss_raises_the_default_forecast(demo):
    frame, known = demo.scenario("brent", supply=-1), demo.snapshot()
    expected = default_model(known, TARGETS["brent"]).real * known.price_level
    np.testing.assert_allclose(frame["baseline"], expected)
    assert frame["period"].tolist() == pd.date_range("2025-01", periods=24, freq="MS").tolist()
    np.testing.assert_allclose(frame["production_percent"], -1)
    assert (frame["nominal"] > frame["baseline"]).all() and frame["note"].isna().all()
    assert (np.diff(frame[PRICES]) > 0).all()


def test_the_first_month_is_the_loss_times_each_models_impact(found):
    production, _, price, _ = found.models.impacts[:, :, 0].T
    expected = np.quantile(0.98 ** (price / production), [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])
    frame, _ = paths(found, supply=-2)
    assert frame["admissible_models"][0] == 101
    np.testing.assert_allclose(frame.loc[0, PRICES], expected)


@pytest.mark.parametrize("name", ["supply", "supply_mbd", "activity"])
def test_no_shock_is_the_baseline(found, name):
    frame, notes = paths(found, **{name: 0})
    assert (frame[PRICES] == 1).all(axis=None) and not notes


def test_barrels_are_a_share_of_the_vintages_production(demo, found):
    barrels = 0.02 * demo.snapshot().latest("world_production") / 1000
    pd.testing.assert_frame_equal(paths(found, supply_mbd=-barrels)[0], paths(found, supply=-2)[0])
    with pytest.raises(oilcast.InputError, match="more than the world's production"):
        paths(found, supply_mbd=-200)


def test_a_change_ends_after_its_months(found):
    loss, boom = paths(found, supply=-2, months=3)[0], paths(found, activity=5, months=3)[0]
    np.testing.assert_allclose(loss["production_percent"], [-2] * 3 + [0] * 21, atol=1e-9)
    np.testing.assert_allclose(boom["activity_points"], [5] * 3 + [0] * 21, atol=1e-9)
    np.testing.assert_allclose(loss["nominal"][:3], paths(found, supply=-2)[0]["nominal"][:3])
    assert (boom["nominal"][:3] > 1).all()


def test_all_of_an_episodes_shocks_are_its_residuals_run_through_the_var(found):
    innovations = np.zeros((24, 4))
    innovations[:5] = pd.DataFrame(found.residuals, found.months)["2008-08":"2008-12"]
    slopes = found.models.form.coefficients[12:].reshape(24, 4, 4).mT
    expected = np.exp(run(innovations, slopes, np.zeros(12))[:, 2] / 100)
    every = "supply, demand,speculation,other"
    frame, _ = paths(found, episode="financial_crisis", shocks=every)
    np.testing.assert_allclose(frame[["low", "high"]].T, [expected, expected])
    named, _ = paths(found, episode="2008-08:2008-12")
    assert (named["low"] < named["high"]).all()
    both, _ = paths(found, episode="financial_crisis", shocks=every, supply=-2)
    np.testing.assert_allclose(both["nominal"], expected * paths(found, supply=-2)[0]["nominal"])


@pytest.mark.parametrize("episode", ["gulf_war", "2024-08:2024-09"])
def test_an_episode_must_be_measured_in_the_vintage(found, episode):
    with pytest.raises(oilcast.Unavailable, match="shocks only from 2003-02 to 2024-08"):
        paths(found, episode=episode)


@pytest.mark.parametrize(
    ("what_if", "warning"),
    [
        ({"supply": -10}, "a supply shock that raises the price is larger than any in the sample"),
        ({"supply": 10}, "a supply shock that lowers the price is larger than any in the sample"),
        ({"activity": -90}, "a demand shock that lowers the price is larger than any"),
    ],
)
def test_a_shock_beyond_the_sample_gets_a_warning(found, what_if, warning):
    assert paths(found, **what_if)[1].startswith(warning)
    assert "larger" not in paths(found, **{name: size / 10 for name, size in what_if.items()})[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "needs --supply"),
        *[({"supply": size}, "between -100 and 100") for size in (np.nan, np.inf, -100, "2")],
        ({"supply": -1, "supply_mbd": -1}, "not both"),
        ({"supply": -1, "months": 25}, "from 1 to 24"),
        ({"episode": "covid", "months": 2}, "has its own"),
        ({"episode": "kovid"}, "did you mean covid"),
        ({"episode": "2008-12:2008-01"}, "runs forward"),
        ({"episode": "covid", "shocks": "opec"}, "no shock 'opec'"),
        ({"supply": -1, "shocks": "supply"}, "of an --episode"),
        ({"supply": -1, "max_demand_elasticity": -0.8}, "at least 0.001"),
        ({"supply": -1, "lags": 2.5}, "a whole number"),
        ({"supply": -1, "model": "oilcats"}, "did you mean oilcast"),
        ({"supply": -1, "vintage": "2020-01", "on": "2020-01-05"}, "not both"),
    ],
)
def test_bad_options_are_named(demo, options, message):
    with pytest.raises(oilcast.InputError, match=message):
        demo.scenario(**options)


def test_a_short_sample_is_named(demo):
    with pytest.raises(oilcast.Unavailable, match="needs 186 months of data, and there are 164"):
        demo.scenario(supply=-2, vintage="2015-01")
