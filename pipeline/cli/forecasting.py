"""Commands on forecasts: backtest, forecast and evaluate."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from pipeline.cli import options
from pipeline.cli.data import report_work
from pipeline.cli.output import say, write_frame

_TARGET = typer.Option("--target", help="wti, brent or rac.")
_ONLY_IN_FILES = ["mspe", "benchmark", "dm_statistic", "coverage_50", "coverage_80", "pit_mean"]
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
    from pipeline import jobs as steps
    from pipeline.cli import summaries

    plan = options.checked_plan(first, last, models, strict, jobs, dask)
    plan = replace(plan, final=final, inputs=inputs)
    opened = options.open_store(store)
    flows = options.flows_if_wanted(prefect, plan, Path(opened.path))
    work = flows.backtest(str(opened.path), plan) if flows else steps.backtest(opened, plan)
    report_work("Forecasts", work)
    summaries.describe_skips(opened, inputs)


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
    from pipeline.cli import summaries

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
        Literal["all", "accuracy", "recursive", "pit", "leave-one-out"],
        typer.Option(help="`accuracy` leaves out the tests and density scores, and is quick."),
    ] = "all",
    final: Annotated[bool, _FINAL] = False,
    inputs: options.Inputs = "all",
    issued: Annotated[
        bool, typer.Option("--issued", help="Score what this store's runs issued at the time.")
    ] = False,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """Score the forecasts: one row a model and horizon."""
    from pipeline.cli import summaries

    opened = options.open_store(store)
    frame = opened.evaluate(
        target, benchmark=benchmark, first=first, last=last, prices=prices, outcomes=outcomes,
        frequency=frequency, table=table, final=final, inputs=inputs, issued=issued,
    )  # fmt: skip
    if form == "table":
        frame = frame.drop(columns=_ONLY_IN_FILES, errors="ignore")
    write_frame(summaries.labelled(opened, frame), form)
    whose = ", made with all inputs" if inputs == "public" else ""
    say(f"The benchmark is {benchmark}{whose}. {summaries.BENCHMARK_NOTE}")
    if not issued:
        summaries.warn_if_unreliable(opened, inputs)
