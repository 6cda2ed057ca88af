"""The forecasts that scenarios and explanations start from: stored, or else made on the spot."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from oilcast.forecasts.backtest.any_day import forecast_on
from oilcast.forecasts.backtest.combine_and_band import with_bands
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.bands.monthly import MonthlyPrices
from oilcast.forecasts.bands.volatility import error_scale
from oilcast.forecasts.combinations.weighting import combine
from oilcast.forecasts.registry.model_keys import inputs_key
from oilcast.forecasts.registry.roster import Model, Spec, is_code, name_of
from oilcast.forecasts.result import Result
from oilcast.forecasts.stored.age import old_prices
from oilcast.forecasts.stored.lookup import stored_forecast
from oilcast.forecasts.stored.rows import StoredVintage
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.inputs import Inputs, is_public
from oilcast.vintages.catalogue.months import Month, first_days, optional_month
from oilcast.vintages.catalogue.targets import HORIZONS, TARGETS, Target
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_archive


@dataclass(frozen=True)
class Baselines:
    """What was known and forecast at one cutoff. It needs no backtest."""

    workspace: Workspace
    archive: Archive
    cutoff: Cutoff
    # Whether a stored forecast serves, as it does in `forecast --vintage` and not with `--on`.
    use_stored: bool
    # Warnings about the forecasts read so far.
    notes: set[str] = field(default_factory=set)
    # Whether it was asked for with no date, and will be read as today's.
    undated: bool = False

    @classmethod
    def asked(
        cls,
        workspace: Workspace,
        model: Spec,
        vintage: Month | None,
        on: str | date | None = None,
        inputs: Inputs = "all",
    ) -> "Baselines":
        """By default at the vintage that `forecast` shows, or without a backtest at the latest."""
        archive, public = load_archive(workspace.folder), is_public(inputs)
        stored = on is None and _stored(workspace, model, optional_month(vintage), public)
        if not stored:
            workspace.lineup([model]).of([model])  # Raises if there is no such model.
        cutoff = stored[0] if stored else Cutoff.asked(archive, vintage, on, public=public)
        return cls(workspace, archive, cutoff, on is None, undated=on is None and vintage is None)

    def labelled(self, frame: pd.DataFrame, target: Target) -> pd.DataFrame:
        """With each row's `period`, the vintage, the target and the warnings so far."""
        month, folder = self.cutoff.month, self.workspace.folder
        age = old_prices(folder, self.known, target.market) if self.undated else None
        notes = [
            "; ".join(filter(None, [note, *self.notes, age])) or None for note in frame["note"]
        ]
        frame = frame.assign(
            period=first_days(month + frame["horizon"].to_numpy(int)),
            note=pd.array(notes, "str"),
            vintage=self.cutoff.day.replace(day=1),
            target=target.name,
        )
        types = {"vintage": "datetime64[us]", "period": "datetime64[us]", "horizon": "int32"}
        return frame.astype(types).reset_index(drop=True)

    @property
    def known(self) -> Snapshot:
        return Snapshot(self.cutoff.vintage(self.archive))

    def at(self, when: date | pd.Period) -> "Baselines":
        """At the end of another day or month, under the same rules."""
        day = when if isinstance(when, date) else when.end_time.date()
        return replace(self, cutoff=replace(self.cutoff, day=day), use_stored=False)

    def month_before(self, model: Spec) -> "Baselines":
        month, public = self.cutoff.month - 1, self.cutoff.public
        stored = _stored(self.workspace, model, month, public)
        cutoff = stored[0] if stored else Cutoff.of_month(month, self.cutoff.strict, public)
        return replace(self, cutoff=cutoff, use_stored=True)

    def is_stored(self, model: Spec) -> bool:
        where = self.cutoff.month, self.cutoff.public
        return self.use_stored and _stored(self.workspace, model, *where) is not None

    def nominal(self, model: Spec, target: Target) -> Floats:
        result = self.result(model, target)
        if result.real is None or result.price_level is None:
            name, day = name_of(model), self.cutoff.day
            raise Unavailable(f"{name} has no forecast on {day}: {result.reason}")
        return result.real * result.price_level

    def bands(self, model: Spec, target: Target) -> tuple[Floats, str]:
        """Nominal quantiles by (horizon, level), NaN if there are none, and what they rest on.

        Without a backtest of the model, making a record of its errors could take minutes.
        """
        result, source = self.result(model, target), "the forecast's own bands"
        if result.quantiles is None and _stored(self.workspace, model, None, self.cutoff.public):
            with suppress(InputError, Unavailable):
                result = forecast_on(self.workspace, self.archive, self.cutoff, model)[target.name]
        if result.quantiles is None:
            result = replace(result, scale=error_scale(self.known, target))
            unknown = np.empty((0, len(HORIZONS)))
            result = with_bands(result, unknown, self.known.month_left(target.market))
            source = "current volatility alone, as the model has no backtest"
        return MonthlyPrices.forecast(result).nominal_quantiles, source

    def result(self, model: Spec, target: Target) -> Result:
        where = self.cutoff.month, self.cutoff.public
        stored = _stored(self.workspace, model, *where) if self.use_stored else None
        if not stored or stored[0] != self.cutoff:
            models = self.workspace.lineup([model]).of([model])
            return self._computed(models[-1], model, models, target)
        if stored[1].inputs != inputs_key(name_of(model), self.cutoff, self.archive):
            self.notes.add("stored forecasts are older than their data: run `oilcast backtest`")
        return stored[1].results[target.name]

    def _computed(
        self, model: Model, spec: Spec, models: Sequence[Model], target: Target
    ) -> Result:
        if not model.covers(self.cutoff.month):
            return Result(reason="its record lacks this vintage")
        if (combination := model.combination) is None:
            return self._run(model)[target.name]
        if combination.learned:
            return forecast_on(self.workspace, self.archive, self.cutoff, spec)[target.name]
        given = dict(zip(combination.members, combination.given or (), strict=False))
        results = dict.fromkeys(combination.members, Result(reason="it has no weight"))
        for member in models:
            if member.name in results and given.get(member.name, 1):
                results[member.name] = self._computed(member, member.name, models, target)
        return combine(combination, results, {})

    def _run(self, model: Model) -> dict[str, Result]:
        """For all targets, which share their fits. A user's function may change between calls."""
        key = self.cutoff.inputs(self.archive), model.name
        results = _kept_results(key) if model.is_ours else {}
        if not results:
            run = model.function(), self.cutoff.vintage(self.archive)
            results |= {n: run_forecaster(*run, t, bool(model.months)) for n, t in TARGETS.items()}
        return results


def _stored(
    workspace: Workspace, model: Spec, month: int | None, public: bool
) -> tuple[Cutoff, StoredVintage] | None:
    """A function that is at hand is run, since it may have changed."""
    folder = workspace.folder.forecasts_on("public" if public else "all")
    try:
        return None if is_code(model) else stored_forecast(folder, name_of(model), month, public)
    except Unavailable:
        return None


@lru_cache(maxsize=64)
def _kept_results(_key: Hashable) -> dict[str, Result]:
    """A place to keep them. The key stands for the data's content, so no result can go stale."""
    return {}
