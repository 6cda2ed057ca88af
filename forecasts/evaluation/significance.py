"""Whether a difference in accuracy could be luck, and where the tests' assumptions fail."""

import pandas as pd

from forecasts.evaluation.accuracy import KEYS, paired
from forecasts.evaluation.scored import LATER_OUTLOOK
from forecasts.registry import COMBINATIONS
from models import forecast_tests

# Estimated models that become the benchmark, but for inflation, at some value of their parameters.
_NESTS = {
    "no_change": {"var", "gasoline_spread", "product_spread", "storage", "macro_finance"},
    "last_close": {"oilcast", "bekk", "macro_finance"},
    "futures_close": {"ms_svar", "bekk", "macro_finance"},
}
_LEAST_INDEPENDENT_ERRORS = 20
# A model with fewer of the vintages than this would shorten the confidence set's sample for all.
_LEAST_SHARE_IN_SET = 0.9


def significance(scored: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    rows = []
    for _, pairs in paired(scored, benchmark).groupby(KEYS):
        model, horizon = pairs["model"].iloc[0], int(pairs["horizon"].iloc[0])
        errors, base = pairs["error"].to_numpy(), pairs["base_error"].to_numpy()
        equal = forecast_tests.diebold_mariano(errors**2 - base**2, horizon)
        direction = forecast_tests.pesaran_timmermann(pairs["called"].to_numpy() > 0, base < 0)
        rows.append(
            {
                "model": model,
                "horizon": horizon,
                "dm_statistic": equal.statistic,
                "dm_p": equal.p_value,
                "cw_p": forecast_tests.clark_west(errors, base, horizon).p_value,
                "pt_p": direction.p_value,
                "caveat": _caveat(model, benchmark, pairs),
            }
        )
    return pd.DataFrame(rows).merge(_confidence_sets(scored), how="left")


def _caveat(model: str, benchmark: str, pairs: pd.DataFrame) -> str | None:
    if model == benchmark and not pairs["called"].any():
        return None
    combination = COMBINATIONS.get(model)
    members = combination.members if combination else ()
    nested = model in _NESTS.get(benchmark, ()) or benchmark in (*members, *_NESTS.get(model, ()))
    steps = pairs["vintage"].diff().dropna()
    caveats = {
        "nested": nested,
        "estimated weights": bool(combination and combination.learned),
        "few independent errors": len(pairs) / pairs["horizon"].iloc[0] < _LEAST_INDEPENDENT_ERRORS,
        "gaps": bool(len(steps) and steps.max() > 1.5 * steps.min()),
        "later information": model == LATER_OUTLOOK,
    }
    return "; ".join(text for text, applies in caveats.items() if applies) or None


def _confidence_sets(scored: pd.DataFrame) -> pd.DataFrame:
    frames = []
    for _, rows in scored[scored["model"] != LATER_OUTLOOK].groupby("horizon"):
        horizon = int(rows["horizon"].iloc[0])
        squares = rows.assign(loss=(rows["forecast"] - rows["outcome"]) ** 2)
        losses = squares.pivot(index="vintage", columns="model", values="loss")
        losses = losses.loc[:, losses.notna().mean() >= _LEAST_SHARE_IN_SET].dropna()
        p_values = forecast_tests.model_confidence_set(losses.to_numpy(), horizon)
        frames.append(
            pd.DataFrame({"model": losses.columns, "horizon": horizon, "mcs_p": p_values})
        )
    return pd.concat(frames)
