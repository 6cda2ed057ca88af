"""Commands on causes: scenario and explain."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from oilcast.pipeline.cli import options
from oilcast.pipeline.cli.output import say, write_frame
from oilcast.vintages.errors import Unavailable

if TYPE_CHECKING:
    import pandas as pd

    from oilcast.pipeline.api.store import Store

Target = Annotated[str, typer.Option("--target", help="Such as wti, brent or rac.")]
On = Annotated[
    str | None, typer.Option(metavar="YYYY-MM-DD", help="As of this day's end, or `today`.")
]
SupplyBound = Annotated[
    float | None, typer.Option(help="The bound on the elasticity of supply. [default: 0.0258]")
]
DemandBound = Annotated[
    float | None, typer.Option(help="That on demand in use, without its sign. [default: 0.8]")
]
SignMonths = Annotated[
    int | None, typer.Option(help="How long a supply shock's signs must hold. [default: 12]")
]
Lags = Annotated[int | None, typer.Option(help="Of the VAR, in months. [default: 24]")]
_SCENARIO_SHOWN = ["horizon", "period", "baseline", "nominal", "low", "q05", "q95", "high"]
_SCENARIO_SHOWN += ["production_percent", "activity_points"]
_EXPLANATION_SHOWN = ["question", "method", "period", "part", "dollars", "low", "high"]
_LEGENDS = {
    "price": "The price is set against that of 12 months before; low to high is the range over "
    "the admissible models.",
    "forecast": "Each month's forecast is set against last month's.",
}


def scenario(
    target: Target = "wti",
    supply: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Of world production: -2 is a loss of 2%."),
    ] = None,
    supply_mbd: Annotated[
        float | None, typer.Option(metavar="MBD", help="The same in million barrels a day.")
    ] = None,
    activity: Annotated[
        float | None,
        typer.Option(metavar="POINTS", help="Of Kilian's index, which fell by over 200 in 2008."),
    ] = None,
    months: Annotated[
        int | None, typer.Option(help="How long those changes last. [default: for good]")
    ] = None,
    episode: Annotated[
        str | None,
        typer.Option(help="Repeat past shocks: a name such as gulf_war, or 1990-08:1990-10."),
    ] = None,
    shocks: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Which to repeat. [default: supply,demand,speculation]"),
    ] = None,
    vintage: options.Vintage = None,
    on: On = None,
    model: options.Model = None,
    inputs: options.Inputs = "all",
    max_supply_elasticity: SupplyBound = None,
    max_demand_elasticity: DemandBound = None,
    sign_months: SignMonths = None,
    lags: Lags = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """What if supply or world activity changed, or a past episode came again?"""
    opened = options.open_store(store)
    frame = opened.scenario(
        target, vintage=vintage, on=on, model=model, inputs=inputs, supply=supply,
        supply_mbd=supply_mbd, months=months, activity=activity, episode=episode, shocks=shocks,
        max_supply_elasticity=max_supply_elasticity, max_demand_elasticity=max_demand_elasticity,
        sign_months=sign_months, lags=lags,
    )  # fmt: skip
    _write(opened, frame, _SCENARIO_SHOWN, form)
    first = frame.iloc[0]
    say(
        f"{_subject(frame)} The baseline is {first['model']}. `nominal` is the median of "
        f"{first['admissible_models']:,} admissible models, and low to high their range, which "
        "leaves out the baseline's own error."
    )
    for notes in frame["note"].dropna().unique():
        for note in notes.split("; "):
            say(f"warning: {note}")


def explain(
    target: Target = "wti",
    question: Annotated[
        Literal["price", "forecast"] | None, typer.Option(help="Only this one. [default: both]")
    ] = None,
    vintage: options.Vintage = None,
    on: On = None,
    model: options.Model = None,
    inputs: options.Inputs = "all",
    max_supply_elasticity: SupplyBound = None,
    max_demand_elasticity: DemandBound = None,
    sign_months: SignMonths = None,
    lags: Lags = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """What moved the price in the last 12 months, and the forecast since last month."""
    opened = options.open_store(store)
    frame = opened.explain(
        target, vintage=vintage, on=on, model=model, inputs=inputs, question=question,
        max_supply_elasticity=max_supply_elasticity, max_demand_elasticity=max_demand_elasticity,
        sign_months=sign_months, lags=lags,
    )  # fmt: skip
    noted = frame[["method", "note"]].dropna().drop_duplicates()
    notes = [f"{method}: {note}" for method, note in noted.to_numpy()]
    if frame["dollars"].isna().all():
        raise Unavailable("\n".join(["nothing can be explained", *notes]))
    _write(opened, frame, _EXPLANATION_SHOWN, form)
    say(" ".join([_subject(frame), *(_LEGENDS[each] for each in frame["question"].unique())]))
    for note in notes:
        say(f"note: {note}")


def _write(store: "Store", frame: "pd.DataFrame", shown: list[str], form: str) -> None:
    from oilcast.pipeline.cli import summaries

    if form == "table":
        months = frame["period"].dt.strftime("%Y-%m")
        frame = frame[shown].assign(period=months).dropna(axis=1, how="all")
    write_frame(summaries.labelled(store, frame), form, digits="z.2f")


def _subject(frame: "pd.DataFrame") -> str:
    first = frame.iloc[0]
    return f"{first['target']} in nominal dollars a barrel, vintage {first['vintage']:%Y-%m}."
