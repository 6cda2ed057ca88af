"""Commands that make pages: report and serve."""

from pathlib import Path
from typing import Annotated

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import say


def report(
    vintage: options.Vintage = None,
    model: options.Model = None,
    output: Annotated[Path | None, typer.Option(help="[default: report.html in the store]")] = None,
    store: options.StorePath = None,
) -> None:
    """Write the forecast and the track record as one HTML file."""
    say(f"Report: {options.open_store(store).report(output, vintage=vintage, model=model)}")


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port.")] = 8000,
    store: options.StorePath = None,
) -> None:
    """Serve the report, the data and the forecasts, read-only."""
    import uvicorn

    from oilcast.pipeline.web import create_app

    uvicorn.run(create_app(options.open_folder(store).path), host=host, port=port)
