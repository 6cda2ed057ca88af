"""The models by name: each file in `forecasters`, each paper, and the combinations."""

import importlib
import pkgutil
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from oilcast.forecasts import forecasters
from oilcast.forecasts.about import CLOSES, About
from oilcast.forecasts.combinations.definitions import COMBINATIONS, SIX, STRUCTURAL, Combination
from oilcast.forecasts.forecast import Forecaster
from oilcast.forecasts.registry import own_models
from oilcast.forecasts.structural import papers_with
from oilcast.vintages.errors import InputError, suggestion, unknown

BENCHMARKS = ("no_change", *CLOSES)
DEFAULT_MODEL = "oilcast"
# A model's name, `file.py:function`, or a function.
Spec = str | Forecaster


@dataclass(frozen=True)
class Model:
    name: str
    own: own_models.OwnFunction | None = None
    combination: Combination | None = None
    # Of an outside model: the vintages of its record.
    months: frozenset[int] | None = None

    @property
    def is_ours(self) -> bool:
        return self.name in model_names()

    @property
    def is_users_function(self) -> bool:
        return self.own is not None and self.months is None

    def covers(self, month: int) -> bool:
        return self.months is None or month in self.months

    def function(self) -> Forecaster:
        return self.own.function() if self.own else forecaster(self.name)


@cache
def forecaster_names() -> tuple[str, ...]:
    files = (module.name for module in pkgutil.iter_modules(forecasters.__path__))
    found = [*(name for name in files if name[0] != "_"), *papers_with("forecaster")]
    leading = [DEFAULT_MODEL, *SIX, *CLOSES, "futures_close", "eia", *STRUCTURAL]
    return (*leading, *sorted(set(found) - set(leading)))


def model_names() -> list[str]:
    return [*forecaster_names(), *COMBINATIONS]


def forecaster(name: str) -> Forecaster:
    module = importlib.import_module(_home(name) + ".forecaster" * is_paper(name))
    function: Forecaster = getattr(module, name)
    return function


def about(name: str) -> About:
    """Blank for a user's model, and for one of ours that states nothing."""
    if name in COMBINATIONS:
        return COMBINATIONS[name].about
    if name not in forecaster_names():
        return About()
    return getattr(importlib.import_module(_home(name)), "ABOUT", About())


def in_sample() -> list[str]:
    return [name for name in model_names() if about(name).in_sample]


@cache
def is_paper(name: str) -> bool:
    return name in papers_with("forecaster")


def has_own_bands(name: str) -> bool:
    """From simulated paths or from its members' bands, and not from its own past errors."""
    combination = COMBINATIONS.get(name)
    return bool(combination.mean_quantiles or combination.widths) if combination else is_paper(name)


def _home(name: str) -> str:
    return f"oilcast.forecasts.{'structural' if is_paper(name) else 'forecasters'}.{name}"


def checked_model(name: str, known: Sequence[str] = ()) -> str:
    """`known` are the names in a store, if it has more than ours."""
    known = known or model_names()
    if name in known:
        return name
    raise unknown("model", name, known)


def if_misspelt(name: str, held: Iterable[str]) -> str:
    """A suggestion for the end of a message, unless the name is one of ours."""
    return "" if name in model_names() else suggestion(name, [*held, *model_names()])


def is_code(spec: Spec) -> bool:
    return not isinstance(spec, str) or ":" in spec


def name_of(spec: Spec) -> str:
    if isinstance(spec, str):
        return spec.rpartition(":")[2]
    if not callable(spec):
        raise InputError(f"a model is a name or a function, not {spec!r}")
    name: str = getattr(spec, "__name__", "<lambda>")
    if name == "<lambda>":
        raise InputError(
            "a model is stored under its function's name, and a lambda or a partial has none; "
            "define it with `def`, or set its `__name__`"
        )
    return name


def listed(models: Spec | Iterable[Spec] | None) -> list[Spec] | None:
    """From a list, one model, or names with commas."""
    if isinstance(models, str):
        return [name.strip() for name in models.split(",")]
    return None if models is None else list(models) if isinstance(models, Iterable) else [models]


def anywhere(spec: Spec) -> str:
    """As text that means the same in any folder. Of a function, that can only be its name."""
    return str(Path(spec).absolute()) if isinstance(spec, str) and is_code(spec) else name_of(spec)


def free_name(name: str) -> str:
    """A name that a user's model may have."""
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,59}", name):
        raise InputError(
            f"{name!r}: a model's name has only lower-case letters, digits and _, "
            "and starts with a letter"
        )
    if name in model_names() or name.startswith("eia_"):
        raise InputError(f"the name {name} is taken by a model of oilcast's; choose another")
    return name


def load(spec: Spec, known: Sequence[str] = ()) -> Model:
    if not isinstance(spec, str):
        return Model(free_name(name_of(spec)), own_models.in_memory(spec))
    if ":" not in spec:
        return Model(checked_model(spec, known), combination=COMBINATIONS.get(spec))
    file, _, name = spec.rpartition(":")
    return Model(free_name(name), own_models.in_file(Path(file), name))
