"""The columns of dates in a long table settle for each other whether the day comes first."""

import pytest

from oilcast.vintages.errors import InputError
from tests.files import said


def dates(rows, header="series,period,value,released", **options):
    frame = said("\n".join([header, *rows]), **options)
    return {(f"{row.period:%F}", f"{row.edition:%F}") for row in frame.itertuples()}


@pytest.mark.parametrize(
    ("period", "released", "expected"),
    [
        ("03/04/2020", "20/05/2020", ("2020-04-03", "2020-05-20")),
        ("03/04/2020", "05/20/2020", ("2020-03-04", "2020-05-20")),
        ("15.01.2020", "05.06.2020", ("2020-01-15", "2020-06-05")),
        ("01/15/2020", "05/06/2020", ("2020-01-15", "2020-05-06")),
        ("15.01.2020", "05/20/2020", ("2020-01-15", "2020-05-20")),
    ],
)
def test_either_column_settles_the_other(period, released, expected):
    assert dates([f"wti_spot,{period},50,{released}"]) == {expected}


def test_the_vintages_of_a_triangle_settle_its_periods():
    assert dates(["01/02/2020,250"], "cpi,20/03/2020") == {("2020-02-01", "2020-03-20")}


def test_the_ends_take_part():
    header = "series,period,value,realtime_start,realtime_end"
    rows = ["wti_spot,03/04/2020,50,05/06/2020,20/06/2020"]
    assert dates(rows, header) == {("2020-04-03", "2020-06-05")}


@pytest.mark.parametrize(
    ("period", "released", "message"),
    [
        ("03/04/2020", "05/06/2020", "'03/04/2020' could have the day or the month first"),
        ("03/04/2020", "2020-05-20", "'03/04/2020' could have the day or the month first"),
        ("03.04.2020", "05/20/2020", "'03.04.2020' could have the day or the month first"),
        ("15/01/2020", "05/20/2020", "'15/01/2020' in row 2 has the day first, and '05/20/2020'"),
    ],
)
def test_no_evidence_and_conflicting_evidence_stop_the_import(period, released, message):
    with pytest.raises(InputError, match=message):
        dates([f"wti_spot,{period},50,{released}"])


def test_the_option_has_the_last_word():
    with pytest.raises(InputError, match="'20/05/2020' is not a date"):
        dates(["wti_spot,03/04/2020,50,20/05/2020"], date_order="month-first")
