"""Bands, scores and a user's model on one backtest of the simulated market."""

import shutil

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import oilcast
from oilcast.forecasts.result import LEVELS
from oilcast.models import densities, forecast_tests
from oilcast.pipeline.cli import app
from tests.command import ROOT

OWN = f"{ROOT / 'examples/mean_reversion.py'}:mean_reversion"
WINDOW = {"first": "2015-01", "last": "2016-12"}


@pytest.fixture(scope="module")
def run(simulated_path, tmp_path_factory):
    store = oilcast.Store(shutil.copytree(simulated_path, tmp_path_factory.mktemp("run") / "store"))
    store.backtest(**WINDOW, models=["oilcast", "eia", "equal_four", OWN], jobs=1)
    return store


def at(table, model, horizon):
    return table.set_index(["model", "horizon"]).loc[model, horizon]


def scored(store, model, horizon):
    query = """SELECT vintage, period, f.real, f.nominal, o.real AS outcome, o.nominal AS price
        FROM forecasts f JOIN outcomes o USING (target, period)
        WHERE target = 'wti' AND model = ? AND horizon = ? ORDER BY 1"""
    return store.sql(query, [model, horizon])


def test_every_forecast_has_ordered_positive_quantiles(run):
    rows = run.sql("""
        SELECT count(level) AS levels, list(q.real ORDER BY level) AS prices
        FROM forecasts LEFT JOIN quantiles q USING (vintage, target, model, horizon)
        GROUP BY vintage, target, model, horizon""")
    assert set(rows["levels"]) == {len(LEVELS)}
    prices = np.stack(rows["prices"])
    assert prices.min() > 0
    assert np.diff(prices).min() > 0


def test_the_chance_of_exceeding_a_quantile_is_its_complement(run):
    price = run.forecast("brent")["q90"][5]
    assert run.forecast("brent", above=price)["chance_above"][5] == pytest.approx(0.1)
    with pytest.raises(oilcast.InputError, match="above zero"):
        run.forecast(above=-3)


def test_scores_against_sql(run):
    table = run.evaluate("wti", benchmark="last_close", prices="nominal")
    row, own, base = (
        at(table, "oilcast", 2),
        scored(run, "oilcast", 2),
        scored(run, "last_close", 2),
    )
    errors = own["nominal"] - own["price"]
    assert row["bias"] == pytest.approx(errors.mean())
    assert row["mae_ratio"] == pytest.approx(
        errors.abs().sum() / (base["nominal"] - base["price"]).abs().sum()
    )
    bands = run.sql("""
        SELECT o.nominal AS outcome, list(q.nominal ORDER BY level) AS quantiles
        FROM quantiles q JOIN outcomes o USING (target, period)
        WHERE target = 'wti' AND model = 'oilcast' AND horizon = 2
        GROUP BY period, 1 ORDER BY period
    """)
    outcomes, quantiles = bands["outcome"].to_numpy(), np.stack(bands["quantiles"])
    low, high = quantiles[:, np.isin(LEVELS, [0.1, 0.9])].T
    coverage = np.mean((low <= outcomes) & (outcomes <= high))
    crps = densities.crps(outcomes, quantiles, LEVELS).mean()
    assert (row["coverage_80"], row["crps"]) == pytest.approx((coverage, crps))
    width = forecast_tests.band_width(densities.probability_below(outcomes, quantiles, LEVELS), 2)
    assert row["calibration_p"] == pytest.approx(width.p_value)
    flat = scored(run, "flat_close", 2).eval("nominal - price")
    assert row["mspe_vs_flat_close"] == pytest.approx(errors @ errors / (flat @ flat))
    assert row["caveat"] == "nested; few independent errors"
    assert row[["dm_p", "cw_p", "mcs_p"]].between(0, 1).all()
    pit = at(run.evaluate("wti", prices="nominal", table="pit"), "oilcast", 2)
    assert 1 - pit["pit_1"] - pit["pit_10"] == pytest.approx(coverage)


def test_the_recursive_ratio_at_a_month_is_the_ratio_up_to_it(run):
    path = run.evaluate("rac", table="recursive").query("model == 'var' and horizon == 3")
    cut = at(run.evaluate("rac", last="2016-02", table="accuracy"), "var", 3)
    assert path.set_index("period")["mspe_ratio"]["2016-02-01"] == pytest.approx(cut["mspe_ratio"])


def test_a_rolling_ratio_is_the_ratio_of_its_window_and_the_test_names_the_extremes(run):
    asked = {"models": ["var"], "horizons": [3], "window": 8}
    path = run.evaluate("rac", table="rolling", **asked).set_index("period")["mspe_ratio"]
    cut = at(run.evaluate("rac", first="2015-07", last="2016-02", table="accuracy"), "var", 3)
    assert (len(path), cut["n"]) == (17, 8)
    assert path["2016-02-01"] == pytest.approx(cut["mspe_ratio"])
    row = at(run.evaluate("rac", table="fluctuation", **asked), "var", 3)
    assert (row["best_until"], row["worst_ratio"]) == (path.idxmin(), path.max())
    assert row["caveat"] == "nested; few independent errors; short window"
    own, base = (
        scored(run, name, 3).eval("(real - outcome) ** 2") for name in ("var", "no_change")
    )
    expected = forecast_tests.fluctuation((own - base).to_numpy(), 3, 10).verdict
    row = at(run.evaluate("wti", table="fluctuation", horizons=3), "var", 3)
    assert list(row[["statistic", "fluctuation_p"]]) == pytest.approx(expected[:2])


def test_three_forecasts_have_no_p_value_and_the_caveat_says_why(run):
    table = run.evaluate("wti", last="2015-04", horizons=1)
    assert table.filter(regex="_p$").isna().all(axis=None)
    assert at(table, "oilcast", 1)["caveat"].endswith(
        "no dm_p, cw_p, pt_p, mcs_p, calibration_p: too few forecasts"
    )


def test_choosing_models_and_horizons_changes_no_score(run):
    whole = run.evaluate("wti").query("model in ['var', 'mean_reversion'] and horizon in [1, 4]")
    chosen = run.evaluate("wti", models=["var", OWN], horizons="1, 4")
    pd.testing.assert_frame_equal(chosen, whole.reset_index(drop=True))
    assert list(chosen.columns[:22]) == [
        *("model", "horizon", "n", "mspe_ratio", "success_ratio", "mae_ratio", "bias", "mspe"),
        *("assumed_share", "mspe_vs_no_change", "mspe_vs_last_close", "benchmark", "dm_statistic"),
        *("dm_p", "cw_p", "pt_p", "mcs_p", "crps", "coverage_50", "coverage_80", "coverage_90"),
        "pit_mean",
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"horizons": [1.5]}, "run from 1 to 24, not '1.5'"),
        ({"horizons": 9, "frequency": "quarterly"}, "run from 1 to 8"),
        ({"models": []}, "list of models is empty"),
        ({"models": "vat"}, "no model 'vat'; did you mean var"),
        ({"window": 5}, "only the tables rolling and fluctuation"),
        ({"table": "rolling", "window": 0}, "at least 2"),
        ({"table": "rolling"}, "no model has the 60"),
        ({"horizons": 24, "last": "2015-06"}, "no forecast at the horizons 24"),
    ],
)
def test_a_bad_choice_is_named(run, options, cause):
    with pytest.raises(oilcast.OilcastError, match=cause):
        run.evaluate("wti", **options)


@pytest.mark.slow
def test_the_command_prints_the_paper_table_that_python_gives(run):
    def printed(*options):
        arguments = ["evaluate", "--target=wti", "--models=var", f"--store={run.path}", *options]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout.rstrip("\n")

    paper = run.paper_table("wti", models=["var"])
    ratios = paper.to_frame()
    assert list(ratios.index) == ["no_change", "var", "last_close", "flat_close"]
    assert list(ratios.columns) == [1, 3, 6, 12, 24]
    assert ratios.loc["var", 6] == at(run.evaluate("wti", table="accuracy"), "var", 6)["mspe_ratio"]
    assert paper.caption.startswith("SIMULATED DATA. ")
    assert "the real price of WTI, February 2015 to December 2018" in paper.caption
    assert printed() == str(paper)
    assert printed("--format=latex") == paper.to_latex()
    assert printed("--format=markdown") == paper.to_markdown()
    assert len(printed("--format=csv").splitlines()) == 1 + 24
    assert "| var | 24 | 24 |" in printed("--format=markdown", "--table=pit")
    assert list(run.paper_table("wti", frequency="quarterly").to_frame().columns) == [1, 2, 4, 8]


def test_leaving_one_out_of_an_equal_combination_is_the_mean_of_the_rest(run):
    rest = [
        scored(run, model, 6) for model in ("raw_materials", "futures_spread", "product_spread")
    ]
    errors = np.mean([rows["real"] - rows["outcome"] for rows in rest], axis=0)
    base = scored(run, "no_change", 6).eval("real - outcome")
    table = run.evaluate("wti", table="leave-one-out").query("left_out == 'var'")
    assert at(table, "equal_four", 6)["mspe_ratio"] == pytest.approx(
        errors @ errors / (base @ base)
    )


def test_quarters_and_both_timings_of_the_outlook(run):
    window = {"first": "2016-07", "last": "2016-09", "frequency": "quarterly", "prices": "nominal"}
    table = run.evaluate("wti", **window, table="accuracy")
    quarter = "period BETWEEN '2016-07-01' AND '2016-09-01'"
    outcome = run.sql(f"SELECT avg(nominal) FROM outcomes WHERE target = 'wti' AND {quarter}").iloc[
        0, 0
    ]
    issue = f"""SELECT avg(value) FROM releases
        WHERE series = 'eia_wti_forecast' AND {quarter} AND released = ?"""
    for model, horizon, day in [
        ("eia", 1, "2016-06-10"),
        ("eia_next_issue", 1, "2016-07-10"),
        ("eia", 2, "2016-03-10"),
    ]:
        row = at(table, model, horizon)
        assert (row["n"], row["bias"]) == (
            1,
            pytest.approx(run.sql(issue, [day]).iloc[0, 0] - outcome),
        )
    assert "eia_next_issue" not in set(run.evaluate("wti", table="accuracy")["model"])
    assert len(run.forecast("wti", model="eia", vintage="2016-12")) == 12


def test_a_run_on_final_data_stays_apart_from_the_real_time_one(run, tmp_path):
    store = oilcast.Store(shutil.copytree(run.path, tmp_path / "copy"))
    store.backtest(**WINDOW, models=["no_change"], final=True, jobs=1)
    pd.testing.assert_frame_equal(
        *(each.sql("FROM forecasts ORDER BY ALL") for each in (store, run))
    )
    final = store.as_of("2026-01-01").pivot(index="period", columns="series", values="value")
    # Vintages 2016-06 to 2016-11, whose RAC is nowcast from two months before.
    nowcast = (final["rac"] / final["wti"]).dropna().shift(2) * final["wti"].dropna()
    cpi = final["cpi"].dropna()
    cpi_nowcast = cpi.shift(1) + cpi.diff().expanding().mean().shift(1)
    errors = (
        100
        * ((nowcast / cpi_nowcast).shift(1) - (final["rac"] / cpi).dropna())["2016-07":"2016-12"]
    )
    window = {"first": "2016-07", "last": "2016-12", "table": "accuracy"}
    row = at(store.evaluate("rac", **window, final=True), "no_change", 1)
    assert row["mspe"] == pytest.approx(np.mean(errors**2))
    real_time = at(store.evaluate("rac", **window), "no_change", 1)["mspe"]
    assert row["mspe_vs_real_time"] == pytest.approx(row["mspe"] / real_time)


def test_a_users_model_is_scored_like_ours(run):
    history = run.snapshot("2016-12").real_prices(oilcast.Target("rac", "wti"))
    expected = 0.98 * history.iloc[-1] + 0.02 * history[-120:].mean()
    assert run.forecast("rac", model="mean_reversion")["real"][0] == pytest.approx(expected)
    assert at(run.evaluate("rac", table="accuracy"), "mean_reversion", 1)["n"] == 24


def test_a_users_model_runs_on_workers_and_again_when_its_file_changes(simulated_store, tmp_path):
    file = tmp_path / "mine.py"
    for price in (11, 12):
        file.write_text(
            f"from oilcast import Forecast\ndef flat(known, target): return Forecast({price})"
        )
        simulated_store.backtest("2015-01", "2015-04", models=[f"{file}:flat"], jobs=price - 10)
        assert set(simulated_store.forecast(model="flat")["real"]) == {price}


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ("def f(", "f", "SyntaxError"),
        ("", "f", "has no function f"),
        ("def var(known, target): pass", "var", "is taken"),
        ("", "../x", "only lower-case letters"),
    ],
)
def test_a_users_bad_model_is_named(text, name, cause, store, tmp_path):
    (tmp_path / "mine.py").write_text(text)
    with pytest.raises(oilcast.InputError, match=cause):
        store.backtest(models=[f"mine.py:{name}"])


@pytest.mark.parametrize(("frequency", "made_in"), [("annual", 5), ("quarterly", 2)])
@pytest.mark.parametrize("target", ["wti", "rac"])
def test_the_running_period_is_scored_as_it_was_printed(run, target, frequency, made_in):
    length = {"annual": 12, "quarterly": 3}[frequency]
    outcomes = run.sql("FROM outcomes WHERE target = ?", [target]).set_index("period")["nominal"]
    errors, inside = [], []
    for vintage in pd.period_range(*WINDOW.values(), freq="M")[made_in - 1 :: length]:
        row = run.forecast(target, vintage=str(vintage), frequency=frequency).iloc[0]
        assert (row["horizon"], row["known_months"]) == (0, made_in)
        outcome = outcomes.sort_index()[row["period"] :][:length].mean()
        errors.append(row["nominal"] - outcome)
        inside.append(row["q25"] <= outcome <= row["q75"])
    table = run.evaluate(target, frequency=frequency, made_in=made_in, prices="nominal")
    row = at(table, "oilcast", 0)
    assert [row["n"], row["mspe"], row["coverage_50"]] == pytest.approx(
        [len(errors), np.mean(np.square(errors)), np.mean(inside)]
    )


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("evaluate", {"made_in": 2}, "quarterly or annual"),
        ("evaluate", {"frequency": "quarterly", "made_in": 4}, "from 1 to 3"),
        ("evaluate", {"frequency": "annual", "horizons": 3}, "from 1 to 2"),
        ("forecast", {"frequency": "anual"}, "did you mean annual"),
        ("forecast", {"below": float("nan")}, "above zero"),
        ("paths", {"count": 0}, "from 1 to 10,000"),
        ("paths", {"seed": -1}, "whole number"),
    ],
)
def test_a_wrong_period_price_or_count_is_named(run, method, options, cause):
    with pytest.raises(oilcast.InputError, match=cause):
        getattr(run, method)("wti", **options)


@pytest.mark.parametrize(
    "ask",
    [
        lambda run: run.evaluate("wti", benchmark="oilcats"),
        lambda run: run.evaluate("wti", models="var,oilcats", table="accuracy"),
        lambda run: run.forecast(model="oilcats", vintage="2015-03"),
        lambda run: run.remove_model("oilcats"),
    ],
)
def test_a_misspelt_model_gets_the_nearest_name(run, ask):
    with pytest.raises(oilcast.OilcastError, match="did you mean oilcast"):
        ask(run)


def test_a_table_without_densities_or_some_horizons_has_the_same_figures(run):
    whole, tests = run.evaluate("wti"), run.evaluate("wti", table="tests", horizons=[1, 6])
    assert {"dm_p", "caveat"} <= {*tests} < {*whole} - {"crps"}
    # The whole table's caveats speak of the bands' test too.
    tests = tests.drop(columns="caveat")
    kept = whole.loc[whole["horizon"].isin([1, 6]), tests.columns].reset_index(drop=True)
    pd.testing.assert_frame_equal(tests, kept)
    assert repr(run.paper_table("wti", densities=False)) == repr(run.paper_table("wti"))
