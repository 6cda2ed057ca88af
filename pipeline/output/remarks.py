"""What the terminal and the report both say: notes and remedies."""

import re

import pandas as pd

from oilcast.forecasts.tables.currency import name_of_currency
from oilcast.forecasts.tables.spread_table import label_of
from oilcast.forecasts.words import listed
from oilcast.pipeline.output.names import in_words

QUANTILES = (
    "A column headed by a percentage is a quantile: 5% of outcomes should fall below the price in "
    "the column 5%."
)
_REMEDIES = {
    r"futures|settle|curve": "oilcast update --source yahoo, or import a licensed futures curve",
    r"copper": "oilcast update --source yahoo",
    r"[oO]utlook|eia_": "oilcast update --source outlook",
    r"raw_materials": "oilcast update --source world_bank, or import the CRB index",
    r"\brea\b|igrea": "oilcast update --source dallas_fed, or import igrea",
    r"gdp": "oilcast update --source philadelphia_fed",
    r"cpi|fed_funds|ovx": "oilcast update --source fred",
    r"spot|rac|stocks|production|gasoline|heating|wti|brent": "oilcast update --source eia",
}


def notes(forecast: pd.DataFrame) -> list[str]:
    """Each point once, after the prices that it is about."""
    about: dict[str, list[str]] = {}
    for target, note in forecast[["target", "note"]].dropna().drop_duplicates().to_numpy():
        for point in in_words(note).split("; "):
            about.setdefault(point, []).append(label_of(target))
    return [f"{listed(targets)}: {point}" for point, targets in about.items()]


def with_remedies(skipped: pd.DataFrame) -> pd.DataFrame:
    """Add what would let each model run, where it lacked data."""

    def remedy(reason: str) -> str:
        if not re.search(r"\bno\b|stale|needs", reason) or "crashed" in reason:
            return ""
        return next((text for pattern, text in _REMEDIES.items() if re.search(pattern, reason)), "")

    return skipped.assign(remedy=skipped["reason"].map(remedy))


def money_of(table: pd.DataFrame) -> str:
    """The name of its currency."""
    return name_of_currency(table["currency"].iloc[0] if "currency" in table else "USD")
