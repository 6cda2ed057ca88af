"""The main job on ../shared/data, against facts of that data and independent figures."""

import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.forecasters.var import variables
from oilcast.models import var
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from tests.shared_files import shared

pytestmark = pytest.mark.slow


def value(store, day, series, period):
    rows = store.as_of(day, series)
    return rows.loc[rows["period"] == period, "value"].tolist()


def test_june_2008_cpi(real_store):
    days = ("2008-06-30", "2008-07-31", "2009-02-28")
    assert [value(real_store, day, "cpi", "2008-06") for day in days] == [[], [217.403], [217.034]]


def test_april_2020_rac(real_store):
    assert real_store.snapshot("2020-07").monthly("rac")["2020-04"] == 18.21
    assert real_store.snapshot("2020-08").monthly("rac")["2020-04"] == 16.67
    query = "SELECT DISTINCT status FROM releases WHERE series = 'rac' AND period = ? AND value = ?"
    assert real_store.sql(query, ["2020-04-01", 12.9])["status"].tolist() == ["estimated"]
    assert real_store.sql(query, ["2018-03-01", 59.225])["status"].tolist() == ["estimated"]


def test_the_seams_between_editions_leave_no_jump(real_store):
    for vintage in ("2016-04", "2020-01", "2025-08"):
        growth = real_store.snapshot(vintage).monthly("world_production").pct_change()
        assert growth["2016-01"] == pytest.approx(-0.001, abs=0.001)
    # Every change is then one that some edition gave, and those differ by far less than 30.
    final = real_store.snapshot("2021-02").measured("us_crude_stocks").diff()
    for vintage in ("2016-06", "2016-07", "2016-12", "2017-01", "2018-01"):
        changes = real_store.snapshot(vintage).measured("us_crude_stocks").diff()
        assert (changes - final)["2006":].abs().max() < 6


def test_gdp_before_1959_is_withdrawn_in_1991_12(real_store):
    assert real_store.as_of("1991-11-30", "real_gdp")["period"].min() == pd.Timestamp("1947-01")
    assert real_store.as_of("1991-12-31", "real_gdp")["period"].min() == pd.Timestamp("1959-01")


def test_october_2025_cpi_is_filled_and_marked(real_store):
    vintage = Cutoff(date(2025, 12, 31)).vintage(load_archive(Folder(real_store.path)))
    cpi = tabulate(vintage).to_pandas().query("series == 'cpi'")[-4:]
    assert cpi["origin"].tolist() == ["published", "filled", "published", "nowcast"]
    assert cpi["value"].iloc[1] == pytest.approx(np.sqrt(cpi["value"].iloc[[0, 2]].prod()))


def test_no_early_vintage_knows_swap_dealers(real_store):
    assert real_store.as_of("2009-09-03", "wti_swap_long").empty
    assert len(real_store.as_of("2009-09-04", "wti_swap_long")) == 1


def test_rea_from_igrea_follows_the_baltic_index(real_store):
    known = real_store.snapshot("2024-06")
    daily = pd.read_csv(shared("cases/baltic_dry.csv"), index_col=0, parse_dates=True)["baltic_dry"]
    real = 100 * np.log(daily.resample("MS").mean() / known.measured("cpi"))
    gap = (known.measured("rea") - real).dropna().to_numpy()
    time = np.arange(len(gap))
    assert np.std(gap - np.polyval(np.polyfit(time, gap, 1), time)) < 2


def test_another_order_of_import_gives_the_same_releases(real_store, store):
    found = sorted(shared("data").glob("*/*"), reverse=True)
    for part in (found[::2], found[1::2]):
        store.import_files(*part)
    archives = [load_archive(Folder(each.path)) for each in (store, real_store)]
    assert archives[0].digest(date.max) == archives[1].digest(date.max)


def test_strict_vintages_ignore_every_later_edition(real_store, store):
    data = shared("data")
    issues = [
        p for p in data.glob("steo/*") if pd.to_datetime(p.name[:5], format="%b%y").year < 2015
    ]
    store.import_files(*issues)
    for name in ("rac", "us_crude_stocks"):
        full, cut = (
            each.snapshot("2014-07", strict=True).measured(name) for each in (real_store, store)
        )
        pd.testing.assert_series_equal(full, cut)


@pytest.fixture(scope="module")
def ratios(real_store, tmp_path_factory):
    store = oilcast.Store(
        shutil.copytree(real_store.path, tmp_path_factory.mktemp("run") / "store")
    )
    store.backtest(last="2012-08", models=["equal_six", "equal_four", "futures_close"])
    assert store.sql("FROM skipped").empty
    table = store.evaluate("wti", first="1992-01", last="2012-09")
    return table.pivot(index="model", columns="horizon", values="mspe_ratio")


def test_wti_ratios_match_the_independent_script_and_the_paper(ratios):
    script = {
        "last_close": [0.652, 0.892, 0.950, 0.954, 0.956],
        "futures_close": [0.644, 0.903, 0.952, 0.934, 0.884],
        "futures_spread": [0.995, 0.991, 0.993, 0.966, 0.909],
        "gasoline_spread": [1.001, 1.000, 0.979, 0.965, 0.939],
        "raw_materials": [0.828, 0.861, 1.214, 1.274, 1.225],
    }
    for model, figures in script.items():
        np.testing.assert_allclose(ratios.loc[model, [1, 3, 6, 9, 12]], figures, atol=0.02)
    for model, figures in {"equal_six": [0.911, 0.906], "equal_four": [0.880, 0.873]}.items():
        np.testing.assert_allclose(ratios.loc[model, [1, 3]], figures, atol=0.02)


def test_the_var_matches_the_script_once_it_starts_in_1974_too(real_store):
    """From 1973-02 it scores better, because the sample then has the first oil shock."""
    wti, rac = TARGETS["wti"], TARGETS["rac"]
    outcomes = real_store.sql("FROM outcomes WHERE target = 'wti' AND period < '2012-10-01'")
    outcomes = outcomes.set_index("period")["real"].to_period("M")
    errors = []
    for month in pd.period_range("1991-12", "2012-08", freq="M"):
        known = real_store.snapshot(str(month))
        data = variables(known).loc["1974-01":].to_numpy()
        growth = np.exp(var.fit(data, 12).forecast(data, 12)[:, 2]) / known.real_price(rac)
        outcome = outcomes.reindex(pd.period_range(month + 1, periods=12)).to_numpy()
        errors.append(known.real_price(wti) * np.array([growth, np.ones(12)]) - outcome)
    model, no_change = np.nanmean(np.square(errors), axis=0)
    script = [1.063, 1.125, 1.273, 1.396, 1.401]
    np.testing.assert_allclose((model / no_change)[[0, 2, 5, 8, 11]], script, atol=0.02)
