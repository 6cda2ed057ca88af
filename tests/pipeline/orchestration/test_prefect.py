"""Schedules and Dask on real servers and processes, all on this machine, with made-up replies."""

import shutil
import sys
import time
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pandas as pd
import pytest
import requests

import oilcast as api
from tests import made_up_sources
from tests.command import OILCAST, eventually, free_port, oilcast, running
from tests.made_up_sources import NOW, TODAY, fred_csv

pytestmark = pytest.mark.slow
KEY = "MARKER0123456789abcdefMARKER0123"


def test_a_schedule_fires_sees_a_revision_and_survives_a_restart(server, monkeypatch):
    port, store = free_port(), api.Store("oilcast-data")
    prices = pd.Series(50.0, pd.bdate_range(end=TODAY - timedelta(1), periods=90))
    cpi = pd.Series(300.0, pd.date_range(end=str(NOW - 2), periods=6, freq="MS"))
    daily = ("DCOILWTICO", "DCOILBRENTEU", "T10Y3M", "VIXCLS", "OVXCLS")
    server.routes["/fred_csv/fredgraph.csv"] = lambda query: fred_csv(
        query["id"], prices if query["id"] in daily else cpi
    )
    made_up_sources.serve_eia_api(server, ["2020-01", "2020-02", "2020-03"], page_size=9)
    server.routes["/eia_api/international/data/"] = (403, f'{{"error": "bad {KEY}"}}'.encode())
    variables = {
        "EIA_API_KEY": KEY,
        "OILCAST_PREFECT_PORT": str(port),
        "OILCAST_SNAPSHOT_CRON": "* * * * *",
        "OILCAST_SKIP": "outlook,philadelphia_fed,dallas_fed,world_bank,cftc,yahoo",
    }
    Path("pipeline.py").write_text("raise SystemExit('the user file ran')")
    command = [*OILCAST, "schedule", "--models", "last_close", "--first", str(NOW)]

    def prefect(what):
        return requests.post(
            f"http://127.0.0.1:{port}/api/{what}/filter", json={}, timeout=20
        ).json()

    def cpi_releases():
        query = "FROM releases WHERE series = 'cpi' AND basis = 'published' AND period = ?"
        return sorted(store.sql(query, [cpi.index[-1]])["value"])

    def top_runs():
        return [run for run in prefect("flow_runs") if run["deployment_id"] and run["end_time"]]

    with running(command, "log", **variables) as scheduler:
        # No close has run this month, so one runs at once.
        eventually(lambda: len(store.sql("FROM issued")), scheduler, "log")
        cpi.iloc[-1] = 301.5
        eventually(lambda: cpi_releases() == [300, 301.5], scheduler, "log")
        # The daily run forecasts from it too.
        eventually(lambda: store.sql("FROM issued")["inputs"].nunique() > 1, scheduler, "log")
        eventually(lambda: any(run["auto_scheduled"] for run in top_runs()), scheduler, "log")
        spans = sorted(
            (run["start_time"], run["end_time"]) for run in top_runs() if run["start_time"]
        )
        assert all(earlier[1] <= later[0] for earlier, later in pairwise(spans))
        assert {task["name"] for task in prefect("task_runs")} >= {"eia", "fred"}

    stopped = datetime.now(UTC)
    time.sleep(61 - stopped.second)
    with running(command, "log", **variables) as scheduler:

        def caught_up():
            runs = [run for run in top_runs() if datetime.fromisoformat(run["end_time"]) > stopped]
            return {(run["auto_scheduled"], run["state_type"] == "CANCELLED") for run in runs}

        # The missed run is cancelled, and one that nobody scheduled makes up for it.
        eventually(lambda: caught_up() >= {(True, True), (False, False)}, scheduler, "log")
        deployments = prefect("deployments")
        assert [(d["paused"], d["schedules"][0]["active"]) for d in deployments] == [
            (False, True)
        ] * 2

    log = Path("log").read_text()
    assert "bad REDACTED" in log
    assert "these sources failed, and the others landed: eia" in log
    # A traceback would end in a line that starts with the error's module.
    assert not [line for line in log.splitlines() if line.startswith("oilcast.")]
    kept = [file for file in Path().rglob("*") if file.is_file()]
    assert Path("oilcast-data.prefect/prefect.db") in kept
    assert [file for file in kept if KEY.encode() in file.read_bytes()] == []


def test_a_backtest_on_two_dask_workers_equals_the_local_one(simulated_store, tmp_path):
    local = api.Store(shutil.copytree(simulated_store.path, tmp_path / "local"))
    local.backtest("2015-01", "2016-02", models=["equal_six"], jobs=1)
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address = f"tcp://127.0.0.1:{port}"
    scheduler = [*dask, "scheduler", "--host", "127.0.0.1", "--port", str(port), "--no-dashboard"]
    scheduler += ["--dashboard-address", "127.0.0.1:0"]
    workers = [
        *dask,
        "worker",
        address,
        "--host",
        "127.0.0.1",
        "--nworkers",
        "2",
        "--nthreads",
        "1",
    ]
    for command in (scheduler, workers):
        command += ["--preload", "pipeline.orchestration.cluster"]
    home = {"PREFECT_HOME": str(tmp_path / "workers")}
    with (
        running(scheduler, "dask.log", **home),
        running([*workers, "--no-dashboard"], "dask.log", **home),
    ):
        window = ["--first", "2015-01", "--last", "2016-02", "--models", "equal_six"]
        done = oilcast("backtest", *window, "--dask", address, "--store", simulated_store.path)
    assert "14 computed" in done.stderr
    log = Path("dask.log").read_text()
    assert log.count("Register worker") == 2
    assert log.count("Task run 'vintages") >= 3
    query = "FROM forecasts ORDER BY ALL"
    pd.testing.assert_frame_equal(simulated_store.sql(query), local.sql(query), check_exact=True)
