"""The Outlook's balance as series with editions, and the nowcasts that follow it."""

from datetime import date

import pandas as pd
import pytest

import oilcast
from oilcast.vintages.catalogue import clock
from oilcast.vintages.readers.publishers import outlook
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from tests import files
from tests.vintages.readers.test_completed_vintages import sheets_of

SUPPLY = "world_liquids_production"


def issue(month, supply=lambda k: 100.0 if k < 0 else 90.0, spare_on="3ctab", **more):
    """Supply falls a tenth in the issue's month, and OECD stocks gain 10 in each."""
    world = {
        "papr_world": supply,
        "PATC_WORLD": lambda k: 99.0,
        "pasc_oecd_t3": lambda k: 2800.0 + 10 * k,
        "copr_opec": lambda k: 30.0,
    }
    sheets = {
        "3atab": world | more,
        spare_on: {"cops_opec": lambda k: 2.0 if k < -1 else 0.0},
        "4atab": {"COPRPUS": lambda k: 13.0, "COSQPUS": lambda k: 600.0 - k},
    }
    return files.outlook(month, sheets=sheets)


@pytest.fixture
def quantities(add):
    """The paper's series, each as far as it was published in June 2021."""
    add(files.table("world_production", "2020-12", [79_800.0, 79_900.0, 80_000.0]))
    add(files.table("oecd_petroleum_stocks", "2021-01", [4_396.0, 4_398.0, 4_400.0]))


@pytest.mark.parametrize("sheet", ["3ctab", "3dtab", "10atab"])
def test_rows_are_found_by_code_and_months_are_marked(sheet):
    said = files.said(issue("2021-06", spare_on=sheet), "steo.xlsx")
    ends = said.groupby(["status", "series"])["period"].max().dt.strftime("%Y-%m")
    names = [SUPPLY, "opec_spare_capacity", "oecd_commercial_stocks", "us_crude_production"]
    assert list(ends["measured"][names]) == ["2021-01", "2021-01", "2021-02", "2021-03"]
    assert set(ends["estimated"][names]) == {"2021-05"}
    assert set(ends["forecast"][names]) == {"2022-12"}
    assert files.values(said)["opec_spare_capacity", "2021-05-01"] == 0


def test_a_missing_row_is_named(add):
    content = files.outlook("2021-06", sheets={"3atab": {"papr_world": lambda k: 100.0}})
    (warning,) = add(content, "steo.xlsx").warnings
    assert "no row for oecd_commercial_stocks, opec_crude_production" in warning


def test_a_snapshot_has_the_issue_of_its_time(store, add):
    add(issue("2021-06"), "june.xlsx")
    add(issue("2021-07", supply=lambda k: 80.0), "july.xlsx")
    june = store.snapshot("2021-06")
    assert list(june.monthly(SUPPLY)[-2:]) == [100, 90]
    assert june.measured(SUPPLY).index[-1] == pd.Timestamp("2021-01-01")
    assert june.outlook(SUPPLY)["2022-12"] == 90
    rows = store.snapshot(on="2021-07-05").balance().set_index(["series", "period"]).loc[SUPPLY]
    assert list(rows["2021-01":"2021-06"]["status"]) == ["measured", *["estimated"] * 4, "forecast"]
    assert set(rows["issue"]) == {pd.Period("2021-06")}
    assert store.snapshot("2021-07").latest(SUPPLY) == 80
    assert store.as_of("2021-06-30", SUPPLY)["period"].max() == pd.Timestamp("2021-01-01")
    assert list(store.triangle(SUPPLY, first="2021-06", last="2021-07").loc["2021-01"]) == [100, 80]
    with pytest.raises(oilcast.Unavailable, match="no Outlook with the balance of 2021-09"):
        store.snapshot("2021-09").balance()


def test_production_and_stocks_follow_the_outlook(store, add, quantities):
    add(issue("2021-06"), "june.xlsx")
    known = store.snapshot("2021-06")
    assert list(known.monthly("world_production")["2021-02":]) == [80_000] * 4 + [72_000]
    assert list(known.statuses("world_production")["2021-02":]) == ["measured", *["estimated"] * 4]
    assert known.measured("world_production").iloc[-1] == 80_000
    # Commercial stocks gain 10 a month, and the US reserve loses 1.
    assert list(known.monthly("oecd_petroleum_stocks")["2021-03":]) == [4400, 4409, 4418, 4427]
    ratio = known.monthly("oecd_petroleum_stocks") / known.monthly("us_petroleum_stocks")
    crude = ratio * known.monthly("us_crude_stocks")
    assert list(known.monthly("oecd_crude_stocks")[-4:]) == pytest.approx(list(crude[-4:]))


def test_crude_leads_crude_where_an_issue_has_it(store, add, quantities):
    add(issue("2021-06", copr_world=lambda k: 75.0 if k < 0 else 60.0), "june.xlsx")
    assert store.snapshot("2021-06").latest("world_production") == 64_000


def test_an_old_outlook_leaves_the_mean_change(store, add, quantities):
    add(issue("2021-04"), "april.xlsx")
    known = store.snapshot("2021-06")
    assert known.latest("world_production") == 80_400
    for name in ("world_production", "oecd_petroleum_stocks"):
        assert known.statuses(name).iloc[-1] == "carried"


def test_the_outlook_does_not_revive_a_stale_series(store, add, quantities):
    add(issue("2022-06"), "june.xlsx")
    with pytest.raises(oilcast.Unavailable, match="world_production is stale"):
        store.snapshot("2022-06").latest("world_production")


@pytest.fixture
def older_store(store, add, quantities, monkeypatch):
    """Written by a release that read no balance."""
    with monkeypatch.context() as older:
        older.setattr(outlook, "_BALANCE", {})
        add(issue("2021-06"), "june.xlsx")
    assert not store.snapshot("2021-06").has(SUPPLY)
    return store


def test_an_older_store_gains_the_balance_from_its_kept_bytes(older_store, tmp_path):
    older_store.build("2021-06", "2021-06", jobs=1)
    fresh = oilcast.Store(tmp_path / "fresh")
    fresh.import_files(tmp_path / "june.xlsx")
    query = "FROM releases WHERE source = 'eia_steo' ORDER BY ALL"
    pd.testing.assert_frame_equal(older_store.sql(query), fresh.sql(query))
    assert older_store.snapshot("2021-06").latest("world_production") == 72_000
    assert older_store.verify() == []


def test_gaining_the_balance_can_be_cut_short_and_done_again(older_store):
    folder = Folder(older_store.path)
    ledger, releases = folder.ledger(), folder.releases.read_bytes()
    older_store.build("2021-06", "2021-06", jobs=1)
    count = len(older_store.sql("FROM releases"))
    folder.commit(ledger, releases)
    assert SUPPLY not in load_archive(folder).tracks
    older_store.build("2021-06", "2021-06", jobs=1)
    assert len(older_store.sql("FROM releases")) == count


def test_lost_bytes_are_named(older_store):
    folder = Folder(older_store.path)
    (folder.raw / folder.ledger().inputs[-1].sha256).unlink()
    with pytest.warns(UserWarning, match="lacks the balance of an Outlook: june.xlsx"):
        older_store.build("2021-06", "2021-06", jobs=1)


@pytest.fixture
def two_issues(add, quantities):
    add(issue("2021-05", supply=lambda k: 100.0), "may.xlsx")
    add(issue("2021-06"), "june.xlsx")


@pytest.mark.parametrize(
    ("nowcasts", "method", "june"),
    [("outlook", "outlook_change", 72_000), ("paper", "mean_change", 80_400)],
)
def test_the_workbook_follows_the_outlook_or_the_paper(store, two_issues, nowcasts, method, june):
    path = store.export("vintages", "v.xlsx", first="2021-06", last="2021-06", nowcasts=nowcasts)
    sheets = sheets_of(path)
    assert sheets["world_production"][-1] == ["2021-06", pytest.approx(june)]
    methods = {row[5] for row in sheets["origins"] if row[4] == "nowcast"}
    assert method in methods
    assert any(m.startswith(("publisher", "outlook")) for m in methods) == (nowcasts == "outlook")
    with pytest.raises(oilcast.InputError, match="--nowcasts applies to vintages"):
        store.export("rac", "rac.csv", nowcasts="paper")


def test_the_workbook_has_the_curves_and_eias_forecasts_and_is_read_back(store, add, two_issues):
    add("date,wti_futures_01,wti_futures_03\n2021-05,60,62\n2021-06,70,66")
    path = store.export("vintages", "v.xlsx", first="2021-05", last="2021-06")
    sheets = sheets_of(path)
    header, may, june = (row[:4] for row in sheets["wti_futures"])
    assert header == ["vintage", "wti_futures_01", "wti_futures_02", "wti_futures_03"]
    assert (may[:2], june[3]) == (["2021-05", 60], 66)
    assert sheets["eia_wti_forecast"][1:3] == [["2021-05", 50.37, ""], ["2021-06", 50.37, 50.37]]
    other = oilcast.Store("other")
    other.import_files(path)
    then, again = (each.snapshot("2021-06") for each in (store, other))
    assert again.outlook("wti").equals(then.outlook("wti"))
    assert again.measured(SUPPLY).equals(then.measured(SUPPLY))
    assert not again.has("wti_futures_02")


def test_status_counts_editions_and_what_the_vintages_assume(store, two_issues, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: date(2021, 6, 30))
    status = store.status().set_index("series")
    supply, production = status.loc[SUPPLY], status.loc["world_production"]
    assert (supply["editions"], supply["editions_since"]) == (2, pd.Timestamp("2021-05-31"))
    # The vintages from 2020-06 have 1 to 11 assumed months, and the last two 12 and 13 published.
    assert supply["assumed_in_vintages"] == pytest.approx(66 / (66 + 25))
    assert (production["editions"], production["assumed_in_vintages"]) == (0, 1)


def test_spare_capacity_that_all_but_vanishes_is_no_other_unit(add):
    add("date,opec_spare_capacity\n2026-01,4.0\n2026-02,4.1", released="2026-03-10")
    later = add("date,opec_spare_capacity\n2026-01,4.0\n2026-02,0.01", released="2026-04-10")
    assert later.releases_added == 1
