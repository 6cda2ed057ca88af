"""The models by name: each file in `forecasters`, each paper, and the combinations."""

import difflib
import importlib
import pkgutil
from collections.abc import Collection
from dataclasses import dataclass

from oilcast.forecasts import forecasters
from oilcast.forecasts.backtest import own_models
from oilcast.forecasts.combinations.definitions import COMBINATIONS, SIX, STRUCTURAL
from oilcast.forecasts.forecast import Forecaster
from oilcast.forecasts.structural import papers_with
from oilcast.vintages.errors import InputError

CLOSES = ("last_close", "flat_close")
BENCHMARKS = ("no_change", *CLOSES)
DEFAULT_MODEL = "oilcast"
# Their bands come from simulated paths, so they need no earlier vintages.
SIMULATING = {*papers_with("forecaster"), "structural"}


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


def forecaster_names() -> list[str]:
    files = (module.name for module in pkgutil.iter_modules(forecasters.__path__))
    found = [*(name for name in files if name[0] != "_"), *papers_with("forecaster")]
    leading = [DEFAULT_MODEL, *SIX, *CLOSES, "futures_close", "eia", *STRUCTURAL]
    return leading + sorted(set(found) - set(leading))


def model_names() -> list[str]:
    return [*forecaster_names(), *COMBINATIONS]


def forecaster(name: str) -> Forecaster:
    home = f"structural.{name}.forecaster" if name in SIMULATING else f"forecasters.{name}"
    function: Forecaster = getattr(importlib.import_module(f"oilcast.forecasts.{home}"), name)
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
