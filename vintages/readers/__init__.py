"""Bytes in, statements out. A format is recognised by its content, never by its file name."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import pandas as pd

from vintages.catalogue import CATALOGUE
from vintages.errors import InputError
from vintages.readers.cells.document import Document, documents
from vintages.readers.checks import checked
from vintages.readers.options import ReadOptions
from vintages.readers.publishers import cftc, eia, eia_data, fred, indices, outlook, outlook_curve
from vintages.readers.tables import sheets
from vintages.statements import joined, part_of_file

_READERS: list[tuple[Callable[[Document], bool], Callable[[Document], pd.DataFrame]]] = [
    (fred.is_reply, fred.read),
    (eia_data.is_api_reply, eia_data.read_api_reply),
    (eia_data.is_bulk, eia_data.read_bulk),
    (outlook.is_outlook, outlook.read),
    (outlook_curve.is_figure, outlook_curve.read),
    (indices.is_igrea, indices.read_igrea),
    (indices.is_world_bank, indices.read_world_bank),
    (eia_data.is_review_csv, eia_data.read_review_csv),
    (eia.is_petroleum_workbook, eia.read_petroleum_workbook),
    (eia.is_review, eia.read_review),
    (eia.is_international_export, eia.read_international_export),
    (cftc.is_report, cftc.read),
]


@dataclass(frozen=True)
class Reading:
    statements: pd.DataFrame
    warnings: list[str]


def read(name: str, content: bytes, options: ReadOptions | None = None) -> Reading:
    """Read one file, or raise InputError with a line that names it and the cause."""
    options = options or ReadOptions()
    frames, warnings = [], []
    try:
        for document in documents(name, content, options):
            frames.append(part_of_file(document.place, partial(_statements, document)))
            warnings += document.warnings
        frame = checked(_scaled(joined(frames), options), options.duplicates)
        return Reading(placed_in_time(frame, options), warnings)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _statements(document: Document) -> pd.DataFrame:
    try:
        reader = next((read for accepts, read in _READERS if accepts(document)), sheets.read)
        return reader(document)
    except csv.Error as error:
        raise InputError(f"it is no table of delimited text ({error})") from None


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
