"""`oilcast export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import say
from oilcast.pipeline.formats import SIMULATED


def export(
    what: Annotated[str, typer.Argument(help="A series, `forecasts`, `outcomes` or `database`.")],
    output: Annotated[Path, typer.Argument(help="A .csv or .xlsx file; .duckdb for `database`.")],
    first: options.FirstVintage = None,
    last: options.LastVintage = None,
    strict: options.Strict = False,
    prices: Annotated[
        Literal["real", "nominal"], typer.Option(help="Of forecasts and outcomes.")
    ] = "real",
    store: options.StorePath = None,
) -> None:
    """Write a series' vintages as a triangle, the forecasts or outcomes, or a DuckDB file."""
    from oilcast.pipeline.export import files as files
    from oilcast.vintages.errors import InputError

    folder = options.open_folder(store)
    if what in ("database", "forecasts", "outcomes") and (first or last or strict):
        raise InputError("--first, --last and --strict apply only to a series")
    if what == "database":
        files.write_database(folder, output)
    elif what in ("forecasts", "outcomes"):
        files.write_table(files.long_table(folder, what, prices), output)
    else:
        from oilcast.vintages.catalogue import clock
        from oilcast.vintages.catalogue.months import parse_month
        from oilcast.vintages.store.releases import load_archive

        options.checked_plan(first, last, None)
        ledger, archive = folder.ledger(), load_archive(folder)
        months = range(
            parse_month(first or ledger.first_vintage), parse_month(last or clock.today()) + 1
        )
        table = files.triangle(archive, what, months, strict)
        files.write_table(table, output, SIMULATED if ledger.simulated else None)
        if not strict and archive.tracks[what].levels.assumed.any():
            say("warning: the file can't mark assumed values; --strict leaves them out")
    say(f"Wrote {output}")
