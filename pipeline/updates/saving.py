"""Putting a source's replies into the store, and the count of what came of them."""

from dataclasses import dataclass, field, replace

from oilcast.pipeline.sources.replies import Reply
from oilcast.pipeline.updates import screening
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.checking import Refused
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload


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
    # Replies with a jump, which only all sources together can judge.
    _waiting: list[Reply] = field(default_factory=list, repr=False)


def save(folder: Folder, batch: list[Reply], log: FetchLog, result: SourceResult) -> None:
    """Store the batch and empty it. Replies with a jump are left to `save_waiting`."""
    replies = [reply for reply in batch if reply.payload]
    judged = screening.screened(folder, [r.payload for r in replies if r.payload], wary=True)
    for reply, payload in zip(replies, judged, strict=True):
        if payload.options.held_back:
            result._waiting.append(reply)
            _forget(folder, payload.name, log, result.source)
    batch[:] = [reply for reply in batch if not any(reply is each for each in result._waiting)]
    _save(folder, batch, log, result)


def save_waiting(folder: Folder, results: list[SourceResult]) -> None:
    """Once all sources are in, so that the order of their answers can't matter."""
    if not any(result._waiting for result in results):
        return
    with folder.writing():
        payloads = [reply.payload for each in results for reply in each._waiting if reply.payload]
        judged = {each.name: each for each in screening.screened(folder, payloads)}
        known = {each.hold.print for each in screening.held_back(folder.ledger())}
        for result in [each for each in results if each._waiting]:
            log, batch = FetchLog.load(folder, result.source), []
            while result._waiting:
                reply = result._waiting.pop(0)
                assert reply.payload
                log.held[reply.payload.name] = reply.held
                batch.append(replace(reply, payload=judged[reply.payload.name]))
            _save(folder, batch, log, result)
            held = screening.held_back(folder.ledger())
            news = (each for each in held if each.hold.print not in known)
            result.held_back = [
                t for n, t in screening.sentences(news).items() if n in result.received
            ]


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
