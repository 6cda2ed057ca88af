"""The connectors against a loopback server. Replies are made up unless read from ../shared."""

import json
import logging
import re
import traceback
from collections import defaultdict
from datetime import date, datetime
from pathlib import Path
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
import time_machine

import oilcast
from oilcast.pipeline.jobs import fetch
from oilcast.pipeline.settings import URLS, load_settings
from oilcast.pipeline.sources import SOURCES, client, fred
from oilcast.pipeline.sources.client import Client, SourceError
from oilcast.pipeline.sources.download import FetchContext
from oilcast.pipeline.updates.ingest import by_cause
from oilcast.pipeline.updates.probe import probe
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import parse_day
from oilcast.vintages.readers import read
from oilcast.vintages.store.disk import ledger
from oilcast.vintages.store.disk.folder import Folder
from tests import files, made_up_sources
from tests.loopback import FAULTS, Loopback
from tests.made_up_sources import FIGURE
from tests.shared_files import shared

KEY = "MARKER0123456789abcdefMARKER0123"
IGREA = "/dallas_fed/igrea.xlsx"
ARCHIVES = "/eia/outlooks/steo/archives/"
INDEX = "/eia/outlooks/steo/outlook.php"
CPI_LOG = [
    {"date": day, "value": value, "realtime_start": start, "realtime_end": end}
    for day, value, start, end in [
        ("2019-01-01", "100", "2019-02-13", "2019-04-09"),
        ("2019-01-01", ".", "2019-04-10", "2019-05-09"),
        ("2019-01-01", "100", "2019-05-10", "9999-12-31"),
        ("2019-02-01", "101", "2019-03-12", "2019-05-09"),
        ("2019-02-01", "101.5", "2019-05-10", "9999-12-31"),
        ("2019-03-01", "102", "2019-04-10", "9999-12-31"),
    ]
]


def igrea(*values):
    rows = [[date(2020, month, 1), value] for month, value in enumerate(values, start=1)]
    return files.workbook({"Kilian Index": [["Date", ""], *rows]})


def update(store, *sources, **options):
    return {result.source: result for result in fetch(str(store.path), list(sources), **options)}


def held_values(store, series):
    return store.as_of(clock.now().date(), series)["value"].tolist()


def expect(fault, monkeypatch):
    """Short limits only where the reply will never come, so that a busy machine fails nothing."""
    if fault in ("hang", "drip"):
        monkeypatch.setenv("OILCAST_TIMEOUT", "0.3")
        monkeypatch.setenv("OILCAST_DEADLINE", "0.6")


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_retried_reported_and_replaces_nothing(
    fault, server, store, monkeypatch
):
    server.routes[IGREA] = igrea(1, 2)
    update(store, "dallas_fed")
    server.routes[IGREA] = igrea(7, 8, 9)
    server.faults[IGREA] = [fault] * 3
    expect(fault, monkeypatch)
    (failure,) = update(store, "dallas_fed")["dallas_fed"].failures
    assert failure.startswith("igrea.xlsx: ")
    # Silence is dear, and gets one retry.
    assert server.count(IGREA) == (3 if fault in ("hang", "drip") else 4)
    assert held_values(store, "igrea") == [1, 2]


def test_a_passing_fault_is_survived_while_another_source_fails(server, store):
    made_up_sources.serve_outlooks(server, {"2020-07": "2020-07-07"})
    server.faults[ARCHIVES + "jul20_base.xlsx"] = ["throttle", "html"]
    server.faults[IGREA] = ["error"] * 3
    results = update(store, "dallas_fed", "outlook")
    assert (len(results["dallas_fed"].failures), results["outlook"].failures) == (1, [])
    assert held_values(store, "rac")


def test_waits_double_and_obey_retry_after(monkeypatch):
    waits, errors = [], [client.BadReply(""), client.BadReply(""), client.Outage("", wait=30)]
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=waits.append))

    def attempt():
        if errors:
            raise errors.pop(0)
        return "done"

    assert Client(load_settings()).retrying(attempt) == "done"
    assert waits == [2, 4, 30]


def test_each_revision_is_a_release_even_on_one_day_and_a_repeat_is_none(server, store):
    for value, added in [(2, True), (2, False), (5, True), (2, True)]:
        server.routes[IGREA] = igrea(1, value)
        assert bool(update(store, "dallas_fed")["dallas_fed"].releases_added) == added
        assert held_values(store, "igrea") == [1, value]
    query = "FROM releases WHERE period = '2020-02-01' AND released = ?"
    assert sorted(store.sql(query, [clock.now().date()])["value"]) == [2, 2, 5]


def test_a_shorter_history_is_taken_only_on_request(server, store):
    server.routes[IGREA] = igrea(1, 2, 3)
    update(store, "dallas_fed")
    server.routes[IGREA] = igrea(9, 2)
    assert "--accept-shorter" in update(store, "dallas_fed")["dallas_fed"].failures[0]
    assert not update(store, "dallas_fed", trusting=True)["dallas_fed"].failures
    assert held_values(store, "igrea") == [9, 2, 3]


def alfred_table(server, monkeypatch, rows, window, page_size):
    monkeypatch.setenv("OILCAST_FRED_WINDOW", str(window))
    made_up_sources.serve_fred_api(server, rows, page_size, most_vintages=window)
    content = fred.Api(Client(load_settings()), KEY).all_vintages("GDPC1")
    return read("reply", content).statements.sort_values(["edition", "period"], ignore_index=True)


def test_any_window_and_page_size_gives_the_recorded_history(server, monkeypatch):
    recorded = shared("samples/fred/GDP_observations_all_releases.json")
    rows = json.loads(recorded.read_text())["observations"]
    whole = alfred_table(server, monkeypatch, rows, 2000, 100_000)
    pd.testing.assert_frame_equal(alfred_table(server, monkeypatch, rows, 37, 250), whole)
    first = whole[whole["period"] == "1946-01-01"].set_index("edition")
    assert (first["value"]["1992-12-22"], first["status"]["1996-01-19"]) == (199.7, "withdrawn")


@pytest.mark.parametrize("window", [1, 3])
def test_alfred_keeps_withdrawals_across_windows(window, server, store, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    monkeypatch.setenv("OILCAST_FRED_WINDOW", str(window))
    made_up_sources.serve_fred_api(server, CPI_LOG, page_size=2, most_vintages=window)
    # The server answers every series with the CPI's months, which the daily ones refuse.
    assert not any("CPIAUCSL" in failure for failure in update(store, "fred")["fred"].failures)
    known = [store.as_of(day, "cpi")["value"].tolist() for day in ("2019-04-09", "2019-04-10")]
    assert known == [[100, 101], [101, 102]]
    assert len(store.sql("FROM releases WHERE series = 'cpi'")) == len(CPI_LOG)


def test_eia_api_pages_and_scales_by_route(server, store, monkeypatch):
    monkeypatch.setenv("EIA_API_KEY", KEY)
    made_up_sources.serve_eia_api(server, [f"2020-0{month}" for month in range(1, 6)], page_size=2)
    assert update(store, "eia")["eia"].failures == []
    # Both routes say MBBL: thousands in one, millions in the other.
    assert held_values(store, "oecd_petroleum_stocks") == [4000] * 5
    assert held_values(store, "us_weekly_crude_stocks") == [4] * 5
    assert held_values(store, "us_weekly_strategic_reserve") == [4] * 5
    assert held_values(store, "us_crude_stocks") == [4000] * 3
    assert not any(
        KEY.encode() in f.read_bytes() for f in Path(store.path).rglob("*") if f.is_file()
    )


def test_eia_pages_that_fall_short_of_the_total_are_refused(server, store, monkeypatch):
    monkeypatch.setenv("EIA_API_KEY", KEY)
    row = {"period": "2020-01", "series": "R1300____3", "value": "50"}
    reply = json.dumps({"response": {"total": "3", "data": [row]}}).encode()
    server.routes["/eia_api/petroleum/pri/rac2/data/"] = reply
    assert "1 of the 3 rows" in update(store, "eia")["eia"].failures[0]


@pytest.mark.parametrize("fault", [*FAULTS, "refusal"])
def test_no_failure_shows_the_key(fault, server, monkeypatch, caplog):
    expect(fault, monkeypatch)
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("FRED_API_KEY", KEY)
    monkeypatch.setenv("EIA_API_KEY", KEY)
    monkeypatch.setenv("OILCAST_RETRIES", "0")
    made_up_sources.serve_fred_api(server, CPI_LOG, page_size=9)
    made_up_sources.serve_eia_api(server, ["2020-01"], page_size=9)
    for path in server.routes:
        if fault == "refusal":
            body = (
                f'<error message="bad {KEY}"/>' if "fred" in path else f'{{"error": "bad {KEY}"}}'
            )
            server.routes[path] = (403, body.encode())
        server.faults[path] = [fault]
    for source in ("fred", "eia"):
        context = FetchContext(Client(load_settings()), {}, date.today())
        with pytest.raises(SourceError) as error:
            next(SOURCES[source](context)).fetch()
        assert KEY not in "".join(traceback.format_exception(error.value))
    assert server.count(KEY) == 2
    assert KEY not in caplog.text


def test_the_archive_is_dated_by_its_index_and_resumes(server, store):
    issues = {f"2020-0{month}": f"2020-0{month}-09" for month in (8, 7, 6, 5)}
    made_up_sources.serve_outlooks(server, issues)
    server.faults[ARCHIVES + "may20_base.xlsx"] = ["html"] * 3
    (failure,) = update(store, "outlook")["outlook"].failures
    assert "may20_base.xlsx: the reply is not a workbook" in failure
    assert update(store, "outlook")["outlook"].changed == 1
    assert server.count("jun20") == 1
    days = store.sql(
        "SELECT released::TEXT AS day FROM releases WHERE basis = 'published' AND series = 'rac'"
    )
    assert set(days["day"]) == set(issues.values())


def test_a_reposted_issue_is_a_new_release_and_the_newest_keeps_the_last_word(server, store):
    made_up_sources.serve_outlooks(server, {"2020-08": "2020-08-11", "2020-07": "2020-07-07"})
    update(store, "outlook")
    server.routes[ARCHIVES + "jul20_base.xlsx"] = files.outlook("2020-07", {"2020-01": 33.33})
    update(store, "outlook")
    (released,) = store.sql("FROM releases WHERE value = 33.33")["released"]
    assert released.date() == clock.now().date()
    assert 33.33 not in held_values(store, "rac")


def test_an_early_issue_of_unknown_layout_is_kept_and_not_fetched_again(server, store):
    made_up_sources.serve_outlooks(
        server, dict.fromkeys(["2020-08", "2020-07", "2005-01"], "2020-08-11")
    )
    server.routes[ARCHIVES + "jan05_base.xlsx"] = old = files.workbook({"Prices": [["old"]]})
    assert "bytes are kept" in update(store, "outlook")["outlook"].warnings[0]
    update(store, "outlook")
    assert server.count("jan05") == 1
    assert old in [file.read_bytes() for file in Path(store.path, "raw").iterdir()]


def test_an_issue_that_the_index_leaves_undated_counts_from_its_month(server, store):
    made_up_sources.serve_outlooks(server, {"2020-08": "2020-08-11", "2020-07": "2020-07-07"})
    server.routes[INDEX] = server.routes[INDEX].replace(b"07/07/2020", b"")
    assert "jul20_base.xlsx" in update(store, "outlook")["outlook"].warnings[0]
    (day,) = store.sql("SELECT min(released) AS day FROM releases WHERE basis = 'published'")["day"]
    assert "2020-07-07" <= f"{day:%F}" <= "2020-07-31"


@pytest.mark.parametrize("linked", [True, False])
def test_the_monthly_curve_comes_without_the_index_and_without_a_link(linked, server, store):
    made_up_sources.serve_outlooks(server, {"2020-07": "2020-07-07"})
    del server.routes[INDEX]
    if not linked:
        del server.routes["/eia/outlooks/steo/"]
        server.routes["/eia/outlooks/steo/xls/Fig1.xlsx"] = server.routes.pop(FIGURE)
    assert "404" in update(store, "outlook")["outlook"].failures[0]
    assert sorted(store.sql("FROM releases WHERE series = 'eia_wti_curve'")["value"]) == [60, 61]


def test_a_missing_monthly_curve_is_a_warning(server, store):
    made_up_sources.serve_outlooks(server, {"2020-07": "2020-07-07"})
    del server.routes[FIGURE]
    result = update(store, "outlook")["outlook"]
    assert (result.failures, result.downloads) == ([], 1)
    assert result.warnings == ["Fig1.xlsx: 127.0.0.1 answered HTTP 404 Not Found"]


def serve_eight_issues(server, reply):
    """All but the newest and the oldest get `reply`."""
    issues = {f"2020-0{month}": f"2020-0{month}-09" for month in range(1, 9)}
    made_up_sources.serve_outlooks(server, issues)
    for month in list(issues)[1:-1]:
        server.routes[ARCHIVES + made_up_sources.outlook_file(month)] = reply


@pytest.mark.parametrize(
    ("reply", "requests"), [((404, b""), 8), ((403, b""), 8), ((500, b""), 12), (b"<html>", 12)]
)
def test_failing_files_stop_no_later_one_and_are_not_waited_for(reply, requests, server, store):
    serve_eight_issues(server, reply)
    result = update(store, "outlook")["outlook"]
    assert "jan20_base.xlsx" in result.received
    assert server.count(ARCHIVES) == requests
    (line,) = by_cause(result.failures)
    assert line.startswith("jul20_base.xlsx, jun20_base.xlsx, may20_base.xlsx and 3 more: ")


def test_a_server_that_throttles_is_left_alone(server, store):
    serve_eight_issues(server, (429, b""))
    assert "left for the next update" in update(store, "outlook")["outlook"].failures[-1]
    assert server.count(ARCHIVES) == 1 + 2 * 3


def test_a_trial_samples_an_archive_and_retries_what_failed_in_the_last_update(server, store):
    def state():
        return probe(load_settings(), ["outlook"], Folder(store.path))[0].state

    made_up_sources.serve_outlooks(server, {f"2020-0{m}": f"2020-0{m}-09" for m in range(1, 9)})
    march = server.routes.pop(ARCHIVES + "mar20_base.xlsx")
    assert (state(), server.count(ARCHIVES)) == ("ok", 4)
    update(store, "outlook")
    assert state() == "failed"
    server.routes[ARCHIVES + "mar20_base.xlsx"] = march
    assert state() == "ok"
    del server.routes[FIGURE]
    assert state() == "incomplete"


@pytest.mark.parametrize("keys", [[], ["FRED_API_KEY", "EIA_API_KEY"]])
def test_every_route_names_a_bad_certificate(keys, store, monkeypatch):
    with Loopback(untrusted_tls=True) as server:
        for name in URLS:
            monkeypatch.setenv(f"OILCAST_URL_{name.upper()}", server.url)
        for name, value in {"OILCAST_PACE": "0", **dict.fromkeys(keys, KEY)}.items():
            monkeypatch.setenv(name, value)
        findings = probe(load_settings(), SOURCES, Folder(store.path))
    for finding in findings:
        assert re.search(r"no secure connection to 127.0.0.1 \(.*certificate.*\)", finding.detail)
        assert "no connection" not in finding.detail


@pytest.mark.parametrize(
    ("moment", "machine"), [("2020-06-30 23:00", "Asia/Tokyo"), ("2020-07-01 01:00", "US/Hawaii")]
)
def test_a_download_counts_from_new_yorks_day(moment, machine, server, store):
    server.routes[IGREA] = igrea(1, 2)
    fetched = datetime.fromisoformat(moment).replace(tzinfo=clock.NEW_YORK)
    with time_machine.travel(fetched.astimezone(ZoneInfo(machine))):
        update(store, "dallas_fed")
    releases = store.sql("FROM releases WHERE series = 'igrea' AND basis = 'published'")
    assert set(releases["released"].dt.date) == {fetched.date()}


def test_settings_come_from_the_file_under_the_environment(monkeypatch):
    Path("oilcast.toml").write_text(
        'retries = 5\ntimeout = 9\n[urls]\ncftc = "http://localhost/c/"'
    )
    monkeypatch.setenv("OILCAST_TIMEOUT", "4")
    monkeypatch.delenv("OILCAST_URL_CFTC")
    settings = load_settings()
    assert (settings.retries, settings.timeout, settings.urls["cftc"]) == (
        5,
        4,
        "http://localhost/c",
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("retrys = 1", "no setting 'retrys'"),
        ("timeout = 'long'", "must be a float"),
        ("timeout = -1", "can't be -1"),
        ("fred_window = 2001", "can't be 2001"),
        ("timeout =", "oilcast.toml"),
    ],
)
def test_a_bad_setting_is_named(text, cause):
    Path("oilcast.toml").write_text(text)
    with pytest.raises(oilcast.InputError, match=cause):
        load_settings()


@pytest.mark.parametrize("keys", [[], ["FRED_API_KEY"]])
def test_a_certificate_that_the_system_trusts_is_trusted(keys, monkeypatch, tmp_path):
    with Loopback(untrusted_tls=True) as server:
        server.authority.cert_pem.write_to_path(tmp_path / "company.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "company.pem"))
        for name in URLS:
            monkeypatch.setenv(f"OILCAST_URL_{name.upper()}", f"{server.url}/{name}")
        for name, value in {"OILCAST_PACE": "0", **dict.fromkeys(keys, KEY)}.items():
            monkeypatch.setenv(name, value)
        server.routes["/fred_csv/fredgraph.csv"] = b"observation_date,CPIAUCSL\n"
        made_up_sources.serve_fred_api(server, CPI_LOG, page_size=9)
        context = FetchContext(Client(load_settings()), {}, date.today())
        assert b"CPIAUCSL" in next(SOURCES["fred"](context)).fetch()


def test_a_source_that_is_silent_or_denies_all_is_soon_left(server, store, monkeypatch):
    server.routes["/cftc/*"] = (403, b"")
    failures = update(store, "cftc")["cftc"].failures
    assert ("HTTP 403" in failures[0], server.count("/cftc/")) == (True, 3)
    expect("hang", monkeypatch)
    server.faults = defaultdict(lambda: ["hang"] * 9)
    assert "left for the next" in update(store, "philadelphia_fed")["philadelphia_fed"].failures[-1]
    assert server.count("/philadelphia_fed/") == 3


def test_a_first_run_that_gets_nothing_names_the_causes_and_shows_progress(server, monkeypatch):
    monkeypatch.setenv("OILCAST_SKIP", ",".join(SOURCES.keys() - {"cftc"}))
    server.routes["/cftc/*"], steps = (403, b""), []
    with pytest.raises(oilcast.Unavailable, match=r"(?s)no source gave any data.*cftc.*HTTP 403"):
        oilcast.Store("new", progress=lambda *step: steps.append(step)).run()
    assert steps[-1] == ("Sources done", 1, 1)


@pytest.mark.parametrize("machine", ["UTC", "Asia/Tokyo", "US/Hawaii"])
def test_today_is_new_yorks_and_a_users_own_today_stands_for_it(machine):
    evening = datetime(2026, 12, 31, 19, 30, tzinfo=clock.NEW_YORK)
    with time_machine.travel(evening.astimezone(ZoneInfo(machine))):
        assert parse_day("today") == parse_day(date.today()) == date(2026, 12, 31)
        assert clock.day_of(ledger.now()) == date(2026, 12, 31)
        assert parse_day("2027-01-02") == date(2027, 1, 2)
