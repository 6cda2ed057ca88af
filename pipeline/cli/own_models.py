"""Commands on a store's models: models, import-forecasts, combine and remove-model."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import say, wrapped, write_frame


def models(form: options.Format = "table", store: options.StorePath = None) -> None:
    """List each model, with what it is and what it needs."""
    from oilcast.pipeline.output import model_list

    table = model_list.models(options.open_folder(store))
    if form != "table":
        write_frame(table, form)
        return
    width = table["model"].str.len().max()
    for kind, rows in table.groupby("kind", sort=False):
        print(f"{str(kind).capitalize()}s")
        for name, description, needs in rows[["model", "description", "needs"]].to_numpy():
            print(wrapped(f"{description}. Needs: {needs}.", f"  {name:{width}}  "))
        print()
    print("All need the CPI, and the price that they forecast.")


def import_forecasts(
    file: Annotated[
        Path,
        typer.Argument(
            help="A table with the columns vintage (the month of the forecast), target, period "
            "(the month forecast) and nominal (dollars a barrel)."
        ),
    ],
    model: Annotated[str, typer.Option(metavar="NAME", help="The name to score them under.")],
    date_order: options.DateOrder = None,
    decimal: options.Decimal = None,
    duplicates: options.Duplicates = None,
    store: options.StorePath = None,
) -> None:
    """Add someone else's forecasts, to be scored beside ours and marked as outside."""
    result = options.open_store(store).import_forecasts(
        file, model=model, date_order=date_order, decimal=decimal, duplicates=duplicates
    )
    for warning in result.warnings:
        say(f"warning: {warning}")
    say(
        f"Outside forecasts of {model}: {result.forecasts_added:,} new, "
        f"{result.forecasts_already_held:,} already held."
    )


def combine(
    name: Annotated[str, typer.Argument(help="Its name, of lower-case letters, digits and _.")],
    models: Annotated[
        str, typer.Option(metavar="A,B", help="Its members: names, or FILE.py:FUNCTION.")
    ],
    weights: Annotated[
        str,
        typer.Option(
            help="`equal`; `inverse_mspe`, the inverse of each member's past mean squared error; "
            "or a number for each member, such as 0.7,0.3, scaled to sum to 1."
        ),
    ] = "equal",
    window: Annotated[
        int | None, typer.Option(help="How many past errors inverse_mspe counts. [default: all]")
    ] = None,
    store: options.StorePath = None,
) -> None:
    """Define a combination of any models, which `backtest` then runs."""
    given: str | list[float] = weights
    with suppress(ValueError):
        given = [float(part) for part in weights.split(",")]
    options.open_store(store).combine(name, models, weights=given, window=window)
    say(f"Defined {name}. `oilcast backtest --models {name}` runs it.")


def remove_model(
    name: Annotated[str, typer.Argument(help="A model, a combination or an outside record.")],
    store: options.StorePath = None,
) -> None:
    """Remove a model's stored forecasts and its definition. Those that were issued stay."""
    options.open_store(store).remove_model(name)
    say(f"Removed {name}.")
