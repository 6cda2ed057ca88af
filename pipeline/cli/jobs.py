"""The main job, on market data or on a simulated market, and its scheduling."""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.data import report_sources, report_work
from oilcast.pipeline.cli.inputs import report_import
from oilcast.pipeline.cli.output import ProgressLine, say
from oilcast.pipeline.output.formats import SIMULATED

if TYPE_CHECKING:
    from oilcast.forecasts.backtest.plan import Plan
    from oilcast.pipeline.jobs import RunResult


def run(
    source: Annotated[
        Path | None, typer.Option("--from", help="Import this file or folder, and fetch nothing.")
    ] = None,
    first: options.FirstVintage = None,
    last: options.LastVintage = None,
    models: options.Models = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    prefect: options.Prefect = False,
    dask: options.Dask = None,
    store: options.StorePath = None,
) -> None:
    """Get the data, build the vintages, backtest, and print the results."""
    from oilcast.pipeline.jobs import main_job, plain_steps

    plan = options.checked_plan(store, first, last, models, strict, jobs, dask)
    path, origin = options.open_folder(store).path, str(source.absolute()) if source else None
    if flows := options.flows_if_wanted(prefect, plan, path):
        outcome = flows.update(str(path), plan, origin)
    else:
        outcome = main_job(plain_steps(ProgressLine()), str(path), plan, origin)
    _print(path, outcome, plan)


def demo(
    first: options.FirstVintage = None,
    last: options.LastVintage = None,
    models: options.Models = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
    store: Annotated[Path, typer.Option(help="The demo's own store.")] = Path("oilcast-demo"),
) -> None:
    """Run the main job offline on a simulated market: 2015-01 to 2018-12, or up to 2024-12."""
    import pandas as pd

    from oilcast.forecasts.registry.roster import DEFAULT_MODEL
    from oilcast.pipeline.api.store import Store
    from oilcast.pipeline.cli import summaries
    from oilcast.pipeline.jobs import demo_job

    plan, path = options.checked_plan(store, first, last, models, strict, jobs), store.absolute()

    def preview(model: str, vintage: str) -> None:
        summaries.print_forecast(Store(path), model, vintage, plan)
        say("\nNow the other models, the track record and the report, which take a few minutes.")

    say("Simulating a market, and importing its files.")
    outcome = demo_job(str(path), plan, ProgressLine(), preview)
    _print(path, outcome, plan)
    month, file = pd.Period(outcome.forecasts.last, "M"), path / "round.xlsx"
    if outcome.model == DEFAULT_MODEL:
        on, since = f"{month}-14", f"{month - 3}-14"
        Store(path).round("brent", on=on, since=since, currency="EUR", output=file)
        say(f"A forecast round in euros: {file}")


def schedule(
    first: options.FirstVintage = None,
    models: options.Models = None,
    store: options.StorePath = None,
) -> None:
    """Fetch and forecast every day under Prefect, until stopped."""
    from oilcast.pipeline.orchestration import configure
    from oilcast.pipeline.orchestration.server import running_server
    from oilcast.pipeline.settings import load_settings
    from oilcast.pipeline.sources import chosen_sources

    plan, settings = options.checked_plan(store, first, None, models), load_settings()
    chosen_sources(settings)
    folder = options.open_folder(store)
    folder.refuse_if_simulated()
    configure(folder.path)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    with running_server(settings.prefect_port) as url:
        from oilcast.pipeline.orchestration.schedule import serve_schedules

        say(f"Scheduling updates of {folder.path}. Prefect: {url.removesuffix('/api')}")
        serve_schedules(folder.path, settings, plan.models, plan.first)


def _print(path: Path, outcome: "RunResult", plan: "Plan") -> None:
    from oilcast.forecasts.registry.roster import name_of
    from oilcast.pipeline.cli import summaries, track_record

    store = options.open_store(path)
    if outcome.imported:
        report_import(outcome.imported)
    report_sources(outcome.sources)
    report_work("Vintages", outcome.vintages)
    report_work("Forecasts", outcome.forecasts)
    summaries.describe_skips(store, outcome.forecasts, plan)
    if store.simulated:
        print(SIMULATED)
    track_record.print_track_record(store, outcome.forecasts.first)
    summaries.print_not_run(store, outcome.forecasts.last, plan)
    summaries.print_forecast(store, outcome.model, outcome.forecasts.last, plan)
    summaries.warn_if_unreliable(store, models=plan.models and [*map(name_of, plan.models)])
    say(f"Report: {outcome.report}")
