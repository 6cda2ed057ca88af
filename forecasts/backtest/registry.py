"""The models by name: every file in `forecasters`, and the combinations."""

import difflib
import importlib
import pkgutil
from collections.abc import Collection
from dataclasses import dataclass

from forecasts import forecasters, own_models
from forecasts.forecast import Forecaster
from vintages.errors import InputError

CLOSES = ("last_close", "flat_close")
BENCHMARKS = ("no_change", *CLOSES)
DEFAULT_MODEL = "oilcast"
STRUCTURAL = ("macro_finance", "storage", "bekk", "ms_svar")
# Their bands come from simulated paths, so they need no earlier vintages.
SIMULATING = {*STRUCTURAL, "structural"}
_SIX = ("no_change", "var", "raw_materials", "futures_spread", "gasoline_spread", "product_spread")


@dataclass(frozen=True)
class Combination:
    members: tuple[str, ...]
    # Weights inverse to past mean squared errors, as opposed to equal ones.
    learned: bool = False
    # How many of the latest errors count; None for all.
    window: int | None = None
    # Its quantiles are the mean of its members', as opposed to those of its own past errors.
    pooled: bool = False


@dataclass(frozen=True)
class Model:
    name: str
    # Of a user's own model: the text of its file, and the file's name.
    source: str = ""
    file: str = ""

    def function(self) -> Forecaster:
        if self.file:
            return own_models.function_in(self.source, self.file, self.name)
        return forecaster(self.name)


COMBINATIONS = {
    "equal_six": Combination(_SIX),
    "equal_four": Combination(("var", "raw_materials", "futures_spread", "product_spread")),
    "inverse_mspe": Combination(_SIX, learned=True),
    **{f"inverse_mspe_{n}": Combination(_SIX, learned=True, window=n) for n in (36, 24, 12)},
    "structural": Combination(STRUCTURAL, pooled=True),
}


def forecaster_names() -> list[str]:
    found = [module.name for module in pkgutil.iter_modules(forecasters.__path__)]
    leading = [DEFAULT_MODEL, *_SIX, *CLOSES, "futures_close", "eia", *STRUCTURAL]
    return leading + sorted(set(found) - set(leading))


def model_names() -> list[str]:
    return [*forecaster_names(), *COMBINATIONS]


def module_of(name: str) -> str:
    return f"{forecasters.__name__}.{name}"


def forecaster(name: str) -> Forecaster:
    function: Forecaster = getattr(importlib.import_module(module_of(name)), name)
    return function


def checked_model(name: str) -> str:
    if name in model_names():
        return name
    near = difflib.get_close_matches(name, model_names(), n=1)
    hint = f"did you mean {near[0]}?" if near else f"choose from {', '.join(model_names())}"
    raise InputError(f"there is no model {name!r}; {hint}")


def name_of(spec: str) -> str:
    """A spec is a model's name, or `file.py:function` for a user's own."""
    return spec.rpartition(":")[2]


def load(spec: str) -> Model:
    if ":" not in spec:
        return Model(checked_model(spec))
    file, name = own_models.split(spec)
    if name in model_names() or name.startswith("eia_"):
        raise InputError(f"{spec}: the name {name} is taken; rename the function")
    model = Model(name, own_models.source_of(file), str(file))
    model.function()
    return model


def with_dependencies(specs: Collection[str] | None) -> list[str]:
    """These models, the members of any combination among them, and the benchmarks."""
    if specs is None:
        return model_names()
    own = [spec for spec in dict.fromkeys(specs) if ":" in spec]
    wanted = {load(spec).name for spec in specs} | set(BENCHMARKS)
    if len(set(map(name_of, own))) < len(own):
        raise InputError("two of your own models have the same name")
    for name in wanted & COMBINATIONS.keys():
        wanted.update(COMBINATIONS[name].members)
    return [name for name in model_names() if name in wanted] + own
