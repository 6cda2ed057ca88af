"""From what a user asks for to the models that must run in a store, members first."""

import inspect
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence

from oilcast.forecasts.combinations.definitions import Combination
from oilcast.forecasts.forecast import Forecaster
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.outside_models import outside_model
from oilcast.forecasts.registry.roster import Model, Spec, name_of
from oilcast.vintages.errors import InputError
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger


def own_combinations(ledger: Ledger) -> dict[str, Combination]:
    """In the order of their definition, and so each after its members."""
    return {
        name: Combination(
            tuple(map(name_of, held["members"])),
            learned=held["weights"] == "inverse_mspe",
            window=held["window"],
            given=tuple(held["weights"]) if isinstance(held["weights"], list) else None,
            by_horizon=True,
        )
        for name, held in ledger.own_combinations.items()
    }


def resting_on(ledger: Ledger, names: Iterable[str]) -> set[str]:
    """These models, and the user's combinations that hold one of them, however deep."""
    found = set(names)
    for name, combination in own_combinations(ledger).items():
        if found.intersection(combination.members):
            found.add(name)
    return found


class Lineup:
    def __init__(self, folder: Folder, functions: Mapping[str, Forecaster] | None = None) -> None:
        """`functions` are those at hand for the members of combinations; a store holds none."""
        self._folder, self._functions = folder, functions or {}
        self._ledger = folder.ledger() if folder.exists() else Ledger()
        self._combinations = own_combinations(self._ledger)
        self._models: dict[str, Model] = {}

    def of_backtest(self, specs: Collection[Spec] | None, outside: bool = False) -> list[Model]:
        """By default all that the store can run. The benchmarks, and `outside` ones, come along."""
        always = [*roster.BENCHMARKS, *(self._ledger.outside if outside or specs is None else ())]
        self.of([*always, *(roster.model_names() if specs is None else specs)])
        for name in self._combinations if specs is None else ():
            before = dict(self._models)
            try:
                self._add(name)
            except InputError as error:
                # A scheduled run must go on without a notebook's function.
                warnings.warn(f"{name} is not run: {error}", stacklevel=1)
                self._models = before
        return self.of([])

    def of(self, specs: Collection[Spec]) -> list[Model]:
        """These models and their members."""
        own = {name_of(spec): spec for spec in specs if roster.is_code(spec)}
        if any(own[name_of(spec)] != spec for spec in specs if roster.is_code(spec)):
            raise InputError("two of your own models have the same name")
        for spec in [*own.values(), *specs]:
            self._add(spec)
        ours = [self._models[name] for name in roster.model_names() if name in self._models]
        return ours + [model for model in self._models.values() if not model.is_ours]

    def _add(self, spec: Spec) -> None:
        name = name_of(spec)
        if roster.is_code(spec) and name in self._names():
            raise InputError(f"the name {name} is taken; rename the function")
        if name in self._models:
            return
        if name in self._ledger.outside:
            self._models[name] = outside_model(self._folder, name)
        elif name in self._combinations:
            self._add_members(name, self._ledger.own_combinations[name]["members"])
            self._models[name] = Model(name, combination=self._combinations[name])
        else:
            model = roster.load(spec, self._names())
            self._add_members(name, model.combination.members if model.combination else ())
            self._models[name] = model

    def _add_members(self, combination: str, members: Sequence[str]) -> None:
        for member in members:
            if roster.is_code(member) or member in (*self._names(), *self._models):
                self._add(member)
            elif member in self._functions:
                self._add(_as_now_defined(self._functions[member]))
            else:
                raise InputError(
                    f"{combination} needs {member}, which is neither imported nor at hand; import "
                    f"it, or backtest its function or FILE.py:{member} together with {combination}"
                )

    def _names(self) -> list[str]:
        return [*roster.model_names(), *self._ledger.outside, *self._combinations]


def _as_now_defined(function: Forecaster) -> Forecaster:
    """The cell that defined it may have been edited and run again."""
    original = inspect.unwrap(function)
    now = getattr(original, "__globals__", {}).get(getattr(original, "__qualname__", ""))
    return now if callable(now) and name_of(now) == name_of(function) else function


def with_a_record(models: Sequence[Model]) -> set[str]:
    """Those that must run on all earlier vintages, for their own bands or a combination's."""
    names = {model.name for model in models if not roster.has_own_bands(model.name)}
    for model in reversed(models):
        if model.name in names and model.combination:
            names.update(model.combination.members)
    return names
