"""Plain words for the names of models and series, wherever a person reads them."""

import re
from collections.abc import Callable
from datetime import date

import pandas as pd

from oilcast.forecasts.evaluation.marks import labels
from oilcast.forecasts.evaluation.scored import LATER_OUTLOOK
from oilcast.vintages.catalogue.series import CATALOGUE
from oilcast.vintages.catalogue.targets import LABELS

_MODELS = {
    "oilcast": "Default oilcast forecast",
    "oilcast_lag": "Default, with RAC lagging",
    "no_change": "No change from the monthly mean",
    "last_close": "Last close",
    "flat_close": "Last close held flat",
    "futures_close": "Futures curve",
    "futures_spread": "Futures spread",
    "gasoline_spread": "Gasoline spread",
    "product_spread": "Product spreads",
    "raw_materials": "Raw materials prices",
    "var": "Vector autoregression",
    "var_close": "Vector autoregression from the close",
    "eia": "EIA's Outlook",
    LATER_OUTLOOK: "EIA's next Outlook",
    "macro_finance": "Macro-finance model",
    "storage": "Storage model",
    "bekk": "BEKK volatility model",
    "ms_svar": "Regime-switching model",
    "equal_six": "Six models, equal weights",
    "equal_four": "Four models, equal weights",
    "inverse_mspe": "Six models, weighted by all errors",
    **{f"inverse_mspe_{n}": f"Six models, weighted by {n} errors" for n in (36, 24, 12)},
    "structural": "Mean of the structural models",
    "pooled": "Pooled forecast",
}
# As they stand in a sentence. Any other series goes by its description in the catalogue.
_SERIES = {
    **LABELS,
    "cpi": "US CPI",
    "rea": "index of world activity",
    "raw_materials": "raw materials index",
    "world_production": "world crude production",
    "oecd_crude_stocks": "OECD crude stocks (a proxy)",
    **{f"{name}_spot": f"daily {label} price" for name, label in LABELS.items()},
    **{f"{name}_futures": f"{label} futures, monthly means" for name, label in LABELS.items()},
    **{f"{name}_close": f"{label} futures at months' ends" for name, label in LABELS.items()},
}
_CODE = rf"(?<![\w./-])(?:[a-z]+(?:_[a-z0-9]+)+|{'|'.join(LABELS)}|cpi|rea)(?![\w/]|\.\w)"
_REWORDED: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"(index of|proxy for) raw_materials\b": r"\1 raw materials",
    r"\braw_materials is a proxy": "the raw materials index is a proxy",
    r"[^;]+ (?:ended on|ends near|is at) its bound of [^;]+": (
        " an estimate lies on the edge of what the model allows"
    ),
    r"(\w+_spot) is a nowcast": r"the \1 is our estimate",
    r"P has a root of [\d.]+, so the": "the model's",
    r"only one rotation in (\S+) is admissible": r"only one draw in \1 meets the restrictions",
    r"\btwo variables: (?:with positions )?": "traders' positions are left out, as ",
    "the density was narrowed to the sample's": "its bands were narrowed to those of the",
    r"(^|; )(\d regimes)": r"\1the model has \2",
    r"\bthis vintage\b": "this month's data",
    r"\bthe vintage (?=\d)": "the data of ",
    r"(?<![\w-])\d{4}-(?:0[1-9]|1[0-2])(?![\w-])": lambda m: pd.Period(m[0]).strftime("%B %Y"),
    _CODE: lambda match: _title_of_either(match[0]),
}
_NUMBERS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
# EIA publishes between the 6th and the 12th, and most issues name only their month.
_OUTLOOK_DAY = 9


def model_title(name: str) -> str:
    """A user's model keeps the name that they gave it."""
    return _MODELS.get(name, name)


def quoted_title(name: str) -> str:
    """For the middle of a sentence."""
    return f"\u201c{model_title(name)}\u201d"


def model_titles(scores: pd.DataFrame) -> dict[str, str]:
    """By name, with the marks of those that are in sample or from outside."""
    return {
        name: model_title(name) + label.removeprefix(name) for name, label in labels(scores).items()
    }


def series_title(name: str) -> str:
    if name in _SERIES or name not in CATALOGUE:
        return _SERIES.get(name, name)
    return in_words(CATALOGUE[name].description)


def _title_of_either(name: str) -> str:
    return quoted_title(name) if name in _MODELS and name not in _SERIES else series_title(name)


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_words(note: str) -> str:
    """A note or a reason, as it is stored, for a reader. Commands in backticks stay as they are."""
    parts = note.split("`")
    for pattern, plain in _REWORDED.items():
        parts[::2] = [re.sub(pattern, plain, part) for part in parts[::2]]
    return "; ".join(dict.fromkeys("`".join(parts).strip().split("; ")))


def later_editions(share: float) -> str:
    """Of a forecast whose `assumed_share` is above zero."""
    size = f"up to {share:.0%}" if share >= 0.01 else "under 1%"
    return (
        f"Of the inputs that their publishers revise, {size} come from a later edition, as the "
        "one of the time is not held. They may carry later revisions."
    )


def outlook_age(released: date, day: date) -> str:
    """How much older an issue of EIA's Outlook is than a forecast made on `day`."""
    written = date(released.year, released.month, min(released.day, _OUTLOOK_DAY))
    if (weeks := round((day - written).days / 7)) < 1:
        return "under a week older"
    count = _NUMBERS[weeks - 1] if weeks <= len(_NUMBERS) else weeks
    return f"about {count} week{'s' * (weeks > 1)} older"
