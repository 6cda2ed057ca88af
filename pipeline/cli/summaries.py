"""What commands say about their results: caveats, skips, and the main job's closing tables."""

from collections.abc import Collection
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING

import pandas as pd

from oilcast.forecasts.registry.lineup import Lineup
from oilcast.forecasts.registry.roster import name_of
from oilcast.forecasts.stored import age, lookup
from oilcast.forecasts.tables.currency import convention
from oilcast.forecasts.tables.spread_table import label_of
from oilcast.forecasts.words import day_name, listed
from oilcast.pipeline.api.store import Store
from oilcast.pipeline.cli import forecast_text
from oilcast.pipeline.cli.output import say, wrapped
from oilcast.pipeline.output import remarks
from oilcast.pipeline.output.names import later_editions
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.inputs import Inputs
from oilcast.vintages.catalogue.months import first_day, last_day, month_of, parse_day, parse_month
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.store.derived.building import RunCounts
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql import queries

if TYPE_CHECKING:
    from oilcast.forecasts.backtest.plan import Plan

_NAMES_SHOWN = 4
BENCHMARK_NOTE = (
    "A monthly mean is stale, so beating no_change takes no skill; beating both last_close and "
    "flat_close does."
)
EIA_NOTE = "eia is EIA's Outlook, whose forecast is about three weeks older than the others."


def labelled(store: Store, frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(data="simulated") if store.simulated else frame


def describe_store(store: Store) -> None:
    from oilcast.pipeline.updates.health import health

    for view, source in (("Vintages", "vintages"), ("Forecasts", "runs")):
        query = f"SELECT count(DISTINCT vintage), min(vintage), max(vintage) FROM {source}"
        count, first, last = store.sql(query).iloc[0]
        say(
            f"{view}: {count} months, {first:%Y-%m} to {last:%Y-%m}." if count else f"{view}: none."
        )
    warn_if_unreliable(store)
    for problem in health(Folder(store.path)).problems:
        say(f"warning: {problem.text}")


def warn_if_unreliable(
    store: Store, inputs: Inputs = "all", models: Collection[str] | None = None
) -> None:
    """Of these models, or of all."""
    folder, public = Folder(store.path).forecasts_on(inputs), inputs == "public"
    if outdated := lookup.outdated(folder, public, models):
        vintages, names = sorted({*chain(*outdated.values())}), [*outdated]
        names[_NAMES_SHOWN:] = [f"{len(names) - _NAMES_SHOWN} more"] * (len(names) > _NAMES_SHOWN)
        say(
            f"warning: the forecasts of {len(vintages)} vintages, from {vintages[0]}, are older "
            f"than their data for {listed(names)}; "
            f"run `oilcast backtest{' --inputs public' * public}`"
        )
    query = "SELECT DISTINCT strict FROM runs"
    modes = set(queries.frame(folder, query)["strict"])
    if len(modes) > 1:
        say("warning: some of the stored forecasts were made with --strict and some without")
    elif modes == {True}:
        say("The forecasts were made with --strict.")


def describe_skips(store: Store, work: RunCounts, plan: "Plan") -> None:
    """Of the vintages and models that were asked for."""
    query = """
        SELECT model, count(DISTINCT vintage) AS count FROM skipped
        WHERE vintage BETWEEN ? AND ? GROUP BY 1 ORDER BY 1"""
    window = [first_day(parse_month(month)) for month in (work.first, work.last)]
    counts = _as_asked(
        queries.frame(Folder(store.path).forecasts_on(plan.inputs), query, window), store, plan
    )
    if len(counts):
        each = ", ".join(f"{model} {n}" for model, n in counts.to_numpy())
        view = "`skipped`" + ", under `sql --inputs public`," * (plan.inputs == "public")
        said = f"Months in which a model could not forecast every price: {each}."
        say(wrapped(f"{said} The SQL view {view} has the reasons."))


def print_not_run(store: Store, vintage: str, plan: "Plan") -> None:
    skipped = remarks.with_remedies(_as_asked(store.skipped(vintage), store, plan))
    if len(skipped):
        print(f"\nNot run in {vintage}:")
    for (targets, reason, remedy), rows in skipped.groupby(["targets", "reason", "remedy"]):
        text = f"{', '.join(rows['model'])} ({targets}): {reason}."
        print(wrapped(text + f" Try: {remedy}." * bool(remedy), "- "))


def _as_asked(skips: pd.DataFrame, store: Store, plan: "Plan") -> pd.DataFrame:
    """A combination's members count as asked for, and the benchmarks that come along don't."""
    if plan.models is None:
        return skips
    asked = [model.name for model in Lineup(Folder(store.path)).of(plan.models)]
    return skips[skips["model"].isin(asked)]


def title(what: str, store: Store, frame: pd.DataFrame, on: str | None, inputs: Inputs) -> str:
    vintage, model = frame[["vintage", "model"]].iloc[0]
    source = f"as of {day_name(parse_day(on))}" if on else f"from the data of {vintage:%B %Y}"
    source += ", on public inputs" * (inputs == "public")
    return f"{mark(store)}{what} of {model} {source}"


def describe_forecast(store: Store, frame: pd.DataFrame, on: str | None, as_todays: bool) -> None:
    """If no vintage was named, a forecast will be read `as_todays`, and its prices judged so."""
    vintage, today = frame["vintage"].iloc[0], clock.today()
    day = parse_day(on) if on else min(last_day(month_of(vintage)), today)
    if day < last_day(month_of(vintage)) or day == today:
        say(f"This forecast is provisional, as {vintage:%B %Y} is not over.")
    day = today if as_todays and not (on or store.simulated) else day
    for stamp, rows in frame.groupby("prices_from"):
        since, targets = parse_day(stamp), rows["target"].unique()
        say(f"The last prices of {listed(map(label_of, targets))} are from {day_name(since)}.")
        market = TARGETS[targets[0].split("-")[0]].market
        noted = rows["note"].str.contains(age.OLD, na=False).any()
        if not noted and (warning := age.age_on(day, market, since)):
            say(f"warning: {warning}")
    if (assumed := frame["assumed_share"].max()) > 0:
        say(wrapped(later_editions(assumed)))
    if frame["strict"].any():
        say("The forecast was made with --strict.")
    for note in remarks.notes(frame):
        say(f"warning: {note}" if age.OLD in note else wrapped(f"Note on {note}."))


def describe_currency(frame: pd.DataFrame) -> None:
    if "currency" in frame and frame["currency"].iloc[0] != "USD":
        say(wrapped(convention(*frame[["currency", "rate", "rate_day"]].iloc[0])))


def describe_choice(
    store: Store,
    frame: pd.DataFrame,
    target: str | None,
    vintage: str | None,
    on: str | None,
    inputs: Inputs,
) -> None:
    """What a request for a forecast may have expected, and didn't get."""
    month, model = f"{frame['vintage'].iloc[0]:%Y-%m}", frame["model"].iloc[0]
    if not target and (absent := sorted(TARGETS.keys() - set(frame["target"]))):
        say(f"{model} has no forecast of {' or '.join(absent)} here; `--target` says why.")
    if on is not None:
        return
    command = f"`oilcast backtest{' --inputs public' * (inputs == 'public')}`"
    if month in store.outdated_vintages(inputs=inputs, model=model):
        say(f"warning: the forecasts of {month} are older than their data; run {command}")
    with suppress(Unavailable):
        if vintage is None and (last := str(store.snapshot().month)) > month:
            say(f"This is {model}'s last stored forecast. The data reach {last}; see `--on`.")


def print_forecast(store: Store, model: str, vintage: str, plan: "Plan") -> None:
    """The short table, as of today if the vintage is the running month."""
    today = str(clock.today()) if parse_month(vintage) == month_of(clock.today()) else None
    frequencies = list(forecast_text.SHORT)
    if today:
        spec = next((each for each in plan.models or () if name_of(each) == model), model)
        frame = store.forecast(model=spec, on=today, strict=plan.strict, frequency=frequencies)
    else:
        frame = store.forecast(model=model, vintage=vintage, frequency=frequencies)
    heading = title("Forecast", store, frame, today, "all")
    forecast_text.print_forecast(forecast_text.shortened(frame), f"\n{heading}", {})
    print()
    describe_forecast(store, frame, today, as_todays=plan.last is None)


def mark(store: Store) -> str:
    return "[simulated] " if store.simulated else ""
