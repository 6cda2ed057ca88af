"""A user's own forecaster: a function itself, or one in a file, named as `my_file.py:my_model`."""

import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from pathlib import Path
from types import ModuleType

from oilcast.forecasts.forecast import Forecaster
from oilcast.vintages.errors import InputError
from oilcast.vintages.keys import key_of, source_key


@dataclass(frozen=True)
class OwnFunction:
    # Changes whenever what it computes may have. None if that can't be told.
    key: str | None
    # Makes the function in any process. None if it can't leave this one.
    remake: Callable[[], Forecaster] | None
    here: Forecaster | None = field(default=None, compare=False)

    def __reduce__(self) -> tuple[object, ...]:
        return OwnFunction, (self.key, self.remake)

    def function(self) -> Forecaster:
        function = self.here or (self.remake and self.remake())
        assert function is not None
        return function


def in_file(file: Path, name: str) -> OwnFunction:
    """From the source text and not the file, so that a worker needs no shared disk."""
    try:
        source = file.read_text(encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {getattr(error, 'strerror', error)}") from None
    remake = partial(_function_in, source, str(file), name)
    remake()
    return OwnFunction(source_key(source), remake)


def in_memory(function: Forecaster) -> OwnFunction:
    from oilcast.forecasts.registry.live_functions import key_and_copy

    key, copy = key_and_copy(function)
    return OwnFunction(key, partial(_unpickled, copy) if copy else None, function)


@lru_cache(maxsize=16)
def _unpickled(copy: bytes) -> Forecaster:
    function: Forecaster = pickle.loads(copy)
    return function


@cache
def _function_in(source: str, file: str, name: str) -> Forecaster:
    module = ModuleType(f"oilcast_user_{key_of(source)}")
    module.__file__ = file
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, file, "exec"), vars(module))
    except Exception as error:
        raise InputError(f"{file} can't be loaded: {type(error).__name__}: {error}") from None
    function: Forecaster | None = getattr(module, name, None)
    if not callable(function):
        raise InputError(f"{file} has no function {name}")
    return function
