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
    float | None,
    typer.Option(
        help="In Kilian and Murphy's VAR, the most that production may rise within a month, in "
        "percent, when demand raises the price by 1%. [default: 0.0258]"
    ),
]
DemandBound = Annotated[
    float | None,
    typer.Option(
        help="In that VAR, the most that the use of oil may fall within a month, in percent, when "
        "a loss of supply raises the price by 1%. [default: 0.8]"
    ),
]
SignMonths = Annotated[
    int | None,
    typer.Option(
        help="For how many months a loss of supply must lower production and activity, and raise "
        "the price, in that VAR. [default: 24]"
    ),
]
Lags = Annotated[
    int | None, typer.Option(help="How many past months that VAR looks at. [default: 24]")
]
_WAYS = {
    "kilian_murphy": "Kilian and Murphy's vector autoregression (VAR)",
    "storage": "the storage model",
}
_VERSIONS = "90% of versions"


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
    """What if supply, activity or the price changed, or a past episode came again?

    A scenario fixes a path for world crude production, the index of world activity, the price or
    OECD crude stocks. A model of the oil market says what that does to the price, and the effect
    is added to the baseline, which is the forecast of --model. By default that model is Kilian
    and Murphy's vector autoregression (VAR), in which each month surprises traders; with --method
    storage they know the whole path.

    For each of the next 24 months it prints the baseline and the scenario's price in nominal
    money a barrel, the range over the versions of the model that fit the data, and a 90% band
    that adds the baseline's own risk. It needs no backtest. For example, `oilcast scenario
    --supply -2` is a lasting loss of 2% of world production.
    """
    from oilcast.pipeline.cli import summaries
    from oilcast.pipeline.output.names import in_words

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
    versions = "that fit the data"
    if method == "storage":
        versions = "in which demand responds more or less to the price"
    legend = (
        f"{_subject(frame)} The baseline is the forecast of {first['model']}. The scenario is the "
        f"median over versions of {_WAYS.get(method, _WAYS['kilian_murphy'])} {versions}, and the "
        "first range holds nine in ten of them. The 90% band adds the baseline's risk, from "
        f"{first['risk_from']}."
    )
    say(wrapped(legend))
    summaries.describe_currency(frame)
    for notes in frame["note"].dropna().unique():
        for note in in_words(notes).split("; "):
            say(f"warning: {note}")


def explain(
    target: options.Target = "wti",
    question: Annotated[
        Literal["price", "forecast", "facts"] | None,
        typer.Option(
            help="Answer only one: what moved the `price`, what moved the `forecast`, or "
            "the `facts` that were measured. [default: all three; CSV and JSON leave out the facts]"
        ),
    ] = None,
    since: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM-DD",
            help="Explain the changes in the price and in the forecast since this day, in "
            "place of the last 12 months and the last month.",
        ),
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
    """What moved the price in the last 12 months, and the forecast since last month.

    It first gives the facts: how the price, the futures curve, supply, demand and stocks changed.
    Two models of the oil market, Kilian and Murphy's vector autoregression (VAR) and the storage
    model, then split the change in the price among shocks, which are changes that the model did
    not expect. A cause is named only if nine in ten versions of the model agree on its direction.
    Last, the change in the forecast of --model is split among the last close, the futures curve
    and all else.

    All amounts are nominal dollars a barrel. It needs no backtest. For example, `oilcast explain
    --target brent --on 2020-04-30 --since 2020-01-31` explains the fall of early 2020.
    """
    opened = options.open_store(store)
    ask = partial(
        opened.explain, target, vintage=vintage, on=on, model=model, inputs=inputs, since=since,
        max_supply_elasticity=max_supply_elasticity, max_demand_elasticity=max_demand_elasticity,
        sign_months=sign_months, lags=lags,
    )  # fmt: skip
    frame = ask(question=question)
    lead = ask(question="facts") if form == "table" and question in (None, "price") else frame[:0]
    notes = _notes(lead, frame)
    if frame["after"].isna().all() and lead["after"].isna().all():
        raise Unavailable("\n".join(["nothing can be explained", *notes]))
    _write(opened, frame, form, lambda: _print_explanation(lead, frame))
    ranges = (
        " A shock is a change that the model did not expect. Many versions of each model fit the "
        "data: the dollars are their mean, and the range holds nine in ten of them."
    )
    say(wrapped(_subject(frame) + ranges * bool(frame["low"].notna().any())))
    for note in notes:
        say(wrapped(note))


def _notes(facts: "pd.DataFrame", frame: "pd.DataFrame") -> list[str]:
    from oilcast.forecasts.attribution.facts import SUBJECTS
    from oilcast.forecasts.words import listed
    from oilcast.pipeline.output.names import in_words

    about: dict[str, list[str]] = {}
    for row in [*facts.itertuples(), *frame.itertuples()]:
        subjects = {"facts": SUBJECTS.get(str(row.part)), "price": _WAYS.get(str(row.method))}
        if isinstance(row.note, str):
            about.setdefault(row.note, []).append(subjects.get(str(row.question)) or "the forecast")
    return [
        f"Note on {listed(dict.fromkeys(subjects))}: {in_words(note)}."
        for note, subjects in about.items()
    ]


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
        _VERSIONS: [*map(_span, frame["q05"], frame["q95"])],
        "90% band": [*map(_span, frame["total_q05"], frame["total_q95"])],
        "supply change, million barrels a day": frame["production_mbd"],
    }
    write_table(list(columns), zip(*columns.values(), strict=True), "table", "z.2f")


def _print_explanation(*frames: "pd.DataFrame") -> None:
    from oilcast.forecasts.attribution.parts import PARTS

    for frame in frames:
        said = frame.dropna(subset="sentence")
        for (question, method), rows in said.groupby(["question", "method"], sort=False):
            titles = {
                "facts": "What is measured",
                "price": f"What moved the price, by {_WAYS.get(str(method))}",
            }
            print(titles.get(str(question), f"What moved the forecast of {method}"))
            print(
                *(wrapped(each, "- ") for each in rows["sentence"].unique()), sep="\n", end="\n\n"
            )
            if question == "price":
                parts = rows[["part", "dollars", "low", "high"]].to_numpy()
                cells = [(PARTS[part], size, _span(*ends)) for part, size, *ends in parts if size]
                write_table(["cause", "dollars", _VERSIONS], cells, "table", "z.2f")
                print()


def _subject(frame: "pd.DataFrame") -> str:
    from oilcast.pipeline.output.remarks import money_of
    from oilcast.vintages.catalogue.targets import LABELS

    target, vintage = frame[["target", "vintage"]].iloc[0]
    return (
        f"Prices are of {LABELS[target]}, in nominal {money_of(frame)} a barrel, from the data of "
        f"{vintage:%B %Y}."
    )
