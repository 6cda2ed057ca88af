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
    from oilcast.pipeline.updates.saving import SourceResult

PathName = str | os.PathLike[str]


class Store:
    """A folder that holds oil-market data as they were known on each day, and forecasts from them.

    The first import or update makes the folder. The methods use these words:

    - A *release* is one value with the day on which it became known, and an *edition* is one issue
      of a publisher's data. Where the store has no edition of the time, a release is *assumed*: it
      is dated by the usual publication lag, and may carry later revisions.
    - A *vintage* is all that was known at the end of a month. Series that are published late are
      completed to that month by estimates, called *nowcasts*.
    - A *target* is a price that is forecast: `"wti"`, `"brent"`, `"rac"` (US refiners' acquisition
      cost of imported crude), or a `Target`. It is a monthly mean.
    - A *horizon* counts the periods ahead. Horizon 1 is the month after the vintage.
    - Prices are in dollars a barrel. *Nominal* prices are in the dollars of their time, and *real*
      prices in those of 1982-84, by the US consumer price index (CPI).

    Give a month as `"2018-06"`, and a day as `"2018-06-14"` or `"today"`. A `date` serves for both.
    In a table that is returned, a period is dated by its first day.

    Args:
        path: The folder. The default is that of the environment variable `OILCAST_STORE`, or else
            `./oilcast-data`.
        progress: A function that long work calls with the name of its step, the count done and the
            total.

    Example:
        >>> oilcast.Store("my-store").path.name
        'my-store'
    """

    def __init__(self, path: PathName | None = None, *, progress: Progress = silent) -> None:
        self._workspace = Workspace(Folder(default_path() if path is None else path), progress)

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    @property
    def path(self) -> Path:
        """The store's folder."""
        return self._folder.path

    @property
    def simulated(self) -> bool:
        """Whether this is the demo's store, whose market is simulated."""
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
        """Do the main job: fetch the data, build the vintages, backtest and write the report.

        The forecasts of this month and the last are also logged for good in the view `issued`. A
        source that fails gives a Python warning, and the job goes on with what it has.

        Args:
            source: A file or folder to import in place of fetching.
            first, last, models, strict, jobs: As in `backtest`.

        Returns:
            What each step did, and where the report is.

        Example:
            >>> oilcast.Store("oilcast-data").run(models=["oilcast"]).report  # doctest: +SKIP
        """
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
        """Do the main job offline, on a simulated market. The store must hold no market data.

        Args:
            first, last: The first and last vintage, from 2015-01 to 2024-12. If neither is given,
                the last is 2018-12.
            models, strict, jobs: As in `backtest`.

        Returns:
            What each step did, and where the report is.

        Example:
            >>> oilcast.Store("trial").demo(last="2015-02", models=["last_close"], jobs=1).forecasts
            RunCounts(first='2015-01', last='2015-02', computed=2, unchanged=0, earlier=0)
        """
        from oilcast.pipeline.jobs import demo_job

        plan = Plan.of(first, last, models, strict, jobs).checked(self._folder)
        return demo_job(str(self.path), plan, self._progress)

    # Adding and mending data

    def update(
        self, source: str | Iterable[str] | None = None, *, accept_shorter: bool = False
    ) -> "list[SourceResult]":
        """Fetch what is new from the public sources.

        A source that fails, or a value that is held back as doubtful, gives a Python warning.

        Args:
            source: One or several of `eia`, `fred`, `outlook`, `philadelphia_fed`, `dallas_fed`,
                `world_bank`, `cftc`, `ecb` and `yahoo`. The default is all that the settings don't
                skip.
            accept_shorter: Take a history that is shorter than the one held, which otherwise counts
                as a failure.

        Returns:
            A result for each source.

        Example:
            >>> oilcast.Store("oilcast-data").update(["eia", "ecb"])  # doctest: +SKIP
        """
        from oilcast.pipeline.jobs import update

        names = None if source is None else [source] if isinstance(source, str) else list(source)
        results = update(str(self.path), names, accept_shorter, self._progress)
        _warn_of(results)
        return results

    def held(self) -> pd.DataFrame:
        """List the downloaded values that are in doubt, and so not in use.

        Returns:
            A row for each `series` and `period`, with the `value` that came and the one `expected`,
            in the series' unit. `download` names the file, and `since` is the day on which the
            value first came.

        Example:
            >>> store.held().empty
            True
        """
        from oilcast.pipeline.updates import screening

        return screening.as_table(screening.held_back(self._folder.ledger()))

    def confirm(self, series: str, period: str | date | None = None) -> pd.DataFrame:
        """Let in values that are held back, since you know that they are right.

        Args:
            series: The series, as `held` names it.
            period: The day or month of one value. The default is all of the series' values.

        Returns:
            The rows of `held` that were let in.

        Example:
            >>> oilcast.Store("oilcast-data").confirm("wti_spot", "2020-04-20")  # doctest: +SKIP
        """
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
        where: str | Sequence[str] | None = None,
        force: bool = False,
        dry_run: bool = False,
    ) -> ImportResult:
        """Add data from files, folders and DataFrames. If one can't be read, nothing is added.

        Files are recognised by their content, and importing one twice adds nothing. Most options
        settle a doubt, and the error that stops an import names the option that it needs.

        Args:
            paths: Files, archives, folders or DataFrames.
            series: The series of a file that names none, or the one to take from a table of
                several.
            released: The day on which the edition came out, if the file doesn't say.
            date_order: `"day-first"` or `"month-first"`, for dates such as 01/02/2020.
            decimal: The decimal mark, `"point"` or `"comma"`.
            duplicates: Whether the `"first"` or the `"last"` of two values for one date counts.
            scale: A factor that brings the values to the series' unit, or a factor by series. A
                factor of 1 says that the unit is right.
            column: The heading or letter of the column that holds the values.
            frequency: The span that each value covers, where the dates leave that in doubt.
            timezone: The zone in which time stamps are read as days, such as `"Europe/London"`.
            where: Read only the rows with a label, as in `"origin=Cushing"`. With several, a row
                must have them all.
            force: Take a file although its values, dates or other columns speak against its name.
            dry_run: Add nothing, and tell how each file is read and what would change.

        Returns:
            What was added, with any warnings.

        Example:
            >>> store.define("my_index", frequency="monthly", lag_days=20)
            >>> table = pd.DataFrame({"period": ["2018-04", "2018-05"], "my_index": [101.5, 102.1]})
            >>> store.import_files(table).releases_added
            2
        """
        day = None if released is None else parse_day(released)
        if day and day > clock.today():
            raise InputError(f"the release date {day} lies in the future")
        if isinstance(scale, Mapping):
            scale = ",".join(f"{name}={factor}" for name, factor in scale.items())
        factors = None if scale is None else str(scale)
        options = ReadOptions(
            series, day, date_order, decimal, duplicates, factors,
            column=column, frequency=frequency, timezone=timezone,
            where=where if isinstance(where, str) else "\n".join(where or ()),
        )  # fmt: skip
        payloads = files_under(paths, options)
        return import_payloads(self._folder, payloads, self._progress, dry_run, force, real=True)

    def define(self, name: str, *, frequency: str, lag_days: int, unit: str = "") -> None:
        """Add a series of your own, so that it can be imported and a model of yours can read it.

        Defining it again changes its lag or unit.

        Args:
            name: Up to 60 lower-case letters, digits and underscores.
            frequency: `"daily"`, `"weekly"`, `"monthly"` or `"quarterly"`.
            lag_days: How many days after its period's end a value counts as known, if its file
                gives no release date.
            unit: The unit, as a label.

        Example:
            >>> store.define("hicp_energy", frequency="monthly", lag_days=17, unit="index")
        """
        defining.define(self._folder, name, frequency, lag_days, unit)

    def retract(
        self, *inputs: PathName, reason: str | None = None, dry_run: bool = False
    ) -> list[SeriesChange]:
        """Stop using files that were imported. The record of them stays.

        The next `build` and `backtest` redo what rested on them. Importing a file again by name
        restores it.

        Args:
            inputs: Paths, file names, or ids from the view `inputs`.
            reason: Why, for the record.
            dry_run: Change nothing, and tell what would change.

        Returns:
            How the releases of each series change.

        Example:
            >>> store.define("my_survey", frequency="monthly", lag_days=20)
            >>> pd.DataFrame({"my_survey": [52.1]}, ["2018-05"]).to_csv("a.csv", index_label="date")
            >>> added = store.import_files("a.csv")
            >>> [(each.series, each.removed) for each in store.retract("a.csv", reason="a draft")]
            [('my_survey', 1)]
        """
        return outside_forecasts.retract(
            self._folder, [*map(str, inputs)], reason, dry_run, self._progress
        )

    def verify(self) -> list[Fault]:
        """Check the store's files for damage.

        Returns:
            A fault, with its remedy, for each file that is missing or damaged.

        Example:
            >>> store.verify()
            []
        """
        return verify(self._folder)

    def rebuild(self) -> RebuildResult:
        """Read the kept copies of all imported files again, and remove damaged derived files.

        Returns:
            How many files were read, and whether the releases came out as they were.

        Example:
            >>> store.rebuild().changes
            []
        """
        return rebuild(self._folder, self._progress)

    def build(
        self,
        first: Month | None = None,
        last: Month | None = None,
        *,
        strict: bool = False,
        jobs: int | None = None,
    ) -> RunCounts:
        """Write the vintages to the view `vintages`. Those that are up to date are left alone.

        Args:
            first, last, strict, jobs: As in `backtest`.

        Returns:
            How many vintages were computed, and how many were up to date.

        Example:
            >>> counts = store.build("2018-05", "2018-06", jobs=1)
            >>> counts.computed + counts.unchanged
            2
        """
        return plans.build(self._workspace, Plan.of(first, last, None, strict, jobs))

    # Reading data

    def revisions(self, *series: str) -> pd.DataFrame:
        """Measure how much series are revised, as in Table 3 of Garratt, Vahey and Zhang.

        No assumed release counts. The latest edition gives the final values, and the editions of
        its last six months are left out of the rest.

        Args:
            series: The series. The default is those of that table, and those of EIA's balance of
                supply and demand.

        Returns:
            A row for each `series`. Gaps are in percent, and are means over the periods.

            - `periods` and `editions` count what the row rests on.
            - `in_report` is the gap of later editions from the first release, and `post_report`
              that of the final value from those editions. `in_report_sd` and `post_report_sd` are
              the standard deviations of these gaps in levels, in percent of that of the final
              values.
            - `first`, `second` and `third` are the gaps of the next three editions from the first
              release, and `revisions` is how often a value changed.
            - `bias` is the first release less the final value, `bias_p` the p-value of no bias, and
              `mean_absolute` the size of that gap.

        Example:
            >>> store.revisions("cpi", "rac")["series"].tolist()
            ['cpi', 'rac']
        """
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
        """Get what a forecaster could know at the end of a month or of a day.

        Args:
            vintage: The month. The default is the last that the data allow.
            on: A day, in place of a vintage.
            strict, inputs: As in `backtest`.

        Returns:
            A read-only view of the data as they stood then.

        Example:
            >>> store.snapshot("2018-06")
            Snapshot(2018-06, as of 2018-06-30)
        """
        archive = load_archive(self._folder)
        cutoff = Cutoff.asked(archive, vintage, on, strict, is_public(inputs))
        return Snapshot(cutoff.vintage(archive))

    def as_of(self, day: str | date, series: str | None = None) -> pd.DataFrame:
        """Get the measured values that were known on a day, without estimates or nowcasts.

        Args:
            day: The day, at its end.
            series: One series. The default is all.

        Returns:
            A row for each `series` and `period`, with its `value` in the series' unit, the day on
            which it was `released`, and the `basis` of that day, `published` or `assumed`.

        Example:
            >>> store.as_of("2018-06-30", "cpi")["period"].max()
            Timestamp('2018-05-01 00:00:00')
        """
        name = None if series is None else self._series(series)
        query = "SELECT * FROM as_of(?) WHERE series = coalesce(?, series)"
        return self.sql(query, [parse_day(day), name])

    def sql(
        self, query: str, parameters: Sequence[object] = (), *, inputs: Inputs = "all"
    ) -> pd.DataFrame:
        """Query the store's views in DuckDB's SQL.

        Args:
            query: The query. `SHOW TABLES` lists the views.
            parameters: A value for each `?` in the query.
            inputs: With `"public"`, the views of forecasts show the backtest on public inputs.

        Returns:
            The query's result.

        Example:
            >>> store.sql("SELECT series, unit FROM catalogue WHERE series = ?", ["wti"])
              series                unit
            0    wti  dollars per barrel
        """
        return queries.answer(
            self._folder.forecasts_on(inputs), query, parameters, lambda result: result.df()
        )

    def connect(self) -> duckdb.DuckDBPyConnection:
        """Open a DuckDB connection that has all the views. It never blocks an update.

        Returns:
            The connection. It follows updates, except in the views `inputs` and `catalogue`, and in
            those that were empty when it opened.

        Example:
            >>> with store.connect() as connection:
            ...     connection.execute("SELECT max(horizon) FROM forecasts").fetchall()
            [(24,)]
        """
        return queries.connect(self._folder)

    def status(self) -> pd.DataFrame:
        """Show how far each series reaches, and whether it is up to date today.

        Returns:
            A row for each `series` that can be imported, with its `frequency` and `unit`.

            - `state` is `current`, `stale` or `missing`.
            - `first`, `last` and `periods` are the span and the count of its measured values, and
              `assumed_share` is the share of them that is assumed, from 0 to 1.
            - `editions` and `editions_since` are the count of a revised series' editions and the
              day of the first. `assumed_in_vintages` is the assumed share over all vintages.

        Example:
            >>> store.status().set_index("series").loc["cpi", "frequency"]
            'monthly'
        """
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
        """Show how a series was revised, with periods down and vintages across.

        Args:
            series: A monthly or quarterly series.
            first, last: The first and last vintage. The default is all, up to this month.
            strict: Leave out assumed releases.

        Returns:
            The values that had been measured by each vintage, in the series' unit. A period that
            was not yet published is NaN.

        Example:
            >>> table = store.triangle("rac", first="2018-05", last="2018-06")
            >>> table.loc["2018-03"].round(2).tolist()
            [39.16, 39.39]
        """
        from oilcast.pipeline.output.files import triangle

        return triangle(self._folder, series, optional_label(first), optional_label(last), strict)

    # Models

    def models(self) -> pd.DataFrame:
        """List our models, and the store's own combinations and imported forecasts.

        Returns:
            A row for each `model`, with its `kind`, its `description` and the data that it `needs`.
            All need the CPI and the price that they forecast.

        Example:
            >>> sorted(store.models().query("kind == 'benchmark'")["model"])
            ['flat_close', 'last_close', 'no_change']
        """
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
        """Add someone else's forecasts, to be scored beside ours.

        We can't vouch that they saw no future, so every score marks them as outside.

        Args:
            file: A file or DataFrame with the columns `vintage`, the month in which the forecast
                was made; `target`; `period`, a later month; and `nominal`, that month's mean price
                in dollars a barrel. Gaps stay gaps, and horizons beyond 24 are left out.
            model: A name for the forecasts, of lower-case letters, digits and underscores.
            date_order, decimal, duplicates: As in `import_files`.

        Returns:
            How many forecasts were added, with any warnings.

        Example:
            >>> row = {"vintage": "2018-06", "target": "wti", "period": "2018-09", "nominal": 50}
            >>> store.import_forecasts(pd.DataFrame([row]), "desk").forecasts_added
            1
        """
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
        """Define a weighted mean of models, which `backtest` then runs.

        A member that lacks a forecast gives up its weight there. To change a definition, first call
        `remove_model`.

        Args:
            name: The combination's name, of lower-case letters, digits and underscores.
            models: Its members, as in `backtest`. The store keeps only the name of a function, so
                another `Store` object must be given that function in `backtest`.
            weights: `"equal"`; `"inverse_mspe"`, the inverse of each member's mean squared error as
                known at the time; or a number for each member, scaled to sum to 1.
            window: How many past errors `"inverse_mspe"` counts. The default is all.

        Example:
            >>> store.combine("tilted", ["oilcast", "last_close"], weights=[0.7, 0.3])
        """
        members = roster.listed(models) or []
        own_combinations.combine(self._folder, name, members, weights, window)
        self._workspace.lineup(members)

    def remove_model(self, model: Spec) -> None:
        """Delete a model's stored forecasts and its definition. What `run` issued stays.

        A model of ours comes back with the next backtest that runs it.

        Args:
            model: A model, a combination or an imported record. The benchmarks and the members of a
                combination are refused.

        Example:
            >>> store.combine("blend", ["oilcast", "last_close"])
            >>> store.remove_model("blend")
        """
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
        """Forecast from each vintage with only what was known then, and store the forecasts.

        What is up to date is left alone. A model that can't run in a vintage is recorded in
        `skipped`, and the others go on.

        Args:
            first, last: The first and last vintage. The default is from the store's first to the
                last that the data allow.
            models: One model or a list of them, by default all. Each is a name from `models`, a
                function from a `Snapshot` and a `Target` to a `Forecast`, or `"FILE.py:FUNCTION"`.
                The members of combinations, and the benchmarks, run too.
            strict: Use no assumed release, and skip what then can't run. The results replace those
                of the same vintages.
            final: Give revised series today's values, to see what revisions are worth. Such
                forecasts see the future, and are kept apart for `evaluate`.
            inputs: With `"public"`, a vintage has only what a new install with no key would have
                fetched on its day. These forecasts are kept apart too.
            jobs: The number of worker processes. The default is one for each core.

        Returns:
            How many vintages were computed, and how many were up to date.

        Example:
            >>> def half_way(known, target):
            ...     prices = known.real_prices(target)
            ...     return oilcast.Forecast((prices.iloc[-1] + prices[-60:].mean()) / 2)
            >>> store.backtest("2015-01", "2015-03", models=[half_way], jobs=1).computed
            3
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
        paper: bool = False,
        strict: bool = False,
        output: PathName | None = None,
        **options: object,
    ) -> FitReport:
        """Estimate one structural model, and make its paper's tables and figures.

        Args:
            model: `"bekk"`, `"kilian_murphy"`, `"macro_finance"`, `"ms_svar"` or `"storage"`.
            vintage: The vintage whose data are used. The default is the last that the data allow.
            first, last: The month or day on which the sample starts, and that on which it ends.
            paper: Use the paper's sample, data and steps in place of every default.
            strict: Use no assumed release.
            output: A folder to write the tables and figures to. Without it nothing is written.
            options: The model's own options, as `oilcast fit MODEL --help` lists them, with
                underscores for hyphens.

        Returns:
            The summary, tables, figures and warnings.

        Example:
            >>> report = store.fit("kilian_murphy", vintage="2018-06", lags=12, draws=20)
            >>> name, table = next(iter(report.tables.items()))
            >>> table.to_csv(f"{name}.csv", index=False)
        """
        from oilcast.pipeline.output.fit_files import write_fit

        checked = fitting.checked_options(model, first, last, {"paper": paper, **options})
        known = self.snapshot(vintage or checked.default_vintage, strict=strict)
        report = fitting.fit(model, known, checked, SIMULATED if self.simulated else None)
        if output is not None:
            write_fit(report, Path(output))
        return report

    def skipped(self, vintage: Month, *, inputs: Inputs = "all") -> pd.DataFrame:
        """List the models that could not run in a vintage of the backtest.

        Args:
            vintage: The month.
            inputs: Which backtest, `"all"` or `"public"`.

        Returns:
            A row for each `model` and `reason`, with the `targets` concerned.

        Example:
            >>> list(store.skipped("2018-06"))
            ['model', 'targets', 'reason']
        """
        return lookup.skips(self._folder.forecasts_on(inputs), parse_month(vintage))

    def outdated_vintages(self, *, inputs: Inputs = "all", model: str | None = None) -> list[str]:
        """List the vintages whose stored forecasts are older than their data.

        Args:
            inputs: Which backtest, `"all"` or `"public"`.
            model: One model. The default is any.

        Returns:
            The months, as `YYYY-MM`, that `backtest` should run again.

        Example:
            >>> store.outdated_vintages(model="oilcast")
            []
        """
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
        """Get one model's forecast with its bands, by default the latest that is stored.

        Args:
            target: The price. The default is all three.
            model: A name from `models`, or your own model as in `backtest`. The default is
                `oilcast`.
            vintage: The month whose stored forecast is read. The default is the model's last.
            on: A day, in place of a vintage. The forecast is then computed as of that day's end,
                and starts with that day's month as horizon 0.
            above, below: A nominal price, to add the chances of passing it.
            frequency: `"monthly"`, `"quarterly"` or `"annual"`, for every calendar period that the
                forecast covers whole. Months that are over count at their known prices. With a list
                of these, a column `frequency` tells the rows apart.
            inputs: With `"public"`, the forecast rests only on what a new install with no key would
                have fetched.
            strict: With `on`, use no assumed release.
            spread: One price less another, such as `"brent-wti"`, in place of a target. `above` and
                `below` may then be zero or negative.
            currency: `"EUR"` or any code that the ECB quotes. The future holds the last known
                exchange rate, so the bands leave out its risk. `real` stays in dollars.
            output: A .xlsx, .html or .csv file to write too.

        Returns:
            A row for each `target` and `period`, with the `vintage` and the `model`. Prices are in
            dollars a barrel, or in `currency`.

            - `horizon` counts periods ahead. 0 is the period that holds the vintage month.
            - `nominal`, `real` and `real_today` are the period's mean price in money of its time,
              of 1982-84 and of the vintage month.
            - `q05`, `q10`, `q25`, `q50`, `q75`, `q90` and `q95` are quantiles of the nominal price,
              so `q05` to `q95` is the 90% band.
            - `chance_above` and `chance_below` are the chances, from 0 to 1, that the period's mean
              passes the price. `chance_ever_above` and `chance_ever_below` are those that the mean
              of any month to come does, up to the period's end.
            - `known_months` is how many months of a quarter or a year are over.
            - `assumed_share` is the share of the revised data behind the forecast that is assumed,
              and `strict` says whether such data were barred.
            - `prices_from` is the day of the last close, and `note` has caveats and fallbacks.
            - With a `currency`, `rate` is its units to the dollar on the day `rate_day`.

        Example:
            >>> table = store.forecast("wti", vintage="2018-12")
            >>> table[["horizon", "q05", "nominal", "q95"]].head(2).round()
               horizon   q05  nominal   q95
            0        1  42.0     46.0  50.0
            1        2  39.0     46.0  55.0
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
        """Do a forecast round: fix an oil assumption at a cut-off, beside the last round's.

        Each source stands as it could be known at the end of the day, so nothing that is imported
        about later days changes a round.

        Args:
            target: The price.
            on: The cut-off day. The default is the last that the data allow.
            since: The cut-off day of the last round.
            average_days: The number of trading days that the futures curve is averaged over,
                up to 250.
            currency, model, inputs: As in `forecast`.
            output: A .xlsx or .html file to write too, with a chart, scenarios and pump prices; or
                a .csv file for the table alone.

        Returns:
            A row for each `source`, `frequency` and `period`, over the months, quarters and years
            of this year and the next two. Prices are nominal, in dollars a barrel or in `currency`.

            - `source` is `futures`, the model, `eia` for EIA's newest Short-Term Energy Outlook, or
              an imported forecast. The last two count if at most six months old.
            - `value` is the period's mean price, and `earlier` the same as of `since`. `revision`
              and `revision_percent` are the change.
            - `q05`, `q25`, `q75` and `q95` are the quantiles of the model's forecast.
            - `basis` and `earlier_basis` say what the period's least sure month is. An `outcome` is
              measured. An `estimate` is of the running month, or of a month of RAC not yet
              published. A `forecast` is the source's own. A `filled` month has no quoted contract,
              or lies beyond the model's 24 months. A `held` one repeats the last value, beyond all
              contracts.
            - `target`, `on` and `since` repeat the request, and `currency`, `rate` and `rate_day`
              are as in `forecast`.

        Example:
            >>> table = store.round("brent", on="2018-12-14", since="2018-09-14", currency="EUR")
            >>> years = table.query("source == 'futures' and frequency == 'annual'")
            >>> years["period"].dt.year.tolist(), years["value"].round().tolist()
            ([2018, 2019, 2020], [31.0, 33.0, 32.0])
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
        """Carry a forecast of crude, or a what-if, through to retail prices and inflation.

        The effects on inflation are direct ones. They count the fuel's own share of the price
        index, and nothing that it does to other prices or to wages.

        Args:
            series: One or several daily, weekly or monthly series of retail prices, such as one
                that you `define`. The default is US gasoline and diesel.
            target: The crude that they follow.
            currency: The currency in which a series of your own follows crude.
            weight: That series' share of your price index today, in percent. US gasoline has its
                share of the CPI by default.
            vintage, on, model, inputs, output: As in `forecast`.
            supply, supply_mbd, months, activity, episode: A what-if, as in `scenario`.
            shocks, price, path, method, starts_in: As in `scenario`.

        Returns:
            A row for each `series` and month, with its `horizon` and `period`. Prices are in the
            series' `unit`, which is dollars a gallon for US fuels.

            - `baseline` and `value` are the month's mean price without the what-if and with it.
              `q05` to `q95` are quantiles of `value`, which have not been scored.
            - `direct_effect_on_level` is what the what-if adds to the price index, in percent, and
              `direct_effect_on_rate` what it adds to twelve-month inflation, in points.
            - `direct_contribution_to_rate` is the series' part of that inflation, in points.
            - `pass_through` is what a lasting rise of one in crude adds to the price in the end.
            - `mspe_ratio` is the mean squared error of such forecasts at `n` earlier months' ends,
              over that of the last known retail price.
            - `vintage`, `target` and `model` name the forecast of crude. A what-if adds
              `assumption` and `note`, as in `scenario`.

        Example:
            >>> store.pass_through().groupby("series")["value"].first().round(1).to_dict()
            {'us_retail_diesel': 2.2, 'us_retail_gasoline': 2.2}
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
        """Draw equally likely paths of the monthly mean price, joint across months and targets.

        Args:
            target, model, vintage, on, inputs, strict: As in `forecast`.
            count: The number of paths, up to 10,000.
            seed: The same seed gives the same paths.

        Returns:
            A row for each `target`, `path` and month, with the `vintage`, `model`, `horizon` and
            `period`, and the `nominal` and `real` price in dollars a barrel.

        Example:
            >>> paths = store.paths("brent", count=500)
            >>> paths.pivot(index="period", columns="path", values="nominal").shape
            (24, 500)
        """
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
        """Ask what a change in supply, activity, stocks or the price would do to a forecast.

        A structural model gives the effect in percent, which is applied to the forecast, the
        *baseline*. It needs no backtest. A change far beyond those of history is an extrapolation.

        Args:
            target: The price. All three move by the same percentage.
            vintage, on, model, inputs: Which forecast is the baseline, as in `forecast`.
            supply: World crude production's gap to the baseline, in percent. -2 is a loss of 2%.
            supply_mbd: The same in million barrels a day.
            months: How many months the change in supply, activity or price lasts. The default is
                for good.
            activity: The gap to the baseline in Kilian's index of world activity, in points. They
                are percent of freight rates, not of GDP, with a standard deviation of about 50.
            episode: Repeat the shocks of up to 24 past months, such as `"1990-08:1990-10"`, or of
                `iranian_revolution`, `iran_iraq_war`, `opec_collapse`, `gulf_war`, `asian_crisis`,
                `venezuela_strike`, `boom_2007`, `financial_crisis`, `libya`, `glut_2014`, `covid`
                or `ukraine`. The vintage must have measured them all.
            shocks: Which of `supply`, `demand`, `speculation` and `other` may act, with commas
                between them. By default a path of production, or of the price alone, takes supply
                shocks; an episode the first three kinds; and any other path all four.
            price: The target's monthly mean, in dollars a barrel whatever the `currency`.
            path: A file or DataFrame with a column `period` or `horizon`, and any of `price` and
                the gaps `production_percent`, `production_mbd`, `activity_points` and
                `stocks_million_barrels`. A column named for a series, such as `world_production`,
                gives levels. An empty cell leaves that month free. It may also be the workbook of
                an EIA Outlook, or `"eia"` for the newest one held.
            method: With `"var"`, Kilian and Murphy's vector autoregression (VAR), each month's
                shocks are a surprise. With `"storage"`, traders know the whole path from next month
                on; it takes only a change in supply.
            starts_in: How many months after the vintage the change starts. The default is 1.
            currency: As in `forecast`.
            max_supply_elasticity: The VAR's bound on the price elasticity of supply within a month.
                The default is 0.0258.
            max_demand_elasticity: The same for demand, without its sign. The default is 0.8.
            sign_months: For how many months the signs of a supply shock must hold, by default 24.
            lags: The VAR's lags in months, by default 24.
            draws: How many models that meet these restrictions are drawn, by default 1,000.

        Returns:
            A row for each month, with its `horizon` and `period`, and the `vintage`, `target`,
            `model` and `method`. Prices are nominal, in dollars a barrel or in `currency`.

            - `baseline` is the forecast, and `nominal` the median over the drawn models under the
              what-if.
            - `q05`, `q25`, `q75` and `q95` are quantiles over those models, and `low` and `high`
              those of 1% and 99%. They leave out the baseline's own risk.
            - `total_q05` to `total_q95` include that risk. `risk_from` says whether it is from the
              forecast's own bands or, without a backtest, from current volatility.
            - `production_percent`, `production_mbd`, `activity_points` and `stocks_million_barrels`
              are the median gaps to the baseline.
            - `admissible_models` is how many of the draws count.
            - `assumption` says what was assumed and how unusual it is, and `note` has warnings.

        Example:
            >>> outage = store.scenario("brent", supply=-2, months=3)
            >>> outage["production_percent"].head(3).round(1).tolist()
            [-2.0, -2.0, -2.0]
            >>> bool(outage["nominal"].iloc[0] > outage["baseline"].iloc[0])
            True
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
        """Split the recent changes in the price and in the forecast into their causes.

        The price is compared with that of twelve months before, and the forecast with that of the
        end of last month. It needs no backtest.

        Args:
            target: The price.
            vintage, on, model, inputs: As in `forecast`.
            question: `"price"` splits the change in the price by shock, and `"forecast"` that in
                the forecast by input. The default is both. `"facts"` gives what was measured, with
                no model.
            since: A day with which to compare both instead.
            horizons: The months ahead, up to 23, whose forecasts are compared.
            max_supply_elasticity, max_demand_elasticity, sign_months, lags, draws: As in
                `scenario`.

        Returns:
            A row for each `question`, `method`, `horizon` and `part`, with the `period`, `vintage`
            and `target`. A method that can't run gives one row, with the reason in `note`.

            - `part` is the cause. The forecast's are the last `close`, the futures `curve` and the
              `rest`. The price's are the shocks of each method, and four more: `not_yet_measured`
              for the last months, `spread` for the target's gap to the method's own price, `timing`
              for that of closes to monthly means, and `inflation`.
            - The method `kilian_murphy` has `supply`, `demand`, `speculation`, `other` and the
              `trend` that it expected. `storage` has `lasting_supply_demand`,
              `passing_supply_demand`, `expectations` and the `rest`.
            - `dollars` is the part's size, in nominal dollars a barrel. The parts add up to the
              part `total`, which is `after` less `before`.
            - `low` to `high` is the middle 90% of the drawn models, and `agreement` the share of
              them that agree with the sign.
            - `unit` is that of `before` and `after` in a row of facts.
            - `sentence` has the answer in words.

        Example:
            >>> store.explain("wti", question="forecast", horizons=[3])["part"].tolist()
            ['close', 'curve', 'rest', 'total']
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
        """Score the stored forecasts against a benchmark, by model and horizon.

        A model is compared with the benchmark on the vintages that the two share. The last six
        months of data are too preliminary to count as outcomes.

        Args:
            target: The price.
            benchmark: Any model that has been run. A monthly mean is stale, so beating `no_change`
                takes no skill; beating `last_close` and `flat_close` does.
            first, last: The first and last month forecast, which are not vintages.
            prices: Whether `"real"` or `"nominal"` prices are scored.
            outcomes: Whether a price's `"latest"` or `"first"` release is its outcome.
            frequency: `"monthly"`, `"quarterly"` or `"annual"`. Horizons count those periods.
            table: `"all"` has the columns below. `"tests"` leaves out the scores of the bands, and
                `"accuracy"` the tests too. `"recursive"` gives the ratio after each outcome, and
                `"rolling"` that in a moving window. `"fluctuation"` tests whether model and
                benchmark were equally good in every window. `"pit"` is a histogram of the outcomes'
                ranks. `"leave-one-out"` scores each combination without each member.
            final: Score the backtest on final data, and add the column `mspe_vs_real_time`.
            inputs: With `"public"`, score that backtest, against benchmarks that had all inputs.
            issued: Score what `run` issued at the time, in place of the backtest.
            models, horizons: Those to show, by default all. The choice changes no score.
            window: The number of forecasts in a window. The default is five years' for `"rolling"`,
                and 40% of the sample for `"fluctuation"`.
            made_in: The month of the quarter (1 to 3) or year (1 to 12) whose vintage is scored.
                The default is the last. With an earlier one, horizon 0 is the running period.

        Returns:
            A row for each `model` and `horizon`, of `n` forecasts from `first_period` to
            `last_period`. Errors are in dollars a barrel, and shares run from 0 to 1.

            - `mspe` is the mean squared prediction error, and `bias` the mean of forecast less
              outcome.
            - `mspe_ratio` and `mae_ratio` divide the mean squared and the mean absolute error by
              those of the `benchmark`, so below 1 is better. `mspe_vs_no_change`,
              `mspe_vs_last_close` and `mspe_vs_flat_close` divide by those models'.
            - `success_ratio` is how often forecast and outcome lie on the same side of the
              benchmark's forecast, and `pt_p` is Pesaran and Timmermann's one-sided p-value of it.
            - `dm_statistic` and `dm_p` are Diebold and Mariano's two-sided test, in which a
              negative value favours the model. `cw_p` is Clark and West's one-sided test, for
              nested models. A model with an `mcs_p` of 0.1 or more is in the 90% confidence set.
            - `crps` is the continuous ranked probability score, and `score_q01` to `score_q99` are
              the quantile scores of the tails. Lower is better.
            - `coverage_50`, `coverage_80` and `coverage_90` are the shares of outcomes inside the
              bands, and `calibration_p` tests their width. `below_q01` to `above_q99` are the
              shares beyond those quantiles, and `pit_mean` is the outcomes' mean rank.
            - `assumed_share` is as in `forecast`. `outside` marks a model that rests on imported
              forecasts, and `in_sample` one whose design saw the outcomes; a table without such
              models lacks these two.
            - `caveat` says why a p-value is missing, or is not to be taken at its word.

        Example:
            >>> scores = store.evaluate("wti", benchmark="last_close", models="oilcast")
            >>> scores[["horizon", "n", "mspe_ratio"]].head(3).round(2)
               horizon   n  mspe_ratio
            0        1  48        1.01
            1        2  48        1.00
            2        3  48        0.98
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
        """Make the table that papers print: ratios of mean squared errors, by model and horizon.

        Args:
            target, benchmark, first, last, prices, outcomes, frequency: As in `evaluate`.
            final, inputs, issued, window, made_in: As in `evaluate`.
            models: Those to show, by default all. The benchmarks' rows always stay.
            horizons: The default is 1, 3, 6, 12 and 24 months; 1, 2, 4 and 8 quarters; or 1 and 2
                years.
            densities: Without them it is quicker, and its `scores` lack those of the bands.

        Returns:
            The table, to print or to write as LaTeX or Markdown.

        Example:
            >>> store.paper_table("wti", models=["oilcast"]).to_frame().columns.tolist()
            [1, 3, 6, 12, 24]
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
        """Write the report of a stored forecast, as one HTML file that needs no network.

        Args:
            output: The file. The default is `report.html` in the store.
            vintage, model, currency: As in `forecast`.
            target: The price that the sentences speak of. The default is WTI.

        Returns:
            The file's path.

        Example:
            >>> store.report("report.html", target="brent").name
            'report.html'
        """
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
        """Write a file for other programs. What its reader should know comes as a Python warning.

        Args:
            what: A series, for its `triangle`; `"vintages"`, for a workbook of them all;
                `"figures"`, for `database_figures`; `"forecasts"` or `"outcomes"`, in the layout of
                the Bank of England's `forecast_evaluation`; or `"database"`, for all views.
            output: A .csv or .xlsx file; a .duckdb file for the database; a folder for the figures.
            first, last: The first and last vintage, or month of outcomes. The figures are of
                `last`.
            strict: Leave assumed releases out of a series, the vintages or the figures.
            prices: Whether forecasts and outcomes are `"real"` or `"nominal"`.
            nowcasts: Whether the vintages are completed with the help of EIA's `"outlook"`, or by
                the rules of Garratt, Vahey and Zhang's `"paper"` alone.

        Returns:
            The path that was written.

        Example:
            >>> store.export("forecasts", "forecasts.csv", first="2018-12").name
            'forecasts.csv'
        """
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
        """Draw Figures 2 and 3 of Garratt, Vahey and Zhang, as far as a vintage has their data.

        They show how the index of world activity is made from freight rates, and the ratio of OECD
        to US petroleum stocks.

        Args:
            vintage, strict: As in `snapshot`.

        Returns:
            The matplotlib figures, by name.

        Example:
            >>> sorted(store.database_figures("2018-06"))
            ['figure_2_activity', 'figure_3_stock_ratio']
        """
        from oilcast.pipeline.output.files import figures

        return figures(self._folder, optional_label(vintage), strict)

    def fan_chart(
        self, target: Target | str, *, model: str | None = None, vintage: Month | None = None
    ) -> "Figure":
        """Draw a stored forecast with its bands, beside the futures curve and EIA's forecast.

        Args:
            target: The price.
            model, vintage: As in `forecast`.

        Returns:
            A matplotlib figure, in nominal dollars a barrel.

        Example:
            >>> store.fan_chart("brent").savefig("fan.png")
        """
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
        """Draw a model's mean squared error as a ratio to the benchmark's, by horizon.

        Args:
            model: The model that the chart is about. The default is `oilcast`.
            target, benchmark, first, last, prices, outcomes, frequency: As in `evaluate`.
            final, inputs, issued, models, horizons, window, made_in: As in `evaluate`.

        Returns:
            A matplotlib figure.

        Example:
            >>> store.track_record_chart("wti", benchmark="last_close").savefig("record.png")
        """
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
        """Draw each period's first published value and its latest.

        Args:
            series: A monthly or quarterly series.
            first, last: The first and last vintage to compare, as in `triangle`.

        Returns:
            A matplotlib figure, in the series' unit.

        Example:
            >>> store.revision_chart("rac", first="2017-01", last="2018-06").savefig("rac.png")
        """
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
