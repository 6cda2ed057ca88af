"""Keys for derived data, so that it is made again only when its inputs or its code change.

The code of a kind of data is a list of folders. A test checks that it imports from no others.
"""

import ast
import hashlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from importlib.util import cache_from_source
from pathlib import Path

RELEASES_CODE = ("vintages/catalogue", "vintages/readers/statements.py", "vintages/releases")
VINTAGES_CODE = (
    *(*RELEASES_CODE, "vintages/completion", "vintages/snapshot"),
    *("models/nelson_siegel.py", "models/kalman", "models/compiler.py"),
)
_ALWAYS = ("vintages/errors.py", "models/errors.py", "models/arrays.py")
_LIBRARIES = ("numba", "numpy", "pandas", "scipy")
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
_LAYERS = Path(__file__).parents[1]


def key_of(*parts: object) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:20]


def code_files(places: Iterable[str], without: Iterable[str] = ()) -> list[str]:
    """The Python files in these folders and files."""
    found = {file for place in (*_ALWAYS, *places) for file in _files(place)}
    return sorted(found.difference(*map(_files, without)))


def code_key(places: Iterable[str], without: Iterable[str] = ()) -> str:
    """Stands for those files, and for the versions of the numerical libraries."""
    files = code_files(places, without)
    return key_of(_libraries(), *(f"{file} {_file_key(file)}" for file in files))


def source_key(source: str) -> str:
    """The same whatever its comments, docstrings and layout."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node) is not None:
            del node.body[0]
    return key_of(ast.dump(tree))


@cache
def _files(place: str) -> list[str]:
    path = _LAYERS / place
    found = [file for file in (path, *path.rglob("*.py")) if file.is_file()]
    return [file.relative_to(_LAYERS).as_posix() for file in found]


@cache
def _file_key(file: str) -> str:
    """Kept beside the file's bytecode, where it can be: parsing all files takes over a second."""
    source = (_LAYERS / file).read_text(encoding="utf-8")
    kept = Path(cache_from_source(_LAYERS / file)).with_suffix(".key")
    with suppress(OSError, ValueError):
        key, check = kept.read_text().split()
        if check == key_of(source, key):
            return key
    key = source_key(source)
    with suppress(OSError):
        kept.parent.mkdir(exist_ok=True)
        kept.write_text(f"{key} {key_of(source, key)}")
    return key


@cache
def _libraries() -> str:
    return " ".join(map(version, _LIBRARIES))
