"""Tables as CSV and JSON, with every digit kept."""

import csv
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from oilcast.vintages.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
SIMULATED = "SIMULATED DATA: these figures say nothing about the actual oil market."
_ROWS_MEASURED = 5000
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def frame_rows(frame: "pd.DataFrame") -> tuple[list[str], list[list[object]]]:
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return list(map(str, frame.columns)), [[plain_cell(cell) for cell in row] for row in cells]


def write_json(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    names = _distinct(columns)
    records = (json.dumps(dict(zip(names, row, strict=True)), default=str) for row in rows)
    stream.write("[" + next(records, ""))
    stream.writelines(f",\n{record}" for record in records)
    stream.write("]\n")


def write_csv(stream: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    writer.writerows(map(as_text, row) for row in rows)


def as_text(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def plain_cell(cell: object) -> object:
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, Decimal):
        return float(cell)
    return None if isinstance(cell, float) and not math.isfinite(cell) else cell


def _distinct(columns: Sequence[str]) -> list[str]:
    return [f"{name}_{i}" if name in columns[:i] else name for i, name in enumerate(columns)]


def aligned(columns: Sequence[str], rows: Iterable[Sequence[object]], digits: str) -> Iterator[str]:
    """Lines that are never cut to a terminal's width: numbers right, the rest left.

    The first rows set the widths, so that the rest can stream. A longer cell widens its column.
    """

    def shown(cell: object) -> str:
        if isinstance(cell, float):
            return format(cell, digits)
        return "" if cell is None else printable(str(cell)).replace("\n", " ")

    rest = iter(rows)
    first = list(islice(rest, _ROWS_MEASURED))
    by_column = list(zip(columns, *first, strict=True))
    widths = [max(len(shown(cell)) for cell in cells) for cells in by_column]
    justify = [
        str.rjust if any(isinstance(cell, int | float) for cell in cells) else str.ljust
        for cells in by_column
    ]
    for row in chain([columns, ["-" * width for width in widths]], first, rest):
        texts = [justify[at](shown(cell), widths[at]) for at, cell in enumerate(row)]
        widths = list(map(len, texts))
        yield "  ".join(texts).rstrip()


def printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(lambda match: repr(match[0])[1:-1], text)


def checked_output(output: str | PathLike[str] | None) -> Path | None:
    """A document's file. It is checked before the long work, not after it."""
    if output is not None and Path(output).suffix.lower() not in (".xlsx", ".html", ".csv"):
        raise InputError(f"{output}: the file must end in .xlsx, .html or .csv")
    return None if output is None else Path(output)
