"""The accuracy of point forecasts against a benchmark."""

import numpy as np
import pandas as pd

from oilcast.forecasts.evaluation.scored import QUANTILE_COLUMNS
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.roster import BENCHMARKS
from oilcast.vintages.errors import Unavailable

KEYS = ["model", "horizon"]


def with_bases(
    scored: pd.DataFrame, benchmark: str, references: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Add this benchmark's forecasts and the standard ones', by default from `scored` itself."""
    if f"base {benchmark}" in scored:
        return scored
    references = scored if references is None else references
    if not (references["model"] == benchmark).any():
        held = list(references["model"].unique())
        raise Unavailable(
            f"the benchmark {benchmark} has no scored forecast here; "
            f"these have: {', '.join(held)}{roster.if_misspelt(benchmark, held)}"
        )
    names = list(dict.fromkeys([benchmark, *BENCHMARKS]))
    bases = references[references["model"].isin(names)]
    wide = bases.pivot(index=["vintage", "horizon"], columns="model", values="forecast")
    return scored.merge(wide.reindex(columns=names).add_prefix("base ").reset_index(), how="left")


def paired(scored: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    """The forecasts that the benchmark also made, with its forecast as `base` and both errors."""
    pairs = with_bases(scored, benchmark).rename(columns={f"base {benchmark}": "base"})
    pairs = pairs.dropna(subset="base")
    return pairs.assign(
        error=pairs["forecast"] - pairs["outcome"],
        base_error=pairs["base"] - pairs["outcome"],
        # A direction is a move away from the benchmark; a model that doesn't move calls none.
        called=np.sign((pairs["forecast"] / pairs["base"] - 1).round(12)),
    )


def accuracy(scored: pd.DataFrame, benchmark: str = "no_change") -> pd.DataFrame:
    """A row a model and horizon. The ratios to the standard benchmarks always come along."""
    points = with_bases(scored.drop(columns=QUANTILE_COLUMNS, errors="ignore"), benchmark)
    tables = {name: _against(points, name) for name in {benchmark, *BENCHMARKS}}
    ratios = {f"mspe_vs_{name}": tables[name]["mspe_ratio"] for name in BENCHMARKS}
    return in_order(tables[benchmark].assign(**ratios, benchmark=benchmark).reset_index())


def in_order(table: pd.DataFrame) -> pd.DataFrame:
    order = {name: position for position, name in enumerate(roster.model_names())}
    table = table.sort_values("model", key=lambda names: names.map(order), kind="stable")
    return table.reset_index(drop=True)


def _against(scored: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    pairs = paired(scored, benchmark)
    terms = pairs[[*KEYS, "error", "assumed_share"]].assign(
        square=pairs["error"] ** 2,
        base_square=pairs["base_error"] ** 2,
        size=pairs["error"].abs(),
        base_size=pairs["base_error"].abs(),
        hit=pairs["called"] * pairs["base_error"] < 0,
        calls=pairs["called"] != 0,
    )
    groups = terms.groupby(KEYS)
    means = groups.mean()
    return pd.DataFrame(
        {
            "n": groups.size(),
            "mspe_ratio": means["square"] / means["base_square"],
            "success_ratio": means["hit"].where(means["calls"] > 0),
            "mae_ratio": means["size"] / means["base_size"],
            "bias": means["error"],
            "mspe": means["square"],
            "assumed_share": means["assumed_share"],
        }
    )
