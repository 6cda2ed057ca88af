"""Options that several commands share, and the store that they open."""

import os
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from oilcast.pipeline.cli.output import ProgressLine, say
from oilcast.pipeline.output.formats import SIMULATED
from oilcast.vintages.store.disk.folder import Folder, default_path

if TYPE_CHECKING:
    from oilcast.forecasts.backtest.plan import Plan
    from oilcast.pipeline.api.store import Store

StorePath = Annotated[
    Path | None,
    typer.Option(
        "--store",
        help="The folder of data and forecasts. [default: $OILCAST_STORE, or ./oilcast-data]",
    ),
]
Format = Annotated[
    Literal["table", "csv", "json"],
    typer.Option("--format", help="A table to read, or CSV or JSON with every digit."),
]
FirstVintage = Annotated[
    str | None,
    typer.Option(
        "--first",
        metavar="YYYY-MM",
        help="The first vintage. A vintage is all that was known at a month's end.",
    ),
]
LastVintage = Annotated[
    str | None, typer.Option("--last", metavar="YYYY-MM", help="The last vintage.")
]
Vintage = Annotated[
    str | None,
    typer.Option(
        "--vintage",
        metavar="YYYY-MM",
        help="The month at whose end the forecast was made. [default: the last one stored]",
    ),
]
Target = Annotated[
    str,
    typer.Option(
        "--target", help="The price: wti, brent, or rac for US refiners' cost of imports."
    ),
]
On = Annotated[
    str | None,
    typer.Option(
        metavar="YYYY-MM-DD", help="Use only what was known at this day's end, or `today`."
    ),
]
Currency = Annotated[
    str | None,
    typer.Option(
        metavar="CODE",
        help="EUR, or any currency that the ECB quotes. The future holds the last known "
        "exchange rate. [default: USD]",
    ),
]
Output = Annotated[Path | None, typer.Option(help="Also write a .xlsx, .html or .csv file.")]
Frequency = Literal["monthly", "quarterly", "annual"]
Final = Annotated[
    bool,
    typer.Option(
        "--final",
        help="The backtest on today's revised data, to see what revisions are worth. It "
        "sees the future, and is kept apart.",
    ),
]
Models = Annotated[
    str | None,
    typer.Option(
        "--models",
        metavar="A,B",
        help="Run only these and the benchmarks: names from `oilcast models`, or "
        "FILE.py:FUNCTION. [default: all]",
    ),
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", min=1, help="Worker processes. [default: one a core]")
]
Strict = Annotated[
    bool,
    typer.Option(
        "--strict",
        help="Use no assumed release, which is a value taken from a later edition, and "
        "skip what then can't run.",
    ),
]
Inputs = Annotated[
    Literal["all", "public"],
    typer.Option(
        "--inputs",
        help="With `public`, use only what a new install with no key would have fetched at "
        "the time. Such forecasts are kept apart.",
    ),
]
Model = Annotated[
    str | None, typer.Option("--model", help="One of `oilcast models`. [default: oilcast]")
]
DateOrder = Annotated[
    Literal["day-first", "month-first"] | None, typer.Option(help="How to read 01/02/2020.")
]
Decimal = Annotated[Literal["point", "comma"] | None, typer.Option(help="The decimal mark.")]
Duplicates = Annotated[
    Literal["first", "last"] | None, typer.Option(help="Which of two values for a date to use.")
]
Prefect = Annotated[
    bool, typer.Option("--prefect", help="Run as Prefect flows, as when PREFECT_API_URL is set.")
]
Dask = Annotated[
    str | None, typer.Option("--dask", metavar="ADDRESS", help="Compute on this Dask cluster.")
]


def open_folder(path: Path | None) -> Folder:
    folder = Folder(path or default_path())
    if folder.exists() and folder.ledger().simulated:
        say(SIMULATED)
    return folder


def open_store(path: Path | None) -> "Store":
    from oilcast.pipeline.api.store import Store

    return Store(open_folder(path).path, progress=ProgressLine())


def checked_plan(
    store: Path | None,
    first: str | None,
    last: str | None,
    models: str | None,
    strict: bool = False,
    jobs: int | None = None,
    dask: str | None = None,
) -> "Plan":
    from oilcast.forecasts.backtest.plan import Plan
    from oilcast.forecasts.registry.roster import anywhere, listed

    # A scheduled run starts in another folder.
    names = None if models is None else [*map(anywhere, listed(models) or ())]
    return Plan(first, last, names, strict, jobs, dask).checked(Folder(store or default_path()))


def flows_if_wanted(asked: bool, plan: "Plan", store: Path) -> ModuleType | None:
    """Prefect takes seconds to import, and its temporary server longer to start."""
    if not (asked or plan.dask or os.environ.get("PREFECT_API_URL")):
        return None
    from oilcast.pipeline.orchestration import configure
    from oilcast.pipeline.orchestration.server import require_named_server

    configure(store)
    require_named_server()
    from oilcast.pipeline.orchestration import flows

    return flows
