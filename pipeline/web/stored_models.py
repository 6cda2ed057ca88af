"""The models, with the reach of their stored forecasts and what a chart must say of them."""

import pandas as pd

from oilcast.forecasts.about import IN_SAMPLE_NOTE
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import resting_on
from oilcast.pipeline.api.store import Store
from oilcast.vintages.catalogue.inputs import Inputs
from oilcast.vintages.store.disk.folder import Folder

_OUTSIDE = "It rests on imported forecasts, which may have seen the future."
_DESIGNED = "Its design was chosen on outcomes to {}, so only later ones test it."


def stored_models(store: Store, inputs: Inputs) -> pd.DataFrame:
    query = """
        SELECT model, min(vintage) AS first_vintage, max(vintage) AS last_vintage,
            max(inputs[:10])::DATE AS last_day
        FROM runs GROUP BY model ORDER BY model"""
    reach, listed = store.sql(query, inputs=inputs), store.models()
    # A user's function is known only by the forecasts that it left.
    functions = reach.loc[~reach["model"].isin(listed["model"]), ["model"]]
    rows = pd.concat([listed, functions.assign(kind="your function")]).merge(reach, how="left")
    ledger = Folder(store.path).ledger()
    outside, in_sample = resting_on(ledger, ledger.outside), resting_on(ledger, roster.in_sample())
    designed = {
        name: month
        for name in rows["model"]
        if not ledger.simulated and (month := roster.about(name).designed_up_to)
    }

    def caveat(model: str) -> str | None:
        texts = {
            IN_SAMPLE_NOTE: model in in_sample,
            _OUTSIDE: model in outside,
            _DESIGNED.format(designed.get(model)): model in designed,
        }
        return " ".join(text for text, applies in texts.items() if applies) or None

    names = rows["model"]
    return rows.assign(
        in_sample=names.isin(in_sample),
        outside=names.isin(outside),
        designed_up_to=names.map(designed),
        caveat=names.map(caveat),
    )
