"""An unattended service that loses a source, its prices and its forecast, and gets them back."""

import json
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest
import time_machine
from fastapi.testclient import TestClient
from typer.testing import CliRunner

import oilcast
from oilcast.pipeline import jobs
from oilcast.pipeline.cli import app
from oilcast.pipeline.sources.download import LastDownload
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.pipeline.updates.health import health
from oilcast.pipeline.web import create_app
from oilcast.vintages.catalogue import clock
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from oilcast.vintages.workers import silent
from tests import files
from tests.forecasts.stand_in import wander

DAYS = pd.bdate_range("2019-06-03", "2020-03-31")
REPORT = jobs.plain_steps(silent).report
SPOT = pd.DataFrame({"date": DAYS, "wti_spot": wander(0, len(DAYS), step=0.01).round(2)})


@pytest.fixture
def heard(server, monkeypatch):
    monkeypatch.setenv("OILCAST_WEBHOOK", f"{server.url}/hook/secret")
    server.routes["/hook/secret"] = b"ok"
    return server.posted


@pytest.fixture
def run(store, add):
    """The main job on an evening, when the source has prices up to a day."""
    folder = Folder(store.path)
    folder.create(Ledger(first_vintage="2020-01"))
    add(files.table("cpi", "2019-01", [250.0 + month / 2 for month in range(13)]))

    def on(day, prices_to, failures=(), report=lambda *_: Path()):
        travel.move_to(datetime.fromisoformat(f"{day} 19:30").replace(tzinfo=clock.NEW_YORK))

        def ingest(_):
            store.import_files(SPOT[SPOT["date"] <= prices_to])
            FetchLog({"spot": LastDownload(clock.now().isoformat())}, [*failures]).save(
                folder, "eia"
            )
            return []

        plain = jobs.plain_steps(silent)
        steps = jobs.Steps(ingest, plain.import_files, plain.build, plain.backtest, report)
        return jobs.main_job(steps, str(store.path), jobs.Plan(models=["oilcast"], jobs=1))

    with time_machine.travel(datetime(2020, 2, 27)) as travel:
        yield on


def events(heard):
    told = [json.loads(body) for body in heard]
    heard.clear()
    return [(each["event"], [text[:22] for text in each["problems"]]) for each in told]


def test_a_lost_forecast_fails_the_run_is_named_everywhere_and_is_told_once(run, store, heard):
    with time_machine.travel(datetime(2020, 4, 2)):
        store.import_files(SPOT.rename(columns={"wti_spot": "brent_spot"}))
    web = TestClient(create_app(Path(store.path)))
    run("2020-02-27", "2020-02-27")
    assert web.get("/health").json()["status"] == "degraded"
    assert events(heard) == [("failure", ["The forecast of rac fr"])]

    for day, report in (("2020-03-16", print), ("2020-03-17", REPORT)):
        with pytest.raises(oilcast.Unavailable, match="wti from 2020-03 is missing: wti"):
            run(day, "2020-02-28", ["spot.xls: <b>HTTP 500"], report)
    lost = ["The source eia failed:", "The price of wti is st", "The forecast of wti fr"]
    assert events(heard) == [("failure", [*lost, "The run failed: The fo"])]
    reply = web.get("/health")
    assert (reply.status_code, reply.json()["status"]) == (503, "failing")
    status = CliRunner().invoke(app, ["status", "--store", str(store.path)]).stderr
    page = Path(store.path, "report.html").read_text()
    assert all(text in shown for text in lost for shown in (reply.text, status, page))
    assert "<b>HTTP" not in page
    first, *_ = web.get("/forecasts?target=wti").json()
    assert (first["vintage"], first["prices_from"]) == ("2020-02-01", "2020-02-28")
    assert "the last good forecast, as 2020-03 has none" in first["note"]
    assert web.get("/forecasts?target=wti&vintage=2020-03").status_code == 404

    run("2020-03-18", "2020-03-18")
    assert events(heard) == [("recovery", [*lost, "The run failed: The fo"])]
    assert web.get("/health").status_code == 200
    assert web.get("/forecasts?target=wti").json()[0]["prices_from"] == "2020-03-18"


def test_if_the_data_end_before_its_month_a_run_fails_and_the_last_report_says_so(run, store):
    with pytest.raises(oilcast.Unavailable, match=r"Today's forecast is missing.* to 2020-02"):
        run("2020-03-16", "2020-02-28", report=REPORT)
    page = Path(store.path, "report.html").read_text()
    assert "Crude oil outlook, February 2020" in page
    assert "forecast is missing" in page


def test_what_a_webhook_missed_is_sent_again_and_its_address_is_not_shown(run, server, heard):
    server.routes["/hook/secret"] = (500, b"")
    with pytest.warns(UserWarning, match=r"did not hear of the failure \(HTTP 500\)$"):
        run("2020-02-27", "2020-02-27")
    server.routes["/hook/secret"] = b"ok"
    for _ in range(2):
        run("2020-02-27", "2020-02-27")
    first, second = events(heard)
    assert first == second


def test_a_source_that_is_skipped_is_no_problem(store, add, monkeypatch):
    add(files.table("cpi", "2019-01", [250.0]))
    FetchLog(failures=["HTTP 429"]).save(Folder(store.path), "yahoo")
    assert [each.subject for each in health(Folder(store.path)).problems] == ["yahoo", "all"]
    monkeypatch.setenv("OILCAST_SKIP", "yahoo")
    assert [each.subject for each in health(Folder(store.path)).problems] == ["all"]
