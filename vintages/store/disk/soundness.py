"""No answer comes from a damaged file: each is checked when it is first read, or has changed."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from oilcast.vintages.errors import StoreError
from oilcast.vintages.store.disk import seal

_THREADS = 4
# By file, the version that was last found sound.
_sound: dict[Path, tuple[int, ...]] = {}


def checked_bytes(path: Path, through: Path | None = None) -> bytes:
    """`through` is another path to the version that will be used."""
    try:
        with (through or path).open("rb") as file:
            version = _version(os.fstat(file.fileno()))
            file.seek(0)
            content = file.read()
    except PermissionError as error:
        raise StoreError(f"{path} can't be read: {error.strerror}") from None
    except OSError:
        raise damaged(path) from None
    if not seal.is_intact(content):
        raise damaged(path)
    _sound[path] = version
    return content


def check(path: Path, through: Path | None = None) -> None:
    if not _is_known(path, through):
        checked_bytes(path, through)


def check_all(paths: Sequence[Path]) -> None:
    if unknown := [path for path in paths if not _is_known(path)]:
        with ThreadPoolExecutor(_THREADS) as threads:
            list(threads.map(check, unknown))


def damaged(path: Path) -> StoreError:
    remedy = "restore it from a backup" if path.parent.name == "issued" else "run `oilcast rebuild`"
    return StoreError(f"{path} is missing or damaged; {remedy} (`oilcast verify` checks the rest)")


def _is_known(path: Path, through: Path | None = None) -> bool:
    try:
        return _sound.get(path) == _version((through or path).stat())
    except OSError:
        return False


def _version(file: os.stat_result) -> tuple[int, ...]:
    return file.st_ino, file.st_size, file.st_mtime_ns, file.st_ctime_ns
