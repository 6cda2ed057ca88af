import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import oilcast
from oilcast.forecasts.forecasters.oilcast import oilcast as default_model
from oilcast.forecasts.result import LEVELS
from oilcast.forecasts.scenarios.precedents import precedent
from oilcast.forecasts.scenarios.scenario import scenario_paths
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.kilian_murphy.estimates import Shrunk, estimate
from oilcast.forecasts.structural.kilian_murphy.inputs import Observations
from oilcast.vintages.catalogue.targets import TARGETS
from tests.models.kilian_murphy.market import run

PRICES = ["low", "q05", "q25", "nominal", "q75", "q95", "high"]
OPTIONS = Shrunk(draws=101)
# A baseline of 1, whose log has a standard deviation of 0.1 times the root of the horizon.
RISK = np.exp(0.1 * np.outer(np.sqrt(np.arange(1, 25)), norm.ppf(LEVELS)))


@pytest.fixture(scope="module")
def known(demo):
    return demo.snapshot()


def paths(known, **what_if):
    """With a baseline of 1, and so as ratios to it."""
    asked = TARGETS["wti"], WhatIf(**what_if), OPTIONS
    frame, notes = scenario_paths(known, *asked, np.ones(24), RISK)
    return frame, "; ".join(notes)


def test_a_lasting_loss_raises_the_default_forecast(demo):
    frame, known = demo.scenario("brent", supply=-1), demo.snapshot()
    expected = default_model(known, TARGETS["brent"]).real * known.price_level
    np.testing.assert_allclose(frame["baseline"], expected)
    assert frame["period"].tolist() == pd.date_range("2025-01", periods=24, freq="MS").tolist()
    np.testing.assert_allclose(frame["production_percent"], -1)
    assert (frame["nominal"] > frame["baseline"]).all() and frame["note"].isna().all()
    assert (np.diff(frame[PRICES]) > 0).all()


def test_the_first_month_is_the_loss_times_each_models_impact(known):
    production, _, price, _ = estimate(known, OPTIONS).models.impacts[:, :, 0].T
    expected = np.quantile(0.98 ** (price / production), [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])
    frame, _ = paths(known, supply=-2)
    assert frame["admissible_models"][0] == 101
    np.testing.assert_allclose(frame.loc[0, PRICES], expected)


@pytest.mark.parametrize("name", ["supply", "supply_mbd", "activity"])
def test_no_shock_is_the_baseline(known, name):
    frame, notes = paths(known, **{name: 0})
    assert (frame[PRICES] == 1).all(axis=None) and not notes


def test_barrels_are_a_share_of_the_vintages_production(demo, known):
    barrels = 0.02 * demo.snapshot().latest("world_production") / 1000
    pd.testing.assert_frame_equal(paths(known, supply_mbd=-barrels)[0], paths(known, supply=-2)[0])
    with pytest.raises(oilcast.InputError, match="more than the world's production"):
        paths(known, supply_mbd=-200)


def test_a_change_ends_after_its_months(known):
    loss, boom = paths(known, supply=-2, months=3)[0], paths(known, activity=5, months=3)[0]
    np.testing.assert_allclose(loss["production_percent"], [-2] * 3 + [0] * 21, atol=1e-9)
    np.testing.assert_allclose(boom["activity_points"], [5] * 3 + [0] * 21, atol=1e-9)
    np.testing.assert_allclose(loss["nominal"][:3], paths(known, supply=-2)[0]["nominal"][:3])
    assert (boom["nominal"][:3] > 1).all()


def test_all_of_an_episodes_shocks_are_its_residuals_run_through_the_var(known):
    found, expected = estimate(known, OPTIONS), []
    for coefficients, residuals in zip(
        found.models.form.coefficients, found.residuals, strict=True
    ):
        innovations = np.zeros((24, 4))
        innovations[:5] = pd.DataFrame(residuals, found.months)["2008-08":"2008-12"]
        slopes = coefficients[12:].reshape(24, 4, 4).mT
        expected.append(np.exp(run(innovations, slopes, np.zeros(12))[:, 2] / 100))
    every = "supply, demand,speculation,other"
    frame, _ = paths(known, episode="financial_crisis", shocks=every)
    np.testing.assert_allclose(frame["nominal"], np.median(expected, axis=0))
    later, _ = paths(known, episode="2008-08:2008-12", shocks=every, starts_in=22)
    np.testing.assert_allclose(later["nominal"], [1] * 21 + [*frame["nominal"][:3]])
    both, _ = paths(known, episode="financial_crisis", shocks=every, supply=-2)
    assert (both["nominal"] > frame["nominal"]).all()


@pytest.mark.parametrize("episode", ["gulf_war", "2024-08:2024-09"])
def test_an_episode_must_be_measured_in_the_vintage(known, episode):
    with pytest.raises(oilcast.Unavailable, match="shocks only from 2003-02 to 2024-08"):
        paths(known, episode=episode)


@pytest.mark.parametrize(
    ("what_if", "warning"),
    [
        ({"supply": -10}, "a supply shock that raises the price is larger than any in the sample"),
        ({"supply": 10}, "a supply shock that lowers the price is larger than any in the sample"),
        (
            {"activity": -90, "shocks": "demand"},
            "a demand shock that lowers the price is larger than any",
        ),
    ],
)
def test_a_shock_beyond_the_sample_gets_a_warning(known, what_if, warning):
    assert paths(known, **what_if)[1].startswith(warning)
    name, size = next(iter(what_if.items()))
    assert "larger than" not in paths(known, **what_if | {name: size / 10})[1]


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
        ({"supply": -1, "activity": 1, "shocks": "supply"}, "must name as many"),
        ({"price": -5}, "between 0 and"),
        ({"supply": -1, "starts_in": 25}, "from 0 to 24"),
        ({"path": "eia", "starts_in": 2}, "names its own months"),
        ({"path": "eia", "supply": -1}, "gives production twice"),
        ({"path": "absent.csv"}, "absent.csv: No such file"),
        ({"activity": -1, "method": "storage"}, "supply, and nothing else"),
        ({"supply": -1, "method": "storge"}, "did you mean storage"),
        ({"supply": -1, "max_demand_elasticity": -0.8}, "at least 0.001"),
        ({"supply": -1, "lags": 2.5}, "a whole number"),
        ({"supply": -1, "model": "oilcats"}, "did you mean oilcast"),
        ({"supply": -1, "vintage": "2020-01", "on": "2020-01-05"}, "not both"),
    ],
)
def test_bad_options_are_named(demo, options, message):
    with pytest.raises(oilcast.InputError, match=message):
        demo.scenario(**options | {"draws": 101})


def test_a_short_sample_is_named(demo):
    with pytest.raises(oilcast.Unavailable, match="needs 186 months of data, and there are 164"):
        demo.scenario(supply=-2, vintage="2015-01")


def test_a_price_is_met_by_the_loss_that_it_takes_and_then_is_free(known):
    frame, _ = paths(known, price=1.05, months=6)
    np.testing.assert_allclose(frame.loc[:5, [*PRICES, "total_q05", "total_q95"]], 1.05)
    loss = -frame["production_percent"][:6].mean()
    assert loss > 0 and f"({loss:.1f}%) lower on average" in frame["assumption"][0]
    # A month after the last that is fixed, the risk is that of a forecast one month ahead.
    after = frame.iloc[6]
    assert 0.329 <= np.log(after["total_q95"] / after["total_q05"]) < 0.36


def test_the_total_band_joins_the_baselines_risk_to_the_models(known):
    frame, _ = paths(known, supply=-10, method="storage")
    rng = np.random.default_rng(0)
    # A lasting loss moves the price by its size over the elasticity, which runs over 0.44 to 0.1.
    effect = -np.log(0.9) * np.interp(rng.random(400_000), [0, 0.5, 1], [1 / 0.44, 4, 10])
    drawn = np.exp(effect + 0.3 * rng.standard_normal(len(effect)))
    total = frame.loc[8, ["total_q05", "total_q25", "total_q75", "total_q95"]].astype(float)
    np.testing.assert_allclose(total, np.quantile(drawn, [0.05, 0.25, 0.75, 0.95]), rtol=0.01)


def test_only_the_storage_model_moves_before_a_loss_that_is_expected(known):
    later = {"supply": -5, "months": 3, "starts_in": 6}
    surprised, foreseen = paths(known, **later)[0], paths(known, **later, method="storage")[0]
    for frame in (surprised, foreseen):
        np.testing.assert_allclose(frame["production_percent"][4:9], [0, -5, -5, -5, 0], atol=1e-9)
        assert "from June 2025 to August 2025" in frame["assumption"][0]
    np.testing.assert_allclose(surprised["nominal"][:5], 1)
    assert (foreseen["nominal"] > 1).all() and (foreseen["stocks_million_barrels"][:5] > 0).all()


def test_an_outage_stays_one_beside_a_slowdown(known):
    both, slowdown = paths(known, supply=-2, activity=-10)[0], paths(known, activity=-10)[0]
    np.testing.assert_allclose(both[["production_percent", "activity_points"]], [[-2, -10]] * 24)
    outage = paths(known, supply=-2)[0]
    assert (
        both["nominal"][0] - 1 > 0.5 * (outage["nominal"][0] - 1) > abs(slowdown["nominal"][0] - 1)
    )


@pytest.mark.parametrize(
    ("content", "same"),
    [
        ("horizon,production\n" + "\n".join(f"{h},-2" for h in range(1, 25)), {"supply": -2}),
        ("Month;WTI\nJan 2025;1,1\nFeb 2025;1,1", {"price": 1.1, "months": 2}),
        ("date,price\n2025-02-28,1.1\n2025-01-31,1.1", {"price": 1.1, "months": 2}),
    ],
)
def test_a_path_gives_what_the_options_do(known, tmp_path, content, same):
    (tmp_path / "path.csv").write_text(content)
    frame, notes = paths(known, path="path.csv")
    np.testing.assert_allclose(frame[PRICES], paths(known, **same)[0][PRICES])
    assert "path.csv" in frame["assumption"][0] and "not read" not in notes


def test_levels_count_by_their_changes_in_any_unit(known):
    months, now = pd.period_range("2024-12", periods=4, freq="M"), known.latest("world_production")

    def gaps(heading, values, first=0):
        table = pd.DataFrame({heading: values}, months)[first:]
        return np.log1p(paths(known, path=table)[0]["production_percent"][:3] / 100)

    shape = np.array([1, 0.9, 0.9, 0.95])
    flat = gaps("world_production", [now] * 4, first=1)
    for heading, level, first in (
        ("production", now / 1000, 1),
        ("world_liquids_production", 7, 0),
    ):
        np.testing.assert_allclose(gaps(heading, level * shape, first) - flat, np.log(shape[1:]))
    with pytest.raises(oilcast.InputError, match=r"head the column .*world_liquids_production"):
        gaps("production", [1.3 * now] * 4, first=1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("month,output\n2025-01,3", "no column is headed"),
        ("month,price\n2025-01,3\n2025-01-31,4", "row 3: it repeats a month"),
        ("month,price\n2020-01,3", "no value from January 2025"),
        ("month,price\n2025Q1,3", "a path is by month"),
        ("month,price\n2025-01,0", "above zero"),
        ("price,stocks\n3,4", "needs a column `period`"),
    ],
)
def test_a_bad_path_is_named(known, tmp_path, content, message):
    (tmp_path / "path.csv").write_text(content)
    with pytest.raises(oilcast.InputError, match=message):
        paths(known, path="path.csv")


def test_precedents_are_counted_from_the_start_of_a_change():
    values = np.zeros((101, 4))
    values[[40, 70], 1] = -30
    data = Observations(pd.period_range("2000-01", periods=101, freq="M"), values, None, 101)
    gaps = np.zeros((24, 4))
    gaps[5:, 1] = -30
    assert precedent(data, gaps, [1]) == (
        "Since 2000 there has been a fall in activity as large as this within one month 2% of the "
        "time, last in November 2005."
    )
    assert "there has never been" in precedent(data, 2 * gaps, [1])


def test_one_long_slide_is_one_precedent():
    values = np.zeros((401, 4))
    values[100:, 1] = -10 * np.minimum(np.arange(1, 302), 6)
    data = Observations(pd.period_range("1990-01", periods=401, freq="M"), values, None, 401)
    gaps = np.zeros((24, 4))
    gaps[:3, 1] = -10, -20, -30
    assert precedent(data, gaps, [1]).endswith("within 3 months only once, in October 1998.")


@pytest.mark.slow
def test_a_lasting_loss_raises_the_price_in_every_month_of_every_december(real_store):
    for year in range(2005, 2026):
        frame = real_store.scenario(supply=-2, vintage=f"{year}-12")
        assert (frame["nominal"] / frame["baseline"]).between(1.005, 1.1).all(), year


@pytest.mark.slow
def test_the_outage_of_2026_and_its_causes(real_store):
    frame = real_store.scenario("brent", supply_mbd=-11, vintage="2026-02")
    np.testing.assert_allclose(frame["nominal"][:3], [103, 117, 107], rtol=0.15)
    brief = real_store.scenario("brent", supply_mbd=-15, months=3, vintage="2026-02")
    assert brief["high"].max() < 400 and (brief["nominal"] / brief["baseline"]).min() > 0.9
    rows = real_store.explain("brent", on="2026-03-31", question="price").set_index("method")
    var = rows.loc["kilian_murphy"].set_index("part")
    assert var["dollars"]["not_yet_measured"] > 0.8 * var["dollars"]["total"]
    assert "business cycle" not in var["sentence"]["total"]
