"""Bringing the store up to date from the public sources. Each source succeeds or fails alone."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from oilcast.pipeline.settings import Settings
from oilcast.pipeline.sources import SOURCES, yahoo
from oilcast.pipeline.sources.client import Client, SourceError, Unreachable
from oilcast.pipeline.sources.download import Download, FetchContext
from oilcast.pipeline.sources.keys import redacted
from oilcast.pipeline.sources.replies import Reply, receive
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.pipeline.updates.saving import SourceResult, save, save_waiting
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.series import OUTLOOK_CURVE
from oilcast.vintages.errors import InputError, OilcastError
from oilcast.vintages.store.derived.releases import stored_releases
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.workers import Progress, silent

_Result = TypeVar("_Result")
# Downloads are saved in batches, so that an interrupted update goes on where it stopped.
_BATCH = 20
_NAMES_SHOWN = 3


class NoNetwork(OilcastError):
    """No source could be reached at all."""


def ingest(
    folder: Folder,
    settings: Settings,
    sources: Iterable[str],
    trusting: bool = False,
    progress: Progress = silent,
) -> list[SourceResult]:
    """All sources side by side, so that one that hangs holds up no other."""
    waiting = {name: SourceResult(name) for name in sources}
    results = [*waiting.values()]

    def fill(name: str) -> None:
        ingest_source(folder, settings, name, trusting, waiting[name])
        del waiting[name]

    def show() -> None:
        count, names = sum(result.downloads for result in results), [*waiting]
        what = f"Sources done ({count} downloads; waiting for {', '.join(names)})"
        progress(what if names else "Sources done", len(results) - len(names), len(results))

    side_by_side(fill, [*waiting], show)
    return concluded(folder, results)


def concluded(folder: Folder, results: list[SourceResult]) -> list[SourceResult]:
    """Add what follows from all sources together."""
    if all(result.unreachable and not result.downloads for result in results):
        causes = [failure.partition(": ")[2] for each in results for failure in each.failures]
        raise NoNetwork(
            f"no source can be reached: {max(causes, key=len, default='no connection')}. Check the "
            "network or proxy. To work offline, use `oilcast run --from FOLDER` with your own "
            "files, or try `oilcast demo`"
        )
    save_waiting(folder, results)
    for result in results:
        lacking = [market for market, name in yahoo.CURVES.items() if name not in result.received]
        if result.source == "yahoo" and lacking:
            result.warnings.append(f"no curve of {' or '.join(lacking)} came; {_stand_in(folder)}")
    return results


def _stand_in(folder: Folder) -> str:
    days = stored_releases(folder, [OUTLOOK_CURVE])["released"].to_pylist()
    if not days:
        return (
            "the store has no monthly curve of EIA's to stand in (Fig1.xlsx, of the source outlook)"
        )
    return (
        f"EIA's monthly curve of WTI, held since {max(days):%Y-%m-%d}, stands in while the store "
        "has no fresh daily one"
    )


def ingest_source(
    folder: Folder,
    settings: Settings,
    source: str,
    trusting: bool = False,
    result: SourceResult | None = None,
) -> SourceResult:
    """A caller can watch the work go on in a `result` of its own."""
    folder.refuse_if_simulated()
    log = FetchLog.load(folder, source)
    result = result or SourceResult(source)
    context = FetchContext(
        Client(settings), log.held, clock.today(), None, result.failures, result.warnings
    )
    batch: list[Reply] = []
    for name, reply in replies(source, context, trusting):
        log.held[name] = reply.held
        result.downloads += 1
        result.received.add(name)
        batch += [reply] if reply.payload or reply.unread else []
        if reply.unread:
            result.warnings.append(
                f"{name}: it has a layout that we can't read; its bytes are kept"
            )
        if len(batch) == _BATCH:
            save(folder, batch, log, result)
    result.unreachable = context.client.unreachable
    if result.downloads or folder.exists():
        save(folder, batch, log, result)
    return result


def replies(
    source: str, context: FetchContext, trusting: bool = False
) -> Iterator[tuple[str, Reply]]:
    """The downloads that come and can be read. What goes wrong is noted on the context."""
    downloads: dict[str, Download] = {}

    def attempts() -> Iterator[tuple[str, Callable[[], Reply]]]:
        for download in SOURCES[source](context):
            downloads[download.name], before = download, context.held.get(download.name)
            yield download.name, partial(receive, context.client, download, before, trusting)

    try:
        for name, answer in context.client.each(attempts()):
            if isinstance(answer, SourceError):
                grave = isinstance(answer, Unreachable) or not downloads[name].optional
                context.note(name, answer, grave)
            else:
                yield name, answer
    except (SourceError, InputError) as error:
        context.failures.append(redacted(str(error)))
    except Exception as error:
        context.failures.append(redacted(f"the connector crashed: {error!r}"))


def by_cause(notes: Iterable[str]) -> list[str]:
    """Notes of the form "FILE: CAUSE" as a line a cause: a whole archive can fail in one way."""
    files: dict[str, list[str]] = defaultdict(list)
    for note in notes:
        name, _, cause = note.partition(": ")
        if cause and " " not in name:
            files[cause].append(name)
        else:
            files.setdefault(note, [])
    lines = []
    for cause, names in files.items():
        more = f" and {len(names) - _NAMES_SHOWN} more" * (len(names) > _NAMES_SHOWN)
        lines.append(f"{', '.join(names[:_NAMES_SHOWN])}{more}: {cause}" if names else cause)
    return lines


def in_one_line(failures: Iterable[str]) -> str:
    return " ".join("; ".join(by_cause(failures)).split())


def side_by_side(
    work: Callable[[str], _Result], sources: list[str], meanwhile: Callable[[], None] = lambda: None
) -> list[_Result]:
    """In daemon threads, so that Ctrl-C ends the program at once."""
    with ThreadPool(len(sources)) as pool:
        outcome = pool.map_async(work, sources, chunksize=1)
        while not outcome.ready():
            meanwhile()
            outcome.wait(1)
        meanwhile()
        return outcome.get()
