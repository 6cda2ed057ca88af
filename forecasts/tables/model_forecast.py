"""Finding the forecast that is asked for: a stored one, or one made as of a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd

from oilcast.forecasts.backtest.any_day import forecast_on
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.bands.joint import joint_scores
from oilcast.forecasts.bands.monthly import PAST, MonthlyPrices
from oilcast.forecasts.bands.paths import PATHS, draw
from oilcast.forecasts.registry.model_keys import inputs_key
from oilcast.forecasts.registry.roster import DEFAULT_MODEL, Spec, name_of
from oilcast.forecasts.result import Result
from oilcast.forecasts.stored import lookup
from oilcast.forecasts.stored.age import old_prices
from oilcast.forecasts.tables.currency import Currency
from oilcast.models.arrays import Floats
from oilcast.vintages.catalogue.inputs import Inputs, is_public
from oilcast.vintages.catalogue.months import Month, last_day, optional_month
from oilcast.vintages.catalogue.targets import TARGETS, Target
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_archive


@dataclass(frozen=True)
class ModelForecast:
    """One model's results by target, and what was known at their cutoff."""

    model: str
    cutoff: Cutoff
    results: Mapping[str, Result]
    known: Snapshot
    # False if the data has changed since.
    current: bool = True
    # Asked for by its day, it starts at horizon 0 even if that is over.
    on_day: bool = False
    # Of its nominal prices.
    currency: Currency = field(default_factory=Currency)

    def in_currency(self, code: str | None) -> "ModelForecast":
        return replace(self, currency=Currency.on(self.known, code))

    @property
    def is_running(self) -> bool:
        return self.cutoff.day < last_day(self.cutoff.month)

    def that_ran(self, targets: Sequence[Target]) -> list[Target]:
        if ran := [target for target in targets if self.results[target.name].real is not None]:
            return ran
        when = f"on {self.cutoff.day}" if self.on_day else f"in {self.cutoff.day:%Y-%m}"
        raise Unavailable(
            f"{self.model} was skipped {when}: {self.results[targets[0].name].reason}"
        )

    def months(self, target: Target, with_past: bool) -> MonthlyPrices:
        past = MonthlyPrices.past(self.known, target) if with_past else MonthlyPrices.blank(PAST)
        months = past.then(MonthlyPrices.forecast(self.results[target.name]))
        periods = pd.PeriodIndex.from_ordinals(self.cutoff.month + months.horizons, freq="M")
        factors = self.currency.by_month(self.known, target, periods).to_numpy()
        return replace(months, price_level=months.price_level * factors)

    def paths(self, count: int = PATHS, seed: int = 0) -> dict[str, Floats]:
        """By target, real prices by (path, month of `months`), and NaN where there is no band.

        All targets are drawn together, so that one asked for alone has the same paths.
        """
        ran = [target for target in TARGETS.values() if self.results[target.name].real is not None]
        months = {target.name: self.months(target, with_past=True) for target in ran}
        ahead = {name: each.quantiles[each.horizons >= 0] for name, each in months.items()}
        # Strata would loosen the ties between the months of a few paths.
        draws = max(count, PATHS), (seed, self.cutoff.day.toordinal())
        scores = joint_scores(self.known, ahead, self.lead(ran[0]), *draws)
        return {
            name: draw(each.quantiles[None], each.horizons, scores[name][:count])[0]
            for name, each in months.items()
        }

    def lead(self, target: Target) -> float:
        return self.known.month_left(target.market)


def find_forecast(
    workspace: Workspace,
    targets: Sequence[Target],
    model: Spec | None,
    vintage: Month | None,
    on: str | date | None = None,
    inputs: Inputs = "all",
    strict: bool = False,
    tell_age: bool = True,
) -> ModelForecast:
    spec, folder = model or DEFAULT_MODEL, workspace.folder.forecasts_on(inputs)
    name, public = name_of(spec), is_public(inputs)
    if on is not None:
        archive = load_archive(folder)
        cutoff = Cutoff.asked(archive, vintage, on, strict, public)
        results = forecast_on(workspace, archive, cutoff, spec)
        return ModelForecast(name, cutoff, results, Snapshot(cutoff.vintage(archive)), on_day=True)
    if strict:
        raise InputError("strict needs a day; a stored forecast is as its backtest made it")
    needed = [target.name for target in targets if name == DEFAULT_MODEL]
    cutoff, entry = lookup.stored_forecast(folder, name, optional_month(vintage), public, needed)
    lookup.warn_if_redefined(folder, [spec])
    archive = load_archive(folder)
    current = inputs_key(name, cutoff, archive) == entry.inputs
    known, results = Snapshot(cutoff.vintage(archive)), dict(entry.results)
    if vintage is None and tell_age:
        for key, result in results.items():
            results[key] = result.noting(old_prices(folder, known, TARGETS[key].market))
    return ModelForecast(name, cutoff, results, known, current)
