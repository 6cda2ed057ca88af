from dataclasses import asdict, replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from typer.testing import CliRunner

from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.structural.macro_finance import forecaster, inputs
from oilcast.forecasts.structural.macro_finance.inputs import macro_data, papers_data
from oilcast.models.errors import FitError
from oilcast.pipeline.cli import app
from oilcast.vintages.catalogue.series import settlement_name
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.snapshot.public import public_part
from oilcast.vintages.snapshot.view import Snapshot

DAY = date(2016, 9, 30)
FAR = [settlement_name("wti", maturity) for maturity in range(5, 25)]


def vintage(archive, day=DAY, **changes):
    """Each change is a function from a series as it was known to another, or to None."""
    known = dict(archive.as_of(day))
    known |= {name: change(known[name]) for name, change in changes.items() if name in known}
    december = archive.as_of(date(day.year - 1, 12, 31))
    return Vintage({name: series for name, series in known.items() if series}, day, december)


def run(archive, day=DAY, **changes):
    return run_forecaster(
        forecaster.macro_finance, vintage(archive, day, **changes), TARGETS["wti"]
    )


def until(*day):
    return lambda series: series.until(date(*day))


def test_the_data_are_real_month_end_prices_and_monthly_rates(simulated_archive):
    known = Snapshot(vintage(simulated_archive))
    data = macro_data(known, pd.Period("2015-05", "M"))
    row = data.months.get_loc("2015-05")
    index, spot = known.measured("gdp_price_index"), known.measured("wti_spot")["2015-05-29"]
    price, _, inflation, rate = data.sample.economy[row]
    assert price == pytest.approx(np.log(spot))
    assert inflation == pytest.approx(np.log(index["2015-04-01"] / index["2015-01-01"]) / 3)
    assert rate == pytest.approx(known.measured("fed_funds")["2015-05-01"] / 1200)
    carry = np.log(known.settlements("wti").loc["2015-05-29", 2] / spot)
    assert data.sample.convenience_yield[row] == pytest.approx(rate - carry)
    assert data.price_level[row + 12] == pytest.approx(
        np.log(index["2016-04-01"] / index["2015-04-01"])
    )
    assert data.last_price == pytest.approx(known.last_close("wti"))
    # The third quarter is not yet published, and contract 24 is not yet listed.
    assert np.isnan(data.sample.economy[-4:, 1:3]).all()
    assert np.isnan(data.sample.futures[:, -1]).all()


def test_the_papers_data_are_quarterly_with_a_two_sided_gap(simulated_archive):
    known = Snapshot(vintage(simulated_archive))
    data = papers_data(known, pd.Period("2002-02", "M"), pd.Period("2015-11", "M"))
    assert [str(month) for month in data.months[[0, 1, -1]]] == ["2002-06", "2002-09", "2015-09"]
    row, index = data.months.get_loc("2015-06"), known.measured("gdp_price_index")
    _, _, inflation, rate = data.sample.economy[row]
    assert inflation == pytest.approx(np.log(index["2015-04-01"] / index["2015-01-01"]))
    assert rate == pytest.approx(known.measured("fed_funds")["2015-04":"2015-06"].mean() / 400)
    closes = known.settlements("wti").loc["2015-06-30", [1, 3, 6, 9, 12, 15, 18]]
    spreads = np.log(closes / known.measured("wti_spot")["2015-06-30"]).to_numpy()
    assert data.sample.futures[row, :-1] - data.sample.economy[row, 0] == pytest.approx(spreads)
    assert data.sample.convenience_yield[row] == pytest.approx(rate - spreads[1])
    output = np.log(known.measured("real_gdp")["2002-04":"2015-07"].to_numpy())
    cycle = sm.tsa.filters.hpfilter(output, 1600)[0]
    np.testing.assert_allclose(data.sample.economy[:, 1], cycle, atol=1e-8)


def test_a_forecasts_output_gap_ignores_later_quarters(simulated_archive, monkeypatch):
    monkeypatch.delattr(inputs, "two_sided_gap")
    assert run(simulated_archive).reason is None
    whole, cut = (
        macro_data(Snapshot(vintage(simulated_archive, **changes)), pd.Period("2012-05", "M"))
        for changes in ({}, {"real_gdp": until(2012, 4, 1)})
    )
    seen = ~np.isnan(cut.sample.economy[:, 1])
    assert 30 < seen.sum() < np.sum(~np.isnan(whole.sample.economy[:, 1]))
    np.testing.assert_array_equal(whole.sample.economy[seen, 1], cut.sample.economy[seen, 1])


def test_the_forecast_starts_from_the_last_close_and_widens(simulated_archive):
    result, known = run(simulated_archive), Snapshot(vintage(simulated_archive))
    assert result.real[0] * result.price_level[0] == pytest.approx(known.last_close("wti"), 0.03)
    widths = result.quantiles[-3] - result.quantiles[2]
    assert 0 < widths[0] < widths[5] < widths[23]


def test_a_new_base_year_changes_nothing(simulated_archive):
    def rebased(series):
        return replace(series, values=0.8 * series.values)

    changed = run(simulated_archive, gdp_price_index=rebased, real_gdp=rebased)
    np.testing.assert_allclose(changed.real, run(simulated_archive).real, rtol=1e-6)


def test_a_vintage_alone_equals_one_that_follows_others(simulated_archive):
    run(simulated_archive, date(2015, 12, 31))
    fits = forecaster._fit_once.cache_info().misses
    following = run(simulated_archive)
    assert forecaster._fit_once.cache_info().misses == fits
    forecaster._fit_once.cache_clear()
    assert following.reason is None
    np.testing.assert_equal(asdict(run(simulated_archive)), asdict(following))


def test_a_late_spot_price_is_not_set_against_newer_futures(simulated_archive):
    result = run(simulated_archive, wti_spot=until(2016, 9, 23))
    assert "contract 1 stands in for wti_spot" in result.note
    np.testing.assert_allclose(result.real, run(simulated_archive).real, rtol=0.03)


def test_with_public_inputs_it_is_estimated_on_the_few_far_contracts(simulated_archive):
    day = date(2024, 9, 16)
    free = public_part(simulated_archive.as_of(day), day)
    names = [settlement_name("wti", maturity) for maturity in range(2, 25)]
    result = run(simulated_archive, day, **{n: lambda _, n=n: free[n] for n in names})
    assert "only 24 past months have far contracts" in result.note
    np.testing.assert_allclose(result.real[:3], run(simulated_archive, day).real[:3], rtol=0.03)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"real_gdp": until(2015, 10, 1)}, "real_gdp is stale"),
        ({"fed_funds": until(2016, 4, 1)}, "fed_funds is stale"),
        ({"gdp_price_index": lambda _: None}, "no gdp_price_index"),
        (dict.fromkeys(FAR, lambda _: None), "import daily settlements"),
        (dict.fromkeys(FAR, until(2016, 8, 31)), "closing prices in 2016-09"),
        (
            dict.fromkeys(FAR, lambda k: k.where(k.periods >= k.periods[-150])),
            "estimating on the vintage 2016-09: the model needs 12 month-ends",
        ),
    ],
)
def test_lacking_or_stale_data_is_a_skip_with_its_reason(simulated_archive, changes, reason):
    assert reason in run(simulated_archive, **changes).reason


def test_a_failed_fit_is_a_skip(simulated_archive, monkeypatch):
    def fail(*_):
        raise FitError("no optimum")

    monkeypatch.setattr(forecaster, "_fit_once", fail)
    assert run(simulated_archive).reason == "estimating on the vintage 2015-12: no optimum"


@pytest.mark.slow
def test_fit_writes_its_tables_and_figures(simulated_path, tmp_path, monkeypatch):
    # Rendering takes most of the time, so it is left to the test on real data.
    monkeypatch.setattr(Figure, "savefig", lambda _, path, dpi: path.touch())
    arguments = ["--store", simulated_path, "--output", tmp_path / "out", "--months", 24]
    arguments += ["--vintage", "2016-09", "--first", "2004-01", "--last", "2015-12"]
    result = CliRunner().invoke(app, ["fit", "macro_finance", *map(str, arguments)])
    assert result.exit_code == 0, result.output
    assert "144 months, 2004-01 to 2015-12" in result.output
    assert "contract 24 is never quoted" in (tmp_path / "out" / "summary.txt").read_text()
    tables = {path.stem: pd.read_csv(path) for path in (tmp_path / "out").glob("*.csv")}
    assert (len(tables), len(list((tmp_path / "out").glob("*.png")))) == (15, 10)
    assert len(tables["parameters"].dropna()) == 79
    estimates = pd.concat(table for table in tables.values() if "standard_error" in table)
    by_status = estimates["standard_error"].isna().groupby(estimates["status"], dropna=False).mean()
    assert by_status.to_dict() == {"estimated": 0, "fixed by the model": 1}
    shares = tables["variance_decomposition"].set_index(["variable", "month", "data"])
    np.testing.assert_allclose(shares.sum(axis=1), 1)


@pytest.mark.slow
def test_futures_fit_at_least_as_well_as_in_the_paper(real_store, tmp_path):
    arguments = ["--store", str(real_store.path), "--vintage", "2016-05", "--last", "2015-12"]
    result = CliRunner().invoke(app, ["fit", "macro_finance", *arguments])
    assert "624 months, 1964-01 to 2015-12" in result.output
    folder = tmp_path / "oilcast-fit" / "macro_finance"
    paper = [0.017, 0.016, 0.015, 0.014, 0.013, 0.012, 0.011, 0.013]
    assert (pd.read_csv(folder / "fit_errors.csv")["rmse"] < paper).all()
    assert len(list(folder.glob("*.png"))) == 10


@pytest.mark.slow
def test_the_papers_data_have_the_counts_and_the_spreads_of_its_table_1(real_store):
    report = real_store.fit("macro_finance", paper=True)
    table = report.tables["summary_statistics"].set_index("series")
    printed = {"contract_3": (128, 0.520), "contract_24": (82, 0.575), "g": (208, 0.015)}
    printed |= {"pi": (208, 0.006), "r": (208, 0.009)}
    for name, (count, sd) in printed.items():
        assert table.at[name, "n"] == count
        assert table.at[name, "sd"] == pytest.approx(sd, abs=0.0015)
    assert any("two-sided" in warning for warning in report.warnings)


@pytest.mark.slow
def test_contract_one_is_the_spot_price_at_a_months_end(real_store):
    known = real_store.snapshot("2025-08")
    sample = macro_data(known, known.month).sample
    basis, step = sample.futures[:, 0] - sample.economy[:, 0], np.diff(sample.futures[:, :2])
    assert np.nanstd(basis) < np.nanstd(step) / 3


@pytest.mark.slow
@pytest.mark.parametrize("month", ["1991-12", "1996-02", "2020-04", "2025-08"])
def test_hard_vintages_give_sane_forecasts(real_store, month):
    known = real_store.snapshot(month)
    forecast = forecaster.macro_finance(known, TARGETS["wti"])
    ratios = forecast.real * known.price_level / known.last_close("wti")
    assert abs(ratios[0] - 1) < 0.1
    assert ((ratios > 0.5) & (ratios < 2)).all()
