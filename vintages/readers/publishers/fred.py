"""Replies of FRED's API in JSON or XML: one, or several pages and windows inside <replies>."""

from datetime import date, timedelta
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import stamps
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.numbers import numbers
from oilcast.vintages.readers.changes import whole_editions
from oilcast.vintages.readers.columns import resolve, source_of
from oilcast.vintages.readers.statements import statements
from oilcast.vintages.readers.tables.naming import series_of_file

_UNITS = {
    **dict.fromkeys(("chg", "ch1"), "changes"),
    **dict.fromkeys(("pch", "pc1", "pca", "cch", "cca"), "percent changes"),
    "log": "logarithms",
}


def is_reply(document: Document) -> bool:
    head = document.head
    return "<observations" in head or (head.startswith("{") and '"realtime_start"' in head)


def read(document: Document) -> pd.DataFrame:
    code, pages = _pages(document)
    try:
        rows = pd.DataFrame([row for page in pages for row in page["observations"]])
        windows = {(page["realtime_start"], page["realtime_end"]): page for page in pages}
        if len(rows) != (promised := sum(int(page["count"]) for page in windows.values())):
            raise InputError(f"it has {len(rows)} of the {promised} observations that it counts")
        if rows.empty:
            raise InputError("it holds no values")
        first, last = min(start for start, _ in windows), max(end for _, end in windows)
        if first != last and str(pages[0]["output_type"]) == "1":
            rows = _with_withdrawals(rows, last)
        dates, values, starts = (
            rows[name].tolist() for name in ("date", "value", "realtime_start")
        )
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"it is not a FRED reply of observations ({error!r})") from None
    places = range(1, len(rows) + 1)
    if not (code := code or series_of_file(document)):
        raise InputError("the reply names no known series; name one with --series")
    series, periods, measured = resolve(
        document, code, stamps(dates, places, None), numbers(values, places, "value")
    )
    if not series.own and (other := {str(page.get("units", "lin")) for page in pages} - {"lin"}):
        document.doubts.append(
            f"it holds {_UNITS.get(min(other), 'transformed values')} (units={min(other)}), and "
            f"not {series.name}; ask FRED for units=lin"
        )
    source = source_of(code, "fred")
    if first == last:
        # Without a window, FRED stamps every row with a recent day that is no release date.
        return statements(series.name, periods, measured, source)
    status = np.where(np.isnan(measured), "withdrawn", "measured").tolist()
    editions = stamps(starts, places, None).days
    return whole_editions(statements(series.name, periods, measured, source, editions, status))


def _pages(document: Document) -> tuple[str | None, list[Any]]:
    if document.head.startswith("{"):
        return None, [document.json]
    if "<!ENTITY" in (text := document.markup()):
        raise InputError("it declares XML entities, which no FRED reply does")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(f"its XML is damaged or cut short ({error})") from None
    pages = [
        page.attrib | {"observations": [row.attrib for row in page]}
        for page in root.iter("observations")
    ]
    return root.get("series_id"), pages


def _with_withdrawals(rows: pd.DataFrame, last_day: str) -> pd.DataFrame:
    """One row for each change. FRED clips an interval at every window's edge; this undoes that."""
    next_day = {
        end: str(date.fromisoformat(end) + timedelta(1))
        for end in rows["realtime_end"].unique()
        if end < last_day
    }
    # A value lapses when its interval ends, unless another row takes over on that day.
    lapses = rows.assign(realtime_start=rows["realtime_end"].map(next_day), value=".").dropna()
    identity = ["date", "realtime_start"]
    log = pd.concat([rows, lapses]).drop_duplicates(identity).sort_values(identity)
    return log[log["value"] != log.groupby("date")["value"].shift().fillna(".")]
