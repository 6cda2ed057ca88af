"""The command line. Commands import what they need when they run, so that each starts quickly."""

import atexit
import gc
import os
import sys
import warnings
from importlib.metadata import version
from typing import Annotated

import typer

from oilcast.models.errors import FitError
from oilcast.pipeline.cli import (
    analysis,
    data,
    evaluating,
    export,
    fit,
    forecasting,
    inputs,
    jobs,
    own_models,
    pages,
    rounds,
)
from oilcast.pipeline.cli.output import say
from oilcast.pipeline.output.formats import printable
from oilcast.vintages.errors import OilcastError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(jobs.run)
app.command()(jobs.demo)
app.command("import")(inputs.import_files)
app.command()(inputs.define)
app.command()(inputs.retract)
app.command()(data.update)
app.command()(data.held)
app.command()(data.confirm)
app.command()(data.build)
app.command()(forecasting.backtest)
app.command()(forecasting.forecast)
app.command("round")(rounds.round_)
app.command()(rounds.pass_through)
app.command()(forecasting.paths)
app.command()(evaluating.evaluate)
app.command()(analysis.scenario)
app.command()(analysis.explain)
app.command()(own_models.models)
app.command()(own_models.import_forecasts)
app.command()(own_models.combine)
app.command()(own_models.remove_model)
app.add_typer(fit.app, name="fit")
app.command()(data.status)
app.command()(data.revisions)
app.command()(data.sql)
app.command()(inputs.verify)
app.command()(inputs.rebuild)
app.command()(export.export)
app.command()(pages.report)
app.command()(jobs.schedule)
app.command()(pages.serve)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"oilcast {version('oilcast')}")
        raise typer.Exit


@app.callback()
def _oilcast(
    _version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Real-time vintages and out-of-sample forecasts for crude oil."""


def main() -> None:
    # Imports and readers make millions of lasting objects, which the default would keep scanning.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    warnings.formatwarning = lambda message, *_, **__: f"warning: {printable(str(message))}\n"
    try:
        app(prog_name="oilcast")
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (OilcastError, FitError, OSError) as error:
        say(f"error: {error}")
        sys.exit(1)
