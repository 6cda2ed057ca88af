"""Tables as vendors and spreadsheets write them. Every value is made up."""

import gzip
import io
import struct
from datetime import date

import pytest
import xlsxwriter

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers import read
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.ingest.payloads import file_bytes
from tests import files
from tests.files import said, values, zipped

BALTIC = {("baltic_dry", "2020-04-20"): 1757.5, ("baltic_dry", "2020-04-21"): 1728}
EIA_REPLY = (
    '{"response": {"total": 1, "data": [{"series": "RWTC", "period": "2020-04-21", "value": 9}]}}'
)
PLAIN = "date,baltic_dry\n2020-04-20,1757.5\n2020-04-21,1728\n"


@pytest.mark.parametrize(
    "content",
    [
        '"Date","Price","Open","High","Low","Vol.","Change %"\n'
        '"Apr 21, 2020","1,728.00","1","2","3","","-1.68%"\n'
        '"Apr 20, 2020","1,757.50","1","2","3","1.2K","0.80%"\n',
        "Date,Close/Last,Volume,Open\n04/21/2020,$1728,N/A,1\n04/20/2020,$1757.50,N/A,2\n",
        "Symbol,Time,Open,Last\nXY,04/21/2020,1,1728\nXY,04/20/2020,2,1757.5\n"
        '"Downloaded from a vendor as of 04-22-2020 09:00am CDT"\n',
        "Trade Date,Open,High,Low,Last,Settle\n20200420,1,2,3,4,1757.5\n20200421,1,2,3,4,1728\n",
        "Price,Close,High,Low\nTicker,XY=F,XY=F,XY=F\nDate,,,\n"
        "2020-04-20 00:00:00-04:00,1757.5,2,3\n2020-04-21 00:00:00-04:00,1728,2,3\n",
        "Date,Code,Close\n20.04.2020,final,1757.500\n21.04.2020,early,1728\n2020 Average,,1742\n",
        "sep=;\nDatum;Close\n20.04.2020;1.757,5\n21.04.2020;1.728\nQuelle: erfunden\n",
        "Date,Close\n20-Apr-20,1757.5\n21-Apr-20,1728\n22-Apr-20,-999\n1) Preliminary\n2 Revised\n",
        "series,date,value\nbaltic_dry,2020-04-20,1757.5\nvix,2020-04-20,9\nBDIY,2020-04-21,1728\n",
        gzip.compress(PLAIN.encode(), mtime=0),
        zipped({"README.txt": "About", "__MACOSX/._a.csv": "\0", "a.csv": PLAIN}),
        zipped({"a.xlsx": files.workbook({"A": [line.split(",") for line in PLAIN.split()]})}),
    ],
)
def test_price_exports(content):
    assert values(said(content, series="baltic_dry")) == BALTIC


def test_a_point_between_commas_is_a_decimal_mark_whatever_the_dates():
    assert said("date,cpi\n30.04.2020,256.092\n")["value"].tolist() == [256.092]


def test_a_ticker_may_stand_above_its_field():
    text = ",CL1 Comdty,CO1 Comdty\n,Last Price,Last Price\nDates,PX_LAST,PX_LAST\n"
    found = values(said(text + "4/20/2020,(37.63),#N/A N/A\n4/21/2020,10.01,19.33\n"))
    assert found == {
        ("wti_settle_01", "2020-04-20"): -37.63,
        ("wti_settle_01", "2020-04-21"): 10.01,
        ("brent_settle_01", "2020-04-21"): 19.33,
    }


# December 2025's WTI contract last traded on 20 November.
RANKED = {("wti_settle_01", "2025-11-20"): 59, ("wti_settle_02", "2025-11-20"): 58}


@pytest.mark.parametrize(
    "text",
    [
        "date,CLZ25,clf2026\n2025-11-20,59,58\n",
        "date,CL01,CL2 Comdty\n2025-11-20,59,58\n",
        "date,contract,open,settle\n2025-11-20,CLZ25,1,59\n2025-11-20,CLF26,1,58\n",
    ],
)
def test_contracts_are_ranked_in_any_layout(text):
    assert values(said(text)) == RANKED


def test_one_contracts_export_loses_its_days_after_expiry_with_a_warning():
    text = b"Date,Open,Close\n2025-11-20,1,59\n2025-11-21,1,59\n"
    for name, options in (("x.csv", ReadOptions("CLZ25")), ("CLZ2025.csv", None)):
        reading = read(name, text, options)
        assert values(reading.statements) == {("wti_settle_01", "2025-11-20"): 59}
        assert "row 3: prices of CLZ" in reading.warnings[-1]


def test_a_row_of_totals_or_a_footnote_with_a_number_is_passed_over_with_a_warning():
    reading = read("x.csv", (PLAIN + "Average,1742.75\nSource: made up, 2020\n").encode())
    assert values(reading.statements) == BALTIC
    assert reading.warnings == [
        "row 4 ('Average') is not read",
        "row 5 ('Source: made up') is not read",
    ]


BY_PERIOD = """period_start_date,CPIAUCSL,realtime_start_date,realtime_end_date
2019-09-01,255,2020-01-14,
2019-10-01,256,2020-01-14,9999-12-31
2019-11-01,257,2020-01-14,.
2019-12-01,258,2020-01-14,2020-02-12
2019-12-01,258.5,2020-02-13,
2020-01-01,259,2020-02-13,
"""
HEAD = "observation_date,CPIAUCSL_20200114,CPIAUCSL_20200213\n"
TAIL = "2019-12-01,258,258.5\n2020-01-01,,259\n"
WHOLE = "2019-09-01,255,255\n2019-10-01,256,256\n2019-11-01,257,257\n" + TAIL


@pytest.mark.parametrize(
    "content",
    [
        zipped({"README.txt": "Series ID: CPIAUCSL", "obs._by_real-time_period.csv": BY_PERIOD}),
        files.workbook(
            {
                "README": [["Vintage dates", "listed"], [date(2020, 1, 14), 1]],
                "Obs. By Real-Time Period": [line.split(",") for line in BY_PERIOD.split()],
            }
        ),
        HEAD + "2019-09-01,255,\n2019-10-01,256,\n2019-11-01,257,\n" + TAIL,
        "cpi,01/14/2020,02/13/2020\n" + WHOLE,
    ],
)
def test_alfreds_layouts_and_a_triangle_give_the_same_editions(content):
    def editions(frame):
        return sorted(frame[["series", "edition", "period", "value"]].itertuples(index=False))

    assert editions(said(content)) == editions(said(HEAD + WHOLE))
    assert len(said(content)) == 9


def test_a_value_whose_interval_ends_is_withdrawn(store, add):
    add(BY_PERIOD.replace("255,2020-01-14,", "255,2020-01-14,2020-01-31"))
    assert [len(store.as_of(day)) for day in ("2020-01-31", "2020-02-01")] == [4, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "Title\ndate,rac\n2020-01,50\n2020-02,9\n2020-01,51\n",
            "row 5: the value 51 of rac for 2020-01-01 differs from 50 for the same date in row 3; "
            "give --duplicates first or --duplicates last",
        ),
        ("date\tbaltic_dry\n20.04.2020\t1.757\n", "row 2: '1.757' could have a decimal mark"),
        ("cpi,01/02/2020\n2019-01,3\n", "row 1: '01/02/2020' could have the day or the month"),
        ("2020-01,50\n2020-02,51\n", "row 1 holds data, and no header"),
        ("date,wti\n2020-01,50\nFbe 2020,51\n", "row 3: 'Fbe 2020' is not a date"),
        ("date,close,close\n2020-01,50,51\n", "2 columns are headed 'close'"),
        (
            files.workbook(
                {"A": [["date", "cpi"], ["2020-01", 1]], "B": [["date", "rac"], ["2020-01", -1]]}
            ),
            "sheet 'B': row 2: the value -1 of rac for 2020-01-01 must be above zero",
        ),
        (zipped({"a.csv": PLAIN, "b.csv": "date,cpi\n2020-01,x"}), "b.csv: row 2, column 'cpi'"),
        (zipped({"a.zip": zipped({"a.csv": PLAIN})}), "archive within an archive"),
    ],
)
def test_a_doubt_is_placed_and_explained(content, message):
    with pytest.raises(InputError) as error:
        said(content)
    assert message in str(error.value)


@pytest.mark.parametrize(("keep", "expected"), [("first", 50), ("last", 51)])
def test_duplicates_are_settled_by_their_order_in_the_file(keep, expected):
    rows = "".join(f"2020-01,{value}\n" for value in (50, 51, 52, 51))
    assert said("date,rac\n" + rows, duplicates=keep)["value"].tolist() == [expected]


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE", PLAIN),
        ("TEXT", gzip.compress(PLAIN.encode(), mtime=0)),
        ("UNPACKED", gzip.compress(PLAIN.encode(), mtime=0)),
        ("UNPACKED", zipped({"a.csv": PLAIN})),
        ("UNPACKED", files.workbook({"A": [["date", "cpi"], ["2020-01", 1]]})),
        ("WORKBOOK", files.workbook({"A": [["date", "cpi"], ["2020-01", 1]]})),
        ("COLUMNS", "date,cpi,rac\n2020-01,250,50\n"),
        ("CELLS", files.workbook({"A": [["date", "cpi"], ["2020-01", 1]]})),
        ("CELLS", '"date","cpi"\n"2020-01","250"\n'),
        ("VALUES", "date,cpi,rac\n2020-01,250,50\n2020-02,251,51\n"),
        ("VALUES", "cpi,2020-05,2020-06\n2020-01,250,250\n2020-02,251,251\n"),
        ("MARKUP", EIA_REPLY),
        ("MEMBERS", zipped({f"{n}.csv": PLAIN for n in range(3)})),
        ("ROWS", PLAIN),
        ("CELLS", PLAIN),
        ("VALUES", BY_PERIOD),
    ],
)
def test_each_limit_refuses(limit, content, monkeypatch):
    assert len(said(content))
    unit = getattr(limits, limit).unit
    monkeypatch.setattr(limits, limit, limits.Limit(2, unit))
    with pytest.raises(InputError, match=f"over the limit of 2 {unit}"):
        said(content)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE.most + 1)
    with pytest.raises(InputError, match=r"huge\.csv: it is over the limit"):
        file_bytes(tmp_path / "huge.csv")


def test_a_far_cell_is_refused_before_the_sheet_is_loaded_unless_it_is_only_formatted():
    def sheet_with(far):
        content = io.BytesIO()
        with xlsxwriter.Workbook(content) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["date", "2020-01"])
            sheet.write_column(0, 1, ["cpi", 250])
            sheet.write(100_000, 1000, far, book.add_format({"bold": True}))
        return content.getvalue()

    assert len(said(sheet_with(None))) == 1
    with pytest.raises(InputError, match=r"cells in a table.* reaches to ALM100001"):
        said(sheet_with(1))


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("xl/worksheets/s.xml", '<dimension ref="A1"/><c r="Z900000"><v>1</v></c>'),
        ("xl/worksheets/s.bin", b"\x94\x01\x10" + struct.pack("<4I", 0, 899_999, 0, 25)),
        (
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="899999"/><table:table-row>'
            '<table:table-cell table:number-columns-repeated="25"/>'
            '<table:table-cell office:value-type="float" office:value="1"/>',
        ),
    ],
)
def test_a_far_cell_is_found_in_each_kind_of_workbook(name, sheet):
    with pytest.raises(InputError, match="a sheet reaches to Z900000"):
        said(zipped({"mimetype": "", name: sheet}))


def test_a_report_of_the_cftc_that_a_spreadsheet_saved_is_not_misread():
    header = "Market;Report_Date_as_YYYY-MM-DD;CFTC_Contract_Market_Code;Swap_Positions_Long_All\n"
    report = header + "WTI;07.04.2020;067651;152.300\nWTI;14.04.2020;067651;170.400\n"
    with pytest.raises(InputError, match="could have a decimal mark or a thousands separator"):
        said(report)
    assert values(said(report, decimal="comma"))["wti_swap_long", "2020-04-07"] == 152_300


def test_json_may_be_in_utf16():
    assert values(said(EIA_REPLY.encode("utf-16"))) == {("wti_spot", "2020-04-21"): 9}


def test_a_report_of_the_cftc_may_be_larger_than_a_table(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", limits.Limit(2, "rows"))
    header = "Market,Report_Date_as_YYYY-MM-DD,CFTC_Contract_Market_Code,Swap_Positions_Long_All\n"
    report = header + "Other,2020-04-21,999999,1\n" * 20 + "WTI,2020-04-21,067651,7\n"
    assert values(said(report)) == {("wti_swap_long", "2020-04-21"): 7}
