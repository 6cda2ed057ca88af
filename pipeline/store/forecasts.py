"""The store's models, their forecasts and their scores."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from oilcast.forecasts.backtest.any_day import forecast_on
from oilcast.forecasts.backtest.running import backtest
from oilcast.forecasts.bands.periods import checked_frequencies
from oilcast.forecasts.evaluation import tables
from oilcast.forecasts.evaluation.scored import Frequency, Prices, Release, Scope
from oilcast.forecasts.evaluation.selection import Horizons, Models, Selection
from oilcast.forecasts.forecast import Forecaster
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import Lineup
from oilcast.forecasts.registry.roster import Spec
from oilcast.forecasts.stored import lookup
from oilcast.forecasts.structural import fitting
from oilcast.forecasts.tables.forecast_table import (
    ModelForecast,
    check_paths,
    checked_prices,
    forecast_table,
    paths_table,
)
from oilcast.forecasts.user_models import outside_forecasts
from oilcast.pipeline.output import model_list
from oilcast.pipeline.output.formats import SIMULATED
from oilcast.pipeline.output.paper_table import PaperTable, paper_table, usual_horizons
from oilcast.pipeline.store.data import DataStore, Month, PathName, cutoff_on
from oilcast.vintages.catalogue.months import label, optional_month, parse_month
from oilcast.vintages.catalogue.targets import TARGETS, Target, target_named
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.readers.options import DateOrder, DecimalMark, Duplicates, ReadOptions
from oilcast.vintages.releases.final_data import with_final_values
from oilcast.vintages.snapshot.cutoff import Inputs, is_public
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.building import RunCounts
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk import forecast_files
from oilcast.vintages.store.ingest.payloads import Importable
from oilcast.vintages.workers import Progress, silent

if TYPE_CHECKING:
    from oilcast.forecasts.structural.fit_report import FitReport


class Store(DataStore):
    """A folder of releases, vintages and forecasts. It is made by the first import."""

    def __init__(self, path: PathName | None = None, *, progress: Progress = silent) -> None:
        super().__init__(path, progress=progress)
        self._functions: dict[str, Forecaster] = {}

    def import_forecasts(
        self,
        file: Importable,
        model: str,
        *,
        date_order: DateOrder | None = None,
        decimal: DecimalMark | None = None,
        duplicates: Duplicates | None = None,
    ) -> outside_forecasts.ForecastImport:
        """Add someone else's forecasts: a file or DataFrame of vintage, target, period, nominal."""
        options = ReadOptions(date_order=date_order, decimal=decimal, duplicates=duplicates)
        return outside_forecasts.import_forecasts(
            self._folder, file, model, options, self._progress
        )

    def combine(
        self,
        name: str,
        models: str | Iterable[Spec],
        *,
        weights: outside_forecasts.Weights = "equal",
        window: int | None = None,
    ) -> None:
        """Define a combination. `weights` are `equal`, `inverse_mspe` or a number a model."""
        members = roster.listed(models) or []
        outside_forecasts.combine(self._folder, name, members, weights, window)
        self._lineup(members)

    def remove_model(self, model: Spec) -> None:
        """Remove a model's stored forecasts and its definition. What was issued stays."""
        outside_forecasts.remove(self._folder, roster.name_of(model))

    def backtest(
        self,
        first: Month | None = None,
        last: Month | None = None,
        *,
        models: Spec | Iterable[Spec] | None = None,
        strict: bool = False,
        final: bool = False,
        inputs: Inputs = "all",
        jobs: int | None = None,
    ) -> RunCounts:
        """Forecast from each vintage with these models, their members and the benchmarks.

        With `final`, revised series have today's values. With public `inputs`, a vintage has only
        what a new install with no key would have fetched. Both kinds of forecasts are kept apart.
        """
        if strict and final:
            raise InputError("a backtest can't be both strict and on final data")
        folder = self._forecasts_on(inputs, final)
        specs = roster.listed(models)
        run = self._lineup(specs).of_backtest(specs, outside=folder is self._folder)
        with self._working(first, last, strict) as (archive, cutoffs):
            how = self._workers(jobs), self._progress, last is None
            if is_public(inputs):
                benchmarks = Lineup(folder).of_backtest([])
                backtest(folder.kept_apart("of-benchmarks"), archive, cutoffs, benchmarks, *how)
                cutoffs = [replace(cutoff, public=True) for cutoff in cutoffs]
            data = with_final_values(archive) if final else archive
            return backtest(folder, data, cutoffs, run, *how)

    def forecast(
        self,
        target: Target | str | None = None,
        *,
        model: Spec | None = None,
        vintage: Month | None = None,
        on: str | date | None = None,
        above: float | None = None,
        below: float | None = None,
        frequency: Frequency | Sequence[Frequency] = "monthly",
        inputs: Inputs = "all",
        strict: bool = False,
    ) -> pd.DataFrame:
        """One model's forecast with nominal quantiles: by default the latest that is stored.

        With `on`, it is computed as of that day's end, and starts with that month as horizon 0.
        Quarters and years are calendar periods, with the months already known filled in. With
        `above` or `below`, `chance_ever_...` is that of any month up to the period's end.
        """
        targets, prices = _targets(target), checked_prices(above, below)
        asked = checked_frequencies(frequency)
        made = self._made(targets, model, vintage, on, inputs, strict)
        table = forecast_table(made, targets, asked, prices)
        return table.drop(columns="frequency") if isinstance(frequency, str) else table

    def paths(
        self,
        target: Target | str | None = None,
        *,
        model: Spec | None = None,
        vintage: Month | None = None,
        on: str | date | None = None,
        inputs: Inputs = "all",
        strict: bool = False,
        count: int = 1000,
        seed: int = 0,
    ) -> pd.DataFrame:
        """Equally likely paths of the monthly mean price, joint across a forecast's horizons."""
        targets = _targets(target)
        check_paths(count, seed)
        return paths_table(
            self._made(targets, model, vintage, on, inputs, strict), targets, count, seed
        )

    def models(self) -> pd.DataFrame:
        """Each model, with what it is and what it needs."""
        return model_list.models(self._folder)

    def evaluate(
        self,
        target: Target | str,
        *,
        benchmark: Spec = "no_change",
        first: Month | None = None,
        last: Month | None = None,
        prices: Prices = "real",
        outcomes: Release = "latest",
        frequency: Frequency = "monthly",
        table: tables.Table = "all",
        final: bool = False,
        inputs: Inputs = "all",
        issued: bool = False,
        models: Models = None,
        horizons: Horizons = None,
        window: int | None = None,
        made_in: int | None = None,
    ) -> pd.DataFrame:
        """Scores by model and horizon. `first` and `last` are the months forecast.

        Forecasts on public `inputs` are compared with benchmarks that had all inputs. `issued`
        scores what this store's runs issued at the time, in place of the backtest. `window`
        counts the forecasts in a window of the tables `rolling` and `fluctuation`. Quarters and
        years are scored as forecast in their month `made_in`, by default the last.
        """
        name, public = target_named(target).name, is_public(inputs)
        span = optional_month(first), optional_month(last)
        scope = Scope(name, *span, prices, outcomes, frequency, issued, made_in, public)
        folder = self._forecasts_on(inputs, final)
        if issued and (final or public):
            raise InputError("issued forecasts had the store's own inputs, and no others")
        if final and not scope.first_horizon:
            raise InputError("made_in fills in months as then known, so it can't be on final data")
        if (final or public) and not forecast_files.in_use(folder):
            kind, flag = (
                ("final data", "--final") if final else ("public inputs", "--inputs public")
            )
            raise Unavailable(f"there are no forecasts on {kind}; run `oilcast backtest {flag}`")
        models = roster.listed(models)
        lookup.warn_if_redefined(folder, [] if issued else [benchmark, *(models or ())])
        chosen, base = Selection.of(models, horizons, scope), roster.name_of(benchmark)
        scores = tables.evaluate(folder, scope, base, table, chosen, window)
        if final and table in ("all", "tests", "accuracy"):
            # The real-time run may not have been made.
            with suppress(Unavailable):
                scores = scores.merge(tables.against_real_time(folder, self._folder, scope), "left")
        if final or public or issued:
            scores["inputs"] = "final" if final else "public" if public else "issued"
        return tables.in_column_order(scores)

    def paper_table(
        self,
        target: Target | str,
        *,
        models: Models = None,
        horizons: Horizons = None,
        prices: Prices = "real",
        outcomes: Release = "latest",
        frequency: Frequency = "monthly",
        densities: bool = True,
        **options: Any,
    ) -> PaperTable:
        """MSPE ratios with models down and horizons across. The options are `evaluate`'s.

        Without `densities` it is quicker, and its `scores` lack those of the bands.
        """
        scope = Scope(
            target_named(target).name, frequency=frequency, made_in=options.get("made_in")
        )
        steps = usual_horizons(scope) if horizons is None else horizons
        models = roster.listed(models)
        folder = self._forecasts_on(options.get("inputs", "all"), options.get("final", False))
        lookup.warn_if_redefined(folder, [] if options.get("issued") else models or ())
        chosen = Selection.of(models, steps, scope)
        scores = self.evaluate(
            target, horizons=chosen.horizons, prices=prices, outcomes=outcomes,
            frequency=frequency, table="all" if densities else "tests", **options,
        )  # fmt: skip
        scores = scores.assign(data="simulated") if self.simulated else scores
        return paper_table(scores, chosen, replace(scope, prices=prices, release=outcomes))

    def fit(
        self,
        model: str,
        *,
        vintage: Month | None = None,
        first: str | date | None = None,
        last: str | date | None = None,
        strict: bool = False,
        output: PathName | None = None,
        **options: object,
    ) -> "FitReport":
        """A structural model's `summary`, `tables`, `figures` and `warnings`; as files in `output`.

        `first` and `last` bound the sample, and `options` are those of `oilcast fit MODEL`.
        """
        from oilcast.pipeline.output.fit_files import write_fit

        checked = fitting.checked_options(model, first, last, options)
        known = self.snapshot(vintage, strict=strict)
        report = fitting.fit(model, known, checked, SIMULATED if self.simulated else None)
        if output is not None:
            write_fit(report, Path(output))
        return report

    def skipped(self, vintage: Month, *, inputs: Inputs = "all") -> pd.DataFrame:
        """The models that didn't run in a vintage, with their targets and the reason."""
        return lookup.skips(self._forecasts_on(inputs), parse_month(vintage))

    def outdated_vintages(self, *, inputs: Inputs = "all") -> list[str]:
        """The vintages whose stored forecasts are older than their data."""
        folder, archive = self._forecasts_on(inputs), load_archive(self._folder)
        return list(map(label, lookup.outdated_vintages(folder, archive, is_public(inputs))))

    def _made(
        self,
        targets: Sequence[Target],
        model: Spec | None,
        vintage: Month | None,
        on: str | date | None,
        inputs: Inputs,
        strict: bool,
    ) -> ModelForecast:
        spec, folder = model or roster.DEFAULT_MODEL, self._forecasts_on(inputs)
        name, public = roster.name_of(spec), is_public(inputs)
        if on is not None:
            cutoff, archive = cutoff_on(on, vintage, strict, public), load_archive(folder)
            models, workers = self._lineup([spec]).of([spec]), self._workers(None)
            results = forecast_on(folder, archive, cutoff, models, workers, self._progress)
            return ModelForecast(
                name, cutoff, results, Snapshot(cutoff.vintage(archive)), on_day=True
            )
        if strict:
            raise InputError("strict needs a day; a stored forecast is as its backtest made it")
        needed = [target.name for target in targets if name == roster.DEFAULT_MODEL]
        month = optional_month(vintage)
        cutoff, entry = lookup.stored_forecast(folder, name, month, public, needed)
        lookup.warn_if_redefined(folder, [spec])
        archive = load_archive(folder)
        current = cutoff.inputs(archive) == entry.inputs
        return ModelForecast(
            name, cutoff, entry.results, Snapshot(cutoff.vintage(archive)), current
        )

    def _lineup(self, specs: Iterable[Spec] | None) -> Lineup:
        """It remembers functions, since a store can hold only their names."""
        self._functions |= {roster.name_of(each): each for each in specs or () if callable(each)}
        return Lineup(self._folder, self._functions)


def _targets(target: Target | str | None) -> list[Target]:
    return [target_named(target)] if target else list(TARGETS.values())
