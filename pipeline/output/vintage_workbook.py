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
from oilcast.vintages.catalogue.months import label, months_of
from oilcast.vintages.catalogue.series import BALANCE, MATURITIES, futures_name, outlook_name
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.readers.tables.completed import CURVE_SHEETS, ORIGINS_HEADER, ORIGINS_SHEET
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.monthly import START, Mark, Monthly
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.workers import Progress

_VARIABLES = (
    *(*TARGETS, "world_production", "us_crude_stocks", "us_petroleum_stocks"),
    *("oecd_petroleum_stocks", "oecd_crude_stocks", "cpi", "rea"),
    *("gasoline", "heating_oil", "raw_materials"),
)
_OUTLOOKS = [outlook_name(target, quarterly) for quarterly in (False, True) for target in TARGETS]
_ORIGINS = {
    "published": ("#FFFFFF", "From an edition of the time"),
    "assumed": ("#E4E4E4", "From a later edition, so it can carry later revisions"),
    "derived": ("#DDEFDD", "Computed from other series, or rescaled to the newest edition"),
    "filled": ("#EBDDF5", "A gap between two known months"),
    "backcast": ("#D6E6FA", "Before the series begins"),
    "nowcast": (
        "#FFD9A8",
        "After its last measured month; a publisher's own figures are in italics",
    ),
}
# By the heading of each vintage.
_Columns = Mapping[str, Monthly]
_RULES = {
    False: "By EIA's Outlook where a recent one is held, and else by the paper's rules",
    True: "By the rules of Garratt, Vahey and Zhang throughout",
}


def vintage_workbook(
    archive: Archive, cutoffs: Sequence[Cutoff], by_paper: bool, simulated: bool, progress: Progress
) -> bytes:
    """The paper has no rule for the balance, so `by_paper` leaves it out."""
    names = [*_VARIABLES, *(() if by_paper else BALANCE), *_OUTLOOKS]
    used = archive.without_estimates() if by_paper else archive
    sheets, curves = _completed(used, cutoffs, names, progress)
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
        contents = [
            *(
                (name, "{0.description} ({0.unit})".format(archive.catalogue[name]))
                for name in sheets
            ),
            *(
                (name, "Each vintage's own month: mean prices by nearby contract")
                for name in curves
            ),
            ("Nowcasts", _RULES[by_paper]),
        ]
        for row, pair in enumerate(contents, start=top + len(_ORIGINS) + 2):
            readme.write_row(row, 0, pair)
        for done, (name, columns) in enumerate(sheets.items(), start=1):
            progress("Writing sheets", done, len(sheets))
            _write_triangle(sheet_named(name), top, name, columns, styles)
        for name, maturities in curves.items():
            _write_curves(sheet_named(name), top, maturities, styles)
        origins, every = sheet_named(ORIGINS_SHEET), [sheets, *curves.values()]
        runs = (run for each in every for run in _runs(each))
        for row, cells in enumerate([ORIGINS_HEADER, *runs], start=top):
            origins.write_row(row, 0, cells)
    return content.getvalue()


def heading(cutoff: Cutoff) -> str:
    """The running month's column is dated today, not at the month's end."""
    return str(cutoff.day) if cutoff.day == clock.today() else label(cutoff.month)


def _completed(
    archive: Archive, cutoffs: Sequence[Cutoff], names: Sequence[str], progress: Progress
) -> tuple[dict[str, _Columns], dict[str, dict[str, _Columns]]]:
    """The triangles by series, and each market's maturities by the name of their sheet."""
    curves = {
        sheet: [futures_name(market, maturity) for maturity in MATURITIES]
        for market, sheet in CURVE_SHEETS.items()
    }
    maturities = [name for each in curves.values() for name in each]
    found: dict[str, dict[str, Monthly]] = defaultdict(dict)
    for done, cutoff in enumerate(cutoffs, start=1):
        progress("Completing vintages", done, len(cutoffs))
        vintage = cutoff.vintage(archive)
        for name in (*names, *maturities):
            with suppress(Unavailable):
                series = _issued(vintage, name) if name in _OUTLOOKS else vintage.series(name)
                series = series.since(cutoff.month if name in maturities else START)
                if not np.isnan(series.values).all():
                    found[name][heading(cutoff)] = series
    if not found:
        raise Unavailable("none of the database's variables was known in these vintages")

    def held(wanted: Sequence[str]) -> dict[str, _Columns]:
        return {name: found[name] for name in wanted if name in found}

    return held(names), {sheet: held(each) for sheet, each in curves.items() if held(each)}


def _issued(vintage: Vintage, name: str) -> Monthly:
    known = vintage.known(name)
    if not (is_new := months_of(known.editions) == vintage.month).any():
        raise Unavailable(f"the store holds no {name} of this month")
    return Monthly.from_known(known.where(is_new))


def _style(mark: Mark) -> dict[str, object]:
    colour = {} if mark is Mark.PUBLISHED else {"bg_color": _ORIGINS[mark.origin][0]}
    return {**colour, "italic": "PUBLISHER" in mark.name}


def _write_curves(
    sheet: Any, top: int, maturities: Mapping[str, _Columns], styles: Mapping[Any, object]
) -> None:
    sheet.freeze_panes(top + 1, 1)
    sheet.set_column(1, len(maturities), 16)
    sheet.write_row(top, 0, ["vintage", *maturities])
    vintages = sorted({vintage for each in maturities.values() for vintage in each})
    for row, vintage in enumerate(vintages, start=top + 1):
        sheet.write_string(row, 0, vintage)
        for column, each in enumerate(maturities.values(), start=1):
            if price := each.get(vintage):
                sheet.write_number(row, column, price.values[0], styles[price.marks[0]])


def _write_triangle(
    sheet: Any, top: int, name: str, columns: _Columns, styles: Mapping[Any, object]
) -> None:
    sheet.freeze_panes(top + 1, 1)
    sheet.write_row(top, 0, [name, *columns])
    cells = [(each.first, each.values.tolist(), each.marks.tolist()) for each in columns.values()]
    months = np.concatenate([each.months[~np.isnan(each.values)] for each in columns.values()])
    for row, month in enumerate(np.unique(months).tolist(), start=top + 1):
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
