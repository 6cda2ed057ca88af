"""Tables on standard output; messages and progress on standard error."""

import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from oilcast.pipeline.output.formats import (
    aligned,
    frame_rows,
    plain_cell,
    printable,
    write_csv,
    write_json,
)
from oilcast.pipeline.output.markup import MARKUPS, cell_of

if TYPE_CHECKING:
    import pandas as pd

WIDTH = 100
_LONGEST_QUIET = 10.0


def wrapped(text: str, lead: str = "") -> str:
    """Lines after the first are indented as far as `lead` reaches."""
    return textwrap.fill(
        printable(text), WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead),
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def say(message: str) -> None:
    # So that the two streams keep their order in one file or pipe.
    sys.stdout.flush()
    print(printable(message), file=sys.stderr, flush=True)


class ProgressLine:
    """One line rewritten on a terminal; elsewhere a line for each tenth, or after a long quiet."""

    def __init__(self) -> None:
        self._spoke, self._width = time.monotonic(), 0

    def __call__(self, what: str, done: int, total: int) -> None:
        line = f"{what}: {done} of {total}"
        a_tenth_more = total >= 20 and 10 * done // total > 10 * (done - 1) // total
        if sys.stderr.isatty():
            # A line that wraps can't be rewritten.
            line, end = line[: shutil.get_terminal_size().columns - 1], "\n" * (done == total)
            print(f"\r{line:{self._width}}", end=end, file=sys.stderr, flush=True)
            self._width = 0 if end else len(line)
        elif a_tenth_more or time.monotonic() - self._spoke > _LONGEST_QUIET:
            self._spoke = time.monotonic()
            say(line)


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
        sys.stdout.writelines(f"{line}\n" for line in aligned(columns, plain, digits))
