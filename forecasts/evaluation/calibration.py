"""Scores of the forecast densities."""

import numpy as np
import pandas as pd

from oilcast.forecasts.evaluation.accuracy import KEYS, in_order, paired
from oilcast.forecasts.evaluation.scored import QUANTILE_COLUMNS
from oilcast.forecasts.result import LEVELS
from oilcast.models import densities
from oilcast.vintages.errors import Unavailable

_BANDS = {50: ("q0.25", "q0.75"), 80: ("q0.1", "q0.9"), 90: ("q0.05", "q0.95")}
_TAILS = {"01": 0.01, "05": 0.05, "95": 0.95, "99": 0.99}
BREACHES = {
    name: f"{'below' if level < 0.5 else 'above'}_q{name}" for name, level in _TAILS.items()
}
TAIL_COLUMNS = [*BREACHES.values(), *(f"score_q{name}" for name in _TAILS)]


def density_scores(scored: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    """CRPS, three bands' coverage, the mean PIT, and each tail's breaches and quantile score."""
    rows = _with_densities(paired(scored, benchmark))
    outcomes, quantiles = rows["outcome"].to_numpy(), rows[QUANTILE_COLUMNS].to_numpy()
    scores = rows[KEYS].assign(
        crps=densities.crps(outcomes, quantiles, LEVELS),
        **{
            f"coverage_{n}": rows["outcome"].between(rows[a], rows[b])
            for n, (a, b) in _BANDS.items()
        },
        pit_mean=ranks(rows),
    )
    for name, level in _TAILS.items():
        misses = rows["outcome"] - rows[f"q{level}"]
        scores[BREACHES[name]] = misses < 0 if level < 0.5 else misses > 0
        scores[f"score_q{name}"] = misses * (level - (misses < 0))
    return scores.groupby(KEYS, as_index=False).mean()


def pit_histogram(scored: pd.DataFrame) -> pd.DataFrame:
    """The share of outcomes in each tenth of the density: 0.1 throughout if it is calibrated."""
    rows = _with_densities(scored)
    if rows.empty:
        raise Unavailable("none of these forecasts has a density")
    tenth = np.minimum(ranks(rows) * 10 // 1, 9)
    groups = rows[KEYS].assign(**{f"pit_{k + 1}": tenth == k for k in range(10)}).groupby(KEYS)
    return in_order(pd.concat([groups.size().rename("n"), groups.mean()], axis=1).reset_index())


def ranks(scored: pd.DataFrame) -> "pd.Series[float]":
    """The probability that each forecast gave to a price below the outcome: the PIT."""
    rows = _with_densities(scored)
    outcomes, quantiles = rows["outcome"].to_numpy(), rows[QUANTILE_COLUMNS].to_numpy()
    return pd.Series(densities.probability_below(outcomes, quantiles, LEVELS), rows.index)


def _with_densities(scored: pd.DataFrame) -> pd.DataFrame:
    rows = scored.reindex(columns=[*KEYS, "vintage", "outcome", *QUANTILE_COLUMNS])
    return rows.dropna()
