"""The web service and the exports, on one backtest of the simulated market."""

import io
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest
import requests
from fastapi.testclient import TestClient
from python_calamine import CalamineWorkbook

import oilcast as api
from oilcast.pipeline.output import files as export
from oilcast.pipeline.report import write_report
from oilcast.pipeline.sources.download import LastDownload
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.pipeline.web import create_app
from oilcast.vintages.store.disk.folder import Folder
from tests.command import OILCAST, eventually, free_port, oilcast, running


@pytest.fixture(scope="module")
def web(run):
    return TestClient(create_app(Path(run.path)))


def test_the_service_gives_the_stores_tables_as_json_and_csv(web, run):
    rows = web.get("/forecasts?target=rac&vintage=2016-01&above=50").json()
    expected = run.forecast("rac", vintage="2016-01", above=50)
    assert [(row["q05"], row["chance_above"]) for row in rows] == list(
        zip(expected["q05"], expected["chance_above"], strict=True)
    )
    assert {row["data"] for row in rows} == {"simulated"}
    sheet = pd.read_csv(io.StringIO(web.get("/series/cpi?as_of=2016-03-31&format=csv").text))
    assert list(sheet["value"]) == list(run.as_of("2016-03-31", "cpi")["value"])
    assert [row["vintage"] for row in web.get("/vintages").json()] == ["2017-05", "2017-06"]
    assert web.get("/vintages/2017-06?series=rac").json()[-1]["origin"] == "nowcast"
    assert len(web.get("/evaluation?target=wti&table=accuracy").json()) == 6 * 24
    chosen = web.get("/evaluation?target=wti&models=mine,oilcast&horizons=1,6").json()
    assert [(row["model"], row["horizon"]) for row in chosen] == [
        (model, horizon) for model in ("oilcast", "mine") for horizon in (1, 6)
    ]
    assert list(chosen[0])[-14:-11] == ["caveat", "data", "mspe_vs_flat_close"]
    assert "wti_spot" in {row["series"] for row in web.get("/series").json()}
    paths = web.get("/openapi.json").json()["paths"]
    assert {method for route in paths.values() for method in route} == {"get"}


@pytest.mark.parametrize(
    ("address", "parameter"),
    [
        ("/?vintage=soon", "vintage"),
        ("/?vintage=1999-01", "vintage"),
        ("/?model=absent", "model"),
        ("/series/x'; DROP", "series"),
        ("/series/cpi?as_of=2020-02-30", "as_of"),
        ("/series?format=xml", "format"),
        ("/vintages/2001-01", "vintage"),
        ("/vintages/2017-06?series=gold", "series"),
        ("/forecasts?target=gold", "target"),
        ("/forecasts?above=nan", "above"),
        ("/forecasts?model=a.py:f", "model"),
        ("/evaluation", "target"),
        ("/evaluation?target=wti&horizons=0", "horizons"),
        ("/evaluation?target=wti&models=var", "models"),
        ("/evaluation?target=wti&benchmark=var", "benchmark"),
        ("/evaluation?target=wti&first=2017-01&last=2016-01", "first"),
    ],
)
def test_a_bad_parameter_is_named(address, parameter, web):
    answer = web.get(address)
    assert answer.status_code in (404, 422)
    assert parameter in answer.text


@pytest.mark.slow
def test_the_service_sees_new_data_answers_during_a_write_and_knows_when_it_is_stale(
    simulated_store,
):
    web = TestClient(create_app(Path(simulated_store.path)))
    for month in ("2015-01", "2015-02"):
        simulated_store.backtest(last=month, models=["oilcast"], jobs=1)
        with Folder(simulated_store.path).writing():
            assert f"<option selected>{month}" in web.get("/").text
    assert web.get("/health").status_code == 200
    FetchLog({"x": LastDownload("2020-01-01T00:00:00+00:00")}).save(
        Folder(simulated_store.path), "eia"
    )
    assert web.get("/health").status_code == 503


@pytest.mark.parametrize(
    ("name", "file"), [("us_crude_stocks", "t.csv"), ("cpi", "t.xlsx"), ("real_gdp", "t.csv")]
)
def test_a_triangle_reads_back_equal(name, file, run, store):
    window = {"first": "2023-06", "last": "2024-02"}
    with pytest.warns(UserWarning, match="can't mark assumed values"):
        store.import_files(run.export(name, file, **window))
    again = store.triangle(name, **window, strict=True)
    pd.testing.assert_frame_equal(again, run.triangle(name, **window), rtol=1e-12)
    pd.testing.assert_series_equal(
        *(s.snapshot("2023-12").measured(name) for s in (store, run)), rtol=1e-12
    )


def test_a_withdrawal_survives_a_triangle(store, add, tmp_path):
    add("DATE,P91M11,P91M12\n1958:Q4,30,\n1959:Q1,31,27\n")
    oilcast(
        "export",
        "gdp_price_index",
        "t.csv",
        "--first",
        "1991-11",
        "--last",
        "1991-12",
        "--store",
        store.path,
    )
    other = api.Store(tmp_path / "other")
    other.import_files("t.csv")
    assert other.as_of("1991-12-31")["value"].tolist() == [27]


def test_text_never_becomes_a_formula():
    for file in ("t.xlsx", "t.csv"):
        export.write_table(pd.DataFrame({"name": ["=1+1"]}), Path(file))
    assert CalamineWorkbook.from_path("t.xlsx").get_sheet_by_index(0).to_python()[1] == ["=1+1"]
    assert Path("t.csv").read_text() == "name\n'=1+1\n"


def test_the_database_stands_alone(run):
    export.write_database(Folder(run.path), Path("o'brien.duckdb"))
    with duckdb.connect("o'brien.duckdb", read_only=True) as alone:
        alone.execute("SET enable_external_access = false")
        for query in ("FROM as_of('2016-03-31')", "FROM forecasts ORDER BY ALL", "FROM vintages"):
            pd.testing.assert_frame_equal(alone.execute(query).df(), run.sql(query))


@pytest.mark.slow
def test_the_bank_of_englands_package_loads_the_export_and_finds_our_errors(run):
    import forecast_evaluation

    for what in ("forecasts", "outcomes"):
        oilcast("export", what, f"{what}.csv", "--store", run.path)
    data = forecast_evaluation.ForecastData(
        pd.read_csv("outcomes.csv"), pd.read_csv("forecasts.csv")
    )
    rows = data.df.query(
        "source == 'oilcast' and variable == 'wti' and metric == 'levels' and forecast_horizon == 0"
    )
    ours = run.evaluate("wti", table="accuracy").set_index(["model", "horizon"]).loc["oilcast", 1]
    assert (len(rows), (rows["forecast_error"] ** 2).mean()) == (
        ours["n"],
        pytest.approx(ours["mspe"]),
    )


@pytest.mark.slow
def test_a_browser_shows_the_file_and_the_service_with_no_error_and_no_outside_request(
    run, tmp_path
):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or pytest.skip("chromium is not on the PATH")
    file, port = write_report(run._workspace, path=tmp_path / "report.html").as_uri(), free_port()
    service, problems, asked = f"http://127.0.0.1:{port}/", [], []
    command = [*OILCAST, "serve", "--port", str(port), "--store", str(run.path)]
    with running(command, "log") as server, sync_playwright() as playwright:
        eventually(lambda: requests.get(f"{service}health", timeout=5).ok, server, "log")
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.set_default_timeout(180_000)
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("request", lambda request: asked.append(request.url))
        for address in (file, service):
            page.goto(address)
            assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 9
            assert page.evaluate("document.documentElement.scrollWidth") <= 375
        page.select_option("select", "2016-03")
        page.click("button")
        page.wait_for_url("**vintage=2016-03")
        assert page.inner_text("h1") == "Crude oil outlook, March 2016"
        browser.close()
    assert problems == []
    assert all(url.startswith((file, service, "data:")) for url in asked)
