"""The store's data: what goes in, the vintages, and queries."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from typing import TYPE_CHECKING, Literal

import duckdb
import pandas as pd

from oilcast.forecasts.user_models import outside_forecasts
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import optional_month, parse_day, parse_month
from oilcast.vintages.catalogue.series import defined, with_own
from oilcast.vintages.catalogue.series import lookup as series_named
from oilcast.vintages.errors import InputError, Unavailable
from oilcast.vintages.readers.options import DateOrder, DecimalMark, Duplicates, ReadOptions
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.revisions import PAPER_SERIES, revision_statistics
from oilcast.vintages.snapshot.coverage import coverage
from oilcast.vintages.snapshot.cutoff import Cutoff, Inputs, is_public, vintage_range
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.building import RunCounts, build
from oilcast.vintages.store.derived.releases import load_archive, load_releases, refresh
from oilcast.vintages.store.disk.folder import Folder, default_path
from oilcast.vintages.store.ingest import defining
from oilcast.vintages.store.ingest.differences import SeriesChange
from oilcast.vintages.store.ingest.importing import ImportResult, import_payloads
from oilcast.vintages.store.ingest.payloads import Importable, files_under
from oilcast.vintages.store.repair.rebuilding import RebuildResult, rebuild
from oilcast.vintages.store.repair.verifying import Fault, verify
from oilcast.vintages.store.sql import queries
from oilcast.vintages.workers import LocalWorkers, Progress, Workers, silent

if TYPE_CHECKING:
    pass

PathName = str | os.PathLike[str]
# "YYYY-MM", or any date in the month.
Month = str | date


class DataStore:
    def __init__(self, path: PathName | None = None, *, progress: Progress = silent) -> None:
        self._folder = Folder(default_path() if path is None else path)
        self._progress = progress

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
        with self._working(first, last, strict) as (archive, cutoffs):
            workers = self._workers(jobs)
            return build(self._folder, archive, cutoffs, workers, self._progress, last is None)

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
            return Snapshot(cutoff_on(on, vintage, strict, public).vintage(archive))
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

    def _forecasts_on(self, inputs: Inputs, final: bool = False) -> Folder:
        if is_public(inputs) and final:
            raise InputError("forecasts can't be both on public inputs and on final data")
        if is_public(inputs):
            return self._folder.kept_apart("on-public-inputs")
        return self._folder.kept_apart("on-final-data") if final else self._folder

    def _series(self, name: str) -> str:
        return series_named(name, with_own(self._folder.ledger().own_series)).name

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


def cutoff_on(day: str | date, vintage: Month | None, strict: bool, public: bool) -> Cutoff:
    if vintage is not None:
        raise InputError("give a vintage or a day, not both")
    return Cutoff.of_day(parse_day(day), strict, public)
