"""`oilcast.Store`. A method imports what only it needs, so that opening a store stays quick."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import duckdb
import pandas as pd

from oilcast.forecasts.backtest import plan as plans
from oilcast.forecasts.backtest.baselines import Baselines
from oilcast.forecasts.backtest.plan import Plan
from oilcast.forecasts.backtest.workspace import Workspace
from oilcast.forecasts.bands.periods import checked_frequencies
from oilcast.forecasts.evaluation import tables
from oilcast.forecasts.evaluation.scored import Frequency, Prices, Release, Scope
from oilcast.forecasts.evaluation.selection import Horizons, Models, Selection
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.roster import Spec
from oilcast.forecasts.stored import lookup
from oilcast.forecasts.structural import fitting
from oilcast.forecasts.structural.fit_report import FitReport
from oilcast.forecasts.tables.currency import Currency, checked_currency
from oilcast.forecasts.tables.forecast_table import (
    check_paths,
    checked_prices,
    forecast_table,
    paths_table,
)
from oilcast.forecasts.tables.model_forecast import find_forecast
from oilcast.forecasts.tables.spread_table import legs_of, spread_table
from oilcast.forecasts.user_models import outside_forecasts, own_combinations, removal
from oilcast.forecasts.user_models.outside_forecasts import ForecastImport
from oilcast.pipeline.output import model_list
from oilcast.pipeline.output.formats import SIMULATED, checked_output
from oilcast.pipeline.output.paper_table import PaperTable, paper_table, usual_horizons
from oilcast.pipeline.output.revision_table import USUAL_SERIES, revision_table
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.downstream import PUMP_MARKET
from oilcast.vintages.catalogue.inputs import Inputs, is_public
from oilcast.vintages.catalogue.months import (
    Month,
    optional_label,
    optional_month,
    parse_bound,
    parse_day,
    parse_month,
)
from oilcast.vintages.catalogue.series import defined, with_own
from oilcast.vintages.catalogue.series import lookup as series_named
from oilcast.vintages.catalogue.targets import (
    DEFAULT_TARGET,
    Target,
    one_or_all,
    target_named,
)
from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.options import DateOrder, DecimalMark, Duplicates, ReadOptions
from oilcast.vintages.snapshot.coverage import coverage, editions
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.building import RunCounts
from oilcast.vintages.store.derived.releases import load_archive, load_releases
from oilcast.vintages.store.disk.folder import Folder, default_path
from oilcast.vintages.store.ingest import defining
from oilcast.vintages.store.ingest.differences import SeriesChange
from oilcast.vintages.store.ingest.importing import ImportResult, import_payloads
from oilcast.vintages.store.ingest.payloads import Importable, files_under
from oilcast.vintages.store.repair.rebuilding import RebuildResult, rebuild
from oilcast.vintages.store.repair.verifying import Fault, verify
from oilcast.vintages.store.sql import queries
from oilcast.vintages.workers import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from oilcast.pipeline.jobs import RunResult
    from oilcast.pipeline.output.document import Section
    from oilcast.pipeline.updates.ingest import SourceResult

PathName = str | os.PathLike[str]


class Store:
    """A folder of releases, vintages and forecasts. It is made by the first import or update."""

    def __init__(self, path: PathName | None = None, *, progress: Progress = silent) -> None:
        self._workspace = Workspace(Folder(default_path() if path is None else path), progress)

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    @property
    def path(self) -> Path:
        return self._folder.path

    @property
    def simulated(self) -> bool:
        """Whether this is the demo's store."""
        return self._folder.ledger().simulated

    # Running the whole job

    def run(
        self,
        source: PathName | None = None,
        *,
        first: Month | None = None,
        last: Month | None = None,
        models: Models = None,
        strict: bool = False,
        jobs: int | None = None,
    ) -> "RunResult":
        """The main job: fetch, or import `source`; then build, backtest and write the report."""
        from oilcast.pipeline.jobs import main_job, plain_steps

        plan = Plan.of(first, last, models, strict, jobs).checked(self._folder)
        origin = None if source is None else str(source)
        result = main_job(plain_steps(self._progress), str(self.path), plan, origin)
        _warn_of(result.sources)
        return result

    def demo(
        self,
        *,
        first: Month | None = None,
        last: Month | None = None,
        models: Models = None,
        strict: bool = False,
        jobs: int | None = None,
    ) -> "RunResult":
        """The main job on a simulated market, offline. The store can hold no market data."""
        from oilcast.pipeline.jobs import demo_job

        plan = Plan.of(first, last, models, strict, jobs).checked(self._folder)
        return demo_job(str(self.path), plan, self._progress)

    # Adding and mending data

    def update(
        self, source: str | Iterable[str] | None = None, *, accept_shorter: bool = False
    ) -> "list[SourceResult]":
        """Fetch what is new from the public sources, or from those named. Failures are warnings."""
        from oilcast.pipeline.jobs import update

        names = None if source is None else [source] if isinstance(source, str) else list(source)
        results = update(str(self.path), names, accept_shorter, self._progress)
        _warn_of(results)
        return results

    def held_back(self) -> pd.DataFrame:
        """The downloaded values that are in doubt and not in use."""
        from oilcast.pipeline.updates import screening

        return screening.as_table(screening.held_back(self._folder.ledger()))

    def confirm(self, series: str, period: str | date | None = None) -> pd.DataFrame:
        """Let in the values of a series that are held back, or that of one period."""
        from oilcast.pipeline.updates import screening

        freed = screening.confirm(self._folder, self._series(series), parse_bound(period))
        return screening.as_table(freed)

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

    def retract(
        self, *inputs: PathName, reason: str | None = None, dry_run: bool = False
    ) -> list[SeriesChange]:
        """Stop using inputs, named by id, path or file name. The record of them stays."""
        return outside_forecasts.retract(
            self._folder, [*map(str, inputs)], reason, dry_run, self._progress
        )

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
    ) -> RunCounts:
        """Write the vintages from `first` to `last`. Those that are up to date are left alone."""
        return plans.build(self._workspace, Plan.of(first, last, None, strict, jobs))

    # Reading data

    def revisions(self, *series: str) -> pd.DataFrame:
        """Revision statistics, by default of the database paper's series and the oil balance."""
        names = list(map(self._series, series))
        with defined(self._folder.ledger().own_series):
            return revision_table(names, load_releases(self._folder, names or USUAL_SERIES))

    def snapshot(
        self,
        vintage: Month | None = None,
        *,
        on: str | date | None = None,
        strict: bool = False,
        inputs: Inputs = "all",
    ) -> Snapshot:
        """What a forecaster sees in a vintage, by default the latest, or at the end of a day."""
        archive = load_archive(self._folder)
        cutoff = Cutoff.asked(archive, vintage, on, strict, is_public(inputs))
        return Snapshot(cutoff.vintage(archive))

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
            self._folder.forecasts_on(inputs), query, parameters, lambda result: result.df()
        )

    def connect(self) -> duckdb.DuckDBPyConnection:
        """A DuckDB connection with all the views. It never blocks an update."""
        return queries.connect(self._folder)

    def status(self) -> pd.DataFrame:
        """The reach of every series, whether it is current today, and the editions held."""
        archive = load_archive(self._folder)
        held = editions(archive, parse_month(self._folder.ledger().first_vintage), clock.today())
        return coverage(archive, clock.today()).join(held, on="series")

    def triangle(
        self,
        series: str,
        *,
        first: Month | None = None,
        last: Month | None = None,
        strict: bool = False,
    ) -> pd.DataFrame:
        """A row a period and a column a vintage, of the values measured by then."""
        from oilcast.pipeline.output.files import triangle

        return triangle(self._folder, series, optional_label(first), optional_label(last), strict)

    # Models

    def models(self) -> pd.DataFrame:
        """Each model, with what it is and what it needs."""
        return model_list.models(self._folder)

    def import_forecasts(
        self,
        file: Importable,
        model: str,
        *,
        date_order: DateOrder | None = None,
        decimal: DecimalMark | None = None,
        duplicates: Duplicates | None = None,
    ) -> ForecastImport:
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
        weights: own_combinations.Weights = "equal",
        window: int | None = None,
    ) -> None:
        """Define a combination. `weights` are `equal`, `inverse_mspe` or a number a model."""
        members = roster.listed(models) or []
        own_combinations.combine(self._folder, name, members, weights, window)
        self._workspace.lineup(members)

    def remove_model(self, model: Spec) -> None:
        """Remove a model's stored forecasts and its definition. What was issued stays."""
        removal.remove(self._folder, roster.name_of(model))

    def backtest(
        self,
        first: Month | None = None,
        last: Month | None = None,
        *,
        models: Models = None,
        strict: bool = False,
        final: bool = False,
        inputs: Inputs = "all",
        jobs: int | None = None,
    ) -> RunCounts:
        """Forecast from each vintage with these models, their members and the benchmarks.

        With `final`, revised series have today's values. With public `inputs`, a vintage has only
        what a new install with no key would have fetched. Both kinds of forecasts are kept apart.
        """
        plan = Plan.of(first, last, models, strict, jobs)
        return plans.backtest(self._workspace, replace(plan, final=final, inputs=inputs))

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
    ) -> FitReport:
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
        return lookup.skips(self._folder.forecasts_on(inputs), parse_month(vintage))

    def outdated_vintages(self, *, inputs: Inputs = "all", model: str | None = None) -> list[str]:
        """The vintages whose stored forecasts, or one model's, are older than their data."""
        return lookup.outdated_vintages(self._folder.forecasts_on(inputs), is_public(inputs), model)

    # Forecasts, what-ifs and causes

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
        spread: str | None = None,
        currency: str | None = None,
        output: PathName | None = None,
    ) -> pd.DataFrame:
        """One model's forecast with nominal quantiles: by default the latest that is stored.

        With `on`, it is computed as of that day's end, and starts with that month as horizon 0.
        Quarters and years are calendar periods, with the months already known filled in. With
        `above` or `below`, `chance_ever_...` is that of any month up to the period's end. A
        `spread` such as `brent-wti` takes the place of a target. In another `currency`, only `real`
        stays in dollars. `output` is a .xlsx, .html or .csv file to write too.
        """
        if spread is not None and target is not None:
            raise InputError("give a target or a spread, not both")
        targets = one_or_all(target) if spread is None else legs_of(spread)
        prices = checked_prices(above, below, 0 if spread is None else -inf)
        asked, code = checked_frequencies(frequency), checked_currency(currency)
        file = checked_output(output)
        found = find_forecast(self._workspace, targets, model, vintage, on, inputs, strict)
        found = found.in_currency(code)
        table = (forecast_table if spread is None else spread_table)(found, targets, asked, prices)
        table = found.currency.labelled(table) if currency else table
        if file:
            from oilcast.pipeline.report.forecast_document import forecast_sections

            self._write(file, table, partial(forecast_sections, found, table))
        return table.drop(columns="frequency") if isinstance(frequency, str) else table

    def round(
        self,
        target: Target | str = DEFAULT_TARGET,
        *,
        on: str | date | None = None,
        since: str | date | None = None,
        average_days: int = 10,
        currency: str | None = None,
        model: Spec | None = None,
        inputs: Inputs = "all",
        output: PathName | None = None,
    ) -> pd.DataFrame:
        """A forecast round: a row a source and period, for this year and the next two.

        The sources are the mean futures curve of the last `average_days`, the model, EIA and any
        imported forecasts. `earlier` is each as it could be known on the day `since`. `output` is a
        .xlsx, .html or .csv file to write too.
        """
        from oilcast.pipeline.report.round_document import Round

        file = checked_output(output)
        asked = target_named(target), on, since, average_days, currency, model, inputs
        made = Round.of(self._workspace, *asked)
        if file:
            self._write(file, made.table, made.sections)
        return made.table

    def pass_through(
        self,
        series: str | Sequence[str] | None = None,
        *,
        target: Target | str = PUMP_MARKET,
        vintage: Month | None = None,
        on: str | date | None = None,
        model: Spec | None = None,
        inputs: Inputs = "all",
        currency: str | None = None,
        weight: float | None = None,
        supply: float | None = None,
        supply_mbd: float | None = None,
        months: int | None = None,
        activity: float | None = None,
        episode: str | None = None,
        shocks: str | None = None,
        price: float | None = None,
        path: "Importable | None" = None,
        method: Literal["var", "storage"] = "var",
        starts_in: int | None = None,
        output: PathName | None = None,
    ) -> pd.DataFrame:
        """Retail prices by month from a forecast of crude, or with `scenario`'s options from that.

        They are US gasoline and diesel in dollars a gallon, or a `series` of your own, which
        follows crude in `currency`. `weight` is its percent of an index, for the direct effect.
        """
        from oilcast.forecasts.pass_through.record import pass_through_of
        from oilcast.pipeline.report import pump

        names = [*map(self._series, [series] if isinstance(series, str) else series or ())]
        crude, file, base = (
            target_named(target),
            checked_output(output),
            model or roster.DEFAULT_MODEL,
        )
        asked = Baselines.asked(self._workspace, base, vintage, on, inputs)
        day = None if asked.is_stored(base) else asked.cutoff.day
        found = find_forecast(self._workspace, [crude], base, None if day else vintage, day, inputs)
        found, moved = replace(found, on_day=on is not None).in_currency(currency), None
        supposed = supply, supply_mbd, months, activity, episode, shocks, price, path, starts_in
        if method != "var" or any(each is not None for each in supposed):
            moved = self.scenario(
                crude, vintage=vintage, on=on, model=model, inputs=inputs, supply=supply,
                supply_mbd=supply_mbd, months=months, activity=activity, episode=episode,
                shocks=shocks, price=price, path=path, method=method, starts_in=starts_in,
            )  # fmt: skip
        table = pass_through_of(self._workspace, found, crude).table(names, moved, weight)
        table = found.currency.labelled(table) if currency else table
        if file:
            self._write(file, table, lambda: [pump.section(table)])
        return table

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
        """Equally likely paths of the monthly mean price, joint across horizons and targets."""
        targets = one_or_all(target)
        check_paths(count, seed)
        return paths_table(
            find_forecast(self._workspace, targets, model, vintage, on, inputs, strict),
            targets,
            count,
            seed,
        )

    def scenario(
        self,
        target: Target | str = DEFAULT_TARGET,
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
        price: float | None = None,
        path: "Importable | None" = None,
        method: Literal["var", "storage"] = "var",
        starts_in: int | None = None,
        currency: str | None = None,
        max_supply_elasticity: float | None = None,
        max_demand_elasticity: float | None = None,
        sign_months: int | None = None,
        lags: int | None = None,
        draws: int | None = None,
    ) -> pd.DataFrame:
        """A model's nominal forecast as the `baseline`, and what a what-if makes of it.

        `nominal` is the median over the models, and `q05` to `q95` their middle 90%. `total_q05` to
        `total_q95` adds the baseline's own risk. `assumption` says in words what was supposed and
        how unusual it is, and `note` has warnings. A `price` is in dollars in any `currency`. The
        last five options restrict the VAR.
        """
        from oilcast.forecasts.scenarios.scenario import scenario_table
        from oilcast.forecasts.scenarios.what_if import WhatIf
        from oilcast.forecasts.structural.kilian_murphy.estimates import Shrunk

        what_if = WhatIf(
            supply, supply_mbd, activity, months, episode, shocks, price, path, method, starts_in
        )
        options = Shrunk.given(
            max_supply_elasticity=max_supply_elasticity,
            max_demand_elasticity=max_demand_elasticity,
            sign_months=sign_months,
            lags=lags,
            draws=draws,
        )
        priced, base = target_named(target), model or roster.DEFAULT_MODEL
        baselines = Baselines.asked(self._workspace, base, vintage, on, inputs)
        table = scenario_table(baselines, base, priced, what_if, options)
        if not currency:
            return table
        money = Currency.on(baselines.known, currency)
        prices = table.filter(regex=r"^(baseline|nominal|low|high|(total_)?q\d\d)$")
        return money.labelled(table.assign(**(prices * money.rate)))

    def explain(
        self,
        target: Target | str = DEFAULT_TARGET,
        *,
        vintage: Month | None = None,
        on: str | date | None = None,
        model: Spec | None = None,
        inputs: Inputs = "all",
        question: Literal["price", "forecast", "facts"] | None = None,
        since: str | date | None = None,
        horizons: Iterable[int] = (1, 3, 6, 12),
        max_supply_elasticity: float | None = None,
        max_demand_elasticity: float | None = None,
        sign_months: int | None = None,
        lags: int | None = None,
        draws: int | None = None,
    ) -> pd.DataFrame:
        """The last 12 months' change in the price, and the last month's in the forecast, in parts.

        They are nominal dollars, and add up to the part `total`, which is `after` less `before`. A
        method that can't run gives one row, with the reason in `note`. With `since`, both changes
        run from that day. The question `facts` gives what was measured, with no model.
        """
        from oilcast.forecasts.attribution.explanation import explanation
        from oilcast.forecasts.structural.kilian_murphy.estimates import Shrunk

        options = Shrunk.given(
            max_supply_elasticity=max_supply_elasticity,
            max_demand_elasticity=max_demand_elasticity,
            sign_months=sign_months,
            lags=lags,
            draws=draws,
        )
        priced, base = target_named(target), model or roster.DEFAULT_MODEL
        baselines = Baselines.asked(self._workspace, base, vintage, on, inputs)
        day = None if since is None else parse_day(since)
        return explanation(baselines, base, priced, question, horizons, options, day)

    # Scores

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
        name, span = target_named(target).name, (optional_month(first), optional_month(last))
        public, specs = is_public(inputs), roster.listed(models)
        scope = Scope(name, *span, prices, outcomes, frequency, issued, made_in, public, final)
        chosen, base = Selection.of(specs, horizons, scope), roster.name_of(benchmark)
        tables.check_models(self._folder, scope, specs or [], benchmark)
        return tables.evaluate_run(self._folder, scope, base, table, chosen, window)

    def paper_table(
        self,
        target: Target | str,
        *,
        benchmark: Spec = "no_change",
        first: Month | None = None,
        last: Month | None = None,
        prices: Prices = "real",
        outcomes: Release = "latest",
        frequency: Frequency = "monthly",
        final: bool = False,
        inputs: Inputs = "all",
        issued: bool = False,
        models: Models = None,
        horizons: Horizons = None,
        window: int | None = None,
        made_in: int | None = None,
        densities: bool = True,
    ) -> PaperTable:
        """MSPE ratios with models down and horizons across. The options are `evaluate`'s.

        Without `densities` it is quicker, and its `scores` lack those of the bands.
        """
        name, specs = target_named(target).name, roster.listed(models)
        scope = Scope(name, prices=prices, release=outcomes, frequency=frequency, made_in=made_in)
        chosen = Selection.of(specs, usual_horizons(scope) if horizons is None else horizons, scope)
        run = replace(scope, issued=issued, public=is_public(inputs), final=final)
        tables.check_models(self._folder, run, specs or [])
        scores = self.evaluate(
            target, benchmark=benchmark, first=first, last=last, prices=prices, outcomes=outcomes,
            frequency=frequency, final=final, inputs=inputs, issued=issued, window=window,
            made_in=made_in, horizons=chosen.horizons, table="all" if densities else "tests",
        )  # fmt: skip
        scores = scores.assign(data="simulated") if self.simulated else scores
        return paper_table(scores, chosen, scope)

    # Files and charts

    def report(
        self,
        output: PathName | None = None,
        *,
        vintage: Month | None = None,
        model: str | None = None,
        target: Target | str | None = None,
        currency: str | None = None,
    ) -> Path:
        """Write the HTML report, by default as report.html in the store. `target` leads it."""
        from oilcast.pipeline.report import write_report

        return write_report(
            self._workspace,
            optional_label(vintage),
            model,
            None if output is None else Path(output),
            None if target is None else target_named(target).name,
            currency,
        )

    def export(
        self,
        what: str,
        output: PathName,
        *,
        first: Month | None = None,
        last: Month | None = None,
        strict: bool = False,
        prices: Prices = "real",
        nowcasts: Literal["outlook", "paper"] = "outlook",
    ) -> Path:
        """Write a file for other programs; `what` is as in `oilcast export`."""
        from oilcast.pipeline.output.files import export

        window = optional_label(first), optional_label(last)
        for caveat in export(
            self._folder, what, Path(output), *window, strict, prices, self._progress, nowcasts
        ):
            warnings.warn(caveat, stacklevel=2)
        return Path(output)

    def database_figures(
        self, vintage: Month | None = None, *, strict: bool = False
    ) -> "dict[str, Figure]":
        """The making of rea, and the OECD/US ratio of stocks: those that a vintage has data for."""
        from oilcast.pipeline.output.files import figures

        return figures(self._folder, optional_label(vintage), strict)

    def fan_chart(
        self, target: Target | str, *, model: str | None = None, vintage: Month | None = None
    ) -> "Figure":
        """A stored forecast with its bands, beside the futures curve and EIA's."""
        from oilcast.pipeline.report.context import ReportContext
        from oilcast.pipeline.report.outlook import fan

        name = target_named(target).name
        return fan(
            ReportContext.of(self._workspace, optional_label(vintage), model, name), name
        ).figure()

    def track_record_chart(
        self,
        target: Target | str,
        *,
        model: str | None = None,
        benchmark: Spec = "no_change",
        first: Month | None = None,
        last: Month | None = None,
        prices: Prices = "real",
        outcomes: Release = "latest",
        frequency: Frequency = "monthly",
        final: bool = False,
        inputs: Inputs = "all",
        issued: bool = False,
        models: Models = None,
        horizons: Horizons = None,
        window: int | None = None,
        made_in: int | None = None,
    ) -> "Figure":
        """One model's MSPE ratios by horizon. The other options are `evaluate`'s."""
        from oilcast.pipeline.report.track_record import by_horizon

        scores = self.evaluate(
            target, benchmark=benchmark, first=first, last=last, prices=prices, outcomes=outcomes,
            frequency=frequency, final=final, inputs=inputs, issued=issued, window=window,
            made_in=made_in, models=models, horizons=horizons, table="accuracy",
        )  # fmt: skip
        name = target_named(target).name
        return by_horizon(name, model or roster.DEFAULT_MODEL, scores, self.simulated).figure()

    def revision_chart(
        self, series: str, *, first: Month | None = None, last: Month | None = None
    ) -> "Figure":
        """Each period's first published value and its latest, among these vintages."""
        from oilcast.pipeline.report.inventory import revisions_chart

        return revisions_chart(
            self._folder, series, self.triangle(series, first=first, last=last, strict=True)
        ).figure()

    @property
    def _folder(self) -> Folder:
        return self._workspace.folder

    @property
    def _progress(self) -> Progress:
        return self._workspace.progress

    def _write(
        self, file: Path, table: pd.DataFrame, sections: "Callable[[], Sequence[Section]]"
    ) -> None:
        from oilcast.pipeline.report.documents import write_document

        write_document(file, table, sections, self.simulated)

    def _series(self, name: str) -> str:
        return series_named(name, with_own(self._folder.ledger().own_series)).name


def store_on(workspace: Workspace) -> Store:
    """For a service, which has workers of its own."""
    store = Store(workspace.folder.path)
    store._workspace = workspace
    return store


def _warn_of(results: "list[SourceResult]") -> None:
    for result in results:
        for failure in result.failures:
            warnings.warn(f"{result.source} failed: {failure}", stacklevel=3)
        for text in result.held_back:
            warnings.warn(text, stacklevel=3)
