"""The issues of the Outlook and their release days, from an index page of unsound HTML."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from urllib.parse import urljoin

from oilcast.pipeline.sources.client import BadReply

# Either tag of a row may be missing, or both, so the cell with an issue's month begins one too.
_ROW_EDGE = re.compile(r"</?(?:tr|table)\b|<td\b[^>]*>\s*[a-z]+(?:\s|&nbsp;)+\d{4}\s*<", re.I)
_LINK = re.compile(r"""href\s*=\s*["']?([^"'\s>]*?([^"'\s>/]+\.xlsx?))(?=["'\s>?#])""", re.I)
_ISSUE_NAME = re.compile(r"([a-z]{3})[a-z]*(\d\d)_base\.xlsx?", re.I)
_DAY = re.compile(r"\b\d\d?/\d\d?/\d{4}\b")


@dataclass(frozen=True)
class Issue:
    name: str
    url: str
    month: date
    # None if the page gives no credible day.
    released: date | None


def issues(page: bytes, index_url: str) -> tuple[list[Issue], list[str]]:
    """The issues, newest first, and a warning for each workbook that can't be dated."""
    found: dict[str, Issue] = {}
    strangers = []
    for address, name, day in _links(page.decode(errors="replace")):
        if month := _month(name):
            if name not in found or not found[name].released:
                found[name] = Issue(name, urljoin(index_url, address), month, _day(day, month))
        elif "archives/" in address or "_base" in name:
            strangers.append(f"{name}: its name gives no month, so it is not fetched")
    if not found:
        raise BadReply("the Outlook's index page lists no workbook")
    undated = [
        f"{issue.name}: the index page gives no credible release day; it counts from its month"
        for issue in found.values()
        if not issue.released
    ]
    return sorted(found.values(), key=lambda issue: issue.month, reverse=True), undated + strangers


def _links(page: str) -> Iterator[tuple[str, str, str]]:
    """Each workbook's address and name, and the day between it and the link or row before."""
    for row in _ROW_EDGE.split(re.sub(r"<!--.*?-->", "", page, flags=re.DOTALL)):
        start = 0
        for link in _LINK.finditer(row):
            days = _DAY.findall(row, start, link.start())
            yield link[1], link[2], days[-1] if days else ""
            start = link.end()


def _month(name: str) -> date | None:
    match = _ISSUE_NAME.fullmatch(name)
    return _parsed(match[1] + match[2], "%b%y") if match else None


def _day(text: str, month: date) -> date | None:
    """A misprinted year must not make an issue known before it came out."""
    day = _parsed(text, "%m/%d/%Y")
    return day if day and day >= month else None


def _parsed(text: str, layout: str) -> date | None:
    try:
        return datetime.strptime(text, layout).date()
    except ValueError:
        return None
