"""The main job from the sources, on made-up replies."""

import json
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

import oilcast as api
from oilcast.pipeline.jobs import fetch
from oilcast.pipeline.web import create_app
from tests import files
from tests.command import oilcast
from tests.made_up_sources import FIGURE, NOW, TODAY, serve_everything_keyless


def test_without_a_network_one_message_points_to_the_offline_ways(monkeypatch):
    monkeypatch.setenv("OILCAST_BACKOFF", "0")
    (line,) = oilcast("run", check=False).stderr.splitlines()
    assert "--from" in line
    assert "demo" in line
    assert not Path("oilcast-data").exists()


@pytest.mark.slow
def test_status_finds_a_failing_file_that_is_not_the_first(server):
    serve_everything_keyless(server)
    del server.routes["/dallas_fed/igrea.xlsx"]
    del server.routes["/philadelphia_fed/pMvQd.xlsx"]
    rows = json.loads(oilcast("status", "--sources", "--format", "json", check=False).stdout)
    assert [list(row) for row in rows] == [["source", "state", "detail"]] * 9
    failed = [row["source"] for row in rows if row["state"] != "ok"]
    assert failed == ["philadelphia_fed", "dallas_fed"]
    assert not Path("oilcast-data").exists()
    assert server.count("igrea") == 1


@pytest.mark.slow
def test_a_keyless_run_reaches_a_forecast_and_its_record_stands(server, monkeypatch):
    serve_everything_keyless(server)
    del server.routes["/dallas_fed/igrea.xlsx"]
    monkeypatch.setenv("OILCAST_SKIP", "yahoo")
    del server.routes[FIGURE]
    for number in range(1, 5):
        futures = files.petroleum_workbook(f"RCLC{number}", {"2020-01-02": 60.0}, "1/8/2020")
        server.routes[f"/eia/dnav/pet/hist_xls/RCLC{number}d.xls"] = futures
    command = ["run", "--first", NOW - 1, "--models", "equal_six,futures_close,oilcast"]
    done, store = oilcast(*command), api.Store("oilcast-data")
    assert "Forecast of oilcast as of " in done.stdout
    assert "oilcast update --source yahoo" in done.stdout
    assert [line for line in done.stderr.splitlines() if "FAILED" in line] == [
        "FAILED: dallas_fed: igrea.xlsx: 127.0.0.1 answered HTTP 404 Not Found"
    ]
    assert "raw materials index is a proxy" in done.stderr
    assert "provisional" in done.stderr
    assert set(store.skipped(str(NOW))["model"]) == {"futures_spread", "futures_close"}

    assert store.verify() == []
    assert store.rebuild().changes == []
    issued = store.sql("FROM issued ORDER BY ALL")
    assert issued["vintage"].nunique() == 2
    assert "0 computed" in oilcast(*command).stderr
    Path("late.csv").write_bytes(files.table("rac", str(NOW - 2), [500.0]))
    store.import_files("late.csv", released=f"{NOW - 1}-01")
    store.backtest(str(NOW - 1), models=["no_change"])
    assert store.sql("SELECT max(nominal) FROM forecasts").iloc[0, 0] > 300
    assert store.sql("FROM issued ORDER BY ALL").equals(issued)

    web = TestClient(create_app(Path(store.path)))
    assert web.get("/health").json()["failing_sources"] == ["dallas_fed"]


@pytest.mark.slow
def test_a_download_in_another_unit_is_kept_aside_until_the_mistake_is_retracted(
    server, store, add
):
    serve_everything_keyless(server)
    add(files.table("fed_funds", "2015-01", [5000.0]), "wrong.csv")
    (result,) = fetch(str(store.path), ["fred"])
    (failure,) = result.failures
    assert "the unit must be percent" in failure
    assert Path(failure.rpartition(" as ")[2]).is_file()
    assert result.changed == result.downloads - 1 > 0
    assert len(store.as_of(TODAY, "ovx")) > 1000
    store.retract("wrong.csv")
    (result,) = fetch(str(store.path), ["fred"])
    assert (result.failures, result.changed) == ([], 1)
