"""Each model, with a line on what it is and what it needs."""

import inspect

import pandas as pd

from oilcast.forecasts.combinations.definitions import COMBINATIONS, SIX, Combination
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import own_combinations
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger


def models(folder: Folder) -> pd.DataFrame:
    """Ours, then the store's own. All need the CPI and the price that they forecast."""
    ledger = folder.ledger() if folder.exists() else Ledger()
    rows = [(name, _kind(name), *_about(name)) for name in roster.model_names()]
    for name, combination in own_combinations(ledger).items():
        rows.append((name, "your combination", _of_members(combination), combination.about.needs))
    for name, inputs in ledger.outside.items():
        files = ", ".join(dict.fromkeys(each.name for each in inputs))
        rows.append((name, "outside record", f"Forecasts imported from {files}", "its record"))
    return pd.DataFrame(rows, columns=["model", "kind", "description", "needs"])


def _kind(name: str) -> str:
    if name in COMBINATIONS:
        return "combination"
    if name in roster.BENCHMARKS:
        return "benchmark"
    return "structural model" if roster.is_paper(name) else "forecaster"


def _about(name: str) -> tuple[str, str]:
    """A model that states no description is described by its members, or by its docstring."""
    about = roster.about(name)
    what = about.description or (
        _of_members(COMBINATIONS[name]) if name in COMBINATIONS else _first_line(name)
    )
    return what + " (its record is in sample)" * about.in_sample, about.needs


def _first_line(name: str) -> str:
    function = roster.forecaster(name)
    text = inspect.getdoc(function) or inspect.getdoc(inspect.getmodule(function))
    return (text or "No description").splitlines()[0].removesuffix(".")


def _of_members(combination: Combination) -> str:
    members, how = list(combination.members), "equal weights"
    if combination.given:
        pairs = zip(members, combination.given, strict=True)
        members, how = [f"{name} ({weight:g})" for name, weight in pairs], "fixed weights"
    elif combination.learned:
        errors = f"their last {combination.window}" if combination.window else "all their past"
        how = f"weights inverse to {errors} squared errors"
    as_six = combination.learned and combination.members == SIX
    listed = "the members of equal_six" if as_six else ", ".join(members)
    return f"The mean of {listed}, with {how}"
