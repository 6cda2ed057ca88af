"""Writing the vintages, a file a month, where their inputs have changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import label, month_of
from oilcast.vintages.keys import VINTAGES_CODE, code_key
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate
from oilcast.vintages.store.disk import parquet
from oilcast.vintages.store.disk.files import write_bytes
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql.views import write_script
from oilcast.vintages.workers import Progress, Workers


@dataclass(frozen=True)
class RunCounts:
    """What `Store.build` or `Store.backtest` did.

    Attributes:
        first: The first vintage, as `YYYY-MM`.
        last: The last vintage.
        computed: How many of these vintages were computed.
        unchanged: How many were up to date.
        earlier: How many vintages before the first a backtest ran too, since weights and bands need
            their errors.
    """

    first: str
    last: str
    computed: int
    unchanged: int
    earlier: int = field(default=0, compare=False)

    @classmethod
    def over(cls, cutoffs: Sequence[Cutoff], computed: int) -> "RunCounts":
        """:meta private:"""
        first, last = label(cutoffs[0].month), label(cutoffs[-1].month)
        return cls(first, last, computed, len(cutoffs) - computed)


def build(
    folder: Folder,
    archive: Archive,
    cutoffs: Sequence[Cutoff],
    workers: Workers,
    progress: Progress,
    to_the_end: bool = False,
) -> RunCounts:
    """`to_the_end` says that the data reach no further, so outdated vintages beyond are dropped."""
    stale = [
        (cutoff, about)
        for cutoff in cutoffs
        if parquet.about(_path(folder, cutoff)) != (about := _about(archive, cutoff))
    ]
    for done, (cutoff, content) in enumerate(workers.map(_encoded, archive, stale), start=1):
        write_bytes(_path(folder, cutoff), content)
        progress("Building vintages", done, len(stale))
    if to_the_end:
        _drop_outdated(folder, archive, cutoffs[-1])
    write_script(folder)
    return RunCounts.over(cutoffs, len(stale))


def _drop_outdated(folder: Folder, archive: Archive, last: Cutoff) -> None:
    for month in range(last.month + 1, month_of(clock.today()) + 1):
        either = [Cutoff.of_month(month, strict) for strict in (False, True)]
        path = _path(folder, either[0])
        if path.exists() and parquet.about(path) not in [_about(archive, each) for each in either]:
            path.unlink()


def _path(folder: Folder, cutoff: Cutoff) -> Path:
    return folder.vintages / f"{label(cutoff.month)}.parquet"


def _about(archive: Archive, cutoff: Cutoff) -> dict[str, str]:
    return {"inputs": cutoff.inputs(archive), "code": code_key(VINTAGES_CODE)}


def _encoded(archive: Archive, task: tuple[Cutoff, dict[str, str]]) -> tuple[Cutoff, bytes]:
    cutoff, about = task
    return cutoff, parquet.encode(tabulate(cutoff.vintage(archive)), about)
