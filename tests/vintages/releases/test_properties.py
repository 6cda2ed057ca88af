"""Seeded properties of the readers and of the as-of rule."""

import csv
import io
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import oilcast
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.changes import whole_editions
from oilcast.vintages.readers.statements import statements
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from tests import files
from tests.files import said, values


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=["too_slow"],
    )


def month_end(day):
    return pd.Period(day, "M").end_time


DATE_FORMS = [
    *(lambda day, form=form: f"{day:{form}}" for form in ("%Y-%m", "%Y:%m", "%b %Y", "%B %Y")),
    *(lambda day, form=form: f"{day:{form}}" for form in ("%Y%m", "%Y-%m-%d", "%b-%y", "%m/%Y")),
    lambda day: f"{day.year}M{day.month}",
    lambda day: f"{month_end(day):%m/%d/%Y}",
    lambda day: f"{month_end(day):%d.%m.%Y}",
    lambda day: str((day - date(1899, 12, 30)).days),
]
# The decimal mark, and the separator of thousands.
NUMBER_FORMS = [".", ".,", ". ", ".'", ",", ",.", ", ", ",\u00a0"]
SERIES = ["cpi", "rac", "world_production"]
MONTHS = st.integers(1950 * 12, 2024 * 12).map(lambda n: date(n // 12, n % 12 + 1, 1))
CENTS = st.integers(1, 10**9)
TABLES = st.dictionaries(MONTHS, st.tuples(CENTS, st.none() | CENTS, CENTS), min_size=1, max_size=6)


@st.composite
def saved_tables(draw):
    """A table, and its bytes in one of the many ways of saving it."""
    table, one = draw(TABLES), lambda choices: draw(st.sampled_from(choices))
    as_date, marks, case = (
        one(DATE_FORMS),
        one(NUMBER_FORMS),
        one([str.lower, str.upper, str.title]),
    )
    missing = one(["", ".", "NA", "n/a", "#N/A", "--", "NaN", "null", "W", "-999"])

    def as_number(cents):
        swaps = str.maketrans({".": marks[0], ",": marks[1:]})
        return missing if cents is None else f"{cents / 100:,.2f}".translate(swaps)

    days = sorted(table, reverse=draw(st.booleans()))
    if draw(st.booleans()):
        rows = [["date", *SERIES], *([as_date(d), *map(as_number, table[d])] for d in days)]
    else:
        rows = [["series", "period", "value"]]
        for day in days:
            rows += [
                [n, as_date(day), as_number(c)] for n, c in zip(SERIES, table[day], strict=True)
            ]
    rows = [[case(cell) for cell in row] for row in rows]
    rows.insert(draw(st.integers(1, len(rows))), [])
    rows = one([[], [["Ölmarkt, monatlich"], []]]) + rows + one([[], [[], ["Source: made up"]]])
    if draw(st.integers(0, 9)) == 0:
        return table, files.workbook({"Data": rows})
    text = io.StringIO()
    csv.writer(text, delimiter=one(",;\t"), lineterminator=one(["\n", "\r\n", "\r"])).writerows(
        rows
    )
    return table, text.getvalue().encode(one(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@seeded(300)
@given(saved_tables())
def test_a_table_says_the_same_however_it_is_saved(saved):
    table, content = saved
    assert values(said(content)) == {
        (name, str(day)): cents / 100
        for day, row in table.items()
        for name, cents in zip(SERIES, row, strict=True)
        if cents is not None
    }


@seeded(300)
@given(saved_tables(), st.data())
def test_a_spoiled_file_is_read_or_refused_in_one_line(saved, data):
    content = saved[1]
    at = data.draw(st.integers(0, len(content)))
    cut = data.draw(st.sampled_from([0, 1, 5, len(content)]))
    try:
        frame = said(content[:at] + data.draw(st.binary(max_size=3)) + content[at + cut :])
    except InputError as error:
        assert str(error).startswith("file.csv: ")
        assert "\n" not in str(error)
    else:
        assert (frame["value"] > 0).all()
        assert not frame.duplicated(["series", "period"]).any()


@seeded(100)
@given(st.lists(st.dates(date(2000, 1, 1), date(2020, 1, 1)), min_size=1, max_size=2, unique=True))
def test_days_are_read_rightly_or_asked_about(days):
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        text = "date,vix\n" + "".join(f"{day:{form}},20\n" for day in days)
        try:
            assert set(values(said(text))) == {("vix", str(day)) for day in days}
        except InputError as error:
            assert "--date-order" in str(error)
            assert all(day.day <= 12 for day in days)


PERIODS = [date(2010, month, 1) for month in range(1, 7)]
DAYS = [date(2010, 7, 1) + timedelta(20 * step) for step in range(12)]
# By release day and period.
EDITIONS = st.dictionaries(
    st.sampled_from(DAYS),
    st.dictionaries(st.sampled_from(PERIODS), st.integers(50, 53), min_size=1),
    min_size=1,
    max_size=4,
)


def standing(editions, day):
    known = {}
    for released in sorted(editions):
        known |= editions[released] if released <= day else {}
    return known


@seeded(100)
@given(EDITIONS)
def test_a_log_of_changes_becomes_what_stood_at_each_edition(editions):
    log = [(day, *item) for day, changes in editions.items() for item in changes.items()]
    days, periods, numbers = zip(*log, strict=True)
    whole = whole_editions(statements("cpi", periods, numbers, "", days))
    found = [(row.edition.date(), row.period.date(), row.value) for row in whole.itertuples()]
    assert sorted(found) == sorted(
        (day, *item) for day in editions for item in standing(editions, day).items()
    )


@seeded(12)
@given(EDITIONS, st.sampled_from(["cpi", "rac"]))
def test_as_of_gives_the_last_edition_out_by_that_day_in_any_order_of_import(editions, series):
    with tempfile.TemporaryDirectory() as folder:
        store, file = oilcast.Store(Path(folder, "store")), Path(folder, "edition.csv")
        for released, edition in editions.items():
            file.write_text(f"date,{series}\n" + "".join(f"{p},{v}\n" for p, v in edition.items()))
            store.import_files(file, released=released)
        track = load_archive(Folder(store.path)).tracks[series]
        with store.connect() as connection:
            for day in {each - timedelta(back) for each in editions for back in (0, 1)}:
                rows = connection.execute("FROM as_of(?)", [day]).fetchall()
                assert all(released <= day for *_, released, _ in rows)
                published = {row[1]: row[2] for row in rows if row[4] == "published"}
                assert published == standing(editions, day)
                # Any other value is assumed, from the earliest edition that has it.
                for _, period, value, *_ in (row for row in rows if row[4] == "assumed"):
                    first = min(each for each in editions if period in editions[each])
                    assert (value, first > day) == (editions[first][period], True)
                for strict, expected in ((True, published), (False, {r[1]: r[2] for r in rows})):
                    known = track.as_of(day, strict)
                    assert dict(zip(known.periods.tolist(), known.values, strict=True)) == expected
