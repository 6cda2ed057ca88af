"""A function from a notebook or a script: a key for all that it computes, and a copy for workers.

The key follows its code, defaults, closure and globals through the user's own functions, classes
and modules, and stops at installed libraries. Where that can't be told, there is no key.
"""

import dis
import io
import os
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import ExitStack
from functools import _lru_cache_wrapper, cache
from hashlib import sha256
from importlib.metadata import packages_distributions, version
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from oilcast.forecasts.forecast import Forecaster

_LIBRARY_FOLDERS = (
    *map(sysconfig.get_path, ("stdlib", "platstdlib", "purelib", "platlib")),
    *(*site.getsitepackages(), site.getusersitepackages()),
)
# Names by which code reaches what is not in its arguments or globals.
_REACHING_OUT = {
    *("open", "eval", "exec", "globals", "__import__", "import_module", "modules", "environ"),
    *("getenv", "now", "today", "connect", "sql", "Store", "urlopen", "requests", "subprocess"),
    *("read", "load", "loadtxt", "genfromtxt", "fromfile", "loadmat", "ExcelFile", "input"),
}
_BOOKKEEPING = {
    *("__builtins__", "__cached__", "__dict__", "__doc__", "__firstlineno__", "__loader__"),
    *("__slotnames__", "__spec__", "__warningregistry__", "__weakref__", "_abc_impl"),
}


def key_and_copy(function: Forecaster) -> tuple[str | None, bytes | None]:
    """There is no copy of a function that holds what can't be pickled, such as a connection."""
    described, copy = io.BytesIO(), io.BytesIO()
    describer = _Describer(described)
    try:
        describer.dump(function)
        with ExitStack() as stack:
            # Workers get the user's modules as they are in memory, which is what the key covers.
            for module in describer.own_modules:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            _Copier(copy).dump(function)
    except Exception:
        return None, None
    key = sha256(described.getvalue()).hexdigest() if describer.whole else None
    return key, copy.getvalue()


class _Copier(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, item: Any) -> Any:
        # It would go by name, which a worker can't look up.
        if _is_own_cache(item):
            return cache, (item.__wrapped__,)
        return super().reducer_override(item)


class _Describer(cloudpickle.Pickler):  # type: ignore[misc]
    """Writes what an object is, and not where it was defined. Nothing reads it back."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        # No memo, which would tell equal objects from identical ones.
        self.fast = True
        self.whole = True
        self.own_modules: set[ModuleType] = set()
        self._seen: dict[object, int] = {}

    def persistent_id(self, item: Any) -> object:
        if isinstance(item, os.PathLike | io.IOBase):
            self.whole = False
        if type(item) in (set, frozenset):
            return [type(item), *sorted(item, key=repr)]
        if _is_own_cache(item):
            # It may hold answers from before a global changed.
            item.cache_clear()
            return [item.__wrapped__]
        if isinstance(item, CodeType):
            return self._code(item)
        if isinstance(item, FunctionType | ModuleType | type):
            return self._definition(item)
        return None

    def _definition(self, item: FunctionType | ModuleType | type) -> object:
        if item in self._seen:
            return [self._seen[item]]
        self._seen[item] = len(self._seen)
        home = item.__name__ if isinstance(item, ModuleType) else item.__module__
        if isinstance(item, FunctionType):
            # A decorator's wrapper takes on the `__module__` of what it wraps.
            home = item.__globals__.get("__name__", "")
        name = getattr(item, "__qualname__", "")
        if _is_library(home) and "<locals>" not in name:
            self._watch_for(item.__name__)
            return [home, name, _version(home.partition(".")[0])]
        if home in sys.modules and home != "__main__" and not _is_library(home):
            self.own_modules.add(sys.modules[home])
        held = {key: value for key, value in vars(item).items() if key not in _BOOKKEEPING}
        if not isinstance(item, FunctionType):
            return [held, getattr(item, "__bases__", ())]
        used = {name: item.__globals__[name] for name in _globals(item.__code__, item.__globals__)}
        closure = [cell.cell_contents for cell in item.__closure__ or ()]
        return [item.__code__, item.__defaults__, item.__kwdefaults__, closure, used, held]

    def _code(self, code: CodeType) -> object:
        for name in code.co_names:
            self._watch_for(name)
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME" and not _is_library(step.argval):
                self.whole = False
        counts = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
        names = code.co_names, code.co_varnames, code.co_freevars
        return [code.co_code, code.co_exceptiontable, code.co_consts, names, counts, sys.version]

    def _watch_for(self, name: str) -> None:
        if name in _REACHING_OUT or name.startswith(("read_", "load_")):
            self.whole = False


def _globals(code: CodeType, defined: dict[str, Any]) -> Iterator[str]:
    for step in dis.get_instructions(code):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in defined:
            yield step.argval
        elif isinstance(step.argval, CodeType):
            yield from _globals(step.argval, defined)


def _is_own_cache(item: object) -> bool:
    return isinstance(item, _lru_cache_wrapper) and not _is_library(item.__module__)


def _is_library(module: str) -> bool:
    package = module.partition(".")[0]
    if package in ("oilcast", *sys.builtin_module_names):
        return True
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return package != "__main__" and file.startswith(_LIBRARY_FOLDERS)


@cache
def _version(package: str) -> list[str]:
    if package == "oilcast" or package in sys.stdlib_module_names:
        return []
    return sorted(map(version, _distributions().get(package, [])))


_distributions = cache(packages_distributions)
