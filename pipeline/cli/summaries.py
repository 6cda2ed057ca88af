"""What commands say about their results: caveats, skips, and the main job's closing tables."""

from typing import TYPE_CHECKING

import pandas as pd

from oilcast.forecasts.backtest.registry import name_of
from oilcast.pipeline import tables
from oilcast.pipeline.cli.output import say, write_frame
from oilcast.pipeline.formats import SIMULATED
from oilcast.pipeline.store import Store
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.contracts import are_old
from oilcast.vintages.catalogue.months import label, last_day, month_of, parse_day, parse_month
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.cutoff import Inputs
from oilcast.vintages.store.building import Work

if TYPE_CHECKING:
    from oilcast.pipeline.jobs import Plan

BENCHMARK_NOTE = (
    "A monthly mean is stale, so beating no_change takes no skill; beating both last_close and "
    "flat_close does.\n"
    "assumed_share is the part of a model's revised inputs that no edition of the time vouches for."
)


def labelled(store: Store, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(data="simulated") if store.simulated else frame


def describe_store(store: Store) -> None:
    for view, source in (("Vintages", "vintages"), ("Forecasts", "runs")):
        query = f"SELECT count(DISTINCT vintage), min(vintage), max(vintage) FROM {source}"
        count, first, last = store.sql(query).iloc[0]
        say(
            f"{view}: {count} months, {first:%Y-%m} to {last:%Y-%m}." if count else f"{view}: none."
        )
    warn_if_unreliable(store)


def warn_if_unreliable(store: Store, inputs: Inputs = "all") -> None:
    if outdated := store.outdated_vintages(inputs=inputs):
        say(
            f"warning: the forecasts of {len(outdated)} vintages, from {outdated[0]}, are older "
            f"than their data; run `oilcast backtest{' --inputs public' * (inputs == 'public')}`"
        )
    modes = set(store.sql("SELECT DISTINCT strict FROM runs", inputs=inputs)["strict"])
    if len(modes) > 1:
        say("warning: some of the stored forecasts were made with --strict and some without")
    elif modes == {True}:
        say("The forecasts were made with --strict.")


def describe_skips(store: Store, inputs: Inputs = "all") -> None:
    query = "SELECT model, count(DISTINCT vintage) FROM skipped GROUP BY 1 ORDER BY 1"
    if len(counts := store.sql(query, inputs=inputs)):
        listed = ", ".join(f"{model} {n}" for model, n in counts.to_numpy())
        view = "`skipped`" + ", under `sql --inputs public`," * (inputs == "public")
        say(f"Vintages with a skip, by model: {listed}. The view {view} has the reasons.")


def describe_forecast(store: Store, frame: pd.DataFrame, on: str | None, latest: bool) -> None:
    """The `latest` stored forecast will be read as today's, so its prices are judged as such."""
    vintage, today = frame["vintage"].iloc[0], clock.today()
    say("Dollars per barrel, monthly means; real prices are in 1982-84 dollars.")
    day = parse_day(on) if on else min(last_day(month_of(vintage)), today)
    if day < last_day(month_of(vintage)) or day == today:
        say(f"The vintage {vintage:%Y-%m} is provisional: the month is not over.")
    day = today if latest and not (on or store.simulated) else day
    for stamp, rows in frame.groupby("prices_from"):
        since, targets = parse_day(stamp), rows["target"].unique()
        say(f"Prices of {', '.join(targets)} are from {since}.")
        if any(are_old(TARGETS[name].market, since, day) for name in targets):
            remedy = "; `oilcast run` fetches any newer ones" * (day == today)
            say(f"warning: those prices are {(day - since).days} days old on {day}{remedy}")
    for note in tables.notes(frame):
        say(f"note on {note}")


def print_results(store: Store, work: Work, model: str, plan: "Plan") -> None:
    """The accuracy of the vintages just run, the latest forecast, and what could not run."""
    if store.simulated:
        print(SIMULATED)
    for target in TARGETS:
        _print_accuracy(store, target, work)
    _print_forecast(store, model, work.last, plan)
    warn_if_unreliable(store)


def _print_accuracy(store: Store, target: str, work: Work) -> None:
    try:
        table = store.evaluate(target, first=label(parse_month(work.first) + 1), table="accuracy")
    except Unavailable as error:
        print(f"\n{target.upper()} can't be scored: {error}")
        return
    print(
        f"\n{_mark(store)}Real {target.upper()}: MSPE ratio to no_change (nc), last_close (lc)"
        " and flat_close (fc) by months ahead; n at 1 month"
    )
    write_frame(tables.accuracy_summary(table), "table")


def _print_forecast(store: Store, model: str, vintage: str, plan: "Plan") -> None:
    skipped = store.skipped(vintage)
    if len(skipped):
        print(f"\nNot run in {vintage}:")
        write_frame(tables.with_remedies(skipped), "table")
    today = str(clock.today()) if parse_month(vintage) == month_of(clock.today()) else None
    if today:
        spec = next((each for each in plan.models or () if name_of(each) == model), model)
        frame = store.forecast(model=spec, on=today, strict=plan.strict)
    else:
        frame = store.forecast(model=model, vintage=vintage)
    assumed = frame["assumed_share"].max()
    print(
        f"\n{_mark(store)}Forecast of {model} from the vintage {vintage} "
        f"({assumed:.0%} of its revised inputs assumed)"
    )
    write_frame(tables.forecast_summary(frame), "table", digits=".2f")
    say(BENCHMARK_NOTE)
    describe_forecast(store, frame, today, latest=plan.last is None)


def _mark(store: Store) -> str:
    return "[simulated] " if store.simulated else ""
