"""A forecast round, other currencies and the pump, against calculations by hand."""

import io
import shutil
import zipfile
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.backtest import baselines
from oilcast.forecasts.pass_through import record
from oilcast.forecasts.rounds.futures import cost_of_averaging, mean_curve
from oilcast.forecasts.tables import model_forecast
from oilcast.pipeline.demo.market import simulate
from oilcast.vintages.store.disk.folder import Folder
from tests import command, files
from tests.conftest import made_once
from tests.forecasts.backtest.test_no_look_ahead import both_archives
from tests.made_up_sources import reference_rates
from tests.shared_files import shared
from tests.vintages.readers.test_completed_vintages import sheets_of

DAYS = {"on": "2017-08-25", "since": "2016-11-15"}


@pytest.fixture(scope="module")
def run(simulated_path, tmp_path_factory):
    def make(path):
        store = oilcast.Store(shutil.copytree(simulated_path, path))
        rows = [
            ("2017-06", "2017-09", 41.0),
            ("2017-07", "2017-09", 42.0),
            ("2017-08", "2017-09", 43.0),
        ]
        desk = pd.DataFrame(rows, columns=["vintage", "period", "nominal"]).assign(target="wti")
        store.import_forecasts(desk, "desk")
        store.backtest(last="2017-08", models="oilcast", jobs=1)

    return oilcast.Store(made_once(tmp_path_factory, "round", make))


@pytest.fixture(scope="module")
def daily():
    return simulate().daily


@pytest.fixture(scope="module")
def table(run):
    return run.round("wti", **DAYS).set_index(["source", "frequency", "period"]).sort_index()


def test_futures_are_the_mean_of_each_contract_across_a_roll(table, daily):
    """September's contract expired on the 22nd. December's stands for November."""
    days = pd.concat(
        [daily["CL04"]["2017-08-14":"2017-08-22"], daily["CL03"]["2017-08-23":"2017-08-25"]]
    )
    months = table.loc["futures", "monthly"]
    assert len(days) == 10 and months["value"]["2017-11-01"] == pytest.approx(days.mean())
    assert months["value"]["2017-07-01"] == pytest.approx(daily["wti_spot"]["2017-07"].mean())
    assert list(months["basis"]["2017-07":"2017-09"]) == ["outcome", "estimate", "forecast"]
    assert (
        set(months["basis"]["2019-09":]) == {"held"} and months["value"]["2019-08":].nunique() == 1
    )
    years = table.loc["futures", "annual"]
    assert list(years["value"]) == pytest.approx(list(months["value"].resample("YS").mean()))
    assert list(years["basis"]) == ["forecast", "forecast", "held"]


def test_each_source_is_as_it_was_known_on_each_day(run, table):
    for column, day in (("value", DAYS["on"]), ("earlier", DAYS["since"])):
        own = run.forecast("wti", on=day, frequency="quarterly").set_index("period")
        assert table[column]["oilcast", "quarterly", "2018-01-01"] == pytest.approx(
            own["nominal"]["2018-01-01"]
        )
        eia = run.snapshot(on=day).outlook("wti")
        assert table[column]["eia", "monthly", "2017-10-01"] == eia["2017-10"]
    row = table.loc["oilcast", "annual", "2018-01-01"]
    assert row["revision"] == pytest.approx(row["earlier"] * row["revision_percent"] / 100)
    assert (
        row["revision"] == row["value"] - row["earlier"] and row["q05"] < row["value"] < row["q95"]
    )
    # The desk's forecast of August may date from after the 25th.
    assert table["value"]["desk", "monthly", "2017-09-01"] == 42


def test_listed_contracts_serve_beyond_two_years(store, add):
    contracts = {f"CL{n}": 50.0 + n for n in range(1, 31)}
    add(
        pd.DataFrame(contracts, pd.bdate_range("2020-01-02", "2020-01-10")).to_csv(
            index_label="date"
        )
    )
    curve, days = mean_curve(store.snapshot(on="2020-01-10"), "wti", 5, 35)
    assert list(curve["value"][[1, 25, 29, 35]]) == [52, 76, 80, 80] and len(days) == 5
    assert list(curve["basis"][[29, 30]]) == ["forecast", "held"]


def test_the_cost_of_averaging_is_counted_at_months_ends(run, daily):
    cost, count = cost_of_averaging(run.snapshot(on="2015-01-15"), "wti", 2)
    ends = daily["CL01"][:"2013-12"].resample("MS")
    came = daily["wti_spot"].resample("MS").mean().shift(-1)[:"2013-12"]
    mean, last = ends.agg(lambda month: month.iloc[-2:].mean()), ends.last()
    assert count == 156
    assert cost[1] == pytest.approx(np.sum((mean - came) ** 2) / np.sum((last - came) ** 2))


def test_past_days_have_their_own_rates_and_the_future_the_last(run, table, daily):
    known = run.snapshot(on=DAYS["on"])
    pounds = known.measured("gbp_per_eur") / known.measured("usd_per_eur")
    months = (
        run.round("wti", **DAYS, currency="gbp")
        .set_index(["source", "frequency", "period"])
        .sort_index()
    )
    value, dollars = (each["value"]["oilcast", "monthly"] for each in (months, table))
    converted = daily["wti_spot"] * pounds
    assert value["2017-07-01"] == pytest.approx(converted["2017-07"].mean())
    so_far = converted["2017-08":"2017-08-25"]
    assert value["2017-08-01"] == pytest.approx((so_far.sum() + 4 * so_far.iloc[-1]) / 23)
    assert value["2018-03-01"] == pytest.approx(dollars["2018-03-01"] * pounds.iloc[-1])
    then = months["earlier"] / table["earlier"]
    assert then["futures", "annual", "2018-01-01"] == pytest.approx(pounds[DAYS["since"]])
    asked = {"on": DAYS["on"], "currency": "GBP"}
    assert list(run.forecast("wti", **asked)["nominal"]) == pytest.approx(
        list(value["2017-08":"2019-08"])
    )
    moved = run.scenario(supply=-1, draws=20, **asked)
    assert list(moved["baseline"]) == pytest.approx(list(value["2017-09":"2019-08"]))


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"currency": "EURO"}, oilcast.InputError, "did you mean EUR"),
        ({"currency": "JPY"}, oilcast.Unavailable, "no rate of JPY"),
        ({"since": "2018-01-01"}, oilcast.InputError, "must be before"),
        ({"average_days": 0}, oilcast.InputError, "from 1 to 250"),
        ({"output": "round.pdf"}, oilcast.InputError, "must end in"),
    ],
)
def test_bad_options_are_named(run, options, error, message):
    with pytest.raises(error, match=message):
        run.round(**DAYS | options)


def test_the_workbook_can_be_sent(run, table):
    run.round("wti", **DAYS, output="round.xlsx")
    sheets = sheets_of("round.xlsx")
    assert list(sheets) == ["Round", "Detail", "Scenarios", "Pump prices", "Sources", "Chart data"]
    year = table.loc["futures", "annual", "2018-01-01"]
    warning, level, revision = (row[0] for row in sheets["Round"][1:4])
    assert "SIMULATED" in warning and f"${year['value']:.1f} in 2018" in level
    assert f"${abs(year['revision']):.1f} ({abs(year['revision_percent']):.1f}%)" in revision
    assert pytest.approx(year["value"]) in next(
        row for row in sheets["Round"] if row[0] == "Futures"
    )
    assert type(sheets["Detail"][-6][2]) in (date, datetime)
    assert "older than our forecast" in sheets["Round"][4][0]
    assert "xl/charts/chart1.xml" in zipfile.ZipFile("round.xlsx").namelist()
    assert not any("Not available" in str(sheets[name]) for name in sheets)


def test_the_reference_rates_are_read_newest_first_with_their_gaps():
    rates = pd.DataFrame(
        {"usd": [1.1, 1.2], "gbp": [0.8, 0.9]}, pd.bdate_range("2024-01-02", periods=2)
    )
    assert files.values(files.said(reference_rates(rates), "rates.zip")) == {
        ("usd_per_eur", "2024-01-02"): 1.1, ("usd_per_eur", "2024-01-03"): 1.2,
        ("gbp_per_eur", "2024-01-02"): 0.8, ("gbp_per_eur", "2024-01-03"): 0.9,
    }  # fmt: skip


def test_the_reference_rates_are_read_as_a_european_spreadsheet_saves_them():
    saved = b'"Date";"USD";"JPY"\r\n31.01.2024;1,0837;160,19\r\n'
    assert files.values(files.said(saved, "rates.csv")) == {
        ("usd_per_eur", "2024-01-31"): 1.0837,
        ("jpy_per_eur", "2024-01-31"): 160.19,
    }


def test_a_lasting_dollar_is_a_forty_second_at_the_pump_and_counts_by_its_weight(run):
    asked = {"vintage": "2017-08", "target": "brent"}
    crude = run.forecast(**asked).set_index("period")["nominal"]
    rows = run.pass_through("us_retail_gasoline", path=(crude + 42).rename("price"), **asked)
    gaps = rows["value"] - rows["baseline"]
    assert 0.3 < gaps.iloc[0] < 0.9 and list(gaps.iloc[11:]) == pytest.approx([1] * 13, abs=0.01)
    share = 2.895 / 2.894 * 326.031 / run.snapshot("2017-08").latest("cpi")
    assert list(rows["direct_effect_on_level"]) == pytest.approx(list(share * gaps))
    assert rows["direct_effect_on_rate"].iloc[[11, 23]].tolist() == pytest.approx(
        [share, 0], abs=0.03
    )


def test_a_series_of_ones_own_follows_crude_in_its_currency(run, daily, tmp_path):
    store = oilcast.Store(shutil.copytree(run.path, tmp_path / "copy"))
    euros = daily["brent_spot"] / store.snapshot().measured("usd_per_eur")
    index = 50 + 0.7 * euros.resample("MS").mean() + np.random.default_rng(0).normal(0, 0.02, 288)
    store.define("energy", frequency="monthly", lag_days=17)
    store.import_files(index.rename("energy"))
    assert store.outdated_vintages(model="oilcast") == []
    asked = {"target": "brent", "vintage": "2017-08", "currency": "EUR"}
    rows, crude = store.pass_through("energy", **asked, weight=10), store.forecast(**asked)
    assert list(rows["value"]) == pytest.approx(list(50 + 0.7 * crude["nominal"]), rel=0.005)
    # The score is that of the crude forecast, against an index that is a month older.
    made = store.sql("FROM forecasts WHERE model = 'oilcast' AND target = 'brent' AND horizon = 1")
    made = made.set_index("period").sort_index()["nominal"][:"2017-07"]
    rates = store.snapshot().measured("usd_per_eur").resample("MS").last().shift()[made.index]
    own, naive = 50 + 0.7 * made / rates - index[made.index], index.diff(2)[made.index]
    assert rows["n"].iloc[0] == len(made)
    assert rows["mspe_ratio"].iloc[0] == pytest.approx(sum(own**2) / sum(naive**2), rel=0.05)


@pytest.mark.slow
def test_later_releases_change_no_digit(simulated_path, tmp_path, monkeypatch):
    answers = []
    for number, archive in enumerate(both_archives(simulated_path, date(2017, 8, 25))):
        folder = Folder(shutil.copytree(simulated_path, tmp_path / str(number)))
        folder.save_ledger(replace(folder.ledger(), first_vintage="2015-06"))
        for module in (baselines, model_forecast, record):
            monkeypatch.setattr(module, "load_archive", lambda _, archive=archive: archive)
        store = oilcast.Store(folder.path)
        answers.append([store.round(**DAYS, currency="EUR"), store.pass_through(on=DAYS["on"])])
    for original, scrambled in zip(*answers, strict=True):
        pd.testing.assert_frame_equal(original, scrambled, check_exact=True)


@pytest.mark.slow
def test_the_commands_and_pages(run):
    def ask(*arguments):
        return command.oilcast(*arguments, "--store", run.path).stdout

    days = "--on", DAYS["on"], "--since", DAYS["since"]
    rows = pd.read_csv(io.StringIO(ask("round", *days, "--format", "csv", "--output", "r.html")))
    assert list(rows)[:6] == ["source", "frequency", "period", "value", "earlier", "revision"]
    assert "The futures assumption puts WTI" in Path("r.html").read_text()
    assert "direct effect on the US CPI" in " ".join(ask("pass-through", "--supply", -2).split())
    assert "in nominal euros" in ask("forecast", "--currency", "EUR", "--output", "f.xlsx")
    assert list(sheets_of("f.xlsx"))[:3] == ["WTI", "Brent", "RAC"]
    ask("report", "--target", "brent", "--currency", "EUR", "--output", "report.html")
    quarter = run.forecast("brent", frequency="quarterly", currency="EUR")["nominal"][1]
    assert f"We expect Brent to average \u20ac{quarter:.0f}" in Path("report.html").read_text()


@pytest.mark.slow
def test_brents_row_on_market_data_is_the_mean_of_its_settlements(real_store, tmp_path):
    store, downstream = (
        oilcast.Store(shutil.copytree(real_store.path, tmp_path / "real")),
        shared("downstream"),
    )
    store.import_files(downstream / "eurofxref-hist.zip", downstream / "PET_PRI_GND_DCUS_NUS_W.xls")
    days = {"on": "2025-08-15", "since": "2025-05-14"}
    rows = store.round("brent", **days, currency="EUR").set_index(["source", "frequency", "period"])
    # October's is the front contract, so January's, which stands for December, is the fourth.
    settled = store.as_of(days["on"], "brent_settle_04").sort_values("period")["value"][-10:]
    assert rows["value"]["futures", "monthly", "2025-12-01"] == pytest.approx(
        settled.mean() / 1.1688
    )
    scores = store.pass_through("us_retail_gasoline", on=days["on"]).set_index("horizon")
    assert (scores["mspe_ratio"][[1, 3, 6]] < 1).all() and 2.5 < scores["value"][6] < 3.5
