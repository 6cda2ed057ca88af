"""The flows: thin over `pipeline.jobs`. Keys are never parameters, so Prefect never records one."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from prefect import State, flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import FailedRun
from prefect.states import Completed, Failed

from oilcast.pipeline import jobs
from oilcast.pipeline.jobs import Plan
from oilcast.pipeline.report import write_report
from oilcast.pipeline.settings import load_settings
from oilcast.pipeline.sources import chosen_sources
from oilcast.pipeline.sources.client import SourceError
from oilcast.pipeline.store import Store
from oilcast.pipeline.updates.ingest import SourceResult, concluded, in_one_line, ingest_source
from oilcast.vintages.store.building import Work
from oilcast.vintages.store.folder import Folder
from oilcast.vintages.store.importing import ImportResult


@task(name="source", task_run_name="{source}", cache_policy=NO_CACHE)
def source_task(store: str, source: str, results: Callable[[SourceResult], None]) -> State[Any]:
    """A state turns the task red with one line in the log, where an exception has a traceback."""
    result = ingest_source(Folder(store, jobs.PATIENCE_IN_SECONDS), load_settings(), source)
    results(result)
    return Failed(message=in_one_line(result.failures)) if result.failures else Completed()


@flow(name="oilcast-ingest")
def ingest(store: str) -> list[SourceResult]:
    names, results = chosen_sources(load_settings()), list[SourceResult]()
    for future in [source_task.submit(store, name, results.append) for name in names]:
        with suppress(FailedRun):
            future.result()
    return concluded(Folder(store), sorted(results, key=lambda each: names.index(each.source)))


@flow(name="oilcast-import")
def import_files(store: str, source: str) -> ImportResult:
    return Store(store).import_files(source)


@flow(name="oilcast-build")
def build(store: str, plan: Plan) -> Work:
    return jobs.build(_store(store, plan), plan)


@flow(name="oilcast-backtest")
def backtest(store: str, plan: Plan) -> Work:
    return jobs.backtest(_store(store, plan), plan)


@flow(name="oilcast-report")
def report(store: str, vintage: str | None = None, model: str | None = None) -> Path:
    return write_report(Store(store), vintage, model)


@flow(name="oilcast-update")
def update(store: str, plan: Plan | None = None, source: str | None = None) -> jobs.Outcome:
    steps = jobs.Steps(ingest, import_files, build, backtest, report)
    return jobs.main_job(steps, store, plan or Plan(), source, wait=True)


@flow(name="oilcast-market-snapshot")
def market_snapshot(
    store: str, models: list[str] | None = None, first: str | None = None
) -> State[Any]:
    """Daily: an edition counts only from the day on which we hold it, and a forecast ages."""
    return _unattended(store, Plan(first=first, models=models))


@flow(name="oilcast-monthly-close")
def monthly_close(
    store: str, models: list[str] | None = None, first: str | None = None
) -> State[Any]:
    """The same, before the month's first trading, so that last month's forecast is issued."""
    return _unattended(store, Plan(first=first, models=models))


def _unattended(store: str, plan: Plan) -> State[Any]:
    """A failed source fails the run after all its work, so that Prefect's alerts can fire."""
    outcome = update(store, plan)
    done = f"Forecast from {outcome.forecasts.last}; the report is {outcome.report}"
    get_run_logger().info("%s", done)
    if failed := [result.source for result in outcome.sources if result.failures]:
        message = f"these sources failed, and the others landed: {', '.join(failed)}"
        return Failed(message=message, data=SourceError(message))
    return Completed(message=done)


def _store(path: str, plan: Plan) -> Store:
    if plan.dask is None:
        return jobs.PatientStore(path)
    from oilcast.pipeline.orchestration.cluster import ClusterStore

    return ClusterStore(path, plan.dask)
