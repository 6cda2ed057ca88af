"""`scenario` and `explain` on a store. Neither needs a backtest."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Any, Literal, get_args

import pandas as pd

from oilcast.forecasts.attribution import forecast_change, price_change
from oilcast.forecasts.attribution.parts import PARTS
from oilcast.forecasts.backtest.baselines import Baselines, find_stored
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.roster import Model, Spec
from oilcast.forecasts.scenarios.episodes import EPISODES
from oilcast.forecasts.scenarios.scenario import scenario_paths
from oilcast.forecasts.scenarios.what_if import WhatIf
from oilcast.forecasts.structural.kilian_murphy.estimates import Options, estimate
from oilcast.pipeline.store import Month, Store
from oilcast.vintages.catalogue.months import first_day, optional_month, parse_day
from oilcast.vintages.catalogue.targets import HORIZONS, Target, target_named
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff, Inputs, is_public, vintage_range
from oilcast.vintages.store.derived.releases import load_archive

__all__ = ["EPISODES", "PARTS", "Question", "explain", "scenario"]

Question = Literal["price", "forecast"]
_EXPLANATION = [
    *("question", "method", "period", "part", "dollars", "low", "high", "note"),
    *("horizon", "before", "after"),
]


def scenario(
    store: Store,
    target: Target | str = "wti",
    *,
    vintage: Month | None = None,
    on: str | date | None = None,
    model: Spec | None = None,
    inputs: Inputs = "all",
    supply: float | None = None,
    supply_mbd: float | None = None,
    months: int | None = None,
    activity: float | None = None,
    episode: str | None = None,
    shocks: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A model's nominal forecast as the `baseline`, and what a what-if makes of it.

    `nominal` is the median over the admissible models, and `low` to `high` their range. `options`
    are those of `fit kilian_murphy`, such as `max_supply_elasticity`.
    """
    what_if, chosen = WhatIf(supply, supply_mbd, activity, months, episode, shocks), _of(options)
    priced, base = target_named(target), model or roster.DEFAULT_MODEL
    baselines, name = _open(store, base, vintage, on, inputs), roster.name_of(base)
    found = estimate(baselines.known, chosen)
    frame, notes = scenario_paths(found, what_if, baselines.nominal(base, priced))
    frame.insert(1, "period", _periods(baselines, frame["horizon"]))
    return _labelled(frame.assign(note="; ".join(notes), model=name), baselines, priced)


def explain(
    store: Store,
    target: Target | str = "wti",
    *,
    vintage: Month | None = None,
    on: str | date | None = None,
    model: Spec | None = None,
    inputs: Inputs = "all",
    question: Question | None = None,
    horizons: Iterable[int] = (1, 3, 6, 12),
    **options: Any,
) -> pd.DataFrame:
    """The last 12 months' change in the price, and the last month's in the forecast, in parts.

    They are nominal dollars, and add up to the part `total`, which is `after` less `before`. A
    method that can't run gives one row, with the reason in `note`.
    """
    if question not in (None, *get_args(Question)):
        raise InputError(f"the question is price or forecast, not {question!r}")
    steps, chosen = _checked_horizons(horizons), _of(options)
    priced, base = target_named(target), model or roster.DEFAULT_MODEL
    baselines, name = _open(store, base, vintage, on, inputs), roster.name_of(base)
    methods: dict[tuple[str, str], Callable[[], pd.DataFrame]] = {
        ("price", "kilian_murphy"): lambda: price_change.by_kilian_murphy(
            baselines.known, priced, chosen
        ),
        ("price", "storage"): lambda: price_change.by_storage(baselines, priced),
        ("forecast", name): lambda: forecast_change.by_input(baselines, base, priced, steps),
    }
    frame = pd.concat(
        _answer(method).assign(question=asked, method=by)
        for (asked, by), method in methods.items()
        if question in (None, asked)
    ).reindex(columns=_EXPLANATION)
    frame["horizon"] = frame["horizon"].fillna(0).astype(int)
    frame["period"] = _periods(baselines, frame["horizon"])
    return _labelled(frame, baselines, priced)


def _answer(method: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    try:
        return method()
    except Unavailable as error:
        return pd.DataFrame({"part": ["total"], "note": [str(error)]})


def _open(
    store: Store, model: Spec, vintage: Month | None, on: str | date | None, inputs: Inputs
) -> Baselines:
    """By default at the vintage that `forecast` shows, or without a backtest at the latest."""
    if on is not None and vintage is not None:
        raise InputError("give a vintage or a day, not both")
    month, public = optional_month(vintage), is_public(inputs)
    folder, archive = store._forecasts_on(inputs), load_archive(store._folder)

    def lineup(spec: Spec) -> list[Model]:
        return store._lineup([spec]).of([spec])

    if on is None and (stored := find_stored(folder, model, month, public)):
        cutoff = stored[0]
    else:
        lineup(model)  # Raises if there is no such model.
        day = None if on is None else Cutoff.of_day(parse_day(on), public=public)
        cutoff = day or Cutoff.of_month(vintage_range(archive, 0, month, month)[-1], public=public)
    how = lineup, store._workers(None), store._progress
    return Baselines(folder, archive, cutoff, *how, use_stored=on is None)


def _of(options: dict[str, Any]) -> Options:
    for unknown in options.keys() - Options.declared().keys():
        raise InputError(
            f"there is no option {unknown!r}; the VAR has {', '.join(Options.declared())}"
        )
    return Options(**{name: value for name, value in options.items() if value is not None})


def _checked_horizons(horizons: Iterable[int]) -> list[int]:
    steps, most = list(horizons), len(HORIZONS) - 1
    if not steps or any(step not in range(1, most + 1) for step in steps):
        raise InputError(f"two forecasts share only horizons 1 to {most}, not {steps}")
    return sorted(set(map(int, steps)))


def _periods(baselines: Baselines, horizons: Iterable[int]) -> list[date]:
    return [first_day(baselines.cutoff.month + horizon) for horizon in horizons]


def _labelled(frame: pd.DataFrame, baselines: Baselines, target: Target) -> pd.DataFrame:
    frame = frame.assign(vintage=first_day(baselines.cutoff.month), target=target.name)
    notes = ["; ".join(filter(None, [note, *baselines.notes])) or None for note in frame["note"]]
    frame["note"] = pd.array(notes, "str")
    types = {"vintage": "datetime64[us]", "period": "datetime64[us]", "horizon": "int32"}
    return frame.astype(types).reset_index(drop=True)
