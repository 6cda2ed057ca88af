"""The real-time database in its authors' layout: a sheet a variable, and a column a vintage."""

import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from oilcast.pipeline.output.excel import plain_workbook
from oilcast.pipeline.output.formats import SIMULATED
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import label
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.readers.tables.completed import ORIGINS_HEADER, ORIGINS_SHEET
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.monthly import START, Mark, Monthly
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.workers import Progress

_VARIABLES = (
    *(*TARGETS, "world_production", "us_crude_stocks", "us_petroleum_stocks"),
    *("oecd_petroleum_stocks", "oecd_crude_stocks", "cpi", "rea"),
    *("gasoline", "heating_oil", "raw_materials"),
)
_ORIGINS = {
    "published": ("#FFFFFF", "From an edition of the time"),
    "assumed": ("#E4E4E4", "From a later edition, so it can carry later revisions"),
    "derived": ("#DDEFDD", "Computed from other series, or rescaled to the newest edition"),
    "filled": ("#EBDDF5", "A gap between two known months"),
    "backcast": ("#D6E6FA", "Before the series begins"),
    "nowcast": ("#FFD9A8", "After its last measured month; a publisher's estimates are in italics"),
}
# By the heading of each vintage.
_Columns = Mapping[str, Monthly]


def vintage_workbook(
    archive: Archive, cutoffs: Sequence[Cutoff], simulated: bool, progress: Progress
) -> bytes:
    sheets = _completed(archive, cutoffs, progress)
    content, top = io.BytesIO(), int(simulated)
    with plain_workbook(content, constant_memory=True) as book:
        styles = {mark: book.add_format(_style(mark)) for mark in Mark}

        def sheet_named(name: str) -> Any:
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 0, 22)
            sheet.write_row(0, 0, [SIMULATED] * simulated)
            return sheet

        readme = sheet_named("readme")
        readme.write_row(top, 0, ["Colour", f"Origin; the sheet {ORIGINS_SHEET} has the methods"])
        for row, (origin, (colour, meaning)) in enumerate(_ORIGINS.items(), start=top + 1):
            readme.write_row(row, 0, [origin], book.add_format({"bg_color": colour}))
            readme.write(row, 1, meaning)
        for row, name in enumerate(sheets, start=top + len(_ORIGINS) + 2):
            series = archive.catalogue[name]
            readme.write_row(row, 0, [name, f"{series.description} ({series.unit})"])
        for done, (name, columns) in enumerate(sheets.items(), start=1):
            progress("Writing sheets", done, len(sheets))
            _write_triangle(sheet_named(name), top, name, columns, styles)
        origins = sheet_named(ORIGINS_SHEET)
        for row, cells in enumerate([ORIGINS_HEADER, *_runs(sheets)], start=top):
            origins.write_row(row, 0, cells)
    return content.getvalue()


def heading(cutoff: Cutoff) -> str:
    """The running month's column is dated today, not at the month's end."""
    return str(cutoff.day) if cutoff.day == clock.today() else label(cutoff.month)


def _completed(
    archive: Archive, cutoffs: Sequence[Cutoff], progress: Progress
) -> dict[str, _Columns]:
    sheets: dict[str, dict[str, Monthly]] = defaultdict(dict)
    for done, cutoff in enumerate(cutoffs, start=1):
        progress("Completing vintages", done, len(cutoffs))
        vintage = cutoff.vintage(archive)
        for name in _VARIABLES:
            with suppress(Unavailable):
                if not np.isnan((series := vintage.series(name).since(START)).values).all():
                    sheets[name][heading(cutoff)] = series
    if not sheets:
        raise Unavailable("none of the database's variables was known in these vintages")
    return {name: sheets[name] for name in _VARIABLES if name in sheets}


def _style(mark: Mark) -> dict[str, object]:
    colour = {} if mark is Mark.PUBLISHED else {"bg_color": _ORIGINS[mark.origin][0]}
    return {**colour, "italic": mark is Mark.NOWCAST_PUBLISHER_ESTIMATE}


def _write_triangle(
    sheet: Any, top: int, name: str, columns: _Columns, styles: Mapping[Any, object]
) -> None:
    sheet.freeze_panes(top + 1, 1)
    sheet.write_row(top, 0, [name, *columns])
    cells = [(each.first, each.values.tolist(), each.marks.tolist()) for each in columns.values()]
    first = min(each.first for each in columns.values())
    last = max(each.last for each in columns.values())
    for row, month in enumerate(range(first, last + 1), start=top + 1):
        sheet.write_string(row, 0, label(month))
        for column, (start, values, marks) in enumerate(cells, start=1):
            if 0 <= (at := month - start) < len(values) and not np.isnan(values[at]):
                sheet.write_number(row, column, values[at], styles[marks[at]])


def _runs(sheets: Mapping[str, _Columns]) -> Iterator[list[str]]:
    for name, columns in sheets.items():
        for vintage, series in columns.items():
            marks = np.where(np.isnan(series.values), -1, series.marks.astype(int))
            for start, stop in pairwise(np.flatnonzero(np.diff(marks, prepend=-2, append=-2))):
                if marks[start] >= 0:
                    mark, span = Mark(marks[start]), map(label, series.months[[start, stop - 1]])
                    yield [name, vintage, *span, mark.origin, mark.method or ""]
