"""Connections to the views. A reader takes no lock, and sees each file whole."""

import glob
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, TypeVar

import duckdb

from oilcast.vintages.errors import InputError, StoreError, nearest, unknown
from oilcast.vintages.store.disk import soundness
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from oilcast.vintages.store.sql import views
from oilcast.vintages.store.sql.pins import Pins

if TYPE_CHECKING:
    import pandas as pd

_Answer = TypeVar("_Answer")
_ATTEMPTS = 10
_ROWS_AT_ONCE = 2048
_VERIFY = "`oilcast verify` tells whether the store is damaged."
_MISSING_TABLE = re.compile(
    r"Catalog Error: Table (?P<function>Function )?with name (?P<name>.+?) does not exist"
)
_USERS_FAULT = (duckdb.ProgrammingError, duckdb.DataError)


@contextmanager
def reading(folder: Folder, query: str | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
    """For our own queries, which fail only if the store or the disk does.

    Without a `query` the caller gets a database of its own, and may change it.
    """
    try:
        with _as_it_is_now(folder, query, shared=query is not None) as connection:
            yield connection
    except duckdb.Error as error:
        # Some errors leave a database unusable.
        _shared_database.cache_clear()
        raise StoreError(f"{error}\n{_VERIFY}") from None


def frame(folder: Folder, query: str, parameters: Sequence[object] = ()) -> "pd.DataFrame":
    """The result of one of our own queries."""

    def attempt() -> "pd.DataFrame":
        with reading(folder, query) as connection:
            return connection.execute(query, list(parameters)).df()

    return _despite_writers(folder, attempt)


@contextmanager
def _as_it_is_now(
    folder: Folder, query: str | None, again: bool = True, shared: bool = False
) -> Iterator[duckdb.DuckDBPyConnection]:
    """One version of the releases and of the forecasts. Given a query, only the views it names.

    If this process may well ask `again`, it keeps the point forecasts in memory.
    """
    database = _quiet(_shared_database().cursor()) if shared else _database()
    with closing(Pins()) as pins, database as connection:

        @cache
        def locate(pattern: str) -> str | None:
            paths = _sound_paths(folder, pins, pattern)
            return views.reader(f"[{', '.join(map(views.literal, paths))}]") if paths else None

        in_memory = _points_for(connection, folder, query) if again else {}
        _add_views(connection, folder, lambda p: in_memory.get(p) or locate(p), query, shared)
        yield connection


def connect(folder: Folder) -> duckdb.DuckDBPyConnection:
    """A lasting connection. Each of its queries sees the newest releases and forecasts."""
    connection, pins = _database(), Pins()

    def newest(pattern: str) -> list[str]:
        return _sound_paths(folder, pins, pattern)

    def locate(pattern: str) -> str | None:
        source = views.reader(f"oilcast_newest({views.literal(pattern)})")
        return source if newest(pattern) else None

    connection.create_function("oilcast_newest", newest)
    _add_views(connection, folder, locate, None)
    return connection


def answer(
    folder: Folder,
    query: str,
    parameters: Sequence[object],
    fetch: Callable[[duckdb.DuckDBPyConnection], _Answer],
    again: bool = True,
) -> _Answer:
    """The result of a user's query. DuckDB's errors become InputError."""
    if not query.strip(" \t\r\n;"):
        raise InputError("the query is empty")

    def attempt() -> _Answer:
        with _as_it_is_now(folder, query, again) as connection:
            return fetch(connection.execute(query, list(parameters) or None))

    try:
        return _despite_writers(folder, attempt)
    except duckdb.Error as error:
        # DuckDB can't suggest a view, as only those that the query names were made.
        missing = _MISSING_TABLE.match(str(error))
        if missing and (not missing["function"] or nearest(missing["name"], ["as_of"])):
            raise unknown("view", missing["name"], [*views.NAMES, "inputs", "catalogue"]) from None
        hint = "" if isinstance(error, _USERS_FAULT) else f"\n{_VERIFY}"
        raise InputError(f"{error}{hint}") from None


def stream(
    folder: Folder, query: str, write: Callable[[list[str], Iterator[Sequence[object]]], None]
) -> None:
    """Give `write` the columns and the rows of a user's query, without ever holding them all."""

    def fetch(result: duckdb.DuckDBPyConnection) -> None:
        columns = [column[0] for column in result.description or []]
        batches = iter(lambda: result.fetchmany(_ROWS_AT_ONCE), [])
        first: list[tuple[object, ...]] = next(batches, [])
        try:
            write(columns, chain(first, chain.from_iterable(batches)))
        except duckdb.Error as error:
            # Rows are out, so the query can't start again.
            raise InputError(f"the query failed part way, so rows are missing: {error}") from None

    answer(folder, query, (), fetch, again=False)


def _points_for(
    connection: duckdb.DuckDBPyConnection, folder: Folder, query: str | None
) -> dict[str, str]:
    """By the pattern of the forecasts' files, a table that serves this query in their place."""
    from oilcast.vintages.store.disk import forecast_points

    pattern = views.pattern_of("forecasts")
    asked = _named_in(query) & {name for name in views.NAMES if views.pattern_of(name) == pattern}
    serves = asked and asked <= {*forecast_points.VIEWS}
    if not serves or (table := forecast_points.held(views.files_of(folder, pattern))) is None:
        return {}
    connection.register("oilcast_points", table)
    return {pattern: "oilcast_points"}


def _named_in(query: str | None) -> set[str]:
    words = set(re.findall(r"\w+", (query or "").lower()))
    everything = query is None or words & {"show", "information_schema", "duckdb_views"}
    return {*views.NAMES, "inputs", "catalogue"} if everything else words


def _despite_writers(folder: Folder, attempt: Callable[[], _Answer]) -> _Answer:
    """Files by vintage are too many to pin, so a query that a writer overtook starts again."""
    for _ in range(_ATTEMPTS - 1):
        before = _version_of(folder)
        try:
            return attempt()
        except (duckdb.Error, StoreError):
            if _version_of(folder) == before:
                raise
    return attempt()


def _version_of(folder: Folder) -> list[int]:
    return [
        each.stat().st_mtime_ns for each in (folder.vintages, folder.forecasts) if each.exists()
    ]


def _sound_paths(folder: Folder, pins: Pins, pattern: str) -> list[str]:
    paths = views.files_of(folder, pattern)
    if paths and paths[0].parent == folder.path:
        try:
            pinned = pins.newest(paths[0])
        except FileNotFoundError:
            # A migration has just split it.
            return _sound_paths(folder, pins, pattern)
        soundness.check(paths[0], pinned)
        paths = [pinned]
    else:
        soundness.check_all(paths)
    return [glob.escape(path.as_posix()) for path in paths]


def _database() -> duckdb.DuckDBPyConnection:
    return _quiet(duckdb.connect(config={"autoinstall_known_extensions": False}))


@cache
def _shared_database() -> duckdb.DuckDBPyConnection:
    """Starting one takes longer than most of our queries. Each has its own temporary views."""
    # A pinned path means another file the next time.
    return _database().execute("SET enable_external_file_cache = false")


# A forked process lacks the database's threads, and would wait for them for ever.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_shared_database.cache_clear)


def _quiet(connection: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    # In a notebook that lacks ipywidgets, DuckDB has no bar and refuses the setting.
    with suppress(duckdb.InvalidInputException):
        connection.execute("SET enable_progress_bar = false")
    return connection


def _add_views(
    connection: duckdb.DuckDBPyConnection,
    folder: Folder,
    locate: Callable[[str], str | None],
    query: str | None,
    temporary: bool = False,
) -> None:
    ledger = folder.ledger()
    if ledger.inputs and not folder.releases.exists():
        raise StoreError(f"{folder.releases} is missing; run `oilcast rebuild`")
    named = _named_in(query)
    for name in views.NAMES:
        if name in named:
            source = locate(views.pattern_of(name))
            try:
                connection.execute(views.definition(name, source, ledger, temporary))
            except duckdb.Error as error:
                raise StoreError(
                    f"the view {name} can't be opened; run `oilcast verify` ({error})"
                ) from None
    # Our own queries read neither, though they name the column `inputs`.
    if "inputs" in named and not temporary:
        _create_inputs(connection, ledger)
    if "catalogue" in named and not temporary:
        _create_catalogue(connection, ledger)


def _create_catalogue(connection: duckdb.DuckDBPyConnection, ledger: Ledger) -> None:
    from oilcast.vintages.catalogue.series import with_own

    entries = [
        [s.name, s.description, s.unit, s.frequency, str(s.publication), ", ".join(s.codes)]
        for s in with_own(ledger.own_series).values()
    ]
    names = ["series", "description", "unit", "frequency", "publication_lag", "codes"]
    _create_table(connection, "catalogue", dict.fromkeys(names, "TEXT"), entries)


def _create_inputs(connection: duckdb.DuckDBPyConnection, ledger: Ledger) -> None:
    names = ["input", "sha256", "name", "imported", "series", "options", "retracted", "reason"]
    times = dict.fromkeys(["imported", "retracted"], "TIMESTAMP")
    rows = [
        [
            *(each.id, each.sha256, each.name, each.imported[:19], ", ".join(each.series)),
            ", ".join(f"{name}: {value}" for name, value in each.options.items()) or None,
            *(each.retracted and each.retracted[:19], each.reason),
        ]
        for each in ledger.inputs
    ]
    _create_table(connection, "inputs", dict.fromkeys(names, "TEXT") | times, rows)


def _create_table(
    connection: duckdb.DuckDBPyConnection,
    name: str,
    columns: dict[str, str],
    rows: Sequence[Sequence[str | None]],
) -> None:
    selected = (f"unnest(?::{kind}[]) AS {column}" for column, kind in columns.items())
    values = [[row[position] for row in rows] for position in range(len(columns))]
    connection.execute(f"CREATE TABLE {name} AS SELECT {', '.join(selected)}", values)
