"""The workbook of completed vintages: ours there and back, and one in its authors' layout."""

from datetime import date

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import oilcast
from tests import files
from tests.vintages.completion.test_estimates import edition

WINDOW = {"first": "2020-04", "last": "2020-09"}


def sheets_of(path):
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    stocks = "us_crude_stocks"
    contents = [
        edition(stocks, "2020-04-25", [100]),
        edition(stocks, "2020-05-25", [100, 102], [103, 109]),
        edition(stocks, "2020-06-25", [100, 101, 104], [110, 120]),
        edition(stocks, "2020-12-25", [200, 204, 208, 230, 236, 240, 238, 242]),
        edition("cpi", "2020-05-10", [100, 101, 103, 104]),
        edition("cpi", "2020-08-10", [100, 101, 102, 105, 106, 108, 109]),
        files.table("us_petroleum_stocks", "1987-11", [80, 90, 100]),
        files.table("oecd_petroleum_stocks", "1988-01", [300]),
        files.table("wti", "2020-01", [55, 55, 44, 20, 25, 35, 40, 41, 42]),
        edition("rac", "2020-04-25", [50, 50]),
        files.table("rac", "2020-01", [50, 50, 40, 18, 22, 31, 37]),
    ]
    for number, content in enumerate(contents):
        (folder / f"{number}.csv").write_bytes(content)
    store = oilcast.Store(tmp_path_factory.mktemp("made") / "store")
    store.import_files(folder)
    return store


def test_the_workbook_has_each_vintage_with_its_origins(source):
    sheets = sheets_of(source.export("vintages", "ours.xlsx", **WINDOW))
    header, *rows = sheets["us_crude_stocks"]
    assert header == ["us_crude_stocks", *(f"2020-0{month}" for month in range(4, 10))]
    assert [row[3] for row in rows[:7]] == [100, 101, 104, 110, 120, 125, ""]
    assert [row[2:] for row in sheets["origins"] if row[:2] == ["us_crude_stocks", "2020-05"]] == [
        ["2020-01", "2020-02", "published", ""],
        ["2020-03", "2020-04", "nowcast", "publisher_estimate"],
        ["2020-05", "2020-05", "nowcast", "mean_change"],
    ]
    backcast = ["oecd_petroleum_stocks", "2020-05", "1987-11", "1987-12", "backcast", "us_growth"]
    assert backcast in sheets["origins"]
    assert [row[1] for row in sheets["oecd_petroleum_stocks"][1:]] == pytest.approx([240, 270, 300])


@pytest.mark.parametrize("strict", [False, True])
def test_round_trip(source, store, strict):
    store.import_files(source.export("vintages", "ours.xlsx", **WINDOW, strict=strict))
    ours, again = (
        sheets_of(each.export("vintages", "again.xlsx", **WINDOW, strict=strict))
        for each in (source, store)
    )
    for name in ours.keys() - {"readme", "origins"}:
        for row, other in zip(ours[name], again[name], strict=True):
            # Excel keeps 16 digits.
            assert other == [c if c == str(c) else pytest.approx(c, rel=1e-14) for c in row], name
    for day in ("2020-05-31", "2020-06-30", "2020-07-31"):
        there, back = (each.as_of(day, "us_crude_stocks") for each in (source, store))
        there = there[there["basis"] == "published"] if strict else there
        assert back[["period", "basis"]].equals(there[["period", "basis"]])


def test_a_value_with_no_origin_is_refused(source, add):
    sheets = sheets_of(source.export("vintages", "ours.xlsx", **WINDOW))
    sheets["origins"] = [row for row in sheets["origins"] if row[5] != "wti_growth"]
    with pytest.raises(
        oilcast.InputError, match=r"sheet 'rac'.*vintage 2020-04 is not in the sheet"
    ):
        add(files.workbook(sheets), "cut.xlsx")


def test_the_demos_workbook_says_that_it_is_simulated(simulated_path):
    path = oilcast.Store(simulated_path).export(
        "vintages", "demo.xlsx", first="2002-06", last="2002-06"
    )
    assert {rows[0][0][:14] for rows in sheets_of(path).values()} == {"SIMULATED DATA"}


def theirs(vintages, first="1987-11"):
    """Each vintage reaches its own month, and differs from the one before."""
    months = pd.period_range(first, vintages[-1], freq="M")
    ends = [pd.Period(vintage, "M") for vintage in vintages]
    return [
        ["", *(end.strftime("%Y:%m") for end in ends)],
        *(
            [month.strftime("%Y:%m")]
            + [100.0 + row + column if month <= end else "" for column, end in enumerate(ends)]
            for row, month in enumerate(months)
        ),
    ]


@pytest.mark.parametrize(
    ("vintages", "measured_to"),
    [
        (["1991-12", "1992-01"], ["1991-09", "1991-09", "1991-09", "1991-07", "1991-11"]),
        (["2016-07", "2016-08"], ["2016-04", "2016-04", "2016-04", "2016-04", "2016-06"]),
    ],
)
def test_the_authors_last_months_are_nowcasts_by_their_lags(store, add, vintages, measured_to):
    names = {
        "RAC": "rac",
        "World crude oil production": "world_production",
        "U.S. crude oil inventories": "us_crude_stocks",
        "OECD petroleum inventories": "oecd_petroleum_stocks",
        "CPI": "cpi",
    }
    sheets = dict.fromkeys([*names, "Brent", "Expected OECD crude", "Other"], theirs(vintages))
    warnings = add(files.workbook(sheets), "theirs.xlsx", force=True).warnings
    assert len([line for line in warnings if "not read" in line]) == 2
    day = pd.Period(vintages[0]).end_time.date()
    periods = store.as_of(day).query("basis == 'published'").groupby("series")["period"]
    assert [f"{periods.max()[name]:%Y-%m}" for name in names.values()] == measured_to
    assert periods.min()["oecd_petroleum_stocks"] == pd.Timestamp("1988-01")
    assert store.as_of(date.max, "brent")["period"].max() == pd.Timestamp(vintages[0])
    query = "SELECT status FROM releases WHERE series = ? AND released = ? ORDER BY period"
    statuses = store.sql(query, ["us_crude_stocks", day])["status"]
    assert list(statuses[-4:]) == ["measured", "estimated", "estimated", "nowcast"]
    store.build(vintages[0], vintages[0], jobs=1)
    query = "SELECT DISTINCT method FROM vintages WHERE series = 'oecd_petroleum_stocks'"
    assert "old_membership" not in set(store.sql(query)["method"])


def test_a_vintage_headed_by_a_first_day_is_of_the_months_end():
    rows = theirs(["2020-05", "2020-06"], first="2020-01")
    rows[0] = ["cpi", date(2020, 5, 1), date(2020, 6, 1)]
    said = files.said(files.workbook({"Sheet1": rows}))
    assert [f"{day:%m-%d}" for day in said["edition"].unique()] == ["05-31", "06-30"]


def test_series_picks_one_sheet():
    firsts = {"RAC": "1991-01", "CPI": "1991-06", "Other": "1990-01"}
    book = files.workbook({name: theirs(["1991-12"], first) for name, first in firsts.items()})
    assert list(files.said(book, series="cpi")["value"]) == list(range(100, 107))
