"""The Outlook's index page: no issue is lost, and none takes another's day."""

import pytest

from oilcast.pipeline.sources.outlook_index import issues
from tests.shared_files import shared

URL = "http://127.0.0.1/steo/outlook.php"


def row(title, day, name, opening="<tr>", closing="</tr>"):
    link = f'<td><a href="archives/{name}">{name}</a></td>' if name else ""
    notice = '<td><a href="notice.php">Corrected 12/30/2020</a></td>'
    return f"{opening}<td>{title}</td><td>{day}</td>{link}{notice}{closing}"


def days(*rows):
    listed, warnings = issues("".join(rows).encode(), URL)
    return [(issue.name[:5], str(issue.released)) for issue in listed], warnings


@pytest.mark.parametrize(("opening", "closing"), [("", "</tr>"), ("<tr>", ""), ("", "")])
def test_rows_without_their_tags(opening, closing):
    rows = [
        ("October 2020", "10/06/2020", "oct20_base.xlsx"),
        ("September 2020", "09/09/2020", None),
        ("August 2020", "", "aug20_base.xlsx"),
        ("July 2020", "7/7/2020", "Jul20_base.xls"),
    ]
    found, (warning,) = days(*(row(*cells, opening, closing) for cells in rows))
    assert found == [("oct20", "2020-10-06"), ("aug20", "None"), ("Jul20", "2020-07-07")]
    assert warning.startswith("aug20_base.xlsx: the index page gives no credible release day")


@pytest.mark.parametrize("day", ["02/30/2020", "02/11/2019", "soon"])
def test_a_misprinted_day_costs_only_that_day(day):
    found, warnings = days(
        row("March 2020", "03/11/2020", "mar20_base.xlsx"),
        row("February 2020", day, "feb20_base.xlsx"),
        row("January 2020", "01/14/2020", "tables.xlsx"),
    )
    assert found == [("mar20", "2020-03-11"), ("feb20", "None")]
    assert [text.partition(":")[0] for text in warnings] == ["feb20_base.xlsx", "tables.xlsx"]


def test_the_recorded_page():
    listed, warnings = issues(
        shared("samples/eia_steo/archive_index_excerpt.html").read_bytes(), URL
    )
    released = [str(issue.released) for issue in listed]
    assert (released, warnings) == (["2026-10-06", "2026-09-09", "2013-07-09", "2013-06-11"], [])
    assert listed[-1].url == "http://127.0.0.1/steo/archives/jun13_base.xls"
