"""Defining a combination of any of a store's models."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf
from numbers import Integral, Real

from oilcast.forecasts.combinations.weighting import LEAST_ERRORS
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import Lineup, resting_on
from oilcast.forecasts.registry.roster import Spec, name_of
from oilcast.forecasts.user_models.removal import held_models, refuse_if_taken
from oilcast.vintages.errors import InputError
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger

# "equal", "inverse_mspe", or a number a member.
Weights = str | Iterable[float]


def combine(
    folder: Folder, name: str, members: Sequence[Spec], weights: Weights, window: int | None
) -> None:
    roster.free_name(name)
    names = list(map(name_of, members))
    if len(set(names)) < max(len(names), 2) or name in names:
        raise InputError(f"{name} needs two or more other models, each named once")
    kind = _checked_weights(weights, len(names), window)
    # A store holds no code, only where to find it.
    specs = [roster.anywhere(each) for each in members]
    definition = {"members": specs, "weights": kind, "window": window and int(window)}
    with folder.writing():
        ledger = folder.ledger()
        Lineup(folder).of([*filter(roster.is_code, members)])
        known = [*roster.model_names(), *sorted(held_models(folder))]
        for member in (each for each in members if not roster.is_code(each)):
            roster.checked_model(name_of(member), known)
        _refuse_namesakes(ledger, specs)
        if ledger.own_combinations.get(name) != definition:
            refuse_if_taken(folder, name)
            if waiting := resting_on(ledger, [name]) - {name}:
                raise InputError(f"the name {name} is taken by a member of {min(waiting)}")
            defined = ledger.own_combinations | {name: definition}
            folder.save_ledger(replace(ledger, own_combinations=defined))


def _checked_weights(weights: Weights, count: int, window: int | None) -> str | list[float]:
    kind = weights.replace("-", "_") if isinstance(weights, str) else None
    if window is not None and kind != "inverse_mspe":
        raise InputError("only inverse_mspe weights have a window")
    if window is not None and not (isinstance(window, Integral) and window >= LEAST_ERRORS):
        raise InputError(f"a window is a whole number of errors, at least {LEAST_ERRORS}")
    if kind in ("equal", "inverse_mspe"):
        return kind
    listed = isinstance(weights, Iterable) and not isinstance(weights, str | Mapping)
    given: list[object] = list(weights) if listed else []
    numbers = [float(each) for each in given if isinstance(each, Real) and 0 < float(each) < inf]
    if not len(numbers) == len(given) == count:
        raise InputError(
            f"weights are equal, inverse_mspe, or {count} numbers above zero, not {weights!r}"
        )
    return [each / sum(numbers) for each in numbers]


def _refuse_namesakes(ledger: Ledger, specs: Sequence[str]) -> None:
    files = {name_of(spec): spec for spec in specs if roster.is_code(spec)}
    for name, held in ledger.own_combinations.items():
        for spec in filter(roster.is_code, held["members"]):
            if files.get(name_of(spec), spec) != spec:
                raise InputError(f"the name {name_of(spec)} is taken by {spec}, a member of {name}")
