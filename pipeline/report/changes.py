"""What changed since the vintage before, for the same months, and which models moved it."""

from dataclasses import dataclass

import pandas as pd

from oilcast.forecasts.evaluation.accuracy import in_order
from oilcast.forecasts.forecasters.oilcast import futures_weight
from oilcast.pipeline.report.subject import NAMES, Subject

_HORIZONS = [3, 12]
_CHANGES = """
    SELECT model, target, now.horizon, period, before.nominal AS before, now.nominal AS now
    FROM forecasts now JOIN forecasts before USING (model, target, period)
    WHERE now.vintage = $1 AND before.vintage = $1 - INTERVAL 1 MONTH AND now.horizon IN $2"""
_WEIGHTS = (
    "SELECT member AS model, target, horizon, weight FROM weights WHERE vintage = ? AND model = ?"
)


@dataclass(frozen=True)
class Changes:
    # A column a target and month. The rows after the change add up to it.
    own: pd.DataFrame
    every_model: pd.DataFrame


def section(subject: Subject) -> Changes | None:
    rows = subject.store.sql(_CHANGES, [subject.first_day, _HORIZONS])
    if subject.model not in set(rows["model"]):
        return None
    rows["change"] = rows["now"] - rows["before"]
    rows["column"] = rows["target"].map(NAMES) + ", " + rows["period"].dt.strftime("%b %Y")
    own = rows[rows["model"] == subject.model].sort_values(["target", "horizon"])
    own = pd.concat([own[own["target"] == target] for target in subject.targets]).set_index(
        "column"
    )
    lines = {
        "Last month's forecast": own["before"],
        "This forecast": own["now"],
        "Change": own["change"],
    }
    parts = rows.merge(_weights(subject))
    if len(parts):
        moved = parts.assign(part=parts["weight"] * parts["change"])
        by_model = moved.pivot(index="column", columns="model", values="part").reindex(own.index)
        lines |= {f"from {model}": by_model[model] for model in by_model.columns}
        lines["from all else"] = own["change"] - by_model.sum(axis=1)
    every = rows.pivot(index="model", columns="column", values="change")[own.index]
    return Changes(pd.DataFrame(lines).T.reset_index(names=""), in_order(every.reset_index()))


def _weights(subject: Subject) -> pd.DataFrame:
    if subject.model != "oilcast":
        return subject.store.sql(_WEIGHTS, [subject.first_day, subject.model])
    ran = subject.store.sql(
        "FROM forecasts WHERE vintage = ? AND model = 'futures_close'", [subject.first_day]
    )
    rows = [
        (model, target, horizon, weight)
        for target in subject.targets
        for horizon in _HORIZONS
        for futures in [float(futures_weight(horizon)) * (target in set(ran["target"]))]
        for model, weight in (("futures_close", futures), ("last_close", 1 - futures))
    ]
    return pd.DataFrame(rows, columns=["model", "target", "horizon", "weight"])
