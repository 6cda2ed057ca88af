"""The flows: thin over `pipeline.jobs`. Keys are never parameters, so Prefect never records one."""

import logging
from pathlib import Path

from prefect import flow, get_run_logger, task
from prefect.cache_policies import NO_CACHE

from oilcast.forecasts.backtest import plan as plans
from oilcast.forecasts.backtest.plan import Plan
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.pipeline import jobs
from oilcast.pipeline.orchestration.cluster import DaskWorkers
from oilcast.pipeline.report import write_report
from oilcast.pipeline.settings import load_settings
from oilcast.pipeline.sources import chosen_sources
from oilcast.pipeline.sources.client import SourceError
from oilcast.pipeline.updates.ingest import concluded, in_one_line, ingest_source
from oilcast.pipeline.updates.saving import SourceResult
from oilcast.vintages.errors import OilcastError
from oilcast.vintages.store.derived.building import RunCounts
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.importing import ImportResult


def _is_news(record: logging.LogRecord) -> bool:
    """Our own errors need no traceback: the line with the run's final state has the cause."""
    return not (record.exc_info and isinstance(record.exc_info[1], OilcastError | SourceError))


for _name in ("prefect.flow_runs", "prefect.task_runs", "prefect.engine"):
    logging.getLogger(_name).addFilter(_is_news)


class SourceFailed(SourceError):
    """Turns a source's task red, and still hands its result to the flow."""

    def __init__(self, result: SourceResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return in_one_line(self.result.failures)


@task(name="source", task_run_name="{source}", cache_policy=NO_CACHE)
def source_task(store: str, source: str) -> SourceResult:
    result = ingest_source(Folder(store, jobs.PATIENCE_IN_SECONDS), load_settings(), source)
    if result.failures:
        raise SourceFailed(result)
    return result


@flow(name="oilcast-ingest")
def ingest(store: str) -> list[SourceResult]:
    futures = [source_task.submit(store, name) for name in chosen_sources(load_settings())]
    results = []
    for future in futures:
        try:
            results.append(future.result())
        except SourceFailed as failure:
            results.append(failure.result)
    return concluded(Folder(store, jobs.PATIENCE_IN_SECONDS), results)


@flow(name="oilcast-import")
def import_files(store: str, source: str) -> ImportResult:
    return jobs.import_files(store, source)


@flow(name="oilcast-build")
def build(store: str, plan: Plan) -> RunCounts:
    return plans.build(_workspace(store, plan), plan)


@flow(name="oilcast-backtest")
def backtest(store: str, plan: Plan) -> RunCounts:
    return plans.backtest(_workspace(store, plan), plan)


@flow(name="oilcast-report")
def report(store: str, vintage: str | None = None, model: str | None = None) -> Path:
    return write_report(Workspace(Folder(store)), vintage, model)


@flow(name="oilcast-update")
def update(store: str, plan: Plan | None = None, source: str | None = None) -> jobs.RunResult:
    steps = jobs.Steps(ingest, import_files, build, backtest, report)
    return jobs.main_job(steps, store, plan or Plan(), source, wait=True)


@flow(name="oilcast-market-snapshot")
def market_snapshot(store: str, models: list[str] | None = None, first: str | None = None) -> None:
    """Daily: an edition counts only from the day on which we hold it, and a forecast ages."""
    _unattended(store, Plan(first=first, models=models))


@flow(name="oilcast-monthly-close")
def monthly_close(store: str, models: list[str] | None = None, first: str | None = None) -> None:
    """The same, before the month's first trading, so that last month's forecast is issued."""
    _unattended(store, Plan(first=first, models=models))


def _unattended(store: str, plan: Plan) -> None:
    """A failed source or a bad print fails the run after its work, so that alerts can fire."""
    outcome = update(store, plan)
    get_run_logger().info(
        "Forecast from %s; the report is %s", outcome.forecasts.last, outcome.report
    )
    if held := [text for result in outcome.sources for text in result.held_back]:
        raise SourceError(" ".join(held))
    if failed := [result.source for result in outcome.sources if result.failures]:
        raise SourceError(f"these sources failed, and the others landed: {', '.join(failed)}")


def _workspace(store: str, plan: Plan) -> Workspace:
    """It queues behind another writer, where a command would be refused."""
    workers = None if plan.dask is None else DaskWorkers(plan.dask)
    return Workspace(Folder(store, jobs.PATIENCE_IN_SECONDS), given_workers=workers)
