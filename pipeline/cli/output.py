"""Tables on standard output; messages and progress on standard error."""

import sys
import textwrap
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
        sys.stdout.writelines(f"{line}\n" for line in aligned(columns, plain, digits))
