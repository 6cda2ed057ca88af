"""Commands on forecasts: backtest, forecast and evaluate."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.data import report_work
from oilcast.pipeline.cli.output import say, write_frame
from oilcast.vintages.errors import InputError

_TARGET = typer.Option("--target", help="wti, brent or rac.")
_ONLY_IN_FILES = [
    *("mspe", "benchmark", "dm_statistic", "coverage_50", "coverage_80", "pit_mean"),
    *("first_period", "last_period"),
]
_FINAL = typer.Option("--final", help="On today's revised data, to see what revisions are worth.")


def backtest(
    first: options.FirstVintage = None,
    last: options.LastVintage = None,
    models: options.Models = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    final: Annotated[bool, _FINAL] = False,
    inputs: options.Inputs = "all",
    prefect: options.Prefect = False,
    dask: options.Dask = None,
    store: options.StorePath = None,
) -> None:
    """Forecast from each vintage, and combine the forecasts."""
    from oilcast.pipeline import jobs as steps
    from oilcast.pipeline.cli import summaries

    plan = options.checked_plan(store, first, last, models, strict, jobs, dask)
    plan = replace(plan, final=final, inputs=inputs)
    opened = options.open_store(store)
    flows = options.flows_if_wanted(prefect, plan, Path(opened.path))
    work = flows.backtest(str(opened.path), plan) if flows else steps.backtest(opened, plan)
    report_work("Forecasts", work)
    summaries.describe_skips(opened, work, plan)


def forecast(
    vintage: options.Vintage = None,
    on: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="Compute it as of this day's end, or `today`."),
    ] = None,
    target: Annotated[str | None, _TARGET] = None,
    model: options.Model = None,
    above: Annotated[
        float | None,
        typer.Option(metavar="PRICE", help="Add the chance of a higher nominal price."),
    ] = None,
    inputs: options.Inputs = "all",
    strict: Annotated[
        bool, typer.Option("--strict", help="With --on: use no assumed release.")
    ] = False,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Show one model's forecast from a vintage or a day, with quantiles of the nominal price."""
    from oilcast.pipeline.cli import summaries

    opened = options.open_store(store)
    frame = opened.forecast(
        target, model=model, vintage=vintage, on=on, above=above, inputs=inputs, strict=strict
    )
    shown = (
        frame.drop(columns=["strict", "note", "q10", "q90", "prices_from"])
        if form == "table"
        else frame
    )
    write_frame(summaries.labelled(opened, shown), form, digits=".2f")
    summaries.describe_forecast(opened, frame, on, latest=vintage is None)
    if on is None:
        summaries.warn_if_unreliable(opened, inputs)


def evaluate(
    target: Annotated[str, _TARGET],
    benchmark: Annotated[str, typer.Option(help="The model to compare with.")] = "no_change",
    first: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The first month forecast.")
    ] = None,
    last: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="The last month forecast.")
    ] = None,
    prices: Annotated[Literal["real", "nominal"], typer.Option(help="What is scored.")] = "real",
    outcomes: Annotated[
        Literal["latest", "first"], typer.Option(help="The release that counts as the outcome.")
    ] = "latest",
    frequency: Annotated[
        Literal["monthly", "quarterly"], typer.Option(help="Quarterly horizons are in quarters.")
    ] = "monthly",
    table: Annotated[
        Literal[
            "paper",
            "all",
            "accuracy",
            "recursive",
            "rolling",
            "fluctuation",
            "pit",
            "leave-one-out",
        ]
        | None,
        typer.Option(
            help="`all` has a row a model and horizon; `accuracy` is that without tests and "
            "densities. [default: paper; for CSV and JSON, all]"
        ),
    ] = None,
    models: Annotated[
        str | None, typer.Option(metavar="A,B", help="Show only these. [default: all]")
    ] = None,
    horizons: Annotated[
        str | None,
        typer.Option(metavar="1,3", help="[default: all; in the paper table 1,3,6,12,24]"),
    ] = None,
    window: Annotated[
        int | None, typer.Option(help="The forecasts in a window of `rolling` or `fluctuation`.")
    ] = None,
    final: Annotated[bool, _FINAL] = False,
    inputs: options.Inputs = "all",
    issued: Annotated[
        bool, typer.Option("--issued", help="Score what this store's runs issued at the time.")
    ] = False,
    form: Annotated[
        Literal["table", "csv", "json", "latex", "markdown"],
        typer.Option("--format", help="Output format."),
    ] = "table",
    store: options.StorePath = None,
) -> None:
    """Score the forecasts against a benchmark."""
    from oilcast.forecasts.evaluation.tables import in_column_order
    from oilcast.pipeline.cli import summaries

    opened, for_programs = options.open_store(store), form in ("csv", "json")
    asked: dict[str, Any] = {
        "benchmark": benchmark, "first": first, "last": last, "prices": prices,
        "outcomes": outcomes, "frequency": frequency, "final": final, "inputs": inputs,
        "issued": issued, "models": models, "horizons": horizons, "window": window,
    }  # fmt: skip
    table = table or ("all" if for_programs else "paper")
    if table == "paper" and for_programs:
        raise InputError(f"the paper table has no {form} form; `--table all` has its numbers")
    if table == "paper":
        paper = opened.paper_table(target, **asked)
        print({"latex": paper.to_latex, "markdown": paper.to_markdown}.get(form, paper.__repr__)())
    else:
        frame = in_column_order(
            summaries.labelled(opened, opened.evaluate(target, table=table, **asked))
        )
        hidden = [] if for_programs else _ONLY_IN_FILES
        write_frame(frame.drop(columns=hidden, errors="ignore"), form)
        whose = ", made with all inputs" if inputs == "public" else ""
        say(f"The benchmark is {benchmark}{whose}. {summaries.BENCHMARK_NOTE}")
    if not issued:
        summaries.warn_if_unreliable(opened, inputs)
