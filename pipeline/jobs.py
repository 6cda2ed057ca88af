"""The steps of the main job as plain functions. The commands and the flows both call these."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock, Timeout

from oilcast.forecasts.backtest.plan import Plan, backtest, build
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import Lineup
from oilcast.forecasts.stored.issued import issue
from oilcast.pipeline.settings import load_settings
from oilcast.pipeline.sources import chosen_sources
from oilcast.pipeline.updates.health import health
from oilcast.pipeline.updates.ingest import in_one_line, ingest
from oilcast.pipeline.updates.saving import SourceResult
from oilcast.pipeline.updates.webhook import watched
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import first_day, month_of, parse_month
from oilcast.vintages.errors import OilcastError, StoreError, Unavailable
from oilcast.vintages.keys import code_key, key_of
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.derived.building import RunCounts
from oilcast.vintages.store.disk.files import write_bytes
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.importing import ImportResult, import_payloads
from oilcast.vintages.store.ingest.payloads import files_under
from oilcast.vintages.store.sql import queries
from oilcast.vintages.workers import Progress, silent

# An update queues behind an import or a backtest, since a snapshot not taken is lost.
PATIENCE_IN_SECONDS = 3600.0
_LAYERS = ("pipeline", "forecasts", "vintages", "models")
_TEMPLATES = Path(__file__).with_name("report")


@dataclass(frozen=True)
class Steps:
    """The steps as plain functions or as flows. Each takes the store's path first."""

    ingest: Callable[[str], list[SourceResult]]
    import_files: Callable[[str, str], ImportResult]
    build: Callable[[str, Plan], RunCounts]
    backtest: Callable[[str, Plan], RunCounts]
    report: Callable[[str, str | None, str], Path]


@dataclass(frozen=True)
class RunResult:
    """What `Store.run` or `Store.demo` did.

    Attributes:
        imported: The result of the import, or None if the data were fetched.
        sources: A result for each source that was fetched.
        vintages: The vintages that were built.
        forecasts: The vintages that were forecast from.
        model: The model that the report shows.
        report: The report's file.
    """

    imported: ImportResult | None
    sources: list[SourceResult]
    vintages: RunCounts
    forecasts: RunCounts
    model: str
    report: Path


def main_job(
    steps: Steps, store: str, plan: Plan, source: str | None = None, wait: bool = False
) -> RunResult:
    """Fetch, or import `source`; then build, backtest, log what was issued, and report."""
    folder = Folder(store)
    # The demo is no service, and nobody needs to hear of it.
    watching = nullcontext() if folder.exists() and folder.ledger().simulated else watched(folder)
    with nullcontext() if source else one_update(Path(store), wait), watching:
        imported = steps.import_files(store, source) if source else None
        sources = [] if source else steps.ingest(store)
        try:
            if not folder.exists():
                raise Unavailable("no source gave any data, so there is nothing to forecast from")
            vintages, forecasts = steps.build(store, plan), steps.backtest(store, plan)
            _log_issue(store, plan, forecasts)
            if lost := _lost_forecasts(folder, plan, forecasts.last, fetched=not source):
                with suppress(Unavailable):
                    steps.report(store, None, roster.DEFAULT_MODEL)
                raise Unavailable("\n".join(lost))
            model = _model_to_show(store, plan, forecasts.last)
            report = steps.report(store, forecasts.last, model)
        except OilcastError as error:
            failures = [
                f"{r.source} failed: {in_one_line(r.failures)}" for r in sources if r.failures
            ]
            raise type(error)("\n".join([str(error), *failures])) from None
    return RunResult(imported, sources, vintages, forecasts, model, report)


def demo_job(
    store: str, plan: Plan, progress: Progress, preview: Callable[[str, str], None] | None = None
) -> RunResult:
    """If all models are to run, the default runs first, and `preview` gets it and its vintage."""
    from oilcast.pipeline import demo

    plan = plan if plan.first or plan.last else replace(plan, last=demo.LAST_VINTAGE)
    imported = demo.prepare(Path(store))
    if preview and plan.models is None:
        # More workers would take longer to start, and to compile, than this model takes to run.
        alone = replace(plan, models=[roster.DEFAULT_MODEL], jobs=1)
        vintage = backtest(Workspace(Folder(store), progress), alone).last
        if (model := _model_to_show(store, alone, vintage)) == roster.DEFAULT_MODEL:
            preview(model, vintage)
    steps = replace(plain_steps(progress), import_files=lambda *_: imported)
    return main_job(steps, store, plan, "the simulated market")


def update(
    store: str, names: list[str] | None, trusting: bool, progress: Progress
) -> list[SourceResult]:
    with one_update(Path(store), wait=False):
        return fetch(store, names, trusting, progress)


def plain_steps(progress: Progress) -> Steps:
    def opened(store: str) -> Workspace:
        return Workspace(Folder(store), progress)

    return Steps(
        lambda store: fetch(store, progress=progress),
        lambda store, source: import_files(store, source, progress),
        lambda store, plan: build(opened(store), plan),
        lambda store, plan: backtest(opened(store), plan),
        lambda store, vintage, model: report(opened(store), vintage, model),
    )


def fetch(
    store: str, names: list[str] | None = None, trusting: bool = False, progress: Progress = silent
) -> list[SourceResult]:
    settings = load_settings()
    folder = Folder(store, PATIENCE_IN_SECONDS)
    return ingest(folder, settings, chosen_sources(settings, names), trusting, progress)


def import_files(store: str, source: str, progress: Progress = silent) -> ImportResult:
    return import_payloads(Folder(store), files_under([source], ReadOptions()), progress, real=True)


def report(workspace: Workspace, vintage: str | None, model: str) -> Path:
    """Drawn again unless the store, the day, the settings, the code and the page are the same."""
    folder = workspace.folder
    page, stamp = folder.path / "report.html", folder.path / "report.key"
    sources = key_of(
        *(folder.version(), clock.today(), load_settings().skip, vintage, model),
        *(code_key(_LAYERS), *map(Path.read_bytes, sorted(_TEMPLATES.glob("report.*")))),
    )
    with suppress(OSError):
        if stamp.read_bytes() == key_of(sources, page.read_bytes()).encode():
            return page
    # On a new install matplotlib first lists the fonts, which no forecast should wait for.
    from oilcast.pipeline.report import write_report

    write_report(workspace, vintage, model, page)
    write_bytes(stamp, key_of(sources, page.read_bytes()).encode())
    return page


def _lost_forecasts(folder: Folder, plan: Plan, vintage: str, fetched: bool) -> list[str]:
    """Why a run that should have issued the default forecast has not. A backtest needn't."""
    now, last = month_of(clock.today()), parse_month(vintage)
    if plan.models is not None and roster.DEFAULT_MODEL not in plan.models:
        return []
    if fetched and plan.last is None and last < now:
        return [f"Today's forecast is missing: the prices reach only to {vintage}."]
    problems = health(folder).problems if last >= now - 1 else []
    return [each.text for each in problems if each.kind == "forecast" and each.grave]


def _model_to_show(store: str, plan: Plan, vintage: str) -> str:
    """The default model, or the first that was asked for, or else the first that could run."""
    asked = [*map(roster.name_of, plan.models or [roster.DEFAULT_MODEL, "equal_six"])]
    candidates = [*sorted(asked, key=lambda name: name != roster.DEFAULT_MODEL), "no_change"]
    query = "SELECT DISTINCT model FROM forecasts WHERE vintage = ?"
    ran = set(queries.frame(Folder(store), query, [first_day(parse_month(vintage))])["model"])
    return next((name for name in candidates if name in ran), candidates[0])


def _log_issue(store: str, plan: Plan, work: RunCounts) -> None:
    """Log the running month's forecasts and the last finished month's. Older ones are backtests."""
    folder, now = Folder(store, PATIENCE_IN_SECONDS), month_of(clock.today())
    with folder.writing():
        # Other people's forecasts are theirs to issue.
        ran = [model.name for model in Lineup(folder).of_backtest(plan.models) if not model.months]
        for month in range(max(parse_month(work.first), now - 1), parse_month(work.last) + 1):
            issue(folder, month, ran)


@contextmanager
def one_update(store: Path, wait: bool) -> Iterator[None]:
    # Beside the store, which may not exist yet.
    lock = FileLock(f"{store}.update-lock", timeout=-1 if wait else 0)
    try:
        lock.acquire()
    except Timeout:
        raise StoreError(f"another update of {store} is running; try again later") from None
    try:
        yield
    finally:
        lock.release()
