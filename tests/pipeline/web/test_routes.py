"""Each route gives what the library gives, and names a bad parameter."""

import io
from pathlib import Path

import pandas as pd
import pytest
from fastapi.testclient import TestClient

from oilcast.models.errors import FitError
from oilcast.pipeline.api.store import Store
from oilcast.pipeline.web import create_app


def assert_same(web, route, expected, **asked):
    """As JSON and as CSV."""
    reply = web.get(route, params=asked)
    assert (reply.status_code, reply.headers.get("Warning")) == (200, None), reply.text
    sheet = web.get(route, params=asked | {"format": "csv"}).text
    numbers = list(expected.select_dtypes("number"))
    for table in (pd.DataFrame(reply.json()), pd.read_csv(io.StringIO(sheet))):
        assert set(table) == {*expected, "data"}
        assert set(table["data"]) == {"simulated"}
        pd.testing.assert_frame_equal(
            table[numbers].astype(float), expected[numbers].astype(float).reset_index(drop=True)
        )


@pytest.mark.parametrize(
    ("route", "method", "asked"),
    [
        ("/forecasts", "forecast", {"on": "2016-03-13", "below": 40, "above": 60}),
        ("/forecasts", "forecast", {"vintage": "2016-02", "frequency": "quarterly"}),
        ("/forecasts", "forecast", {"model": "futures_close", "frequency": "annual"}),
        ("/paths", "paths", {"vintage": "2016-02", "count": 7, "seed": 3}),
        ("/evaluation", "evaluate", {"frequency": "annual", "table": "accuracy", "made_in": 3}),
    ],
)
def test_a_route_passes_its_parameters_on(route, method, asked, web, served):
    assert_same(web, route, getattr(served, method)("brent", **asked), target="brent", **asked)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("route", "asked"),
    [
        ("scenario", {"supply_mbd": -1.5, "activity": 20, "months": 3}),
        ("scenario", {"episode": "libya", "shocks": "supply", "inputs": "public"}),
        ("explain", {"question": "forecast", "model": "futures_close"}),
    ],
)
def test_an_analysis_passes_its_parameters_on(route, asked, web, served):
    asked = asked | {"on": "2024-06-14"}
    assert_same(web, f"/{route}", getattr(served, route)("rac", **asked), target="rac", **asked)


@pytest.mark.parametrize("frequency", ["monthly", "quarterly", "annual"])
def test_a_past_forecast_is_that_vintages_own(frequency, web, served):
    asked = {"target": "wti", "frequency": frequency, "first": "2016-02", "last": "2016-02"}
    past = pd.DataFrame(web.get("/forecasts/past", params=asked).json())
    own = served.forecast("wti", vintage="2016-02", frequency=frequency).query("horizon > 0")
    assert list(past["horizon"]) == list(own["horizon"])
    assert list(past["period"]) == list(own["period"].dt.strftime("%F"))
    assert list(past["nominal"]) == pytest.approx(list(own["nominal"]))


def test_models_say_how_far_they_reach_and_how_far_to_trust_them(web):
    rows = {row["model"]: row for row in web.get("/models").json()}
    reach = {name: (row["first_vintage"], row["last_vintage"]) for name, row in rows.items()}
    assert (reach["oilcast"], reach["var"]) == (("2015-01-01", "2016-06-01"), (None, None))
    assert [name for name, row in rows.items() if row["outside"]] == ["bank"]
    assert "may have seen the future" in rows["bank"]["caveat"]
    assert rows["pooled"]["in_sample"] and "In sample" in rows["pooled"]["caveat"]
    assert (rows["oilcast"]["in_sample"], rows["oilcast"]["last_day"]) == (False, "2016-06-30")
    assert not any(row["last_vintage"] for row in web.get("/models?inputs=public").json())


def test_prices_are_of_whole_periods_and_revisions_of_changed_vintages(store, add):
    add("DATE,CPIAUCSL\n2019-01-01,250\n")
    rac = {
        "2020-05-01": [50, 40, 30],
        "2020-06-01": [50, 40, 33, 20],
        "2020-09-01": [50, 41, 33, 20],
    }
    for day, values in rac.items():
        lines = (f"2020-0{month}-01,{value}\n" for month, value in enumerate(values, 1))
        add("date,value\n" + "".join(lines), f"{day}.csv", series="rac", released=day)
    web = TestClient(create_app(Path(store.path)))
    assert web.get("/prices?target=rac&frequency=quarterly").json() == [
        {"target": "rac", "period": "2020-01-01", "nominal": pytest.approx(124 / 3)}
    ]
    assert [(row["series"], row["revisions"]) for row in web.get("/revisions").json()] == [
        ("rac", 2)
    ]
    rows = web.get("/revisions/rac?first=2020-03&last=2020-04").json()
    assert [(r["vintage"], r["period"], r["value"], r["revision"]) for r in rows] == [
        ("2020-05-01", "2020-03-01", 30, 0),
        ("2020-06-01", "2020-03-01", 33, 3),
        ("2020-06-01", "2020-04-01", 20, 0),
    ]


@pytest.mark.parametrize(
    ("address", "parameter"),
    [
        ("/forecasts?on=2016-02-30", "on"),
        ("/forecasts?on=0001-01-01", "on"),
        ("/forecasts?on=2999-01-01", "on"),
        ("/forecasts?on=1950-01-01", "on"),
        ("/forecasts?on=2016-03-01&vintage=2016-03", "vintage"),
        ("/forecasts?on=2016-03-01&model=own.py:mine", "model"),
        ("/forecasts?below=-1", "below"),
        ("/forecasts?frequency=weekly", "frequency"),
        ("/forecasts?inputs=public", "inputs"),
        ("/forecasts/past?target=wti&model=oilcst", "model"),
        ("/forecasts/past?target=wti&first=2030-01", "first"),
        ("/paths?count=0", "count"),
        ("/paths?count=10000", "count"),
        ("/paths?target=wti&count=10001", "count"),
        ("/paths?seed=-1", "seed"),
        ("/evaluation?target=wti&models=own.py:mine", "models"),
        ("/evaluation?target=wti&frequency=annual&horizons=3", "horizons"),
        ("/scenario?supply=-100", "supply"),
        ("/scenario?supply=inf", "supply"),
        ("/scenario?supply=1&supply_mbd=1", "supply_mbd"),
        ("/scenario?supply=1&months=99", "months"),
        ("/scenario?supply=1&sign_months=0", "sign_months"),
        ("/scenario?supply=1&model=own.py:mine", "model"),
        ("/scenario?episode=flood", "episode"),
        ("/explain?horizons=24", "horizons"),
        ("/explain?on=2999-01-01", "on"),
        ("/revisions/gold", "series"),
        ("/revisions/cpi?first=1990-01&last=2020-01", "first"),
        ("/revisions/cpi?last=1900-01", "last"),
        ("/revisions/cpi?first=2099-01", "first"),
    ],
)
def test_a_bad_parameter_is_named(address, parameter, web):
    reply = web.get(address)
    assert reply.status_code in (404, 422)
    detail = reply.json()["detail"]
    named = detail.split(":")[0].split(", ") if isinstance(detail, str) else detail[0]["loc"]
    assert parameter in named


def test_a_model_that_cannot_be_fitted_is_no_fault_of_the_service(web, monkeypatch):
    def fail(*_, **__):
        raise FitError("it did not converge")

    monkeypatch.setattr(Store, "paths", fail)
    reply = web.get("/paths?vintage=2015-05")
    assert (reply.status_code, reply.json()["detail"]) == (404, "vintage: it did not converge")
