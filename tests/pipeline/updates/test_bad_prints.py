"""Downloads with a wrong value, and with a real jump. Only the last test has real prices."""

import json
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import time_machine
from typer.testing import CliRunner

import oilcast
from oilcast.pipeline import jobs
from oilcast.pipeline.cli import app
from oilcast.pipeline.sources import SOURCES
from oilcast.pipeline.sources.download import Download
from oilcast.pipeline.updates.health import health
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.series import lookup
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest import holding
from tests.forecasts.stand_in import wander
from tests.made_up_sources import fred_csv, serve_everything_keyless
from tests.shared_files import shared

DAYS = pd.bdate_range("2025-01-02", "2025-07-31")
CALM = pd.Series(wander(3, len(DAYS), step=0.01), DAYS)
CALM = (70 * CALM / CALM.mean()).round(2)
NONE = CALM[:0]
BAD = "2025-07-21"


def changed(values, factor, first=BAD, last=BAD):
    return values.mask((values.index >= first) & (values.index <= last), (values * factor).round(2))


def held(said, name="wti_spot", futures=None, rival=NONE, before=()):
    witnesses = pd.DataFrame({} if futures is None else {"front": futures})
    found = holding.holds(lookup(name), said, NONE, witnesses, rival, before)
    return [str(hold.period) for hold in found]


@pytest.mark.parametrize("factor", [10, 0.1, 2, -1, 1.25, 0.8])
@pytest.mark.parametrize("last", [BAD, "2025-07-31"])
def test_a_price_that_the_futures_contradict_is_held_and_no_other(factor, last):
    assert held(changed(CALM, factor)[:last], futures=CALM) == [BAD]


@pytest.mark.parametrize(("factor", "expected"), [(10, [BAD]), (0.5, [BAD]), (0.67, [])])
def test_without_futures_only_a_move_beyond_any_on_record_is_held(factor, expected):
    assert held(changed(CALM, factor)[:BAD]) == expected


def test_a_jump_that_the_futures_share_passes():
    assert held(changed(CALM, 0.55)[:BAD], futures=changed(CALM, 0.75)) == []


def test_of_two_sources_the_one_further_from_the_futures_is_held():
    wrong = changed(CALM, 1.06)
    assert (held(wrong, futures=CALM, rival=CALM), held(CALM, futures=CALM, rival=wrong)) == (
        [BAD],
        [],
    )


@pytest.mark.parametrize(("factor", "still_held"), [(1.4, 0), (10, 9)])
def test_the_next_edition_bears_out_a_new_level_unless_it_is_wild(factor, still_held):
    shifted = changed(CALM, factor, last="2025-07-31")
    assert len(held(shifted[:"2025-07-22"], futures=CALM)) == 2
    before = {(day.date(), value) for day, value in shifted[BAD:"2025-07-22"].items()}
    assert len(held(shifted, futures=CALM, before=before)) == still_held


def test_another_series_is_judged_by_its_own_record():
    months = pd.date_range("2015-01", periods=60, freq="MS")
    cpi = pd.Series(240 * 1.002 ** np.arange(60) + np.arange(60) % 3 / 4, months)
    assert held(cpi, "cpi") == []
    assert held(changed(cpi, 1.05, "2019-12", "2019-12-31"), "cpi") == ["2019-12-01"]


@pytest.fixture
def update(store, monkeypatch):
    """EIA gives the spot price and Yahoo the front month, each as a table."""

    def update(day, spot, front=CALM, sources=("eia", "yahoo")):
        for source, code, values in (("eia", "DCOILWTICO", spot), ("yahoo", "CL=F", front)):
            content = fred_csv(code, values[:day])
            download = Download(f"{code}.csv", lambda content=content: content, ())
            monkeypatch.setitem(SOURCES, source, lambda _, download=download: iter([download]))
        travel.move_to(datetime.fromisoformat(f"{day} 19:30").replace(tzinfo=clock.NEW_YORK))
        return jobs.fetch(str(store.path), list(sources))[0]

    with time_machine.travel(datetime(2025, 7, 1)) as travel:
        yield update


def spot_of(store):
    return store.as_of("2025-12-31", "wti_spot").set_index("period")["value"]


def alarms(store):
    return [each.text for each in health(Folder(store.path)).problems if each.kind == "value"]


def test_a_bad_print_stays_out_through_a_rebuild_until_the_source_corrects_it(update, store):
    update("2025-07-14", CALM)
    wrong = changed(CALM, 10)
    (said,) = update(BAD, wrong).held_back
    assert f"gives {wrong[BAD]:g} for wti_spot on {BAD}, where about {CALM[BAD]:g} was" in said
    assert store.rebuild().changes == []
    assert (str(spot_of(store).index[-1].date()), alarms(store)) == ("2025-07-18", [said])
    # A repeat is still out, and no news.
    assert (update("2025-07-23", wrong).held_back, BAD in spot_of(store)) == ([], False)
    assert len(alarms(store)) == len(store.held()) == 1
    update("2025-07-24", CALM)
    assert (spot_of(store)[BAD], alarms(store), len(store.held())) == (CALM[BAD], [], 0)


def test_the_operator_confirms_a_value_for_good(update, store):
    wrong = changed(CALM, 2)
    update(BAD, wrong)
    with pytest.raises(oilcast.InputError, match="no value of wti_spot for 2025-07-18 is held"):
        store.confirm("wti_spot", "2025-07-18")
    done = CliRunner().invoke(app, ["confirm", "wti_spot", BAD, "--store", str(store.path)])
    assert (done.exit_code, spot_of(store)[BAD], alarms(store)) == (0, wrong[BAD], [])
    assert update("2025-07-24", wrong, sources=["eia"]).held_back == []
    assert spot_of(store)[BAD:].tolist() == wrong[BAD:"2025-07-24"].tolist()


@pytest.mark.parametrize("sources", [("eia", "yahoo"), ("yahoo", "eia")])
def test_a_jump_is_judged_once_all_sources_are_in(sources, update, store):
    update("2025-07-14", CALM)
    update(BAD, changed(CALM, 0.55), changed(CALM, 0.6), sources)
    assert store.held().empty


@pytest.mark.slow
def test_a_run_forecasts_without_a_bad_print_and_says_so_everywhere(server, monkeypatch):
    evening = datetime(2025, 8, 13, 19, 30, tzinfo=clock.NEW_YORK)
    monkeypatch.setenv("OILCAST_WEBHOOK", f"{server.url}/hook")
    with time_machine.travel(evening):
        serve_everything_keyless(server, evening.date())
        server.routes["/hook"], fred = b"ok", server.routes["/fred_csv/fredgraph.csv"]
        true = float(fred({"id": "DCOILWTICO"}).split(b",")[-1])
        del server.routes["/eia/dnav/pet/hist_xls/RWTCd.xls"]

        def tenfold(query):
            head = fred(query).rpartition(b",")[0]
            return head + b",%.2f\n" % (10 * true) if query["id"] == "DCOILWTICO" else fred(query)

        server.routes["/fred_csv/fredgraph.csv"] = tenfold
        done = CliRunner().invoke(app, "run --first 2025-08 --jobs 1 --models oilcast")
        assert done.exit_code == 0, done.output
        store = oilcast.Store("oilcast-data")
        issued = store.sql(
            "FROM issued WHERE model = 'oilcast' AND target = 'wti' AND level ISNULL"
        )
        assert issued["nominal"].iloc[0] == pytest.approx(true, rel=0.1)
        told = json.loads(server.posted[0])["text"]
        status = CliRunner().invoke(app, ["status"]).stderr
    page = Path(store.path, "report.html").read_text()
    assert all("It is held back" in text for text in (done.stderr, status, page, told))


@pytest.mark.slow
@pytest.mark.parametrize("with_futures", [True, False])
def test_no_real_price_of_crude_is_held_on_the_day_that_it_came(with_futures, real_store):
    shared("data")
    prices = real_store.as_of("2026-12-01").pivot(index="period", columns="series", values="value")
    days = ["1991-01-17", "2020-04-20", "2020-04-21", *pd.bdate_range("2026-03-02", "2026-04-10")]
    for name in holding.WITNESSES:
        others = prices.filter(holding.witnesses_of(name) * with_futures)
        for day in days:
            said = prices[name].dropna()[:day]
            assert not list(holding.holds(lookup(name), said[-1:], said[:-1], others, NONE)), day
