"""Commands on causes: scenario and explain."""

from collections.abc import Callable
from functools import partial
from math import isnan
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from oilcast.pipeline.cli import options, what_if
from oilcast.pipeline.cli.output import say, wrapped, write_frame, write_table
from oilcast.vintages.errors import Unavailable

if TYPE_CHECKING:
    import pandas as pd

    from oilcast.pipeline.api.store import Store

SupplyBound = Annotated[
    float | None, typer.Option(help="The bound on the elasticity of supply. [default: 0.0258]")
]
DemandBound = Annotated[
    float | None, typer.Option(help="That on demand in use, without its sign. [default: 0.8]")
]
SignMonths = Annotated[
    int | None, typer.Option(help="How long a supply shock's signs must hold. [default: 24]")
]
Lags = Annotated[int | None, typer.Option(help="Of the VAR, in months. [default: 24]")]
_WAYS = {
    "kilian_murphy": "By Kilian and Murphy's VAR",
    "storage": "By the storage model",
}


def scenario(
    target: options.Target = "wti",
    supply: what_if.Supply = None,
    supply_mbd: what_if.SupplyMbd = None,
    activity: what_if.Activity = None,
    price: what_if.Price = None,
    months: what_if.Months = None,
    starts_in: what_if.StartsIn = None,
    path: what_if.PathFile = None,
    method: what_if.Method = "var",
    episode: what_if.Episode = None,
    shocks: what_if.Shocks = None,
    vintage: options.Vintage = None,
    on: options.On = None,
    model: options.Model = None,
    inputs: options.Inputs = "all",
    currency: options.Currency = None,
    max_supply_elasticity: SupplyBound = None,
    max_demand_elasticity: DemandBound = None,
    sign_months: SignMonths = None,
    lags: Lags = None,
    form: options.Format = "table",
    store: options.StorePath = None,
) -> None:
    """What if supply, activity or the price changed, or a past episode came again?"""
    from oilcast.pipeline.cli import summaries

    opened = options.open_store(store)
    frame = opened.scenario(
        target, vintage=vintage, on=on, model=model, inputs=inputs, supply=supply,
        supply_mbd=supply_mbd, months=months, activity=activity, episode=episode, shocks=shocks,
        price=price, path=path, method=method, starts_in=starts_in, currency=currency,
        max_supply_elasticity=max_supply_elasticity, max_demand_elasticity=max_demand_elasticity,
        sign_months=sign_months, lags=lags,
    )  # fmt: skip
    first = frame.iloc[0]
    _write(opened, frame, form, lambda: _print_scenario(frame))
    if form != "table":
        say(wrapped(first["assumption"]))
    over = "the elasticities of demand" if method == "storage" else "the models"
    legend = (
        f"{_subject(frame)} The baseline is {first['model']}, and the scenario is the median over "
        f"{over}. The last band adds the baseline's risk, from {first['risk_from']}."
    )
    say(wrapped(legend))
    summaries.describe_currency(frame)
    for notes in frame["note"].dropna().unique():
        for note in notes.split("; "):
            say(f"warning: {note}")


def explain(
    target: options.Target = "wti",
    question: Annotated[
        Literal["price", "forecast", "facts"] | None, typer.Option(help="Only this one.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="Explain both changes from this day.")
    ] = None,
    vintage: options.Vintage = None,
    on: options.On = None,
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
    ask = partial(
        opened.explain, target, vintage=vintage, on=on, model=model, inputs=inputs, since=since,
        max_supply_elasticity=max_supply_elasticity, max_demand_elasticity=max_demand_elasticity,
        sign_months=sign_months, lags=lags,
    )  # fmt: skip
    frame = ask(question=question)
    lead = ask(question="facts") if form == "table" and question in (None, "price") else frame[:0]
    lacking = lead.dropna(subset="note").groupby("note", sort=False)["part"].agg(", ".join)
    noted = frame[["method", "note"]].dropna().drop_duplicates().to_numpy()
    notes = [f"{parts}: {note}" for note, parts in lacking.items()]
    notes += [f"{method}: {note}" for method, note in noted]
    if frame["after"].isna().all() and lead["after"].isna().all():
        raise Unavailable("\n".join(["nothing can be explained", *notes]))
    _write(opened, frame, form, lambda: _print_explanation(lead, frame))
    say(_subject(frame))
    for note in notes:
        say(wrapped(note, "note: "))


def _write(
    store: "Store", frame: "pd.DataFrame", form: str, for_reading: Callable[[], None]
) -> None:
    from oilcast.pipeline.cli import summaries

    if form == "table":
        print(summaries.mark(store), end="")
        for_reading()
    else:
        write_frame(summaries.labelled(store, frame), form)


def _span(low: float, high: float) -> str:
    return "" if isnan(low) else f"{low:z.1f} to {high:z.1f}"


def _print_scenario(frame: "pd.DataFrame") -> None:
    print(wrapped(frame["assumption"].iloc[0]), end="\n\n")
    columns = {
        "month": frame["period"].dt.strftime("%b %Y"),
        "baseline": frame["baseline"],
        "scenario": frame["nominal"],
        "90% of models": [*map(_span, frame["q05"], frame["q95"])],
        "90% band with all risk": [*map(_span, frame["total_q05"], frame["total_q95"])],
        "production, million b/d": frame["production_mbd"],
    }
    write_table(list(columns), zip(*columns.values(), strict=True), "table", "z.2f")


def _print_explanation(*frames: "pd.DataFrame") -> None:
    from oilcast.forecasts.attribution.parts import PARTS

    for frame in frames:
        said = frame.dropna(subset="sentence")
        for (question, method), rows in said.groupby(["question", "method"], sort=False):
            titles = {"facts": "What is measured", "price": _WAYS.get(str(method))}
            print(titles.get(str(question)) or f"The forecast of {method}")
            print(
                *(wrapped(each, "- ") for each in rows["sentence"].unique()), sep="\n", end="\n\n"
            )
            if question == "price":
                parts = rows[["part", "dollars", "low", "high"]].to_numpy()
                cells = [(PARTS[part], size, _span(*ends)) for part, size, *ends in parts if size]
                write_table(["part", "dollars", "90% of draws"], cells, "table", "z.2f")
                print()


def _subject(frame: "pd.DataFrame") -> str:
    from oilcast.pipeline.output.remarks import money_of
    from oilcast.vintages.catalogue.targets import LABELS

    target, vintage = frame[["target", "vintage"]].iloc[0]
    return (
        f"{LABELS[target]} in nominal {money_of(frame)} a barrel, from the data of {vintage:%B %Y}."
    )
