"""`oilcast export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from oilcast.pipeline.cli import forecasting, options
from oilcast.pipeline.cli.output import ProgressLine, say, wrapped
from oilcast.vintages.errors import InputError


def export(
    what: Annotated[
        str,
        typer.Argument(
            help="A series, with a column for each vintage; `vintages`, a workbook of all series; "
            "`figures` of the data; `forecasts` or `outcomes`, laid out for the Bank of "
            "England's forecast_evaluation; `database`, all views; or `paths`, for which "
            "`oilcast paths` has more options."
        ),
    ],
    output: Annotated[
        Path,
        typer.Argument(
            help="A .csv or .xlsx file; .duckdb for `database`; a folder for `figures`."
        ),
    ],
    first: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM", help="The first vintage, or the first month of outcomes."),
    ] = None,
    last: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM",
            help="The last vintage, or the last month of outcomes. Figures and paths are of this "
            "one vintage.",
        ),
    ] = None,
    strict: options.Strict = False,
    prices: Annotated[
        Literal["real", "nominal"],
        typer.Option(help="The prices of forecasts and outcomes; real is in 1982-84 dollars."),
    ] = "real",
    nowcasts: Annotated[
        Literal["outlook", "paper"],
        typer.Option(
            help="Complete the vintages with the help of EIA's Outlook, or by the rules of "
            "Garratt, Vahey and Zhang's paper alone."
        ),
    ] = "outlook",
    store: options.StorePath = None,
) -> None:
    """Write vintages, figures of the data, forecasts, paths or outcomes, or a DuckDB file."""
    from oilcast.pipeline.output import files

    files.check_nowcasts(what, nowcasts)
    if what == "paths":
        if first or strict:
            raise InputError("paths are of one vintage: give --last, or use `oilcast paths`")
        forecasting.paths(vintage=last, output=output, store=store)
        return
    for caveat in files.export(
        options.open_folder(store),
        what,
        output,
        first,
        last,
        strict,
        prices,
        ProgressLine(),
        nowcasts,
    ):
        say(f"warning: {caveat}")
    say(f"Wrote {output}")
    for line in files.meaning(what, prices) if what in ("forecasts", "outcomes") else ():
        say(wrapped(line))
