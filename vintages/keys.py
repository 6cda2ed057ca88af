"""Keys for derived data, so that a result is made again only when its inputs or its code change."""

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(
    r"^\s*from ((?:models|vintages|forecasts)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE
)


def key_of(*parts: object) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:20]


@cache
def code_key(module: str) -> str:
    """A hash of a module's source and of all the project's source that it imports."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name] = _source(name)
            for parent, names in _IMPORT.findall(sources[name]):
                waiting += [parent, *(f"{parent}.{each}" for each in re.findall(r"\w+", names))]
    return key_of(*sorted(sources.items()))


@cache
def _source(module: str) -> str:
    base = _ROOT.joinpath(*module.split("."))
    files = [file for file in (base.with_suffix(".py"), base / "__init__.py") if file.is_file()]
    return files[0].read_text(encoding="utf-8") if files else ""
