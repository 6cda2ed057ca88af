"""The table of `oilcast explain`: each question, by each method that can answer it."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from typing import Literal, get_args

import pandas as pd

from oilcast.forecasts.attribution.facts import facts
from oilcast.forecasts.attribution.forecast_change import by_input
from oilcast.forecasts.attribution.price_change import by_kilian_murphy, by_storage
from oilcast.forecasts.attribution.span import Span
from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.registry.roster import Spec, name_of
from oilcast.forecasts.structural.kilian_murphy.estimates import Options
from oilcast.vintages.catalogue.targets import HORIZONS, Target
from oilcast.vintages.errors import InputError, Unavailable

Question = Literal["price", "forecast", "facts"]
_COLUMNS = [
    *("question", "method", "period", "part", "dollars", "low", "high", "note"),
    *("horizon", "before", "after"),
]
# Programs may read the other columns by position, so these follow them all.
_LAST = ["agreement", "unit", "sentence"]


def explanation(
    baselines: Baselines,
    model: Spec,
    target: Target,
    question: Question | None,
    horizons: Iterable[int],
    options: Options,
    since: date | None = None,
) -> pd.DataFrame:
    """The facts are not all in dollars and don't add up, so they come only when asked for."""
    if since and since >= baselines.cutoff.day:
        raise InputError(f"--since must be before {baselines.cutoff.day}, not {since}")
    then = baselines.at(since) if since else None
    span = Span(baselines, then, by_day=True) if then else Span.of_a_year(baselines)
    if question not in (None, *get_args(Question)):
        raise InputError(f"the question is price, forecast or facts, not {question!r}")
    steps = _checked_horizons(horizons)
    methods: dict[tuple[str, str], Callable[[], pd.DataFrame]] = {
        ("facts", "measured"): partial(facts, span, target),
        ("price", "kilian_murphy"): partial(by_kilian_murphy, span, target, options),
        ("price", "storage"): partial(by_storage, span, target),
        ("forecast", name_of(model)): partial(by_input, baselines, then, model, target, steps),
    }
    frame = pd.concat(
        _answer(method).assign(question=asked, method=by)
        for (asked, by), method in methods.items()
        if asked == question or (question is None and asked != "facts")
    ).reindex(columns=[*_COLUMNS, *_LAST])
    frame = frame.astype({"note": object, "unit": "str", "sentence": "str"})
    frame = baselines.labelled(frame.fillna({"horizon": 0, "note": ""}), target)
    return frame[[*frame.columns.drop(_LAST), *_LAST]]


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
