"""A run's stored forecasts: a file a vintage, and an index that names those in use.

A file's name holds its hash, so none is ever replaced, and one rename of the index lands any
number of them. Format 1 had a single file, which is read in their place until it is split.
"""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from oilcast.vintages.store.disk import seal, soundness
from oilcast.vintages.store.disk.files import write_bytes
from oilcast.vintages.store.disk.folder import INDEX, Folder


def in_use(folder: Folder) -> list[Path]:
    """In order of time."""
    # Looked at first, since a migration writes the index and then removes this.
    has_single = single_file(folder).exists()
    if has_single and not (folder.forecasts / INDEX).exists():
        return [single_file(folder)]
    return list(indexed(folder).values())


def among(files: Iterable[Path], vintage: str) -> list[Path]:
    """The one that can hold this vintage, if any."""
    return [path for path in files if path.name.startswith((vintage, "forecasts"))]


def single_file(folder: Folder) -> Path:
    return folder.forecasts.with_suffix(".parquet")


def indexed(folder: Folder) -> dict[str, Path]:
    """By vintage."""
    if not has_index(folder):
        return {}
    *names, _seal = soundness.checked_bytes(folder.forecasts / INDEX).decode().split()
    return {name[:7]: folder.forecasts / name for name in names}


def has_index(folder: Folder) -> bool:
    """Or should have one."""
    if (folder.forecasts / INDEX).exists():
        return True
    return any(folder.forecasts.glob("*.parquet")) and not single_file(folder).exists()


def publish(folder: Folder, changes: Iterable[tuple[str, bytes | None]]) -> None:
    """Replace these vintages, or with None drop them. Call it as the writer.

    The files that they replace stay until the next call, for the readers that still use them.
    """
    clear_replaced(folder)
    before = indexed(folder)
    files, splitting = dict(before), single_file(folder).exists()
    for vintage, content in changes:
        if not (splitting or (folder.forecasts / INDEX).exists()):
            write_index(folder, [])
        files.pop(vintage, None)
        if content is not None:
            name = f"{vintage}.{hashlib.sha256(content).hexdigest()[:12]}.parquet"
            write_bytes(files.setdefault(vintage, folder.forecasts / name), content)
    if files != before or splitting:
        write_index(folder, files.values())


def clear_replaced(folder: Folder) -> None:
    for path in set(folder.forecasts.glob("*.parquet")) - set(indexed(folder).values()):
        path.unlink()


def write_index(folder: Folder, files: Iterable[Path]) -> None:
    lines = [*sorted(path.name for path in files), seal.BLANK, ""]
    write_bytes(folder.forecasts / INDEX, seal.sealed("\n".join(lines).encode()))
