"""Paths that keep meaning one version of a file, though a writer renames another over it.

DuckDB opens a Parquet file once for its footer and again for its rows, and would mix two versions.
"""

import os
from collections import defaultdict, deque
from pathlib import Path
from typing import BinaryIO

# Absent on Windows, where a file that is open can't be replaced.
_DESCRIPTORS = next(filter(Path.is_dir, map(Path, ("/proc/self/fd", "/dev/fd"))), None)


class Pins:
    def __init__(self) -> None:
        # The version before the newest may still be in use.
        self._open: dict[Path, deque[BinaryIO]] = defaultdict(lambda: deque(maxlen=2))

    def newest(self, path: Path) -> Path:
        if _DESCRIPTORS is None:
            return path
        versions = self._open[path]
        if not versions or not os.path.samestat(os.fstat(versions[-1].fileno()), path.stat()):
            if len(versions) == versions.maxlen:
                versions[0].close()
            versions.append(path.open("rb"))
        return _DESCRIPTORS / str(versions[-1].fileno())

    def close(self) -> None:
        for versions in self._open.values():
            while versions:
                versions.pop().close()

    __del__ = close
