"""Judging a reply: is it whole, is it news, and from which day does it count?"""

import hashlib
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import pandas as pd

from oilcast.pipeline.sources.client import BadReply, Client, NotModified
from oilcast.pipeline.sources.download import Download, LastDownload
from oilcast.vintages import readers
from oilcast.vintages.catalogue import clock
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.store.ingest.payloads import Payload

# How far back a reply is compared with what we hold, for corrections of prices and editions.
_OVERLAP = timedelta(70)
_LEAST_SHARE_OF_ROWS = 0.9


@dataclass(frozen=True)
class Reply:
    held: LastDownload
    # None if it says nothing new.
    payload: Payload | None = None
    # The bytes of a file whose layout we can't read.
    unread: bytes | None = None


def receive(
    client: Client, download: Download, before: LastDownload | None, trusting: bool = False
) -> Reply:
    """Fetch and read one download. `trusting` accepts a history shorter than the one held."""
    try:
        content = download.fetch()
    except NotModified:
        return Reply(replace(before or LastDownload(""), fetched=clock.now().isoformat()))
    now, sha256 = clock.now(), hashlib.sha256(content).hexdigest()
    held = LastDownload(
        now.isoformat(),
        tag=client.tag,
        released=str(download.released or ""),
        sha256=sha256,
        reached=download.reached(content) if download.reached else {},
    )
    if before and before.sha256 == sha256 and not download.restate:
        return Reply(replace(before, fetched=held.fetched, tag=held.tag, released=held.released))
    try:
        reading = readers.read(download.name, content)
    except InputError as error:
        if download.may_be_unreadable:
            return Reply(held, unread=content)
        raise BadReply(str(error).removeprefix(f"{download.name}: ")) from None
    held = _described(held, reading.statements)
    if missing := set(download.series) - set(reading.statements["series"].unique()):
        raise BadReply(f"the reply lacks {', '.join(sorted(missing))}")
    if before and download.grows and not trusting:
        _check_not_shorter(held, before)
    if before and before.digest == held.digest and not download.restate:
        return Reply(held)
    options = _options(download, reading.statements, held, before)
    try:
        dated = replace(reading, statements=readers.placed_in_time(reading.statements, options))
    except InputError as error:
        raise BadReply(str(error)) from None
    return Reply(held, Payload(download.name, content, options, dated))


def _described(held: LastDownload, said: pd.DataFrame) -> LastDownload:
    """A file that is only saved or stamped anew has the same digest."""
    editions = said["edition"]
    columns = ["series", "period", "value", "status", *["edition"] * (editions.nunique() > 1)]
    hashes = pd.util.hash_pandas_object(said[columns], index=False).to_numpy()
    return replace(
        held,
        digest=f"{hashes.sum():016x}",
        rows=len(said),
        last_period=f"{said['period'].max():%Y-%m-%d}",
        last_edition=f"{editions.max():%Y-%m-%d}" if editions.notna().any() else "",
    )


def _check_not_shorter(held: LastDownload, before: LastDownload) -> None:
    if held.last_period < before.last_period or held.rows < _LEAST_SHARE_OF_ROWS * before.rows:
        raise BadReply(
            f"the reply has {held.rows} values to {held.last_period}, and the last one had "
            f"{before.rows} to {before.last_period}; if that is right, update with --accept-shorter"
        )


def _options(
    download: Download, said: pd.DataFrame, held: LastDownload, before: LastDownload | None
) -> ReadOptions:
    fetched = datetime.fromisoformat(held.fetched)
    if before is None or not before.digest:
        return ReadOptions(released=download.released, fetched=fetched)
    several = said["edition"].nunique() > 1
    # Other values under the old date are a repost, which we know of only from today.
    same_date = (held.last_edition, held.released) == (before.last_edition, before.released)
    reposted = not several and (same_date or download.released is not None)
    reached = date.fromisoformat(
        before.last_edition if several and before.last_edition else before.last_period
    )
    return ReadOptions(
        released=fetched.date() if reposted else download.released,
        fetched=fetched,
        since=min(reached, date.fromisoformat(before.fetched[:10])) - _OVERLAP
        if download.grows
        else None,
    )
