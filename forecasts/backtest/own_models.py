"""A user's own forecaster: one function in one file, named as `my_file.py:my_model`."""

import re
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

from oilcast.forecasts.forecast import Forecaster
from oilcast.vintages.errors import InputError
from oilcast.vintages.keys import key_of


def split(spec: str) -> tuple[Path, str]:
    file, _, name = spec.rpartition(":")
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,59}", name):
        raise InputError(f"{spec}: a model's name has only lower-case letters, digits and _")
    return Path(file), name


def source_of(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {getattr(error, 'strerror', error)}") from None


@cache
def function_in(source: str, file: str, name: str) -> Forecaster:
    """From the source text and not the file, so that a worker needs no shared disk."""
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
