"""What is wrong with a store today: failing sources, stale prices and missing forecasts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Literal

from oilcast.forecasts.registry.roster import DEFAULT_MODEL
from oilcast.pipeline.settings import load_settings
from oilcast.pipeline.sources import SOURCES
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.pipeline.updates.ingest import in_one_line
from oilcast.pipeline.updates.screening import held_back, sentences
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.contracts import are_old
from oilcast.vintages.catalogue.markets import MARKETS
from oilcast.vintages.catalogue.months import month_of
from oilcast.vintages.catalogue.publication import GRACE_IN_MONTHS, OLDEST_CLOSE_IN_DAYS
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql.queries import reading

_LONGEST_SILENCE = timedelta(days=4)
# A source may never correct an old value.
_ALARM_LASTS = timedelta(days=14)
_SKIPS = """
    SELECT target, vintage, reason, (
        SELECT max(vintage) FROM runs WHERE model = $model AND vintage NOT IN (
            SELECT vintage FROM skipped other WHERE model = $model AND other.target = skip.target
        )
    ) FROM skipped skip WHERE model = $model AND vintage = $vintage ORDER BY target DESC"""
_LAST_RUN = "SELECT max(vintage), max(left(inputs, 10))::DATE FROM runs WHERE model = ?"


@dataclass(frozen=True)
class Problem:
    kind: Literal["source", "value", "price", "forecast", "run"]
    # With the kind, it stays the same for as long as the problem lasts.
    subject: str
    text: str
    # Whether it leaves users without a current forecast.
    grave: bool = False


@dataclass(frozen=True)
class Health:
    problems: list[Problem]
    # None if the store has never been updated from the sources.
    last_fetch: datetime | None

    @property
    def status(self) -> Literal["ok", "degraded", "failing", "stale"]:
        if _is_silent(self.last_fetch):
            return "stale"
        if any(problem.grave for problem in self.problems):
            return "failing"
        return "degraded" if self.problems else "ok"


def health(folder: Folder) -> Health:
    """A store that is filled from files, or simulated, is not expected to keep up with today."""
    ledger, skipped = folder.ledger(), load_settings().skip
    logs = {name: FetchLog.load(folder, name) for name in SOURCES if name not in skipped}
    times = [datetime.fromisoformat(h.fetched) for log in logs.values() for h in log.held.values()]
    last_fetch = max(times, default=None)
    problems = [
        Problem("source", name, f"The source {name} failed: {in_one_line(log.failures)}.")
        for name, log in logs.items()
        if log.failures
    ]
    news = [each for each in held_back(ledger) if clock.today() - each.since <= _ALARM_LASTS]
    problems += [Problem("value", name, text) for name, text in sentences(news).items()]
    if _is_silent(last_fetch):
        text = f"No source has answered since {last_fetch:%Y-%m-%d}."
        problems.append(Problem("run", "fetch", text, grave=True))
    if not ledger.simulated:
        problems += _stale_prices(folder, bool(times), weekly="yahoo" in skipped)
    return Health([*problems, *_missing_forecasts(folder, bool(times))], last_fetch)


def _is_silent(last_fetch: datetime | None) -> bool:
    return last_fetch is not None and datetime.now(UTC) - last_fetch > _LONGEST_SILENCE


def _stale_prices(folder: Folder, live: bool, weekly: bool) -> Iterator[Problem]:
    """Without Yahoo, prices come a week at a time."""
    today = clock.today()
    known = Snapshot(Cutoff(today).vintage(load_archive(folder)))
    for market in MARKETS:
        with suppress(Unavailable):
            if (day := known.prices_from(market)) is None:
                continue
            useless = (today - day).days > OLDEST_CLOSE_IN_DAYS
            if useless or (are_old(market, day, today) and not weekly):
                text = f"The price of {market} is stale: its last day is {day}."
                yield Problem("price", market, text, live and useless)
    if known.has("cpi"):
        last = known.measured("cpi").index[-1]
        if live and month_of(today) - month_of(last) > 1 + GRACE_IN_MONTHS:
            text = f"The CPI is stale since {last:%Y-%m}, so real prices rest on its trend."
            yield Problem("price", "cpi", text)


def _missing_forecasts(folder: Folder, live: bool) -> Iterator[Problem]:
    with reading(folder, _SKIPS) as connection:
        ((vintage, day),) = connection.execute(_LAST_RUN, [DEFAULT_MODEL]).fetchall()
        skips = connection.execute(_SKIPS, {"model": DEFAULT_MODEL, "vintage": vintage}).fetchall()
    if vintage is None:
        yield Problem(
            "forecast", "all", f"The forecast of {DEFAULT_MODEL} is missing: none was run."
        )
    elif live and clock.today() - day > _LONGEST_SILENCE:
        yield Problem("forecast", "all", f"Today's forecast is missing: the last is that of {day}.")
    for target, _, reason, last_good in skips:
        text = f"The forecast of {target} from {vintage:%Y-%m} is missing: {reason}."
        # A target for which the store never had the data is no failure, unless it has no other.
        grave = last_good is not None or (live and len(skips) == len(TARGETS))
        yield Problem("forecast", target, text + _last_good(last_good), grave)


def _last_good(vintage: date | None) -> str:
    return f" The last good one is from {vintage:%Y-%m}." if vintage else ""
