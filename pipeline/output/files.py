"""Files for other people and programs."""

import io
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from oilcast.pipeline.output.excel import plain_workbook
from oilcast.pipeline.output.formats import SIMULATED, frame_rows, write_csv
from oilcast.pipeline.output.vintage_workbook import heading, vintage_workbook
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import first_day, optional_month, parse_month
from oilcast.vintages.catalogue.series import lookup, with_own
from oilcast.vintages.errors import InputError, Unavailable, unknown
from oilcast.vintages.releases.monthly import Monthly
from oilcast.vintages.snapshot.cutoff import Cutoff, check_window, vintage_range
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.files import replacing, write_bytes
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql import views
from oilcast.vintages.store.sql.queries import frame, reading
from oilcast.vintages.workers import Progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("vintages", "figures", "forecasts", "outcomes", "database")
_UNITS = {"real": "1982-84 dollars per barrel", "nominal": "nominal dollars per barrel"}
_LONG_FORECASTS = """
    SELECT last_day(period) AS date, last_day(vintage) AS vintage_date, target AS variable,
        model AS source, 'M' AS frequency, horizon - 1 AS forecast_horizon, {prices} AS value,
        horizon AS months_after_vintage
    FROM forecasts WHERE vintage BETWEEN ? AND ? ORDER BY variable, source, vintage_date, date"""
# One edition, dated after the months that were dropped as preliminary.
_LONG_OUTCOMES = """
    SELECT last_day(period) AS date,
        last_day(max(period) OVER () + INTERVAL 7 MONTH) AS vintage_date, target AS variable,
        'M' AS frequency, {prices} AS value
    FROM outcomes QUALIFY period BETWEEN ? AND ? ORDER BY variable, date"""


def export(
    folder: Folder,
    what: str,
    output: Path,
    first: str | None,
    last: str | None,
    strict: bool,
    prices: str,
    progress: Progress,
    nowcasts: str = "outlook",
) -> list[str]:
    """Write the file, and return what its reader should be warned of."""
    check_nowcasts(what, nowcasts)
    if what == "database" and (first or last):
        raise InputError("--first and --last don't apply to database")
    if what in ("database", "forecasts", "outcomes") and strict:
        raise InputError(f"--strict doesn't apply to {what}")
    if prices not in ("real", "nominal"):
        raise InputError(f"prices must be real or nominal, not {prices!r}")
    series = with_own(folder.ledger().own_series)
    if what == "paths" and what not in series:
        raise InputError("paths are made on demand: use `Store.paths(...).to_csv(FILE)`")
    if what not in (*KINDS, *series):
        advice = f"export takes a series, paths, {', '.join(KINDS)}"
        raise unknown("export", what, [*KINDS, "paths", *series], advice)
    if what == "database":
        write_database(folder, output)
    elif what in ("forecasts", "outcomes"):
        table = long_table(folder, what, prices, first, last)
        write_table(table, output, about=meaning(what, prices))
    elif what == "vintages":
        write_vintages(folder, output, first, last, strict, nowcasts == "paper", progress)
    elif what == "figures":
        if first:
            raise InputError("the figures are of one vintage; name it with --last")
        return write_figures(folder, output, last, strict)
    else:
        table = triangle(folder, what, first, last, strict)
        headings = [heading(Cutoff.of_month(parse_month(month))) for month in table.columns]
        table.index, table.columns = table.index.astype(str), pd.Index(headings)
        write_table(
            table.reset_index(names=what), output, SIMULATED if folder.ledger().simulated else None
        )
        if not strict and load_archive(folder).tracks[what].levels.assumed.any():
            return ["the file can't mark assumed values; --strict leaves them out"]
    return []


def check_nowcasts(what: str, nowcasts: str) -> None:
    if nowcasts not in ("outlook", "paper"):
        raise InputError(f"nowcasts must be outlook or paper, not {nowcasts!r}")
    if nowcasts == "paper" and what != "vintages":
        raise InputError(f"--nowcasts applies to vintages, not to {what}")


def triangle(
    folder: Folder, name: str, first: str | None, last: str | None, strict: bool
) -> pd.DataFrame:
    """A column a vintage of the values measured by then, chained but with no nowcast or fill."""
    check_window(optional_month(first), optional_month(last))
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


def write_vintages(
    folder: Folder,
    path: Path,
    first: str | None,
    last: str | None,
    strict: bool,
    by_paper: bool,
    progress: Progress,
) -> None:
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the workbook of vintages must end in .xlsx")
    ledger, archive = folder.ledger(), load_archive(folder)
    window = optional_month(first), optional_month(last)
    months = vintage_range(archive, parse_month(ledger.first_vintage), *window)
    cutoffs = [Cutoff.of_month(month, strict) for month in months]
    write_bytes(path, vintage_workbook(archive, cutoffs, by_paper, ledger.simulated, progress))


def figures(folder: Folder, vintage: str | None, strict: bool) -> "dict[str, Figure]":
    """Of a vintage, by default the last that the data allow."""
    from oilcast.pipeline.output.database_figures import database_figures

    archive = load_archive(folder)
    cutoff = Cutoff.asked(archive, vintage, strict=strict)
    return database_figures(cutoff.vintage(archive), folder.ledger().simulated)


def write_figures(folder: Folder, output: Path, vintage: str | None, strict: bool) -> list[str]:
    drawn = figures(folder, vintage, strict)
    output.mkdir(parents=True, exist_ok=True)
    for name, figure in drawn.items():
        figure.savefig(output / f"{name}.png", dpi=130)
    return [f"this vintage has data for {min(drawn)} alone"] * (len(drawn) == 1)


def long_table(
    folder: Folder, what: str, prices: str, first: str | None, last: str | None
) -> pd.DataFrame:
    """In the layout of the Bank of England's forecast_evaluation, whose first horizon is 0.

    `first` and `last` are the vintages of forecasts, and the months of outcomes.
    """
    check_window(optional_month(first), optional_month(last))
    start = first_day(parse_month(first)) if first else date.min
    end = first_day(parse_month(last)) if last else date.max
    query = (_LONG_FORECASTS if what == "forecasts" else _LONG_OUTCOMES).format(prices=prices)
    table = frame(folder, query, [start, end])
    if table.empty:
        span = f" from {first}" * bool(first) + f" up to {last}" * bool(last)
        raise Unavailable(f"the store has no {what}{span}")
    # Programs may read the older columns by position.
    later = {name: table.pop(name) for name in table.columns.intersection(["months_after_vintage"])}
    table = table.assign(data="simulated") if folder.ledger().simulated else table
    return table.assign(unit=_UNITS[prices], **later)


def meaning(what: str, prices: str) -> list[str]:
    """What the columns of a long table don't say by their names."""
    other = "nominal" if prices == "real" else "real"
    lines = [
        f"`value` is a monthly mean in {_UNITS[prices]}; `--prices {other}` gives {_UNITS[other]}."
    ]
    horizon = (
        "`forecast_horizon` counts as the Bank of England's forecast_evaluation does: 0 is the "
        "month after the vintage, which oilcast calls horizon 1, as in `months_after_vintage`."
    )
    return lines + [horizon] * (what == "forecasts")


def write_table(
    table: pd.DataFrame, path: Path, title: str | None = None, about: Sequence[str] = ()
) -> None:
    """As CSV or Excel, by the file's ending. A title goes above the header, `about` on a sheet."""
    columns, rows = frame_rows(table)
    if path.suffix.lower() == ".csv":
        text = io.StringIO()
        if title:
            write_csv(text, [title], [])
        write_csv(text, columns, rows)
        write_bytes(path, text.getvalue().encode())
    elif path.suffix.lower() == ".xlsx":
        for at, (_, cells) in enumerate(table.items()):
            for row, day in zip(rows, cells, strict=True) if cells.dtype.kind == "M" else ():
                row[at] = None if pd.isna(day) else day.to_pydatetime()
        write_bytes(path, _workbook([*[[title]] * bool(title), columns, *rows], about))
    else:
        raise InputError(f"{path}: a table's file must end in .csv or .xlsx")


def _workbook(rows: Sequence[Sequence[object]], about: Sequence[str]) -> bytes:
    if len(rows) > 2**20:
        raise InputError(f"{len(rows):,} rows are more than Excel holds; export to .csv")
    content = io.BytesIO()
    with plain_workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        # A date in too narrow a column shows as ####.
        sheet.set_column(0, len(rows[-1]), 12)
        if about:
            book.add_worksheet("About").write_column(0, 0, about)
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
