import io

import pandas as pd
import pytest

from oilcast import InputError
from oilcast.vintages.readers.forecast_records import COLUMNS, read
from oilcast.vintages.readers.options import ReadOptions

HEAD = "vintage,target,period,nominal\n"
PLAIN = HEAD + "2016-01,wti,2016-02,33.5\n2016-03,brent,2017-06,44.25\n"


def rows(content, **options):
    content = content.encode() if isinstance(content, str) else content
    record, warnings = read("desk.csv", content, ReadOptions(**options))
    return [
        (f"{vintage:%Y-%m}", target, f"{period:%Y-%m}", price)
        for vintage, target, period, price in record[COLUMNS].to_numpy()
    ], warnings


def workbook():
    file = io.BytesIO()
    frame = pd.read_csv(io.StringIO(PLAIN), parse_dates=["vintage", "period"])
    frame.to_excel(file, startrow=2, engine="xlsxwriter")
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN + HEAD + "\n2016-01,wti,2016-02,33.5\n",
        "Desk\nNominal;Period;Target;Vintage;By\n33,5;01.02.2016;WTI;29.01.2016;Zoë\n"
        "44,25;01.06.2017;Brent;04.03.2016;\n",
        HEAD + 'Jan 2016,wti,2016M02,$33.50\n2016-03-31,brent,Jun-17,"44.25"\n',
        workbook(),
    ],
    ids=["plain", "utf-16", "repeats", "continental", "words", "workbook"],
)
def test_ordinary_files(content):
    expected = [("2016-01", "wti", "2016-02", 33.5), ("2016-03", "brent", "2017-06", 44.25)]
    assert rows(content) == (expected, [])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2016-04,wti,2016-04,30", "the period 2016-04 is not after its vintage 2016-04"),
        ("2016-04,wti,2015-04,30", "is not after its vintage"),
        ("2099-04,wti,2099-05,30", "lies in the future"),
        ("2016-04,{gold},2016-05,30", "'{gold}' is none of wti"),
        ("2016-04,wti,2016Q3,30", "a quarter"),
        ("soon,wti,2016-05,30", "'soon' is not a date"),
        ("2016-04,wti,2016-05,high", "'high' is not a number"),
        ("2016-04,wti,2016-05,0", "not a positive"),
        ("2016-04,wti,2016-05,1e999", "not a positive, finite"),
        ("2016-04,wti,2016-05,30,5", "5 fields, not 4"),
        ("2016-04", "1 fields, not 4"),
        ("2016-01-20,wti,2016-02,34", "another price of wti for 2016-02 from 2016-01"),
    ],
)
def test_a_bad_row_is_named(row, cause):
    with pytest.raises(InputError, match=r"^desk\.csv: row 4\b") as error:
        rows(f"{PLAIN}{row}\n")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [("a,b\n1,2", "headings vintage, target"), (HEAD, "no price"), ("", "empty")],
)
def test_a_file_without_forecasts(content, cause):
    with pytest.raises(InputError, match=cause):
        rows(content)


def test_what_is_left_out_is_said():
    more = "2016-01,wti,2016-02,35\n2016-01,wti,2016-03,n/a\n2016-01,wti,2018-02,50\n"
    kept, warnings = rows(PLAIN + more + "2016-01,wti,2018-01,49", duplicates="last")
    assert [row[3] for row in kept] == [44.25, 35, 49]
    assert warnings == [
        "desk.csv: rows with no price are left out: 1, from row 5",
        "desk.csv: rows with a horizon beyond 24 are left out: 1, from row 6",
    ]
