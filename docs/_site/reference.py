"""The pages of the reference, written from the code at each build."""

import inspect
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import typer
from sphinx.application import Sphinx

import oilcast
from _site.view_meanings import COLUMNS, VIEWS
from oilcast.forecasts.scenarios.episodes import EPISODES
from oilcast.pipeline.cli import app as commands
from oilcast.pipeline.web import create_app
from oilcast.vintages.store.disk.folder import Folder

_FOLDER = Path(__file__).parents[1] / "reference"
_LEADING = ["Store", "Snapshot", "Forecast", "Target"]


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _write_all)


def _write_all(_app: Sphinx) -> None:
    _FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        Folder(scratch).create()
        store = oilcast.Store(scratch)
        pages = {
            "python.rst": _python(),
            "commands.md": _commands(),
            "views.md": _views(store),
            "series.md": _series(store),
            "models.md": _models(store),
            "routes.md": _routes(store),
        }
        for name, parts in pages.items():
            (_FOLDER / name).write_text("\n\n".join(parts) + "\n", "utf-8")


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(str(cell).replace("|", r"\|").split()) for cell in row] for row in lines)
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def _python() -> Iterator[str]:
    yield "Python\n======"
    yield (
        "Import from ``oilcast`` alone; its names are kept from release to release. The examples "
        "run on the demo's store, after these lines::\n\n"
        "    import numpy as np\n    import pandas as pd\n    import oilcast\n\n"
        '    store = oilcast.Store("oilcast-demo")\n    known = store.snapshot("2018-06")'
    )
    for name in [*_LEADING, *sorted(set(oilcast.__all__) - set(_LEADING))]:
        is_class = inspect.isclass(getattr(oilcast, name))
        yield (
            f".. autoclass:: oilcast.{name}\n   :members:"
            if is_class
            else f".. autofunction:: oilcast.{name}"
        )


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "`oilcast COMMAND --help` prints the same. Months are written `YYYY-MM` and days "
        "`YYYY-MM-DD`. A table goes to standard output, and messages go to standard error."
    )
    yield from _command(typer.main.get_command(commands), [])


def _command(command: Any, path: list[str]) -> Iterator[str]:
    if path:
        yield f"{'#' * (len(path) + 1)} {' '.join(path)}\n\n{inspect.cleandoc(command.help)}"
    context = typer.Context(command)
    for name in command.list_commands(context) if hasattr(command, "list_commands") else ():
        yield from _command(command.get_command(context, name), [*path, name])
    if path and command.params:
        records = filter(None, (each.get_help_record(context) for each in command.params))
        yield _table(["Option", "Meaning"], [(f"`{name}`", text) for name, text in records])


def _views(store: oilcast.Store) -> Iterator[str]:
    yield "# SQL views"
    yield "A month is given by its first day. [Query vintages](../sql.md) has worked examples."
    for name in dict.fromkeys([*VIEWS, *store.sql("SHOW TABLES")["name"]]):
        columns = store.sql(f"DESCRIBE FROM {name}" + "(DATE '2020-01-01')" * (name == "as_of"))
        rows = [
            (f"`{column}`", kind, COLUMNS.get(f"{name}.{column}") or COLUMNS[column])
            for column, kind in columns[["column_name", "column_type"]].to_numpy()
        ]
        yield f"## {name}\n\n{VIEWS[name]}\n\n{_table(['Column', 'Type', 'Holds'], rows)}"


def _series(store: oilcast.Store) -> Iterator[str]:
    yield "# Series"
    yield (
        "A file may name a series by its name here or by one of its publisher's codes. The lag is "
        "how long after its period a value [counts as known](../time.md#assumed-values) if the "
        "store holds no edition of the time. The view `catalogue` has the same table."
    )
    rows = [
        (
            f"`{name}`",
            f"{text}. Unit: {unit}.",
            f"{frequency}; {lag}",
            " ".join(f"`{c}`" for c in codes.split(", ") if c),
        )
        for name, text, unit, frequency, lag, codes in store.sql("FROM catalogue").to_numpy()
    ]
    yield _table(["Series", "Is", "Frequency; lag", "Codes"], rows)


def _models(store: oilcast.Store) -> Iterator[str]:
    yield "# Names of models and episodes"
    yield "## Models"
    yield "All need the CPI and the price that they forecast. [Methods](../methods.md) has more."
    rows = store.models()[["model", "description", "needs"]].to_numpy()
    yield _table(["Model", "Is", "Also needs"], [(f"`{name}`", *rest) for name, *rest in rows])
    yield "## Episodes"
    yield "A [what-if](../scenarios.md#repeat-an-episode) can repeat the shocks of these months."
    yield _table(
        ["Episode", "First month", "Last month"],
        [(f"`{n}`", *span) for n, span in EPISODES.items()],
    )


def _routes(store: oilcast.Store) -> Iterator[str]:
    yield "# Web routes"
    yield (
        "[`oilcast serve`](../service.md) answers GET requests on these routes, and describes them "
        "at `/openapi.json`. "
        "Parameters mean what the arguments of the [Python methods](python.rst) do."
    )
    for path, methods in create_app(store.path).openapi()["paths"].items():
        route = methods["get"]
        names = ", ".join(
            f"`{each['name']}`" + " (required)" * each.get("required", False)
            for each in route.get("parameters", ())
        )
        yield f"## `{path}`\n\n{route.get('description', route['summary'])}"
        yield f"Its parameters are {names}." * bool(names)
