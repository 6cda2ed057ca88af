"""Mistakes that would otherwise end as if all were well."""

from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest
import time_machine
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import oilcast
from oilcast.forecasts.stored.issued import issue
from oilcast.pipeline.cli import app
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from tests import files
from tests.forecasts.stand_in import wander

DAYS = pd.bdate_range("2019-06-03", "2020-06-30")
SPOT = pd.DataFrame({"date": DAYS, "wti_spot": wander(0, len(DAYS), step=0.01).round(2)})
MODELS = """import oilcast

def typo(known, target):
    price = known.real_price(target)
    return oilcast.Forecast(pirce)

def nominal(known, target):
    return oilcast.Forecast(known.latest(target.name))

def needy(known, target):
    return oilcast.Forecast(known.latest("world_production"))
"""


@pytest.fixture
def small(store, add):
    """Its CPI ends in 2019-11, seven months before its prices."""
    Folder(store.path).create(Ledger(first_vintage="2020-01"))
    add(files.table("cpi", "2019-01", [252.0 + month / 2 for month in range(11)]), "cpi.csv")
    add(SPOT.to_csv(index=False), "spot.csv")
    Path("my.py").write_text(MODELS)
    return store


def test_a_model_that_only_crashes_is_stopped_with_its_error_and_line(small):
    with pytest.raises(oilcast.InputError, match=r"NameError.*pirce.*\(my.py, line 5\)"):
        small.backtest(models="my.py:typo", jobs=1)
    with pytest.warns(UserWarning, match="typo") as told:
        small.backtest(models="my.py:typo,oilcast", jobs=1)
    assert "line 5" in str(told[0].message)
    assert len(small.forecast("wti")) == 24


def test_a_model_that_never_has_its_data_or_gives_nominal_prices_is_remarked(small):
    with pytest.warns(UserWarning, match="needy made no forecast.*no world_production"):
        small.backtest(models="my.py:needy", jobs=1)
    with pytest.warns(UserWarning, match=r"2\.6 times.*looks nominal"):
        small.backtest(models="my.py:nominal", jobs=1)
    assert small.forecast("wti", model="nominal")["note"].str.contains("looks nominal").all()


def test_old_prices_and_a_late_cpi_are_told_and_block_nothing(small):
    small.backtest(models="oilcast", jobs=1)
    with time_machine.travel(datetime(2021, 10, 30, 12)):
        undated, dated = small.forecast("wti"), small.forecast("wti", vintage="2020-06")
        page = small.report().read_text()
    assert undated["nominal"][0] == pytest.approx(SPOT["wti_spot"].iloc[-1], rel=0.02)
    assert "the CPI is stale: its last month is 2019-11" in dated["note"][0]
    age = "prices of 2020-06-30 are 487 days old"
    assert (age in undated["note"][0], age in dated["note"][0], age in page) == (True, False, True)
    assert ("Where oil is now" in page, "Where oil stood on 30 June 2020" in page) == (False, True)


def test_only_the_models_that_are_outdated_are_called_so(small, add):
    small.backtest(models="oilcast,futures_close", jobs=1)
    add(files.table("cpi", "2019-12", [258.0]), "later.csv")
    small.backtest(models="oilcast", jobs=1)
    status = CliRunner().invoke(app, ["status", "--store", str(small.path)]).stderr
    assert "older than their data for futures_close; run" in status


def test_what_was_issued_on_an_input_that_is_retracted_is_marked(small, add):
    def issued():
        small.backtest(models="oilcast", jobs=1)
        issue(Folder(small.path), parse_month("2020-06"), ["oilcast"])
        query = (
            "SELECT any_value(retracted_inputs) FROM issued GROUP BY issued_at ORDER BY issued_at"
        )
        return small.sql(query).iloc[:, 0].fillna("").tolist()

    issued()
    add(files.table("cpi", "2019-12", [259.0]), "it's {wrong}.csv")
    assert issued() == ["", ""]
    small.retract("it's {wrong}.csv")
    add(files.table("cpi", "2019-12", [258.0]), "right.csv")
    assert issued() == ["", "it's {wrong}.csv", ""]


def test_exported_forecasts_say_what_they_are_and_have_real_dates(small):
    small.backtest("2020-06", models="oilcast", jobs=1)
    done = CliRunner().invoke(app, ["export", "forecasts", "f.xlsx", "--store", str(small.path)])
    book = CalamineWorkbook.from_path("f.xlsx")
    first = dict(zip(*book.get_sheet_by_index(0).to_python()[:2], strict=True))
    assert (str(first["date"]), type(first["date"]).__name__) == ("2020-07-31", "date")
    assert (first["forecast_horizon"], first["months_after_vintage"]) == (0, 1)
    assert first["unit"] == "1982-84 dollars per barrel"
    about = str(book.get_sheet_by_name("About").to_python())
    assert all(
        "1982-84" in text and "horizon 1" in " ".join(text.split()) for text in (about, done.stderr)
    )


@pytest.mark.parametrize("option", ["models", "benchmark"])
def test_a_misspelt_model_is_refused_before_any_score(option, small):
    with pytest.raises(oilcast.InputError, match="did you mean oilcast"):
        small.paper_table("wti", **{option: "oilcst"})
