"""The options of a scenario, which `scenario` and `pass-through` share."""

from typing import Annotated, Literal

import typer

Supply = Annotated[
    float | None,
    typer.Option(metavar="PERCENT", help="Of world production: -2 is a loss of 2%."),
]
SupplyMbd = Annotated[
    float | None, typer.Option(metavar="MBD", help="The same in million barrels a day.")
]
Activity = Annotated[
    float | None,
    typer.Option(metavar="POINTS", help="Of Kilian's index, which fell by over 200 in 2008."),
]
Price = Annotated[
    float | None, typer.Option(metavar="DOLLARS", help="What loss of supply would that take?")
]
Months = Annotated[
    int | None, typer.Option(help="How long those changes last. [default: for good]")
]
StartsIn = Annotated[
    int | None, typer.Option(metavar="N", help="They start N months ahead. [default: 1]")
]
PathFile = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="A table by month of production, activity, stocks or the price; an Outlook; or "
        "`eia` for the newest one held.",
    ),
]
Method = Annotated[
    Literal["var", "storage"], typer.Option(help="With `storage`, traders know what will come.")
]
Episode = Annotated[
    str | None,
    typer.Option(help="Repeat past shocks: a name such as gulf_war, or 1990-08:1990-10."),
]
Shocks = Annotated[
    str | None,
    typer.Option(metavar="A,B", help="Which may act: supply, demand, speculation, other."),
]
