"""Commands for a forecast round: round and pass-through."""

from typing import TYPE_CHECKING, Annotated

import typer

from oilcast.pipeline.cli import options, what_if
from oilcast.pipeline.cli.output import ProgressLine, say, wrapped, write_frame, write_table
from oilcast.vintages.store.disk.folder import Folder

if TYPE_CHECKING:
    import pandas as pd

    from oilcast.pipeline.api.store import Store
    from oilcast.pipeline.output.document import Section

_MONTHS_SHOWN = [0, 1, 2, 3, 6, 9, 12, 18, 24]


def round_(
    target: options.Target = "wti",
    on: options.On = None,
    since: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM-DD", help="The cut-off day of the last round, to show revisions."
        ),
    ] = None,
    average_days: Annotated[
        int, typer.Option(help="Average the futures curve over this many trading days.")
    ] = 10,
    currency: options.Currency = None,
    model: options.Model = None,
    inputs: options.Inputs = "all",
    output: options.Output = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Fix an oil assumption at a cut-off, beside the last round's, EIA's and our forecast.

    The cut-off is --on, by default the last day that the data allow. `Store.round` describes the
    columns.
    """
    from oilcast.forecasts.backtest.workspace import Workspace
    from oilcast.pipeline.output.formats import checked_output
    from oilcast.pipeline.report.documents import write_document
    from oilcast.pipeline.report.round_document import Round
    from oilcast.vintages.catalogue.targets import target_named

    opened, file = options.open_store(store), checked_output(output)
    asked = target_named(target), on, since, average_days, currency, model, inputs
    made = Round.of(Workspace(Folder(opened.path), ProgressLine()), *asked)
    _show(opened, made.summary, made.table, form)
    if file:
        write_document(file, made.table, made.sections, opened.simulated)
        say(f"Wrote {file}")


def pass_through(
    series: Annotated[
        list[str] | None,
        typer.Option(
            help="A daily, weekly or monthly series of retail prices, which follows crude in "
            "--currency. It may be repeated. [default: US gasoline and diesel]"
        ),
    ] = None,
    target: options.Target = "brent",
    weight: Annotated[
        float | None,
        typer.Option(
            metavar="PERCENT",
            help="The series' share of your price index today, for its direct effect on inflation.",
        ),
    ] = None,
    supply: what_if.Supply = None,
    supply_mbd: what_if.SupplyMbd = None,
    activity: what_if.Activity = None,
    price: what_if.Price = None,
    months: what_if.Months = None,
    starts_in: what_if.StartsIn = None,
    path: what_if.PathFile = None,
    method: what_if.Method = "var",
    episode: what_if.Episode = None,
    shocks: what_if.Shocks = None,
    vintage: options.Vintage = None,
    on: options.On = None,
    model: options.Model = None,
    inputs: options.Inputs = "all",
    currency: options.Currency = None,
    output: options.Output = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Show what a forecast of crude, or a scenario, means at the pump and for inflation.

    US fuels are in dollars a gallon. `Store.pass_through` describes the columns.
    """
    from oilcast.pipeline.cli import summaries
    from oilcast.pipeline.report import pump

    opened = options.open_store(store)
    table = opened.pass_through(
        series, target=target, vintage=vintage, on=on, model=model, inputs=inputs, weight=weight,
        currency=currency, supply=supply, supply_mbd=supply_mbd, months=months, activity=activity,
        episode=episode, shocks=shocks, price=price, path=path, method=method, starts_in=starts_in,
        output=output,
    )  # fmt: skip
    _show(opened, pump.section(table, _MONTHS_SHOWN), table, form)
    summaries.describe_currency(table)
    if output:
        say(f"Wrote {output}")


def _show(store: "Store", section: "Section", table: "pd.DataFrame", form: str) -> None:
    from oilcast.pipeline.cli import summaries

    if form == "table":
        _print(section, summaries.mark(store))
    else:
        write_frame(summaries.labelled(store, table), form)
        for note in section.notes:
            say(wrapped(note))


def _print(section: "Section", mark: str) -> None:
    from oilcast.pipeline.output.document import as_words

    print(f"{mark}{section.title}\n", *map(wrapped, section.sentences), "", sep="\n")
    if section.table is not None:
        columns = []
        for name, cells in section.table.items():
            texts = [str(name), *map(as_words, cells)]
            is_text = any(isinstance(cell, str) for cell in cells)
            columns.append(texts if is_text else [t.rjust(max(map(len, texts))) for t in texts])
        headings, *rows = zip(*columns, strict=True)
        write_table(headings, rows, "table")
    print("", *map(wrapped, section.notes), sep="\n")
