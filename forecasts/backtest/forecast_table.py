"""One model's forecast as users get it: a row a target and horizon, with nominal quantiles."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from oilcast.forecasts.backtest.any_day import own_month
from oilcast.forecasts.result import LEVELS, Result
from oilcast.models.densities import probability_below
from oilcast.vintages.catalogue.months import first_days
from oilcast.vintages.catalogue.targets import Target
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot

_LEVELS_SHOWN = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
_TYPES = {
    **dict.fromkeys(["vintage", "period", "prices_from"], "datetime64[us]"),
    "horizon": "int32",
    "note": "str",
}


def check_price(above: float | None) -> None:
    if above is not None and not 0 < above < np.inf:
        raise InputError(f"the price to exceed must be above zero, not {above}")


def forecast_table(
    model: str,
    cutoff: Cutoff,
    results: Mapping[str, Result],
    targets: Sequence[Target],
    known: Snapshot | None,
    above: float | None,
    from_zero: bool,
) -> pd.DataFrame:
    """`known` is what the forecasts were made from, or None if the data has changed since."""
    frames = []
    for target in targets:
        result = results[target.name]
        if result.real is None:
            continue
        rows = [_rows(result, 1, above)]
        if known and from_zero:
            rows.insert(0, _rows(own_month(known, target), 0, above))
        frames.append(
            pd.concat(rows).assign(
                target=target.name,
                assumed_share=result.assumed_share,
                strict=cutoff.strict,
                note=result.note,
                prices_from=known.prices_from(target.market) if known else None,
            )
        )
    if not frames:
        when = f"on {cutoff.day}" if from_zero else f"in {cutoff.day:%Y-%m}"
        raise Unavailable(f"{model} was skipped {when}: {results[targets[0].name].reason}")
    table = pd.concat(frames, ignore_index=True)
    periods = first_days(cutoff.month + table["horizon"].to_numpy(np.int64))
    table = table.assign(vintage=cutoff.day.replace(day=1), model=model, period=periods)
    keys = ["vintage", "target", "model", "horizon", "period"]
    return table[[*keys, *table.columns.drop(keys)]].astype(_TYPES)


def _rows(result: Result, first_horizon: int, above: float | None) -> pd.DataFrame:
    if result.real is None or result.price_level is None:
        return pd.DataFrame()
    real, quantiles = result.real, result.quantiles
    if quantiles is None:
        quantiles = np.full((len(LEVELS), len(real)), np.nan)
    nominal = dict(zip(LEVELS, quantiles * result.price_level, strict=True))
    columns = {
        "horizon": first_horizon + np.arange(len(real)),
        "nominal": real * result.price_level,
        "real": real,
        **{f"q{round(100 * level):02}": nominal[level] for level in _LEVELS_SHOWN},
    }
    if above is not None:
        by_row = np.column_stack(list(nominal.values()))
        columns["chance_above"] = 1 - probability_below(np.full(len(real), above), by_row, LEVELS)
    return pd.DataFrame(columns).dropna(subset="real")
