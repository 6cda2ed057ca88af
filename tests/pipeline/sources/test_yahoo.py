"""The real yfinance against a loopback server. Three contracts stand for the 24, where they can."""

from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import time_machine

from oilcast.pipeline.jobs import fetch
from oilcast.pipeline.sources import yahoo
from tests.made_up_sources import serve_outlooks
from tests.made_up_yahoo import CHART, listed_contracts, serve_yahoo

DAYS = pd.bdate_range("2023-01-02", "2025-12-31")
# A price tells its day and its rank.
NEARBY = pd.DataFrame(50 + np.arange(len(DAYS))[:, None] / 100 + np.arange(24), DAYS).round(2)
EVENING = "19:30"


@pytest.fixture
def update(server, store, monkeypatch):
    """Update at a time in New York. Yahoo has a bar of that day, and no expired contract."""
    monkeypatch.setattr(yahoo, "MATURITIES", range(1, 4))

    def update(day, time=EVENING, machine="UTC", broken=None, sources=("yahoo",)):
        closes = {"HG=F": NEARBY[0][:day] / 10, "CL=F": NEARBY[0][:day], "BZ=F": NEARBY[0][:day]}
        for market in ("wti", "brent"):
            closes |= listed_contracts(market, NEARBY, day)
        serve_yahoo(server, closes)
        for symbol, reply in (broken or {}).items():
            server.routes[CHART + symbol] = reply or server.routes[CHART + "*"]
        moment = datetime.fromisoformat(f"{day} {time}").replace(
            tzinfo=ZoneInfo("America/New_York")
        )
        with time_machine.travel(moment.astimezone(ZoneInfo(machine))):
            return fetch(str(store.path), list(sources))[0]

    return update


def held(store, series):
    return store.as_of(date.today(), series).set_index("period")["value"]


@pytest.mark.slow
def test_a_first_update_takes_whole_histories(update, store, monkeypatch):
    monkeypatch.setattr(yahoo, "MATURITIES", range(1, 25))
    result = update("2025-07-10")
    assert (result.failures, result.warnings) == ([], [])
    for series in ("wti_settle_01", "brent_settle_01", "copper"):
        assert str(held(store, series).index[0].date()) == "2023-01-03"
    for market in ("wti", "brent"):
        farthest = held(store, f"{market}_settle_24")
        assert farthest.index[0] <= pd.Timestamp("2023-08-01")
        assert farthest.tolist() == NEARBY[23][farthest.index].tolist()
        assert str(farthest.index[-1].date()) == "2025-07-09"


@pytest.mark.parametrize(
    ("market", "expiry", "next_day"),
    [("wti", "2025-07-22", "2025-07-23"), ("brent", "2025-07-31", "2025-08-01")],
)
def test_the_prices_of_an_expiry_day_are_kept(market, expiry, next_day, update, store, server):
    assert update(expiry).failures == []
    assert server.count({"wti": "CLQ25", "brent": "BZU25"}[market])
    result = update(next_day)
    assert (result.failures, result.warnings) == ([], [])
    curve = [held(store, f"{market}_settle_0{rank}")[expiry] for rank in (1, 2, 3)]
    assert curve == NEARBY.loc[expiry][:3].tolist()


@pytest.mark.parametrize(
    ("time", "machine"),
    [(EVENING, "Asia/Tokyo"), ("23:30", "UTC"), ("00:30", "America/Los_Angeles")],
)
def test_the_last_bar_is_that_of_new_yorks_yesterday(time, machine, update, store):
    update("2025-07-10", time, machine)
    for series in ("copper", "wti_settle_02"):
        assert str(held(store, series).index[-1].date()) == "2025-07-09"


@pytest.mark.slow
def test_later_updates_store_only_the_last_weeks_and_close_any_gap(update, store):
    def raw():
        return set(Path(store.path, "raw").iterdir())

    update("2025-05-12")
    first = raw()
    assert (update("2025-05-12", "22:00").changed, raw()) == (0, first)
    update("2025-05-13")
    assert {len(file.read_text().splitlines()) for file in raw() - first} == {13}
    assert update("2025-07-10").failures == []
    open_days = DAYS[(DAYS >= "2025-05-27") & (DAYS < "2025-06-19")]
    for series in ("wti_settle_01", "brent_settle_03", "copper"):
        assert open_days.isin(held(store, series).index).all()


def test_a_missing_far_contract_loses_no_other_and_comes_whole_when_it_can(update, store):
    result = update("2025-07-10", broken={"CLU25.NYM": None})
    assert (result.failures, result.warnings) == ([], ["CLU25.NYM: Yahoo has no prices of it"])
    assert "2025-07-09" in held(store, "wti_settle_03")
    assert "2025-03-03" not in held(store, "wti_settle_06")
    update("2025-07-11")
    assert held(store, "wti_settle_06")["2025-03-03"] == NEARBY[5]["2025-03-03"]


@pytest.mark.parametrize("reply", [None, (429, b"Too Many Requests"), (503, b"<html>")])
def test_failing_front_months_lose_no_contract(reply, update, store):
    result = update("2025-07-10", broken=dict.fromkeys(["CL=F", "BZ=F", "HG=F"], reply))
    assert [text.partition(".csv: ")[0] for text in result.failures] == ["CL=F", "BZ=F", "HG=F"]
    assert result.received == {"yahoo-wti.csv", "yahoo-brent.csv"}
    assert result.warnings == []


@pytest.mark.parametrize(
    ("reply", "cause"), [(None, "has no prices"), ((429, b"Too Many Requests"), "throttling")]
)
def test_failing_contracts_lose_no_front_month_and_name_what_stands_in(
    reply, cause, update, server
):
    symbols = [*listed_contracts("wti", NEARBY, "2025-07-10")]
    symbols += listed_contracts("brent", NEARBY, "2025-07-10")
    broken = dict.fromkeys(symbols, reply)
    result = update("2025-07-10", broken=broken)
    assert result.received == {"CL=F.csv", "BZ=F.csv", "HG=F.csv"}
    assert [cause in text for text in result.failures] == [True, True]
    assert "has no monthly curve of EIA's" in result.warnings[0]
    serve_outlooks(server, {"2025-07": "2025-07-08"})
    (warning,) = update("2025-07-10", broken=broken, sources=["yahoo", "outlook"]).warnings
    assert "EIA's monthly curve of WTI, held since 2025-07-10, stands in" in warning


def test_a_passing_error_page_is_survived(update, server):
    # yfinance itself asks twice. No other test knows this contract's time zone.
    server.faults[CHART + "CLG24.NYM"] = ["error"] * 2
    assert update("2024-01-10").failures == []
    assert not server.faults[CHART + "CLG24.NYM"]


def test_a_refusal_is_named_by_its_status_and_ends_the_requests(update, server):
    symbols = [*listed_contracts("wti", NEARBY, "2025-07-10"), "CL=F", "BZ=F", "HG=F"]
    result = update("2025-07-10", broken=dict.fromkeys(symbols, (403, b"Forbidden")))
    assert "HTTP 403" in result.failures[0]
    assert len({path.partition("?")[0] for path in server.requests if CHART in path}) == 3


def test_contracts_that_yahoo_never_listed_are_no_warning(update, monkeypatch):
    monkeypatch.setattr(yahoo, "_ALWAYS_LISTED", 2)
    assert update("2025-07-10", broken={"BZX25.NYM": None}).warnings == []
    assert update("2025-07-11", broken={"CLV25.NYM": None}).warnings == [
        "CLV25.NYM: Yahoo has no prices of it"
    ]
