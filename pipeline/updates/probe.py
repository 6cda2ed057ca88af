"""Trying the sources without storing anything."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from oilcast.pipeline.settings import Settings
from oilcast.pipeline.sources.client import Client
from oilcast.pipeline.sources.download import FetchContext
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.pipeline.updates.ingest import by_cause, replies, side_by_side
from oilcast.vintages.catalogue import clock
from oilcast.vintages.store.disk.folder import Folder

_SECONDS_OF_SILENCE = 10.0


class SourceCheck(NamedTuple):
    source: str
    # "ok", "failed", or "incomplete" where an update would only warn.
    state: str
    detail: str


def probe(settings: Settings, sources: Iterable[str], folder: Folder) -> list[SourceCheck]:
    """Fetch and read each file once; of an archive, a few and those that failed last time."""
    hasty = replace(settings, retries=0, timeout=min(settings.timeout, _SECONDS_OF_SILENCE))

    def check(source: str) -> SourceCheck:
        suspects = {text.partition(": ")[0] for text in FetchLog.load(folder, source).failures}
        context = FetchContext(Client(hasty), {}, clock.today(), suspects=suspects)
        read = [reply.held for _, reply in replies(source, context)]
        if faults := by_cause(context.failures + context.warnings):
            state = "failed" if context.failures else "incomplete"
            return SourceCheck(source, state, "; ".join(faults))
        values = sum(held.rows for held in read)
        return SourceCheck(source, "ok", f"{len(read)} downloads, {values:,} values")

    return side_by_side(check, list(sources))
