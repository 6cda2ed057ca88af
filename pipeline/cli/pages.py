"""Commands that make pages: report and serve."""

from pathlib import Path
from typing import Annotated

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import say


def report(
    vintage: options.Vintage = None,
    model: options.Model = None,
    target: Annotated[
        str | None, typer.Option(help="The price that the sentences speak of. [default: wti]")
    ] = None,
    currency: options.Currency = None,
    output: Annotated[
        Path | None, typer.Option(help="The file to write. [default: report.html in the store]")
    ] = None,
    store: options.StorePath = None,
) -> None:
    """Write the forecast and the track record as one HTML file."""
    opened = options.open_store(store)
    path = opened.report(output, vintage=vintage, model=model, target=target, currency=currency)
    say(f"Report: {path}")


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port.")] = 8000,
    store: options.StorePath = None,
) -> None:
    """Serve the report, the data and the forecasts, read-only and with no authentication."""
    import uvicorn

    from oilcast.pipeline.web import create_app

    uvicorn.run(create_app(options.open_folder(store).path), host=host, port=port)
