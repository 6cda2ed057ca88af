"""Bytes in, statements out. A format is recognised by its content, never by its file name."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

import pandas as pd

from oilcast.vintages.catalogue.series import CATALOGUE, lookup
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.cells.document import Document, documents
from oilcast.vintages.readers.checks import checked, weekends
from oilcast.vintages.readers.codes import is_known, same
from oilcast.vintages.readers.held_back import without
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.readers.publishers import (
    cftc,
    ecb,
    eia,
    eia_data,
    fred,
    indices,
    outlook,
    outlook_curve,
)
from oilcast.vintages.readers.statements import described, joined, part_of_file
from oilcast.vintages.readers.tables import sheets

_PUBLISHERS: dict[str, tuple[Callable[[Document], bool], Callable[[Document], pd.DataFrame]]] = {
    "a reply of FRED's API": (fred.is_reply, fred.read),
    "a reply of EIA's API": (eia_data.is_api_reply, eia_data.read_api_reply),
    "a bulk file of EIA's": (eia_data.is_bulk, eia_data.read_bulk),
    "EIA's Outlook": (outlook.is_outlook, outlook.read),
    "the Outlook's futures curve": (outlook_curve.is_figure, outlook_curve.read),
    "the Dallas Fed's workbook": (indices.is_igrea, indices.read_igrea),
    "the World Bank's workbook": (indices.is_world_bank, indices.read_world_bank),
    "the Monthly Energy Review's CSV": (eia_data.is_review_csv, eia_data.read_review_csv),
    "EIA's petroleum workbook": (eia.is_petroleum_workbook, eia.read_petroleum_workbook),
    "the Monthly Energy Review": (eia.is_review, eia.read_review),
    "EIA's international export": (eia.is_international_export, eia.read_international_export),
    "a report of the CFTC's": (cftc.is_report, cftc.read),
    "the ECB's reference rates": (ecb.is_reference_rates, ecb.read),
}


@dataclass(frozen=True)
class Reading:
    statements: pd.DataFrame
    warnings: list[str]
    # How the file was understood: the publisher's layout, or each table's header and columns.
    layouts: list[str] = field(default_factory=list)
    # What it says against its own name. That stops an import, but no rebuild.
    doubts: list[str] = field(default_factory=list)

    @property
    def by_publisher(self) -> bool:
        return all(layout.rpartition(": ")[2] in _PUBLISHERS for layout in self.layouts)


def read(name: str, content: bytes, options: ReadOptions | None = None) -> Reading:
    """Read one file, or raise InputError with a line that names it and the cause."""
    options = options or ReadOptions()
    try:
        said = _as_written(name, content, options)
        frame = checked(
            _scaled(_as_forecasts(said.statements, options), options), options.duplicates
        )
        warnings = said.warnings + weekends(frame)
        return replace(said, statements=placed_in_time(frame, options), warnings=warnings)
    except InputError as error:
        # A misspelt series would otherwise be reported as a fault of the file.
        if options.series and not is_known(options.series):
            lookup(options.series)
        raise InputError(f"{name}: {error}") from None


def _as_written(name: str, content: bytes, options: ReadOptions) -> Reading:
    frames, layouts, doubts = [], [], []
    warnings: list[str] = []
    for document in documents(name, content, options):
        frames.append(part_of_file(document.place, partial(_statements, document)))
        limits.VALUES.check(sum(map(len, frames)))
        warnings += dict.fromkeys(document.warnings)
        place = document.place and f"{document.place}: "
        layouts += [place + layout for layout in document.layouts]
        doubts += [place + doubt for doubt in dict.fromkeys(document.doubts)]
    return Reading(joined(frames), warnings, layouts, doubts)


def _statements(document: Document) -> pd.DataFrame:
    try:
        for layout, (accepts, read_layout) in _PUBLISHERS.items():
            if accepts(document):
                document.layouts.append(layout)
                said = read_layout(document)
                document.warnings += _unused_options(document.options, layout, said)
                return said
        if re.match(r'[{[]\s*["{[]|<\?xml', document.head):
            raise InputError("it is JSON or XML, but no reply of FRED's or EIA's; save it as CSV")
        return sheets.read(document)
    except csv.Error as error:
        raise InputError(f"it is no table of delimited text ({error})") from None


def _unused_options(options: ReadOptions, layout: str, said: pd.DataFrame) -> Iterator[str]:
    """No error, since the options of a folder may be meant for its other files."""
    for flag, given in (("--column", options.column), ("--where", options.where)):
        if given:
            yield f"{flag} doesn't apply to {layout}"
    if wanted := options.series:
        names = list(said["series"].unique())
        if not any(same(name, wanted) for name in names):
            yield f"--series doesn't apply to {layout}: it has {', '.join(names[:6])}, not {wanted}"


def _as_forecasts(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """A table of EIA's forecasts needs no column of statuses, but the date of each issue."""
    forward = frame["series"].isin([name for name, series in CATALOGUE.items() if series.forward])
    if not forward.any():
        return frame
    undated = forward & frame["edition"].isna()
    if undated.any() and not (options.released or options.fetched):
        raise InputError(
            f"{described(frame[undated].iloc[0])} is a forecast with no date of issue; add a "
            "column `released`, or give --released"
        )
    unmarked = forward & (frame["status"] == "measured")
    return frame.assign(status=frame["status"].mask(unmarked, "forecast"))


def _scaled(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    if not options.scale:
        return frame
    names = list(frame["series"].unique())
    if absent := set(options.factors()) - {"", *names}:
        raise InputError(f"--scale names {min(absent)}, and the file has {', '.join(names[:6])}")
    factors = frame["series"].map({name: options.factor_of(name) or 1.0 for name in names})
    # Without the product's rounding error, which would pass for a revision.
    products = (frame["value"] * factors).map(lambda value: float(f"{value:.15g}"))
    return frame.assign(value=frame["value"].where(factors == 1, products))


def placed_in_time(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """Apply the options that date the statements, and drop those that are already held."""
    if options.released or options.fetched:
        frame = checked(_dated(frame, options), options.duplicates)
    frame = without(frame, options.held_back)
    if options.since is None:
        return frame
    traded = frame["series"].isin([name for name, series in CATALOGUE.items() if series.traded])
    return frame[frame["period"].where(traded, frame["edition"]) >= pd.Timestamp(options.since)]


def _dated(frame: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    editions = frame["edition"]
    if options.released:
        if editions.nunique() > 1:
            raise InputError("it dates its own editions, so --released doesn't apply")
        return frame.assign(edition=pd.Timestamp(options.released).as_unit("s"))
    day = pd.Timestamp((options.fetched or datetime.now()).date()).as_unit("s")
    return frame.assign(edition=editions.where(editions <= day, day))
