"""Bringing the store up to date from the public sources. Each source succeeds or fails alone."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from oilcast.pipeline.settings import Settings
from oilcast.pipeline.sources import SOURCES, yahoo
from oilcast.pipeline.sources.client import Client, SourceError, Unreachable
from oilcast.pipeline.sources.download import Download, FetchContext
from oilcast.pipeline.sources.keys import redacted
from oilcast.pipeline.sources.replies import Reply, receive
from oilcast.pipeline.updates import screening
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.series import OUTLOOK_CURVE
from oilcast.vintages.errors import InputError, OilcastError
from oilcast.vintages.store.derived.releases import stored_releases
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.checking import Refused
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload
from oilcast.vintages.workers import Progress, silent

_Result = TypeVar("_Result")
# Downloads are saved in batches, so that an interrupted update goes on where it stopped.
_BATCH = 20
_NAMES_SHOWN = 3


class NoNetwork(OilcastError):
    """No source could be reached at all."""


@dataclass
class SourceResult:
    """What an update got from one source.

    Attributes:
        source: The source's name.
        downloads: How many of its files came.
        changed: How many of them had news.
        releases_added: How many dated values were new.
        failures: A sentence for each file that failed.
        warnings: Sentences on lesser faults.
        unreachable: Whether its last request found no connection.
        received: The names of the downloads that came.
        held_back: A sentence for each download with a doubtful value that no earlier one had.
        waiting: Replies with a jump, which only all sources together can judge. None is left when
            the update ends.
    """

    source: str
    downloads: int = 0
    changed: int = 0
    releases_added: int = 0
    failures: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unreachable: bool = False
    received: set[str] = field(default_factory=set)
    held_back: list[str] = field(default_factory=list)
    waiting: list[Reply] = field(default_factory=list, repr=False)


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
    if any(result.waiting for result in results):
        _save_waiting(folder, results)
    for result in results:
        lacking = [market for market, name in yahoo.CURVES.items() if name not in result.received]
        if result.source == "yahoo" and lacking:
            result.warnings.append(f"no curve of {' or '.join(lacking)} came; {_stand_in(folder)}")
    return results


def _save_waiting(folder: Folder, results: list[SourceResult]) -> None:
    with folder.writing():
        payloads = [reply.payload for each in results for reply in each.waiting if reply.payload]
        judged = {each.name: each for each in screening.screened(folder, payloads)}
        known = {each.hold.print for each in screening.held_back(folder.ledger())}
        for result in [each for each in results if each.waiting]:
            log, batch = FetchLog.load(folder, result.source), []
            while result.waiting:
                reply = result.waiting.pop(0)
                assert reply.payload
                log.held[reply.payload.name] = reply.held
                batch.append(replace(reply, payload=judged[reply.payload.name]))
            _save(folder, batch, log, result)
            held = screening.held_back(folder.ledger())
            news = (each for each in held if each.hold.print not in known)
            result.held_back = [
                t for n, t in screening.sentences(news).items() if n in result.received
            ]


def _put_off_jumps(folder: Folder, batch: list[Reply], log: FetchLog, result: SourceResult) -> None:
    replies = [reply for reply in batch if reply.payload]
    judged = screening.screened(folder, [r.payload for r in replies if r.payload], wary=True)
    for reply, payload in zip(replies, judged, strict=True):
        if payload.options.held_back:
            result.waiting.append(reply)
            _forget(folder, payload.name, log, result.source)
    batch[:] = [reply for reply in batch if not any(reply is each for each in result.waiting)]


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
            _put_off_jumps(folder, batch, log, result)
            _save(folder, batch, log, result)
    result.unreachable = context.client.unreachable
    if result.downloads or folder.exists():
        _put_off_jumps(folder, batch, log, result)
        _save(folder, batch, log, result)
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


def _save(folder: Folder, batch: list[Reply], log: FetchLog, result: SourceResult) -> None:
    """The log follows the data, so a crash between them only repeats a download."""
    folder.create()
    with folder.writing():
        if payloads := [reply.payload for reply in batch if reply.payload]:
            try:
                imported = import_payloads(folder, payloads)
            except Refused as error:
                refused = [payload for payload in payloads if payload.name in error.faults]
                for payload in refused:
                    _set_aside(folder, payload, error.faults[payload.name], log, result)
                imported = import_payloads(
                    folder, [p for p in payloads if p.name not in error.faults]
                )
            result.changed += imported.files_added
            result.releases_added += imported.releases_added
            result.warnings += imported.warnings
        for reply in batch:
            if reply.unread:
                folder.keep_raw(reply.unread)
        log.failures = result.failures
        log.save(folder, result.source)
    batch.clear()


def _set_aside(
    folder: Folder, payload: Payload, fault: str, log: FetchLog, result: SourceResult
) -> None:
    """Keep a refused download's bytes, and forget it, so that the next update tries it again."""
    kept = folder.raw / folder.keep_raw(payload.content)
    result.failures.append(f"{fault}. The download is kept for `oilcast import` as {kept}")
    result.received.remove(payload.name)
    _forget(folder, payload.name, log, result.source)


def _forget(folder: Folder, name: str, log: FetchLog, source: str) -> None:
    del log.held[name]
    if before := FetchLog.load(folder, source).held.get(name):
        log.held[name] = before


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
