"""What a file says about its own numbers, beside them: marks, labels, units and calendars."""

import gzip
import io
import json
from datetime import date

import pytest
import xlsxwriter

from oilcast import InputError
from oilcast.vintages.catalogue.series import defined
from oilcast.vintages.readers import read
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.readers.unfinished import without_unfinished
from tests import files
from tests.files import said, values

MONTHS = [f"{2022 + n // 12}-{n % 12 + 1:02}" for n in range(15)]
DAYS = [f"2023-03-{day}" for day in (13, 14, 15, 16)]


def reading(content, name="file.csv", **options):
    content = content.encode() if isinstance(content, str) else content
    return read(name, content, ReadOptions(**options))


def marked(heading, first, last, order=1):
    """Twelve months under one label, then three under another."""
    rows = [f"{month},{70 + n},{first if n < 12 else last}" for n, month in enumerate(MONTHS)]
    return "\n".join([f"date,wti,{heading}", *rows[::order]])


@pytest.mark.parametrize(
    ("heading", "first", "last"),
    [
        ("type", "Actual", "Forecast"),
        ("note", "", "projected"),
        ("source", "EIA", "EIA forecast"),
        ("status", "measured", "estimated"),
        ("flag", "", "(f)"),
        ("OBS_STATUS", "A", "E"),
        ("kind", "History", "Bank's view"),
        ("Art", "Ist", "Plan"),
        ("tipo", "", "Proyección"),
        ("is_forecast", "False", "True"),
        ("Forecast?", "", "x"),
        ("actual", "1", "0"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_rows_marked_as_guesses_are_left_out(heading, first, last, order):
    found = reading(marked(heading, first, last, order))
    assert sorted(found.statements["value"]) == list(range(70, 82))
    assert "no measurement and is not read (3 in all)" in found.warnings[-1]


@pytest.mark.parametrize(
    ("heading", "first", "last"),
    [
        ("type", "Actual", "Preliminary"),
        ("flag", "", "p"),
        ("zone", "EDT", "EST"),
        ("recession", "0", "1"),
        ("note", "OPEC cuts forecast", ""),
        ("type", "not forecast", "not forecast"),
        ("wti_forecast", "", "90.5"),
    ],
)
def test_other_marks_take_nothing_away(heading, first, last):
    assert len(said(marked(heading, first, last))) == 15


def test_an_unknown_mark_on_the_last_rows_is_pointed_out_and_can_be_picked():
    content = marked("who", "EIA", "Desk")
    assert "only the last 3 rows have 'Desk' under 'who'" in reading(content).warnings[-1]
    assert said(content, where="who=eia")["value"].max() == 81
    assert "only the last 3 rows" in reading(marked("data type", "Spot", "Forward")).doubts[0]
    with pytest.raises(InputError, match="no row has 'IEA' under 'who', only 'EIA', 'Desk'"):
        said(content, where="who=IEA")


def test_a_heading_between_the_rows_marks_those_below():
    content = "date,wti\n2023-01,78\n2023-02,77\nForecast,\n2023-03,90\n"
    assert said(content)["value"].tolist() == [78, 77]
    assert len(said("date,wti\n2023-01,78\n2023-02,77\nSource: Short-Term Outlook,\n")) == 2


def test_a_file_of_forecasts_alone_is_sent_elsewhere():
    (doubt,) = reading(marked("type", "forecast", "forecast")).doubts
    assert "no row is a measurement; `oilcast import-forecasts`" in doubt
    (doubt,) = reading("date,Forecast\n2023-01,78\n", series="wti").doubts
    assert "headed 'Forecast'" in doubt


@pytest.mark.parametrize("duplicates", [None, "first", "last"])
@pytest.mark.parametrize("header", ["date,wti,type", "date,value,type,series"])
def test_a_forecast_beside_its_outcome_is_no_duplicate(duplicates, header):
    end = ",wti" * header.endswith("series")
    rows = [f"{m},{v},{t}{end}" for m in MONTHS for v, t in ((90, "Forecast"), (70, "Actual"))]
    assert set(said("\n".join([header, *rows]), duplicates=duplicates)["value"]) == {70}


def stacked(one, other):
    rows = [f"{day},{label},{price}" for day in DAYS for label, price in ((one, 70), (other, 75))]
    return "\n".join(["date,origin,price", *rows])


@pytest.mark.parametrize("labels", [("Midland", "Houston"), ("1", "2"), ("bid", "ask")])
def test_duplicates_do_not_mix_two_labelled_series(labels):
    fault = f"'origin' tells 2 series apart .* --where 'origin={labels[0]}'"
    with pytest.raises(InputError, match=fault):
        said(stacked(*labels), series="wti_spot")
    assert "tells 2 series" in reading(stacked(*labels), series="wti", duplicates="last").doubts[0]
    assert set(said(stacked(*labels), series="wti", where=f"B={labels[1]}")["value"]) == {75}


def test_the_label_that_describes_the_series_is_taken():
    found = reading(stacked("Cushing", "North Sea"), series="wti_spot", duplicates="last")
    assert (set(found.statements["value"]), found.doubts) == ({70}, [])
    assert "only the rows of 'Cushing'" in found.warnings[-1]


def test_two_columns_may_tell_series_apart():
    kinds = [("US", "SA", 300), ("US", "NSA", 301), ("UK", "SA", 302), ("UK", "NSA", 303)]
    rows = [",".join(map(str, (month, *kind))) for month in MONTHS for kind in kinds]
    content = "\n".join(["date,country,measure,cpi", *rows])
    assert "'measure' tells 2 series apart" in reading(content, duplicates="last").doubts[-1]
    assert set(said(content, where="country=US\nmeasure=NSA")["value"]) == {301}


def test_a_sheet_of_forecasts_beside_the_history_is_in_doubt():
    sheets = {
        "History": [["date", "wti"], ["2023-01", 78]],
        "Forecast": [["date", "wti"], ["2023-02", 90]],
    }
    assert "stands under 'Forecast'" in reading(files.workbook(sheets)).doubts[0]


def test_times_of_day_are_no_labels():
    found = reading(stacked("09:00", "14:30"), series="wti_spot", duplicates="last")
    assert (set(found.statements["value"]), found.doubts) == ({75}, [])


@pytest.mark.parametrize("more", ["Volume", "Open Interest", "High,Low", "Adj Close"])
def test_bars_are_not_the_spot_price_by_the_files_name(more):
    bars = f"Date,Close,{more}\n" + "".join(f"{d},70{',71' * len(more.split(','))}\n" for d in DAYS)
    assert "--series wti_settle_01 for the front month" in reading(bars, "WTI.csv").doubts[0]
    for options in ({"series": "wti_spot"}, {"series": "wti_settle_01"}):
        assert not reading(bars, "WTI.csv", **options).doubts
    assert not reading(bars, "CL=F.csv").doubts


def test_an_empty_volume_says_nothing():
    assert not reading("Date,Close,Volume\n2023-03-13,70,0\n2023-03-14,71,-\n", "WTI.csv").doubts


def test_freds_units_matter_but_for_a_series_of_ones_own():
    day = {"realtime_start": "2024-01-05", "realtime_end": "2024-01-05"}
    rows = [day | {"date": "2023-01-01", "value": "6.3"}]

    def doubts(units, series):
        reply = day | {"units": units, "count": 1, "observations": rows}
        return reading(json.dumps(reply), series=series).doubts

    assert "percent changes (units=pc1), and not cpi" in doubts("pc1", "cpi")[0]
    assert "logarithms" in doubts("log", "cpi")[0]
    assert not doubts("lin", "cpi")
    with defined({"inflation": {"unit": "", "frequency": "monthly", "lag_days": 15}}):
        assert not doubts("pc1", "inflation")


@pytest.mark.parametrize(("from_1904", "serial"), [(True, 42_886), (False, 44_348)])
def test_a_workbooks_bare_numbers_count_from_its_own_epoch(from_1904, serial):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "world_production"])
        sheet.write_row(1, 0, [serial, 60_000])
    assert values(said(content.getvalue())) == {("world_production", "2021-06-01"): 60_000}


def test_headings_may_stand_in_angle_brackets():
    content = "<TICKER>,<DTYYYYMMDD>,<TIME>,<OPEN>,<CLOSE>\nBRN,20230315,000000,77,73.5\n"
    assert values(said(content, series="CO1")) == {("brent_settle_01", "2023-03-15"): 73.5}


def test_series_takes_a_crude_from_the_world_banks_workbook():
    top = [["Updated on June 02, 2021"], []]
    book = files.workbook(
        {
            "Monthly Prices": [
                *top,
                ["", "Crude oil, Dubai", "Crude oil, Brent"],
                ["2021M05", 6, 7],
            ],
            "Monthly Indices": [*top, ["", "iMETMIN", "iRAW_MATERIAL"], ["2021M05", 120, 85]],
        }
    )
    assert "brent" not in set(said(book)["series"])
    assert values(said(book, series="brent"))["brent", "2021-05-01"] == 7
    assert "--series doesn't apply to the World Bank's" in reading(book, series="rac").warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3"), "an R data file"),
        (b"X\n\0\0\0\3\0\4", "an R data file"),
        (b"<stata_dta><header>", "a Stata file"),
        (b"\x89PNG\r\n", "a picture"),
        ("Contract,Last,Change\nCLF27,70,1\nCLG27,69,1\nCLH27,68,1\n", "a quote board"),
        ("Month,Settle,Volume\nJAN 37,70,9\nFEB 37,69,8\nMAR 37,68,7\n", "a quote board"),
    ],
)
def test_what_is_no_history_is_refused_as_what_it_is(content, cause):
    with pytest.raises(InputError, match=f"it is {cause}"):
        said(content, series="wti_settle_01")


def test_months_of_delivery_are_not_months_of_a_price():
    content = "Delivery,Price\n2021-01,48\n2021-02,49\n2021-03,50\n"
    assert "quote board" in reading(content, series="wti").doubts[0]


@pytest.mark.parametrize(
    ("series", "freq", "day", "count"),
    [
        ("wti", "MS", date(2023, 4, 27), 3),
        # The last trading day of April.
        ("wti", "MS", date(2023, 4, 28), 4),
        ("real_gdp", "QS", date(2023, 12, 1), 3),
        ("wti_spot", "B", date(2023, 1, 5), 4),
    ],
)
def test_a_period_counts_only_once_it_is_over(series, freq, day, count):
    content = files.table(series, "2023-01-01", [70, 71, 72, 73], freq)
    undated, dated = reading(content), reading(content, released=day)
    for kept in (without_unfinished(undated, day), without_unfinished(dated, date.max)):
        assert (len(kept.statements), len(kept.warnings)) == (count, 4 - count)


def test_the_ecbs_rates_may_have_a_title_and_any_order():
    codes = "AUD,CAD,CHF,CZK,DKK,GBP,HUF,JPY,NOK,PLN,SEK"
    content = f"Reference rates\n\n{codes},Date,USD\n{'9,' * 11}2023-03-15,1.05\n"
    found = values(said(content))
    assert (len(found), found["usd_per_eur", "2023-03-15"]) == (12, 1.05)
    assert len(said("Reference rates\nDate,USD,JPY\n2023-03-15,1.05,140\n")) == 2
    # With the euro among them, they are quoted against something else.
    with pytest.raises(InputError, match="known series"):
        said(content.replace("AUD,", "EUR,AUD,").replace("\n9,", "\n9,9,"))


def test_the_feds_euro_rate_yields_to_the_ecbs(store, add):
    add("DATE,DEXUSEU\n2023-03-14,1.07\n2023-03-15,1.06\n", released="2023-03-20")
    assert add("Date,USD,JPY\n2023-03-15,1.05,140\n").values_replaced == 1
    assert store.as_of("2024-01-01", "usd_per_eur")["value"].tolist() == [1.07, 1.05]
