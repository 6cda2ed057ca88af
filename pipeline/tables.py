"""The summary tables that the main job prints and the report shows."""

import re

import pandas as pd

from oilcast.forecasts.evaluation.marks import labels

TARGET_NAMES = {"wti": "WTI", "brent": "Brent", "rac": "RAC"}
_HORIZONS_SHOWN = [1, 3, 6, 12, 24]
_BENCHMARK_MARKS = {"no_change": "nc", "last_close": "lc", "flat_close": "fc"}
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


def accuracy_summary(scores: pd.DataFrame) -> pd.DataFrame:
    """A row a model: its MSPE ratios to the standard benchmarks at a few horizons."""
    scores = scores.assign(model=scores["model"].map(labels(scores)))
    shown = scores[scores["horizon"].isin(_HORIZONS_SHOWN)]
    by_model = shown.groupby("model", sort=False)
    columns = [by_model[["n"]].first()]
    for benchmark, mark in _BENCHMARK_MARKS.items():
        ratios = shown.pivot(index="model", columns="horizon", values=f"mspe_vs_{benchmark}")
        columns.append(ratios.add_prefix(f"{mark} "))
    assumed = by_model["assumed_share"].first().map("{:.0%}".format).rename("assumed")
    return pd.concat([*columns, assumed], axis=1).reset_index()


def notes(forecast: pd.DataFrame) -> list[str]:
    noted = forecast[["target", "note"]].dropna().drop_duplicates()
    return [
        f"{', '.join(rows['target'])}: {note}" for note, rows in noted.groupby("note", sort=False)
    ]


def with_remedies(skipped: pd.DataFrame) -> pd.DataFrame:
    """Add what would let each model run, where it lacked data."""

    def remedy(reason: str) -> str:
        if not re.search(r"\bno\b|stale|needs", reason) or "crashed" in reason:
            return ""
        return next((text for pattern, text in _REMEDIES.items() if re.search(pattern, reason)), "")

    return skipped.assign(remedy=skipped["reason"].map(remedy))
