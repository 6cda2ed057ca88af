"""Numbers with either decimal mark, and the usual marks for a missing value."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from oilcast.models.arrays import Floats
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells.document import Document
from oilcast.vintages.readers.options import DecimalMark

_MISSING = {
    *("", ".", "..", "...", "\u2026", "-", "--", "---", "\u2013", "\u2014", ":", "w", "nd", "nm"),
    *("na", "n/a", "n.a.", "n.a", "nan", "<na>", "null", "none", "missing"),
    *("#n/a", "#n/a n/a", "#na", "#nv", "not available", "not applicable", "no data reported"),
}
# No series of the catalogue can have these values.
_MISSING_CODES = [-999, -9999, -99999]
_GROUPED = {
    "point": re.compile(r"[-+]?([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?"),
}
_TIDY = str.maketrans({"\u2212": "-", **dict.fromkeys("$'\u2019\u00a0\u2009\u202f", "")})
_ACCOUNTANTS_NEGATIVE = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_GROUPING_SPACE = re.compile(r"(?<=\d) (?=\d{3}\b)")


def decimal_mark(
    document: Document, cells: Iterable[tuple[int, object]], dotted_dates: bool = False
) -> DecimalMark:
    """A file's decimal mark, from the first of its (row, cell) that only one mark can explain."""
    if document.options.decimal:
        return document.options.decimal
    # 1.234 is in doubt only where there is a sign of a decimal-comma locale.
    continental = document.delimiter == ";" or (dotted_dates and document.delimiter != ",")
    doubtful, seen = None, set(_MISSING)
    for row, cell in cells:
        if not isinstance(cell, str) or cell in seen:
            continue
        seen.add(cell)
        point, comma = (bool(_GROUPED[mark].fullmatch(_tidy(cell))) for mark in _GROUPED)
        if point != comma:
            return "point" if point else "comma"
        if point and ("," in cell or ("." in cell and continental)):
            doubtful = doubtful or (row, cell)
    if doubtful:
        raise InputError(
            f"row {doubtful[0]}: {doubtful[1]!r} could have a decimal mark or a thousands "
            "separator; give --decimal point or --decimal comma"
        )
    return "point"


def number(cell: object, mark: DecimalMark = "point") -> float:
    """A cell's number, or NaN if it is marked missing. ValueError if it is neither."""
    if type(cell) is float or type(cell) is int:
        return float(cell)
    if mark == "point" and type(cell) is str and cell.replace(".", "", 1).isdecimal():
        return float(cell)
    if cell is None or is_missing(cell):
        return math.nan
    text = _tidy(str(cell))
    if not _GROUPED[mark].fullmatch(text):
        raise ValueError(cell)
    if mark == "comma":
        return float(text.replace(".", "").replace(",", "."))
    return float(text.replace(",", ""))


def is_missing(cell: object) -> bool:
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_number(cell: object) -> bool:
    for mark in ("point", "comma"):
        try:
            return not math.isnan(number(cell, mark))
        except ValueError:
            continue
    return False


def numbers(
    cells: Sequence[object], rows: Sequence[int], column: object, mark: DecimalMark = "point"
) -> Floats:
    """A column of numbers. `rows` and `column` place a bad cell in the message."""
    values = _plain_numbers(cells) if mark == "point" else None
    if values is None:
        found = {}
        for cell in dict.fromkeys(cells):
            try:
                found[cell] = number(cell, mark)
            except ValueError:
                row = rows[cells.index(cell)]
                raise InputError(
                    f"row {row}, column {column!r}: {cell!r} is not a number"
                ) from None
        values = np.fromiter(map(found.__getitem__, cells), float, len(cells))
    return np.where(np.isin(values, _MISSING_CODES), np.nan, values)


def _plain_numbers(cells: Sequence[Any]) -> Floats | None:
    """The usual column, of digits with a point and of blanks, by a quicker way."""
    with suppress(TypeError, ValueError):
        text = ",".join(cells).encode()
        if text.translate(None, b"-.0123456789") == b"," * (len(cells) - 1):
            texts = pc.split_pattern(pa.array([text], pa.string()), ",").flatten()[: len(cells)]
            values = pc.if_else(pc.equal(texts, ""), None, texts).cast(pa.float64())
            return np.asarray(values.to_numpy(zero_copy_only=False))
    return None


def _tidy(text: str) -> str:
    tidy = text.translate(_TIDY).strip()
    tidy = _GROUPING_SPACE.sub("", tidy) if " " in tidy else tidy
    negative = tidy.endswith((")", "-")) and _ACCOUNTANTS_NEGATIVE.fullmatch(tidy)
    return f"-{negative[1] or negative[2]}" if negative else tidy
