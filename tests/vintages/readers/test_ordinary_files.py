"""Finding the header, the dates, the blocks and the columns. Every value is made up."""

import io
from datetime import date, datetime

import pandas as pd
import pytest

from oilcast.vintages.errors import InputError
from tests import command, files
from tests.files import said, values, workbook

DAYS = ["2024-03-13", "2024-03-14"]
D1, D2 = map(date.fromisoformat, DAYS)
WTI = {("wti_settle_01", DAYS[0]): 79.5, ("wti_settle_01", DAYS[1]): 81.25}
BOTH = WTI | {("brent_settle_01", DAYS[1]): 85.5}
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
RAC = {("rac", "2023-11-01"): 71.5, ("rac", "2023-12-01"): 72.5, ("rac", "2024-01-01"): 73.5}


def rows(*lines):
    """Lines in which @ and & stand for the two days."""
    return "\n".join(lines).replace("@", DAYS[0]).replace("&", DAYS[1]) + "\n"


@pytest.mark.parametrize(
    "content",
    [
        rows("@,79.5", "&,81.25"),
        rows("Crude oil", "", "@,79.5", "&,81.25"),
        rows("2024 prices,Kurs", "@,79.5", "&,81.25", "Highest:,81.25"),
        rows("date,symbol,timestamp,close", "@,CL1,@ 14:30,79.5", "&,CL1,& 14:30,81.25"),
        rows("0,@,79.5", "1,&,81.25"),
        rows(",dia,valor", '0,@,"79,5"', '1,&,"81,25"'),
        rows("No.,Tarih,Fiyat,Not", "7,@,79.5,kesin", "8,&,81.25,"),
        rows('"Date","Close"', '"1",@,79.5', '"2",&,81.25'),
        rows("Date;Open;Close*;Adj Close**", "@;1;79,5;2", "&;1;81,25;2"),
        rows("Date,2024-04-01", "Rows,2", "", "Date,Open,Close", "@,1,79.5", "&,1,81.25"),
        rows("Period,D", "", "Datum,Open,Close", "@,1,79.5", "&,1,81.25"),
        rows("2024-04-01,2", "Date,Open,Close", "@,1,79.5", "&,1,81.25"),
        rows("Start,2024-01-01", "End,2024-04-01", "Datum,Preis", "@,79.5", "&,81.25"),
        rows("Datum,Open,Close", ",USD,USD", "@,1,79.5", "&,1,81.25"),
        rows("Date,Close,Change", "@,79.5,", "&,81.25,1.75", ",,-81.25", "Volatility,,0.3"),
        rows("Date,Close", "@,79.5", "&,81.25", "", ",80.4"),
        rows("Date,Close,Month,Volume", "@,79.5,Mar 2024,3", "&,81.25,Mar 2024,4"),
        rows("Date,Close", "@,79.5", "Date,Close", "&,81.25"),
        rows("Date,Open,Close", "@,1,79.5", "Date,Close,Open", "&,81.25,1"),
        rows("Title: crude, daily", "DATE        VALUE", "@  79.5", "&  81.25", "2024-03-15  ."),
        rows("Year,Month,Day,Price", "2024,3,13,79.5", "2024,3,14,81.25"),
        rows("time,close", "1710288000,79.5", "1710374400,81.25"),
        "日期,收盘\n2024年3月13日,79.5\n2024年3月14日,81.25\n".encode("utf-8-sig"),
        workbook({"A": [[], ["", "", "Tag", "Kurs"], ["", "", D1, 79.5], ["", "", D2, 81.25]]}),
        workbook(
            {"A": [["Date", "Close"], [D1, 1]], "B": [["Date", "CL1"], [D1, 79.5], [D2, 81.25]]}
        ),
    ],
)
def test_the_one_column_of_values_is_found(content):
    assert values(said(content, series="wti_settle_01")) == WTI


@pytest.mark.parametrize(
    "content",
    [
        rows("Price,Close,Close,Open,Open", "Ticker,BZ=F,CL=F,BZ=F,CL=F", "Date,,,,",
             "@,,79.5,,1", "&,85.5,81.25,1,1"),
        rows("Ticker,CL=F,CL=F,BZ=F,BZ=F", "Price,Open,Close,Open,Close", "Date,,,,",
             "@,1,79.5,,", "&,1,81.25,1,85.5"),
        rows(",Adj Close,Close,Close", ",CL=F,CL=F,BZ=F", "@,1,79.5,", "&,1,81.25,85.5"),
        rows("Date,Close_CL=F,Open_CL=F,BZ=F Close", "@,79.5,1,", "&,81.25,1,85.5"),
        rows("Date,Ticker,Open,Close", "@,CL=F,1,79.5", "&,CL=F,1,81.25", "&,BZ=F,1,85.5"),
        rows("Datum,Reihe,Wert", "@,CL1,79.5", "&,CL1,81.25", "&,CO1,85.5"),
        rows(",CL1 Comdty,,CO1 Comdty,", "Dates,PX_OPEN,PX_LAST,PX_OPEN,PX_LAST",
             "@,1,79.5,,", "&,1,81.25,1,85.5"),
        rows("Name,Light crude,North Sea", "Code,CL1,CO1", "Currency,USD,USD",
             "@,79.5,", "&,81.25,85.5"),
        rows("Source,Intercontinental Exchange,", "date,CL1,CO1", "@,79.5,", "&,81.25,85.5"),
        rows(",CL1,CO1", "Date,USD/bbl,USD/bbl", "@,79.5,", "&,81.25,85.5"),
        rows("Sourcekey,RCLC1,BRN01", "Date,Contract 1,Brent 1", "@,79.5,", "&,81.25,85.5"),
        rows("CLc1,CLc1,LCOc1,LCOc1", "Timestamp,SETTLE,Timestamp,SETTLE",
             "@,79.5,&,85.5", "&,81.25,,"),
        rows("Date,CO1,Date.1,CL1", "&,85.5,@,79.5", ",,&,81.25"),
        rows("CL1 date,CL1,CO1 date,CO1", "@,79.5,&,85.5", "&,81.25,,"),
        rows("CL1,Date,CO1,Date", "79.5,@,85.5,&", "81.25,&,,"),
        rows("CL1 Comdty,,,CO1 Comdty,", "@,79.5,,&,85.5", "&,81.25,,,"),
        rows("Security,CLJ4 Comdty,,,Security,COK24 Comdty,", "Start Date,@,,,Start Date,@,",
             "Period,D,,,Period,D,", ",,,,,,", "Date,OPEN_INT,PX_LAST,,Date,PX_LAST,PX_SETTLE",
             "@,9,79.5,,&,1,85.5", "&,9,81.25,,,,"),
        rows("CL1 Comdty", "Date,PX_LAST", "@,79.5", "&,81.25", "",
             "CO1 Comdty", "Date,PX_LAST", "&,85.5"),
        rows("date,CL1", "@,79.5", "&,81.25", "date,CO1", "&,85.5"),
        rows("series,@,&", "CL1,79.5,81.25", "CO1,,85.5"),
        workbook({
            "CL1": [["Date", "Close"], [D1, 79.5], [D2, 81.25]],
            "CO1": [["Date", "Close"], [D2, 85.5]],
            "Mine": [["Date", "Spread"], [D2, 4.25]],
        }),
    ],
)  # fmt: skip
def test_several_tickers_in_any_layout(content):
    assert values(said(content)) == BOTH


@pytest.mark.parametrize(
    "content",
    [
        f"Year,{MONTHS},Annual\n2023{',' * 11}71.5,72.5,72\n\n2024,73.5{',' * 12}\n",
        f"rac,{','.join(map(str, range(1, 13)))}\n2023{',' * 11}71.5,72.5\n2024,73.5\n",
        ",2023,2024\nJan,,73.5\n" + ",,\n".join(MONTHS.split(",")[1:11]) + ",71.5,\nDec,72.5,\n",
        "Year,Month,Cost\n2023,Nov,71.5\n,Dec,72.5\n2024,Jan,73.5\n",
        "Year,Period,Value\n2023,M11,71.5\n2023,M12,72.5\n2023,M13,72\n2024,M01,73.5\n",
        ",Nov 2023,Dec 2023,Jan 2024\nImported,71.5,72.5,73.5\n",
        "sasdate,RPI,rac\nTransform:,5,6\n11/1/2023,1,71.5\n12/1/2023,1,72.5\n1/1/2024,1,73.5\n",
        "date,rac\n01/11/2023,71.5\n01/12/2023,72.5\n01/01/2024,73.5\n",
    ],
)
def test_months_in_any_layout(content):
    assert values(said(content, series="rac")) == RAC


@pytest.mark.parametrize(
    ("content", "column"),
    [
        (rows("日期,开盘,收盘", "@,1,79.5", "&,1,81.25"), "收盘"),
        (rows("Date,Close,Adj Close", "@,1,79.5", "&,1,81.25"), "adj close"),
        (rows("Datum,Kurs,Kurs", ",Anfang,Ende", "@,1,79.5", "&,1,81.25"), "Ende"),
        (rows("@,1,79.5", "&,1,81.25"), "C"),
        (rows("date,series,bid,mid", "@,CL1,1,79.5", "&,CL1,1,81.25"), "mid"),
    ],
)
def test_a_column_is_picked_by_its_heading_or_letter(content, column):
    assert values(said(content, series="CL1", column=column)) == WTI


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (rows("Tag,Anfang,Ende", "@,1,2"), {}, r"\('Anfang', 'Ende'\) .* pick one with --column"),
        (rows("Tag,Ende", "@,1"), {"column": "Schluss"}, "no column 'Schluss', only 'Ende'"),
        (rows("Tag,Preis,Menge", "@,79.5 USD,3"), {}, "pick one with --column"),
        (rows(",CL1,CO1", "Date,Last,Settle", "@,1,2"), {}, r"none of its series \(CL1, CO1\)"),
        (rows("date,cpi,note", "@,300,x"), {}, "none of the columns"),
        (rows("Date,Close,,Date,Close", "@,1,,@,2"), {}, "--column B or E"),
        ("Year,Price\n2022,94\n2023,77\n", {}, "its dates are years"),
        ("Tag,Preis\n13. Mär 24,79\n", {}, "no column holds dates .*'13. Mär 24'"),
        ("79.5\n81.25\n", {}, "each row has one field"),
        ('{"prices": [1, 2]}', {}, "it is JSON"),
        (b"PAR1 and no more", {}, "Parquet file is damaged"),
    ],
)
def test_a_refusal_says_what_would_settle_it(content, options, cause):
    with pytest.raises(InputError, match=cause):
        said(content, series="wti_spot", **options)


def test_years_and_quarters_in_two_columns():
    found = values(said("Year,Quarter,GDPC1\n2023,4,22000\n2024,Q1,22100\n"))
    assert found == {("real_gdp", "2023-10-01"): 22000, ("real_gdp", "2024-01-01"): 22100}


def test_a_publisher_s_workbook_may_have_its_owner_s_cells():
    data = [
        ["", "Back to Contents"],
        ["", "Sourcekey", "R1300____3", ""],
        ["Year", "Date", "Cost", "Change"],
        [2023, date(2023, 12, 15), 72.5, "#DIV/0!"],
        ["", "", "", -72.5],
    ]
    eia = workbook({"Contents": [["Release Date:", "3/1/2024"]], "Data 1": data})
    assert values(said(eia)) == {("rac", "2023-12-01"): 72.5}
    fed = "DATE,mine,also,PCPI24M1,growth\n2023:12,1,2,308.5,3\n"
    assert values(said(fed)) == {("cpi", "2023-12-01"): 308.5}


def test_a_frame_is_read_as_it_is_or_from_parquet(store):
    index = pd.DatetimeIndex(DAYS, name="Date").tz_localize("Europe/Berlin")
    columns = pd.MultiIndex.from_product([["Close"], ["CL=F", "BZ=F"]], names=["Price", "Ticker"])
    frame = pd.DataFrame([[79.5, None], [81.25, 85.5]], index, columns)
    parquet = io.BytesIO()
    frame.to_parquet(parquet)
    assert values(said(parquet.getvalue())) == BOTH
    store.import_files(frame)
    assert values(store.as_of("2024-03-20")) == BOTH
    months = pd.Series([71.5, 72.5, 73.5], pd.period_range("2023-11", periods=3, freq="M"))
    assert store.import_files(months, series="rac").releases_added == 3
    assert store.import_files(frame).files_already_held == 1
    assert store.rebuild().changes == []


def test_a_dry_run_shows_how_the_file_was_understood(tmp_path):
    table = [["Kurse"], ["Tag", "Anfang", "Ende"], [datetime(2024, 3, 13), 1, 79.5], [D2, 1, 81.25]]
    (tmp_path / "a.xlsx").write_bytes(files.workbook({"A": table}))
    shown = command.oilcast("import", "a.xlsx", "--series=wti", "--column=Ende", "--dry-run")
    assert shown.stderr.splitlines()[:2] == [
        "a.xlsx: sheet 'A': header in row 2, dates in column A, column C as wti",
        "  wti_spot, daily, undated: 2 values, from 79.5 for 2024-03-13 to 81.25 for 2024-03-14",
    ]
