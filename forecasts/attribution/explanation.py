"""The table of `oilcast explain`: each question, by each method that can answer it."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Literal, get_args

import pandas as pd

from oilcast.forecasts.attribution.forecast_change import by_input
from oilcast.forecasts.attribution.price_change import by_kilian_murphy, by_storage
from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.registry.roster import Spec, name_of
from oilcast.forecasts.structural.kilian_murphy.estimates import Options
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable

Question = Literal["price", "forecast"]
_COLUMNS = [
    *("question", "method", "period", "part", "dollars", "low", "high", "note"),
    *("horizon", "before", "after"),
]


def explanation(
    baselines: Baselines,
    model: Spec,
    target: Target,
    question: Question | None,
    horizons: Iterable[int],
    options: Options,
) -> pd.DataFrame:
    if question not in (None, *get_args(Question)):
        raise InputError(f"the question is price or forecast, not {question!r}")
    steps = _checked_horizons(horizons)
    methods: dict[tuple[str, str], Callable[[], pd.DataFrame]] = {
        ("price", "kilian_murphy"): lambda: by_kilian_murphy(baselines.known, target, options),
        ("price", "storage"): partial(by_storage, baselines, target),
        ("forecast", name_of(model)): partial(by_input, baselines, model, target, steps),
    }
    frame = pd.concat(
        _answer(method).assign(question=asked, method=by)
        for (asked, by), method in methods.items()
        if question in (None, asked)
    ).reindex(columns=_COLUMNS)
    return baselines.labelled(frame.fillna({"horizon": 0}), target)


def _answer(method: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    try:
        return method()
    except Unavailable as error:
        return pd.DataFrame({"part": ["total"], "note": [str(error)]})


def _checked_horizons(horizons: Iterable[int]) -> list[int]:
    steps, most = list(horizons), len(HORIZONS) - 1
    if not steps or any(step not in range(1, most + 1) for step in steps):
        raise InputError(f"two forecasts share only horizons 1 to {most}, not {steps}")
    return sorted(set(map(int, steps)))
