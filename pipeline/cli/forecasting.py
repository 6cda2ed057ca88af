"""Commands on forecasts: backtest, forecast and paths."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.data import report_work
from oilcast.pipeline.cli.output import ProgressLine, say, write_frame
from oilcast.vintages.errors import InputError
from oilcast.vintages.store.disk.folder import Folder

Target = Annotated[
    str | None, typer.Option("--target", help="Such as wti, brent or rac. [default: all]")
]
On = Annotated[
    str | None,
    typer.Option(
        metavar="YYYY-MM-DD",
        help="Compute it as of this day's end, or `today`. That day's month is horizon 0.",
    ),
]
StrictOn = Annotated[bool, typer.Option("--strict", help="With --on: use no assumed release.")]


def backtest(
    first: options.FirstVintage = None,
    last: options.LastVintage = None,
    models: options.Models = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    final: options.Final = False,
    inputs: options.Inputs = "all",
    prefect: options.Prefect = False,
    dask: options.Dask = None,
    store: options.StorePath = None,
) -> None:
    """Forecast from each vintage with only what was known then, and store the forecasts."""
    from oilcast.forecasts.backtest import plan as plans
    from oilcast.forecasts.backtest.workspace import Workspace
    from oilcast.pipeline.cli import summaries

    plan = options.checked_plan(store, first, last, models, strict, jobs, dask)
    plan = replace(plan, final=final, inputs=inputs)
    opened = options.open_store(store)
    flows = options.flows_if_wanted(prefect, plan, Path(opened.path))
    here = Workspace(Folder(opened.path), ProgressLine())
    work = flows.backtest(str(opened.path), plan) if flows else plans.backtest(here, plan)
    report_work("Forecasts", work)
    summaries.describe_skips(opened, work, plan)


def forecast(
    vintage: options.Vintage = None,
    on: On = None,
    target: Target = None,
    spread: Annotated[
        str | None,
        typer.Option(
            metavar="A-B",
            help="Forecast one price less another, such as brent-wti. --above and --below may then "
            "be zero or negative.",
        ),
    ] = None,
    model: options.Model = None,
    frequency: Annotated[
        options.Frequency | None,
        typer.Option(
            help="Show every calendar month, quarter or year that the forecast covers whole. "
            "Months that are over count at their known prices. [default: a few of each; CSV "
            "and JSON: monthly]"
        ),
    ] = None,
    above: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Add the chances of a higher nominal price."),
    ] = None,
    below: Annotated[
        float | None, typer.Option(metavar="PRICE", help="Add the chances of a lower one.")
    ] = None,
    real: Annotated[
        bool,
        typer.Option(
            "--real",
            help="Show real prices, in the dollars of the vintage month. CSV and JSON gain the "
            "quantiles real_today_q05 and so on.",
        ),
    ] = False,
    inputs: options.Inputs = "all",
    strict: StrictOn = False,
    currency: options.Currency = None,
    output: options.Output = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Show one model's forecast of the next months, quarters and years, with bands.

    Prices are each period's mean, in dollars a barrel. `Store.forecast` describes the columns.
    """
    from oilcast.pipeline.cli import forecast_text, summaries
    from oilcast.pipeline.output.remarks import money_of

    opened, short = options.open_store(store), form == "table" and frequency is None
    frame = opened.forecast(
        target, model=model, vintage=vintage, on=on, above=above, below=below, inputs=inputs,
        strict=strict, frequency=list(forecast_text.SHORT) if short else [frequency or "monthly"],
        spread=spread, currency=currency, output=output,
    )  # fmt: skip
    if form == "table":
        prices = {side: at for side, at in (("above", above), ("below", below)) if at is not None}
        title = summaries.title("Forecast", opened, frame, on, inputs)
        rows = forecast_text.shortened(frame) if short else frame
        forecast_text.print_forecast(rows, title, prices, real)
    else:
        table = frame.drop(columns="frequency")
        if opened.simulated:
            # Programs may read it by position.
            table.insert(list(table).index("real_today"), "data", "simulated")
        if real:
            table = table.join(forecast_text.real_quantiles(frame).add_prefix("real_today_"))
        write_frame(table, form)
        money = money_of(frame)
        say(
            f"Nominal {money} per barrel; real is in 1982-84 dollars, "
            f"real_today in today's {money}."
        )
    summaries.describe_currency(frame)
    if output:
        say(f"Wrote {output}")
    summaries.describe_forecast(opened, frame, on, as_todays=vintage is None)
    summaries.describe_choice(opened, frame, target or spread, vintage, on, inputs)


def paths(
    vintage: options.Vintage = None,
    on: On = None,
    target: Target = None,
    model: options.Model = None,
    count: Annotated[int, typer.Option(help="The number of paths, up to 10,000.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same paths.")] = 0,
    inputs: options.Inputs = "all",
    strict: StrictOn = False,
    output: Annotated[Path | None, typer.Option(help="Write them to a .csv or .xlsx file.")] = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Draw equally likely paths of the monthly price, for a risk model of your own.

    They are joint across months and targets. The terminal shows the first few; --output and
    --format give all.
    """
    from oilcast.pipeline.cli import forecast_text, summaries
    from oilcast.pipeline.output.files import write_table

    if output and form != "table":
        raise InputError("give --output or --format, not both; the file's ending sets its format")
    opened = options.open_store(store)
    frame = opened.paths(
        target, model=model, vintage=vintage, on=on, inputs=inputs, strict=strict, count=count,
        seed=seed,
    )  # fmt: skip
    if output:
        write_table(summaries.labelled(opened, frame), output)
        say(f"Wrote {output}: {count:,} paths of {frame['model'].iloc[0]} a target.")
    elif form == "table":
        forecast_text.print_paths(frame, summaries.title("Paths", opened, frame, on, inputs))
        say("`--output FILE.csv` or `.xlsx`, and `--format csv` or `json`, give them all.")
    else:
        write_frame(summaries.labelled(opened, frame), form)
    if output or form != "table":
        say("Dollars per barrel; real is in 1982-84 dollars.")
    summaries.describe_choice(opened, frame, target, vintage, on, inputs)
