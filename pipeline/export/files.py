"""Files for other people and programs."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from oilcast.pipeline.formats import SIMULATED, frame_rows, write_csv
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.releases.monthly import Monthly
from oilcast.vintages.snapshot.cutoff import Cutoff, check_window
from oilcast.vintages.store import views
from oilcast.vintages.store.files import replacing, write_bytes
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.queries import reading
from oilcast.vintages.store.releases import load_archive

_LONG_FORECASTS = """
    SELECT last_day(period) AS date, last_day(vintage) AS vintage_date, target AS variable,
        model AS source, 'M' AS frequency, horizon - 1 AS forecast_horizon, {prices} AS value
    FROM forecasts ORDER BY variable, source, vintage_date, date"""
# One edition, dated after the months that were dropped as preliminary.
_LONG_OUTCOMES = """
    SELECT last_day(period) AS date,
        last_day(max(period) OVER () + INTERVAL 7 MONTH) AS vintage_date, target AS variable,
        'M' AS frequency, {prices} AS value
    FROM outcomes ORDER BY variable, date"""


def export(
    folder: Folder,
    what: str,
    output: Path,
    first: str | None,
    last: str | None,
    strict: bool,
    prices: str,
) -> list[str]:
    """Write the file, and return what its reader should be warned of."""
    if what in ("database", "forecasts", "outcomes") and (first or last or strict):
        raise InputError("--first, --last and --strict apply only to a series")
    if prices not in ("real", "nominal"):
        raise InputError(f"prices must be real or nominal, not {prices!r}")
    if what == "database":
        write_database(folder, output)
    elif what in ("forecasts", "outcomes"):
        write_table(long_table(folder, what, prices), output)
    else:
        table = triangle(folder, what, first, last, strict)
        table.index, table.columns = table.index.astype(str), pd.Index(map(_heading, table.columns))
        write_table(
            table.reset_index(names=what), output, SIMULATED if folder.ledger().simulated else None
        )
        if not strict and load_archive(folder).tracks[what].levels.assumed.any():
            return ["the file can't mark assumed values; --strict leaves them out"]
    return []


def triangle(
    folder: Folder, name: str, first: str | None, last: str | None, strict: bool
) -> pd.DataFrame:
    """A column a vintage of the values measured by then, chained but with no nowcast or fill."""
    check_window(*(None if month is None else parse_month(month) for month in (first, last)))
    start, end = first or folder.ledger().first_vintage, last or clock.today()
    archive, months = load_archive(folder), range(parse_month(start), parse_month(end) + 1)
    series = lookup(name, archive.catalogue)
    if series.frequency not in ("monthly", "quarterly") or series.forward:
        raise InputError(f"a triangle needs a measured monthly or quarterly series, not {name}")
    if series.computed or name not in archive.tracks:
        raise Unavailable(f"the store has no releases of {name}; the view `vintages` may have it")
    columns = {}
    for month in months:
        known = archive.tracks[name].as_of(Cutoff.of_month(month).day, strict)
        if len(known.values):
            values = Monthly.from_known(known)
            columns[month] = pd.Series(values.values, values.months).dropna()
    if not columns:
        raise Unavailable(f"no {name} was known in these vintages")
    table = pd.DataFrame(columns).sort_index()
    table.index = pd.PeriodIndex.from_ordinals(table.index, freq="M", name="period")
    table.columns = pd.PeriodIndex.from_ordinals(np.array(table.columns), freq="M", name="vintage")
    return table


def _heading(month: Any) -> str:
    """The running month's column is dated today, not at the month's end."""
    day = Cutoff.of_month(month.ordinal).day
    return str(day if day == clock.today() else month)


def long_table(folder: Folder, what: str, prices: str) -> pd.DataFrame:
    """In the layout of the Bank of England's forecast_evaluation, whose first horizon is 0."""
    query = (_LONG_FORECASTS if what == "forecasts" else _LONG_OUTCOMES).format(prices=prices)
    with reading(folder, query) as connection:
        table = connection.execute(query).df()
    if table.empty:
        raise Unavailable(f"the store has no {what}")
    return table.assign(data="simulated") if folder.ledger().simulated else table


def write_table(table: pd.DataFrame, path: Path, title: str | None = None) -> None:
    """As CSV or Excel, by the file's ending. A title goes above the header."""
    columns, rows = frame_rows(table)
    if path.suffix.lower() == ".csv":
        text = io.StringIO()
        if title:
            write_csv(text, [title], [])
        write_csv(text, columns, rows)
        write_bytes(path, text.getvalue().encode())
    elif path.suffix.lower() == ".xlsx":
        write_bytes(path, _workbook([*[[title]] * bool(title), columns, *rows]))
    else:
        raise InputError(f"{path}: a table's file must end in .csv or .xlsx")


def _workbook(rows: Sequence[Sequence[object]]) -> bytes:
    if len(rows) > 2**20:
        raise InputError(f"{len(rows):,} rows are more than Excel holds; export to .csv")
    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return content.getvalue()


def write_database(folder: Folder, path: Path) -> None:
    """Every view as a table, and `as_of`, in one file that needs no store."""
    with replacing(path) as partial, reading(folder) as connection:
        partial.unlink(missing_ok=True)
        names = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        connection.execute(f"ATTACH {views.literal(str(partial))} AS out (TYPE duckdb)")
        for name in names:
            connection.execute(f"CREATE TABLE out.{name} AS FROM memory.{name}")
        connection.execute(
            "CREATE TABLE out.about AS SELECT ? AS simulated", [folder.ledger().simulated]
        )
        connection.execute("USE out")
        connection.execute(views.as_of_macro("releases"))
