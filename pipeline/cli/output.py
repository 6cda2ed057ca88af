"""Tables on standard output; messages and progress on standard error."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from pipeline.formats import frame_rows, plain_cell, write_csv, write_json
from pipeline.markup import MARKUPS, cell_of

if TYPE_CHECKING:
    import pandas as pd

SIMULATED = "SIMULATED DATA: these figures say nothing about the real oil market."

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(message: str) -> None:
    print(_printable(message), file=sys.stderr, flush=True)


class ProgressLine:
    """One line rewritten on a terminal; elsewhere a line for each tenth of the work."""

    def __call__(self, what: str, done: int, total: int) -> None:
        if sys.stderr.isatty():
            end = "\n" if done == total else ""
            print(f"\r{what}: {done} of {total}", end=end, file=sys.stderr, flush=True)
        elif total >= 20 and 10 * done // total > 10 * (done - 1) // total:
            say(f"{what}: {done} of {total}")


def write_frame(frame: "pd.DataFrame", form: str, digits: str = ".3f") -> None:
    write_table(*frame_rows(frame), form, digits)


def write_table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], form: str, digits: str = ".10g"
) -> None:
    """CSV and JSON keep every digit; the format `digits` rounds only the table for reading."""
    plain = ([plain_cell(cell) for cell in row] for row in rows)
    if form == "json":
        write_json(sys.stdout, columns, plain)
    elif form == "csv":
        write_csv(sys.stdout, columns, plain)
    elif form in MARKUPS:
        print(MARKUPS[form](columns, [[cell_of(cell, digits) for cell in row] for row in plain]))
    else:
        print(aligned(columns, list(plain), digits))


def aligned(columns: Sequence[str], rows: Sequence[Sequence[object]], digits: str) -> str:
    """Plain text that is never cut to a terminal's width: numbers right, the rest left."""

    def shown(cell: object) -> str:
        if isinstance(cell, float):
            return format(cell, digits)
        return "" if cell is None else _printable(str(cell)).replace("\n", " ")

    laid_out = []
    for position, name in enumerate(columns):
        cells = [row[position] for row in rows]
        texts = [shown(name), *map(shown, cells)]
        width = max(map(len, texts))
        justify = str.rjust if any(isinstance(cell, int | float) for cell in cells) else str.ljust
        laid_out.append([justify(text, width) for text in (texts[0], "-" * width, *texts[1:])])
    return "\n".join("  ".join(line).rstrip() for line in zip(*laid_out, strict=True))


def _printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(lambda match: repr(match[0])[1:-1], text)
