from datetime import date
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.vintages.catalogue.series import CATALOGUE
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from tests import files


def known(store, day, series):
    frame = store.as_of(day, series)
    return {f"{row.period:%Y-%m}": (row.value, row.basis) for row in frame.itertuples()}


@pytest.mark.parametrize(
    ("series", "period", "day"),
    [
        ("rac", "2005-04-01", "2005-07-31"),
        ("rac", "2005-05-01", "2005-08-31"),
        ("rac", "2005-06-01", "2005-08-31"),
        ("oecd_petroleum_stocks", "1991-07-01", "1991-12-31"),
        ("oecd_petroleum_stocks", "2002-07-01", "2002-11-30"),
        ("oecd_petroleum_stocks", "2016-02-01", "2016-06-30"),
        ("oecd_petroleum_stocks", "2016-04-01", "2016-07-31"),
        ("world_production", "2019-03-01", "2019-06-30"),
        ("world_production", "2019-04-01", "2019-08-31"),
        ("us_weekly_crude_stocks", "2023-11-03", "2023-11-15"),
        ("wti_swap_long", "2006-06-13", "2009-10-20"),
        ("wti_swap_long", "2009-09-01", "2009-09-04"),
        ("wti_swap_long", "2017-11-21", "2017-11-27"),
        ("wti_swap_long", "2018-12-24", "2019-02-01"),
        ("wti_swap_long", "2025-11-10", "2025-12-10"),
    ],
)
def test_publication_calendars(series, period, day):
    assert str(CATALOGUE[series].publication.days(np.array([period], "M8[D]"))[0]) == day


def test_an_assumed_value_comes_from_the_earliest_later_edition(store, add):
    add(files.table("rac", "2010-01", [72.0]), released="2015-01-15")
    add(files.table("rac", "2010-01", [71.0]), released="2012-01-15")
    add(files.table("rac", "2010-01", [99.0, 98.0]))
    assert known(store, "2010-03-30", "rac") == {}
    assert known(store, "2010-03-31", "rac") == {"2010-01": (71, "assumed")}
    assert known(store, "2012-01-15", "rac")["2010-01"] == (71, "published")
    assert known(store, "2020-01-01", "rac") == {
        "2010-01": (72, "published"),
        "2010-02": (98, "assumed"),
    }


def test_a_month_with_its_own_edition_assumes_nothing(store, add):
    add(files.outlook("2020-06", {"2020-04": 12.9}))
    add(files.outlook("2020-09", {"2020-04": 16.74, "2020-06": 36.11}))
    assert "2020-04" not in known(store, "2020-06-30", "rac")
    assert known(store, "2020-07-31", "rac")["2020-04"] == (16.74, "assumed")
    estimates = store.sql("FROM releases WHERE series = 'rac' AND value = 12.9")
    assert list(estimates["status"]) == ["estimated"]


def test_a_repeated_estimate_is_still_an_estimate(store, add):
    add(files.outlook("2020-06", {"2020-04": 41.23}))
    add(files.outlook("2020-07", {"2020-04": 41.23}))
    assert "2020-04" not in known(store, "2020-07-31", "rac")


def test_a_period_dropped_by_a_full_history_edition_is_withdrawn(store, add):
    add("DATE,P91M11,P91M12,P92M1\n1958:Q4,30,,26\n1959:Q1,31,27,27\n")
    assert set(known(store, "1991-11-30", "gdp_price_index")) == {"1958-10", "1959-01"}
    assert known(store, "1991-12-31", "gdp_price_index") == {"1959-01": (27, "published")}
    assert known(store, "1992-01-31", "gdp_price_index")["1958-10"] == (26, "published")
    published = store.sql("FROM releases WHERE basis = 'published' AND period = '1959-01-01'")
    assert list(published["value"]) == [31, 27]


def test_monthly_cpi_vintages_outrank_quarterly_ones(store, add):
    add("DATE,CPI98Q3,CPI99Q1\n1998:06,163,999\n")
    add("DATE,PCPI98M11\n1998:06,164\n")
    assert known(store, "1998-08-31", "cpi")["1998-06"][0] == 163
    assert known(store, "1999-12-31", "cpi")["1998-06"][0] == 164


def test_daily_prices_are_known_that_day_and_their_mean_outranks_a_monthly_file(store, add):
    add(files.table("wti", "2020-05", [1.0, 2.0, 3.0]))
    add(files.table("wti_spot", "2020-06-01", np.arange(1.0, 31), "B"), released="2021-01-01")
    assert len(store.as_of("2020-06-02", "wti_spot")) == 2
    assert set(known(store, "2020-06-29", "wti")) == {"2020-05"}
    # July's eight days are not a month.
    assert [value for value, _ in known(store, "2020-07-31", "wti").values()] == [1, 11.5, 3]


def test_a_corrected_price_revises_its_mean_only_from_the_correction(store, add):
    add(files.table("wti_spot", "2020-06-01", [10.0] * 22, "B"), released="2020-07-02")
    add(files.table("wti_spot", "2020-06-01", [32.0], "B"), released="2020-09-09")
    assert known(store, "2020-09-08", "wti")["2020-06"][0] == 10
    assert known(store, "2020-09-09", "wti")["2020-06"][0] == 11


def test_editions_are_joined_by_their_own_changes(store, add):
    add(files.table("world_production", "2015-10", [100.0, 101, 102]), released="2016-03-29")
    add(files.table("world_production", "2015-10", [200.0, 210, 204, 202]), released="2026-06-07")
    vintage = store.snapshot("2016-04").measured("world_production")
    np.testing.assert_allclose(vintage, [200, 202, 204, 202])
    assert list(store.snapshot("2016-03").measured("world_production")) == [100, 101, 102]


def test_dollar_prices_are_not_rescaled(store, add):
    add(files.table("rac", "2015-10", [40.0, 41, 42]), released="2016-03-01")
    add(files.table("rac", "2015-12", [44.0, 45]), released="2016-04-01")
    assert list(store.snapshot("2016-04").measured("rac")) == [40, 41, 44, 45]


def test_a_lone_correction_changes_only_its_month(store, add):
    add(files.table("cpi", "2015-01", [100.0, 101, 102]), released="2015-04-15")
    add(files.table("cpi", "2015-02", [105.0]), released="2015-05-15")
    assert list(store.snapshot("2015-05").measured("cpi")) == [100, 105, 102]


def test_a_log_of_changes_is_read_as_whole_editions(store, add):
    add(
        "series,period,value,released\ncpi,2015-01,100,2015-04-15\ncpi,2015-02,101,2015-04-15\n"
        "cpi,2015-02,105,2015-05-15\ncpi,2015-03,106,2015-05-15\n"
    )
    assert list(store.snapshot("2015-05").measured("cpi")) == [100, 105, 106]


def test_strict_uses_no_assumed_release(store, add):
    add(files.table("cpi", "2015-01", [100.0, 101]), released="2015-03-15")
    add(files.table("cpi", "2015-01", [100.0, 101, 110]), released="2016-01-15")
    assert len(store.snapshot("2015-04").measured("cpi")) == 3
    assert list(store.snapshot("2015-04", strict=True).monthly("cpi")) == [100, 101, 102, 103]
    with pytest.raises(oilcast.Unavailable, match="no cpi was known"):
        store.snapshot("2015-02", strict=True).monthly("cpi")


def test_every_order_of_import_gives_the_same_releases(tmp_path):
    contents = [
        files.table("us_crude_stocks", "2018-01", np.linspace(900, 950, 40)),
        files.table("us_crude_stocks", "2018-06", np.linspace(910, 940, 35)),
        files.outlook("2020-06", stocks=430),
    ]
    paths = [tmp_path / str(number) for number in range(3)]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    tables = []
    for number, order in enumerate(list(permutations(paths))[::2]):
        store = oilcast.Store(tmp_path / f"store{number}")
        for path in order:
            store.import_files(path)
        digest = load_archive(Folder(store.path)).digest(date(2030, 1, 1))
        tables.append(store.sql("FROM releases ORDER BY ALL").assign(digest=digest))
    for table in tables[1:]:
        pd.testing.assert_frame_equal(table, tables[0])


@pytest.mark.parametrize("order", [1, -1])
def test_files_that_disagree_without_a_date_are_reported(add, order):
    first, second = [[70.0], [71.0, 72.0]][::order]
    add(files.table("rac", "2010-01", first))
    (warning,) = add(files.table("rac", "2010-01", second)).warnings
    assert "same date or none (1 in all)" in warning
    assert "--released" in warning


@pytest.mark.parametrize("day", [date(2015, 3, 31), date(2016, 1, 31), date(2023, 12, 5)])
def test_sql_and_snapshots_agree_on_what_was_known(simulated_path, simulated_archive, day):
    by_sql = oilcast.Store(simulated_path).as_of(day)
    in_memory = simulated_archive.as_of(day)
    assert set(by_sql["series"]) == {name for name in in_memory if not name.endswith("_forecast")}
    for name, rows in by_sql.groupby("series"):
        np.testing.assert_array_equal(rows["value"], in_memory[name].values)
        np.testing.assert_array_equal(rows["basis"] == "assumed", in_memory[name].assumed)
