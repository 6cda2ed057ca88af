"""EIA's machine-readable data: API replies, bulk files, and the Monthly Energy Review's CSV."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

import pandas as pd

from oilcast.vintages.catalogue.series import identify
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.dates import stamps
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.cells.headings import key
from oilcast.vintages.readers.cells.numbers import numbers
from oilcast.vintages.readers.columns import column_statements
from oilcast.vintages.readers.publishers.eia import mark_review_estimates
from oilcast.vintages.readers.statements import joined

_ESTIMATE_FLAG = "10"
_BULK_ID = re.compile(rb'"series_id"\s*:\s*"([^"]+)"')


def is_api_reply(document: Document) -> bool:
    return document.head.startswith(("{", "[")) and '"response"' in document.head


def read_api_reply(document: Document) -> pd.DataFrame:
    """One reply, or a list of the pages of one."""
    pages = document.json if isinstance(document.json, list) else [document.json]
    by_code = defaultdict(list)
    try:
        rows = [row for page in pages for row in page["response"]["data"]]
        if len(rows) != (total := int(pages[0]["response"]["total"])):
            raise InputError(f"it has {len(rows)} of the {total} rows that it counts")
        document.may_be_resampled = pages[0]["response"].get("frequency", "daily") != "daily"
        for row in rows:
            by_code[_code(row)].append((row["period"], row["value"], row.get("dataFlagId")))
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"it is not an EIA reply with data ({error!r})") from None
    frames = []
    for code in _known(by_code):
        periods, values, flags = zip(*by_code[code], strict=True)
        status = ["estimated" if str(flag) == _ESTIMATE_FLAG else "measured" for flag in flags]
        frame = _series(document, code, periods, values, status=status)
        frames.append(mark_review_estimates(frame) if "msn" in rows[0] else frame)
    return joined(frames)


def _code(row: dict[str, Any]) -> str:
    if "seriesId" in row:
        raise InputError("the API's Outlook mixes forecasts with history; import the workbook")
    if "productId" in row:
        return "INTL.{productId}-{activityId}-{countryRegionId}-{unit}.M".format_map(row)
    return str(row["msn"] if "msn" in row else row["series"])


def is_bulk(document: Document) -> bool:
    return document.head.startswith(('{"series_id"', '{"category_id"'))


def read_bulk(document: Document) -> pd.DataFrame:
    """A JSON object a line. Only the few lines of our series are parsed."""
    frames = []
    for number, line in enumerate(document.lines(), start=1):
        found = _BULK_ID.search(line, 0, 200)
        name = found[1].decode() if found else ""
        code = name if name.startswith("INTL.") else re.sub(r"^(PET|TOTAL)\.|\.[DWM]$", "", name)
        if (match := identify(code)) and name[-1] == match[0].frequency[0].upper():
            try:
                entry = json.loads(line)
                periods, values = zip(*entry["data"], strict=True)
                edition = date.fromisoformat(entry["last_updated"][:10])
            except (KeyError, TypeError, ValueError) as error:
                raise InputError(f"line {number} is damaged or cut short ({error!r})") from None
            frame = _series(document, code, periods, values, edition)
            frames.append(mark_review_estimates(frame) if name.startswith("TOTAL.") else frame)
    if not frames:
        raise InputError("none of its series is in the catalogue")
    return joined(frames)


def is_review_csv(document: Document) -> bool:
    return any(list(map(key, row[:3])) == ["msn", "yyyymm", "value"] for row in document.top[:1])


def read_review_csv(document: Document) -> pd.DataFrame:
    header, *rows = document.sheet()
    by_code = defaultdict(list)
    for number, row in enumerate(rows, start=2):
        if any(row) and len(row) < len(header):
            raise InputError(f"row {number} has fewer fields than the header; it may be cut")
        # Month 13 is the year's figure.
        if any(row) and not str(row[1]).removesuffix(".0").endswith("13"):
            by_code[str(row[0])].append((number, *row[1:3]))
    frames = []
    for code in _known(by_code):
        places, months, values = zip(*by_code[code], strict=True)
        dates = stamps(months, places, None)
        said = column_statements(document, code, dates, numbers(values, places, code), "eia_mer")
        frames.append(mark_review_estimates(said))
    return joined(frames)


def _known(codes: Iterable[str]) -> list[str]:
    known = [code for code in codes if identify(code)]
    if not known:
        raise InputError(f"none of its series ({', '.join(list(codes)[:6])}) is in the catalogue")
    return known


def _series(
    document: Document,
    code: str,
    periods: Iterable[object],
    values: Iterable[object],
    edition: date | None = None,
    status: str | list[str] = "measured",
) -> pd.DataFrame:
    cells = list(periods)
    places = range(1, len(cells) + 1)
    dates = stamps(cells, places, None)
    return column_statements(
        document, code, dates, numbers(list(values), places, code), "eia", edition, status
    )
