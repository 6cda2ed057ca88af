"""The options of a scenario, which `scenario` and `pass-through` share."""

from typing import Annotated, Literal

import typer

Supply = Annotated[
    float | None,
    typer.Option(
        metavar="PERCENT",
        help="Change world crude production from the baseline: -2 is a loss of 2%.",
    ),
]
SupplyMbd = Annotated[
    float | None, typer.Option(metavar="MBD", help="Change production, in million barrels a day.")
]
Activity = Annotated[
    float | None,
    typer.Option(
        metavar="POINTS",
        help="Change Kilian's index of world activity, which fell by over 200 in 2008. Its "
        "points are percent of freight rates, not of GDP.",
    ),
]
Price = Annotated[
    float | None,
    typer.Option(
        metavar="DOLLARS",
        help="Fix the target's monthly mean price, and find the loss of supply that it takes.",
    ),
]
Months = Annotated[
    int | None,
    typer.Option(
        help="How many months the change in supply, activity or price lasts. [default: for good]"
    ),
]
StartsIn = Annotated[
    int | None,
    typer.Option(metavar="N", help="The change starts N months after the vintage. [default: 1]"),
]
PathFile = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="A table with a column `period` or `horizon`, and any of `price`, "
        "`production_percent`, `production_mbd`, `activity_points` and "
        "`stocks_million_barrels`; the workbook of an EIA Outlook; or `eia` for the "
        "newest one held.",
    ),
]
Method = Annotated[
    Literal["var", "storage"],
    typer.Option(
        help="With `var`, each month's shocks are a surprise. With `storage`, traders know "
        "what will come; it takes only a change in supply."
    ),
]
Episode = Annotated[
    str | None,
    typer.Option(
        help="Repeat the shocks of up to 24 past months, such as 1990-08:1990-10, or of an "
        "episode such as gulf_war, financial_crisis, glut_2014, covid or ukraine."
    ),
]
Shocks = Annotated[
    str | None,
    typer.Option(
        metavar="A,B",
        help="The shocks that may act: supply, demand, speculation, other. [default: "
        "supply for a path of production or of the price alone; the first three for "
        "an episode; else all]",
    ),
]
