"""Each model, with a line on what it is and what it needs."""

import inspect

import pandas as pd

from oilcast.forecasts.combinations.definitions import COMBINATIONS, SIX, Combination
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import own_combinations
from oilcast.forecasts.structural import papers_with
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger

_VAR_INPUTS = "RAC, world production, stocks, the activity index"
# What each is, and what it needs beyond the CPI and the price that it forecasts.
# A model with no entry is described by its docstring, or by its members.
_ABOUT = {
    "oilcast": (
        "The default: the last close, pulled toward the futures curve, with the momentum of raw "
        "materials",
        "daily spot prices; futures and raw materials if there are any",
    ),
    "pooled": (
        "A pool, with fixed weights, of oilcast_lag, var_close and the four structural models",
        "any member",
    ),
    "oilcast_lag": ("oilcast's WTI and Brent, with RAC following them with a lag", "as oilcast"),
    "no_change": ("The month's mean price, grown with expected inflation", "nothing more"),
    "last_close": ("The last daily price, grown with expected inflation", "daily spot prices"),
    "flat_close": ("The last daily price, held flat in dollars", "daily spot prices"),
    "futures_close": ("The futures curve at the last close", "futures"),
    "futures_spread": (
        "The month's mean price, moved by the mean spread of futures over spot",
        "futures",
    ),
    "eia": ("EIA's Short-Term Energy Outlook, as far as it reaches", "the Outlook"),
    "var": ("A monthly vector autoregression (VAR) of the world oil market", _VAR_INPUTS),
    "var_close": ("The VAR, started from the last close", f"daily spot prices, {_VAR_INPUTS}"),
    "raw_materials": (
        "Oil repeats the recent growth of industrial raw materials prices",
        "a raw materials index",
    ),
    "gasoline_spread": ("Oil follows the spread of gasoline over crude", "gasoline prices"),
    "product_spread": (
        "Oil follows the spreads of gasoline and heating oil, with drifting coefficients",
        "gasoline and heating oil prices",
    ),
    "macro_finance": (
        "Shu's model of WTI futures, the convenience yield and the US economy",
        "WTI futures out to 9 months or more; US GDP, its deflator and the funds rate",
    ),
    "storage": (
        "Competitive storage: price, stocks and production under expectations",
        "world production, stocks; futures if there are any",
    ),
    "bekk": (
        "The futures curve, with risks from a BEKK model of daily volatility",
        "daily WTI and Brent futures",
    ),
    "ms_svar": (
        "The futures curve, with risks from a weekly VAR that switches between regimes",
        "daily WTI futures, weekly stocks; traders' positions if there are any",
    ),
}


def models(folder: Folder) -> pd.DataFrame:
    """Ours, then the store's own. All need the CPI and the price that they forecast."""
    ledger = folder.ledger() if folder.exists() else Ledger()
    rows = [(name, _kind(name), *_about(name)) for name in roster.model_names()]
    for name, combination in own_combinations(ledger).items():
        rows.append((name, "your combination", *_about_combination(combination)))
    for name, inputs in ledger.outside.items():
        files = ", ".join(dict.fromkeys(each.name for each in inputs))
        rows.append((name, "outside record", f"Forecasts imported from {files}", "its record"))
    return pd.DataFrame(rows, columns=["model", "kind", "description", "needs"])


def _kind(name: str) -> str:
    if name in COMBINATIONS:
        return "combination"
    if name in roster.BENCHMARKS:
        return "benchmark"
    return "structural model" if name in papers_with("forecaster") else "forecaster"


def _about(name: str) -> tuple[str, str]:
    if name in _ABOUT:
        what, needs = _ABOUT[name]
    elif name in COMBINATIONS:
        what, needs = _about_combination(COMBINATIONS[name])
    else:
        what, needs = _first_line(name), "not stated"
    return what + " (its record is in sample)" * (name in roster.IN_SAMPLE), needs


def _first_line(name: str) -> str:
    function = roster.forecaster(name)
    text = inspect.getdoc(function) or inspect.getdoc(inspect.getmodule(function))
    return (text or "No description").splitlines()[0].removesuffix(".")


def _about_combination(combination: Combination) -> tuple[str, str]:
    members, how = list(combination.members), "equal weights"
    if combination.given:
        pairs = zip(members, combination.given, strict=True)
        members, how = [f"{name} ({weight:g})" for name, weight in pairs], "fixed weights"
    elif combination.learned:
        errors = f"their last {combination.window}" if combination.window else "all their past"
        how = f"weights inverse to {errors} squared errors"
    as_six = combination.learned and combination.members == SIX
    listed = "the members of equal_six" if as_six else ", ".join(members)
    return f"The mean of {listed}, with {how}", "any member"
