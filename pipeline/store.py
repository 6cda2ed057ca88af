"""The store as programs and commands use it."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import duckdb
import pandas as pd

from oilcast.forecasts.backtest import finding as lookup
from oilcast.forecasts.backtest import managing, registry
from oilcast.forecasts.backtest.any_day import forecast_on
from oilcast.forecasts.backtest.forecast_table import check_price, forecast_table
from oilcast.forecasts.backtest.lineup import Lineup
from oilcast.forecasts.backtest.registry import Spec
from oilcast.forecasts.backtest.running import backtest
from oilcast.forecasts.evaluation import tables
from oilcast.forecasts.evaluation.scored import Frequency, Prices, Release, Scope
from oilcast.forecasts.evaluation.selection import Horizons, Models, Selection
from oilcast.forecasts.forecast import Forecaster
from oilcast.forecasts.structural import fitting
from oilcast.pipeline.formats import SIMULATED
from oilcast.pipeline.paper_table import USUAL_HORIZONS, PaperTable, paper_table
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import label, optional_month, parse_day, parse_month
from oilcast.vintages.catalogue.series import defined, with_own
from oilcast.vintages.catalogue.series import lookup as series_named
from oilcast.vintages.catalogue.targets import TARGETS, Target, target_named
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.readers.options import DateOrder, DecimalMark, Duplicates, ReadOptions
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.final_data import with_final_values
from oilcast.vintages.releases.revisions import PAPER_SERIES, revision_statistics
from oilcast.vintages.snapshot.coverage import coverage
from oilcast.vintages.snapshot.cutoff import Cutoff, Inputs, is_public, vintage_range
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store import defining, queries
from oilcast.vintages.store.building import Work, build
from oilcast.vintages.store.differences import SeriesChange
from oilcast.vintages.store.folder import Folder, default_path
from oilcast.vintages.store.importing import ImportResult, import_payloads
from oilcast.vintages.store.payloads import Importable, files_under
from oilcast.vintages.store.rebuilding import RebuildResult, rebuild
from oilcast.vintages.store.releases import load_archive, load_releases, refresh
from oilcast.vintages.store.verifying import Fault, verify
from oilcast.vintages.workers import LocalWorkers, Progress, Workers, silent

if TYPE_CHECKING:
    from oilcast.forecasts.structural.fit_report import FitReport

PathName = str | os.PathLike[str]
# "YYYY-MM", or any date in the month.
Month = str | date


class Store:
    """A folder of releases, vintages and forecasts. It is made by the first import."""

    def __init__(self, path: PathName | None = None, *, progress: Progress = silent) -> None:
        self._folder = Folder(default_path() if path is None else path)
        self._progress = progress
        self._functions: dict[str, Forecaster] = {}

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    @property
    def path(self) -> os.PathLike[str]:
        return self._folder.path

    @property
    def simulated(self) -> bool:
        """Whether this is the demo's store."""
        return self._folder.ledger().simulated

    def import_files(
        self,
        *paths: Importable,
        series: str | None = None,
        released: str | date | None = None,
        date_order: DateOrder | None = None,
        decimal: DecimalMark | None = None,
        duplicates: Duplicates | None = None,
        scale: float | str | Mapping[str, float] | None = None,
        column: str | None = None,
        frequency: Literal["daily", "weekly", "monthly", "quarterly"] | None = None,
        timezone: str | None = None,
        force: bool = False,
        dry_run: bool = False,
    ) -> ImportResult:
        """Add files, folders and DataFrames. If one can't be read, nothing is added."""
        day = None if released is None else parse_day(released)
        if day and day > clock.today():
            raise InputError(f"the release date {day} lies in the future")
        if isinstance(scale, Mapping):
            scale = ",".join(f"{name}={factor}" for name, factor in scale.items())
        factors = None if scale is None else str(scale)
        options = ReadOptions(
            series, day, date_order, decimal, duplicates, factors,
            column=column, frequency=frequency, timezone=timezone,
        )  # fmt: skip
        payloads = files_under(paths, options)
        return import_payloads(self._folder, payloads, self._progress, dry_run, force, real=True)

    def define(self, name: str, *, frequency: str, lag_days: int, unit: str = "") -> None:
        """Add a series of your own. An undated value is known `lag_days` after its period ends."""
        defining.define(self._folder, name, frequency, lag_days, unit)

    def import_forecasts(
        self,
        file: Importable,
        model: str,
        *,
        date_order: DateOrder | None = None,
        decimal: DecimalMark | None = None,
        duplicates: Duplicates | None = None,
    ) -> managing.ForecastImport:
        """Add someone else's forecasts: a file or DataFrame of vintage, target, period, nominal."""
        options = ReadOptions(date_order=date_order, decimal=decimal, duplicates=duplicates)
        return managing.import_forecasts(self._folder, file, model, options, self._progress)

    def combine(
        self,
        name: str,
        models: str | Iterable[Spec],
        *,
        weights: managing.Weights = "equal",
        window: int | None = None,
    ) -> None:
        """Define a combination. `weights` are `equal`, `inverse_mspe` or a number a model."""
        members = registry.listed(models) or []
        managing.combine(self._folder, name, members, weights, window)
        self._lineup(members)

    def remove_model(self, model: Spec) -> None:
        """Remove a model's stored forecasts and its definition. What was issued stays."""
        managing.remove(self._folder, registry.name_of(model))

    def retract(
        self, *inputs: PathName, reason: str | None = None, dry_run: bool = False
    ) -> list[SeriesChange]:
        """Stop using inputs, named by id, path or file name. The record of them stays."""
        return managing.retract(self._folder, [*map(str, inputs)], reason, dry_run, self._progress)

    def verify(self) -> list[Fault]:
        """The files that are missing or damaged: none, in a sound store."""
        return verify(self._folder)

    def rebuild(self) -> RebuildResult:
        """Derive the releases anew from the kept inputs, and remove damaged derived files."""
        return rebuild(self._folder, self._progress)

    def build(
        self,
        first: Month | None = None,
        last: Month | None = None,
        *,
        strict: bool = False,
        jobs: int | None = None,
    ) -> Work:
        """Write the vintages from `first` to `last`. Those that are up to date are left alone."""
        with self._working(first, last, strict) as (archive, cutoffs):
            workers = self._workers(jobs)
            return build(self._folder, archive, cutoffs, workers, self._progress, last is None)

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
    ) -> Work:
        """Forecast from each vintage with these models, their members and the benchmarks.

        With `final`, revised series have today's values. With public `inputs`, a vintage has only
        what a new install with no key would have fetched. Both kinds of forecasts are kept apart.
        """
        if strict and final:
            raise InputError("a backtest can't be both strict and on final data")
        folder = self._forecasts_on(inputs, final)
        specs = registry.listed(models)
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
        inputs: Inputs = "all",
        strict: bool = False,
    ) -> pd.DataFrame:
        """One model's forecast with nominal quantiles: by default the latest that is stored.

        With `on`, it is computed as of that day's end, and starts with that month as horizon 0.
        """
        targets = [target_named(target)] if target else list(TARGETS.values())
        spec, folder = model or registry.DEFAULT_MODEL, self._forecasts_on(inputs)
        name, public = registry.name_of(spec), is_public(inputs)
        check_price(above)
        if on is None and strict:
            raise InputError("strict needs a day; a stored forecast is as its backtest made it")
        if on is None:
            cutoff, entry = lookup.stored_forecast(folder, name, optional_month(vintage), public)
            lookup.warn_if_redefined(folder, [spec])
            archive, results = load_archive(folder), entry.results
            current = cutoff.inputs(archive) == entry.inputs
        else:
            cutoff, archive = _cutoff_on(on, vintage, strict, public), load_archive(folder)
            workers, current = self._workers(None), True
            models = self._lineup([spec]).of([spec])
            results = forecast_on(folder, archive, cutoff, models, workers, self._progress)
        known = Snapshot(cutoff.vintage(archive)) if current else None
        return forecast_table(name, cutoff, results, targets, known, above, on is not None)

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
    ) -> pd.DataFrame:
        """Scores by model and horizon. `first` and `last` are the months forecast.

        Forecasts on public `inputs` are compared with benchmarks that had all inputs. `issued`
        scores what this store's runs issued at the time, in place of the backtest. `window`
        counts the forecasts in a window of the tables `rolling` and `fluctuation`.
        """
        name, public = target_named(target).name, is_public(inputs)
        scope = Scope(
            name, optional_month(first), optional_month(last), prices, outcomes, frequency, issued
        )
        folder = self._forecasts_on(inputs, final)
        if issued and (final or public):
            raise InputError("issued forecasts had the store's own inputs, and no others")
        if (final or public) and not folder.forecasts.exists():
            kind, flag = (
                ("final data", "--final") if final else ("public inputs", "--inputs public")
            )
            raise Unavailable(f"there are no forecasts on {kind}; run `oilcast backtest {flag}`")
        models = registry.listed(models)
        lookup.warn_if_redefined(folder, [] if issued else [benchmark, *(models or ())])
        chosen, base = Selection.of(models, horizons, frequency), registry.name_of(benchmark)
        scores = tables.evaluate(folder, scope, base, table, chosen, window, public)
        if final and table in ("all", "accuracy"):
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
        **options: Any,
    ) -> PaperTable:
        """MSPE ratios with models down and horizons across. The options are `evaluate`'s."""
        steps = USUAL_HORIZONS.get(frequency) if horizons is None else horizons
        models = registry.listed(models)
        folder = self._forecasts_on(options.get("inputs", "all"), options.get("final", False))
        lookup.warn_if_redefined(folder, [] if options.get("issued") else models or ())
        chosen = Selection.of(models, steps, frequency)
        scores = self.evaluate(
            target, horizons=chosen.horizons, prices=prices, outcomes=outcomes,
            frequency=frequency, table="all", **options,
        )  # fmt: skip
        scores = scores.assign(data="simulated") if self.simulated else scores
        return paper_table(scores, chosen, target_named(target).name, prices, outcomes, frequency)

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
        from oilcast.pipeline.export.fit_files import write_fit

        checked = fitting.checked_options(model, first, last, options)
        known = self.snapshot(vintage, strict=strict)
        report = fitting.fit(model, known, checked, SIMULATED if self.simulated else None)
        if output is not None:
            write_fit(report, Path(output))
        return report

    def revisions(self, *series: str) -> pd.DataFrame:
        """Revision statistics, by default of those series of the paper's Table 3 that have any."""
        names = [self._series(name) for name in series or PAPER_SERIES]
        releases, rows = load_releases(self._folder, names), []
        own = self._folder.ledger().own_series
        for name in names:
            with defined(own), suppress(*[] if series else [Unavailable]):
                rows.append(revision_statistics(name, releases))
        if not rows:
            raise Unavailable("the store has no first release with later editions")
        return pd.DataFrame(rows)

    def snapshot(
        self,
        vintage: Month | None = None,
        *,
        on: str | date | None = None,
        strict: bool = False,
        inputs: Inputs = "all",
    ) -> Snapshot:
        """What a forecaster sees in a vintage, by default the latest, or at the end of a day."""
        archive, public = load_archive(self._folder), is_public(inputs)
        if on is not None:
            return Snapshot(_cutoff_on(on, vintage, strict, public).vintage(archive))
        month = vintage_range(archive, 0, optional_month(vintage), optional_month(vintage))[-1]
        return Snapshot(Cutoff.of_month(month, strict, public).vintage(archive))

    def as_of(self, day: str | date, series: str | None = None) -> pd.DataFrame:
        """The measured values known on a day, a row a series and period."""
        name = None if series is None else self._series(series)
        query = "SELECT * FROM as_of(?) WHERE series = coalesce(?, series)"
        return self.sql(query, [parse_day(day), name])

    def sql(
        self, query: str, parameters: Sequence[object] = (), *, inputs: Inputs = "all"
    ) -> pd.DataFrame:
        """With public `inputs`, the views of forecasts show that backtest."""
        return queries.answer(
            self._forecasts_on(inputs), query, parameters, lambda result: result.df()
        )

    def connect(self) -> duckdb.DuckDBPyConnection:
        """A DuckDB connection with all the views. It never blocks an update."""
        return queries.connect(self._folder)

    def status(self) -> pd.DataFrame:
        """The reach of every series, and whether it is current today."""
        return coverage(load_archive(self._folder), clock.today())

    def skipped(self, vintage: Month, *, inputs: Inputs = "all") -> pd.DataFrame:
        """The models that didn't run in a vintage, with their targets and the reason."""
        return lookup.skips(self._forecasts_on(inputs), parse_month(vintage))

    def outdated_vintages(self, *, inputs: Inputs = "all") -> list[str]:
        """The vintages whose stored forecasts are older than their data."""
        folder, archive = self._forecasts_on(inputs), load_archive(self._folder)
        return list(map(label, lookup.outdated_vintages(folder, archive, is_public(inputs))))

    def _forecasts_on(self, inputs: Inputs, final: bool = False) -> Folder:
        if is_public(inputs) and final:
            raise InputError("forecasts can't be both on public inputs and on final data")
        if is_public(inputs):
            return self._folder.kept_apart("on-public-inputs")
        return self._folder.kept_apart("on-final-data") if final else self._folder

    def _series(self, name: str) -> str:
        return series_named(name, with_own(self._folder.ledger().own_series)).name

    def _lineup(self, specs: Iterable[Spec] | None) -> Lineup:
        """It remembers functions, since a store can hold only their names."""
        self._functions |= {registry.name_of(each): each for each in specs or () if callable(each)}
        return Lineup(self._folder, self._functions)

    def _workers(self, jobs: int | None) -> Workers:
        if jobs is not None and jobs < 1:
            raise InputError(f"jobs must be at least 1, not {jobs}")
        return LocalWorkers(jobs)

    @contextmanager
    def _working(
        self, first: Month | None, last: Month | None, strict: bool
    ) -> Iterator[tuple[Archive, list[Cutoff]]]:
        window = optional_month(first), optional_month(last)
        with self._folder.writing():
            ledger = self._folder.ledger()
            refresh(self._folder)
            archive = load_archive(self._folder)
            months = vintage_range(archive, parse_month(ledger.first_vintage), *window)
            yield archive, [Cutoff.of_month(month, strict) for month in months]


def _cutoff_on(day: str | date, vintage: Month | None, strict: bool, public: bool) -> Cutoff:
    if vintage is not None:
        raise InputError("give a vintage or a day, not both")
    return Cutoff.of_day(parse_day(day), strict, public)
