"""Whether a score could be luck, and where the tests' assumptions fail."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from oilcast.forecasts.combinations.definitions import COMBINATIONS
from oilcast.forecasts.evaluation.accuracy import KEYS, paired
from oilcast.forecasts.evaluation.calibration import ranks
from oilcast.forecasts.evaluation.scored import LATER_OUTLOOK, QUANTILE_COLUMNS
from oilcast.forecasts.registry.roster import about
from oilcast.models import forecast_tests
from oilcast.models.forecast_tests import TOO_FEW, Verdict

Columns = Mapping[str, NDArray[Any]]

_LEAST_INDEPENDENT_ERRORS = 20
# A model with fewer of the vintages than this would shorten the confidence set's sample for all.
_LEAST_SHARE_IN_SET = 0.9
SAME = Verdict(reason="the same forecasts as the benchmark")


def significance(scored: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    everyone, rows = _confidence_sets(scored), []
    ranked = scored.assign(pit=ranks(scored)).drop(columns=QUANTILE_COLUMNS, errors="ignore")
    for model, horizon, pairs in _groups(paired(ranked, benchmark)):
        verdicts = _comparisons(pairs, horizon)
        verdicts["mcs_p"] = everyone[model, horizon]
        if len(pit := pairs["pit"][~np.isnan(pairs["pit"])]):
            verdicts["calibration_p"] = forecast_tests.band_width(pit, horizon)
        rows.append(
            {"model": model, "horizon": horizon, "dm_statistic": verdicts["dm_p"].statistic}
            | {name: verdict.p_value for name, verdict in verdicts.items()}
            | {"caveat": caveat(pairs, benchmark, verdicts)}
        )
    columns = [*KEYS, "dm_statistic", "dm_p", "cw_p", "pt_p", "mcs_p", "calibration_p", "caveat"]
    return pd.DataFrame(rows, columns=columns)


def caveat(
    pairs: Columns, benchmark: str, verdicts: Mapping[str, Verdict], *more: str
) -> str | None:
    """For one model and horizon: why to doubt its p-values, and why any is missing."""
    model = pairs["model"][0]
    is_benchmark = model == benchmark and not pairs["called"].any()
    missing: dict[str, list[str]] = {}
    for name, verdict in verdicts.items():
        if verdict.reason and not (is_benchmark and verdict is SAME):
            missing.setdefault(verdict.reason, []).append(name)
    doubts = [] if is_benchmark else [*_doubts(model, benchmark, pairs), *more]
    reasons = [f"no {', '.join(names)}: {reason}" for reason, names in missing.items()]
    return "; ".join(doubts + reasons) or None


def as_columns(frame: pd.DataFrame) -> Columns:
    return {str(name): cells.to_numpy() for name, cells in frame.items()}


def doubts_in(text: object) -> list[str]:
    """The parts of a caveat that bear on the p-values that are there."""
    parts = text.split("; ") if isinstance(text, str) else []
    return [part for part in parts if not part.startswith("no ")]


def _groups(pairs: pd.DataFrame) -> Iterator[tuple[str, int, Columns]]:
    """As arrays, since a frame for each would take longer than its tests."""
    columns = as_columns(pairs)
    for _, at in sorted(pairs.groupby(KEYS).indices.items()):
        own = {name: cells[at] for name, cells in columns.items()}
        yield own["model"][0], int(own["horizon"][0]), own


def _comparisons(pairs: Columns, horizon: int) -> dict[str, Verdict]:
    if not pairs["called"].any():
        return dict.fromkeys(["dm_p", "cw_p", "pt_p"], SAME)
    errors, base = pairs["error"], pairs["base_error"]
    called_up = pairs["called"] > 0
    return {
        "dm_p": forecast_tests.diebold_mariano(errors**2 - base**2, horizon),
        "cw_p": forecast_tests.clark_west(errors, base, horizon),
        "pt_p": forecast_tests.pesaran_timmermann(called_up, base < 0, horizon),
    }


def _doubts(model: str, benchmark: str, pairs: Columns) -> list[str]:
    combination = COMBINATIONS.get(model)
    members = combination.members if combination else ()
    nested = benchmark in (*members, *about(model).nests) or model in about(benchmark).nests
    steps = np.diff(pairs["vintage"]).astype(float)
    independent = len(pairs["vintage"]) / pairs["horizon"][0]
    caveats = {
        "nested": nested,
        "estimated weights": bool(combination and combination.learned),
        "few independent errors": independent < _LEAST_INDEPENDENT_ERRORS,
        "gaps": bool(len(steps) and steps.max() > 1.5 * steps.min()),
        "later information": model == LATER_OUTLOOK,
    }
    return [text for text, applies in caveats.items() if applies]


def _confidence_sets(scored: pd.DataFrame) -> dict[tuple[str, int], Verdict]:
    verdicts = {}
    squares = scored[[*KEYS, "vintage"]].assign(loss=(scored["forecast"] - scored["outcome"]) ** 2)
    for _, rows in squares.groupby("horizon"):
        horizon = int(rows["horizon"].iloc[0])
        verdicts[LATER_OUTLOOK, horizon] = Verdict(reason="not a model")
        models = rows[rows["model"] != LATER_OUTLOOK]
        losses = models.pivot(index="vintage", columns="model", values="loss")
        for model in losses.columns:
            verdicts[model, horizon] = Verdict(reason="fewer vintages than the others")
        losses = losses.loc[:, losses.notna().mean() >= _LEAST_SHARE_IN_SET].dropna()
        p_values = forecast_tests.model_confidence_set(losses.to_numpy(), horizon)
        values = losses.to_numpy()
        why = TOO_FEW if (values != values[:, :1]).any() else "no other model"
        for model, p_value in zip(losses.columns, p_values, strict=True):
            verdicts[model, horizon] = Verdict(np.nan, p_value, why if np.isnan(p_value) else None)
    return verdicts
