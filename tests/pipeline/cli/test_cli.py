import csv
import io
import json
from contextlib import redirect_stdout
from pathlib import Path

import pytest

import oilcast as api
from tests import files
from tests.command import oilcast


@pytest.mark.slow
def test_the_demo_says_that_it_is_simulated_on_every_output(simulated_store, run):
    store = ("--store", simulated_store.path)
    window = ("--first", "2015-01", "--last", "2015-03", "--models", "futures_close")
    code, out, err = run("demo", *window, *store)
    assert code == 0
    assert "0 new" in err
    assert "No track record of WTI, Brent, RAC" in out
    assert "[simulated] Forecast of futures_close from the data of March 2015" in out
    for command in (
        ["forecast", "--model", "last_close"],
        ["evaluate", "--target", "rac"],
        ["status"],
    ):
        _, out, err = run(*command, *store, "--format", "json")
        assert {row["data"] for row in json.loads(out)} == {"simulated"}
        assert "SIMULATED" in err
    Path("real.csv").write_bytes(files.table("rac", "2010-01", [70.0]))
    assert "holds simulated data" in run("import", "real.csv", *store)[2]


def test_the_demo_keeps_out_of_a_store_of_market_data(store, add, run):
    add(files.table("rac", "2010-01", [70.0]))
    code, _, err = run("demo", "--store", store.path)
    assert (code, "holds market data" in err) == (1, True)


@pytest.mark.slow
def test_run_names_the_models_that_it_could_not_run(run):
    Path("in").mkdir()
    Path("in/README.md").write_text("Notes")
    Path("in/wti.csv").write_bytes(files.table("wti", "2010-01", [70.0 + m for m in range(12)]))
    Path("in/cpi.csv").write_bytes(files.table("cpi", "2010-01", [200.0] * 12))
    code, out, _ = run("run", "--from", "in", "--first", "2010-11", "--models", "oilcast,equal_six")
    assert code == 0
    assert "no wti_spot was known" in out
    assert "Forecast of equal_six from the data of December 2010" in out
    assert "81.00" in out
    assert Path("oilcast-data/store.json").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["import", "absent.csv"], "absent.csv: No such file"),
        (["import", "file.csv", "--released", "soon"], "YYYY-MM-DD"),
        (["build", "--first", "2020-13"], "not a month"),
        (["build", "--first", "2020-05", "--last", "2020-01"], "is after the last"),
        (["build", "--first", "2020-05", "--last", "2999-01"], "in the future"),
        (["build"], "needs the CPI"),
        (["backtest", "--models", "vra"], "there is no model 'vra'"),
        (["forecast", "--target", "gold"], "no target 'gold'"),
        (["forecast"], "run `oilcast backtest`"),
        (["evaluate", "--target", "wti"], "has an outcome"),
        (["sql", "SELECT nothing"], "nothing"),
        (["fit", "bek"], "did you mean bekk?"),
        (["paths", "--count", "0"], "from 1 to 10,000"),
        (["paths", "--output", "a.csv", "--format", "json"], "not both"),
        (["export", "paths", "a.csv", "--first", "2010-01"], "oilcast paths"),
        (["export", "forecasts", "a.csv", "--first", "2010-01"], "no forecasts from 2010-01"),
    ],
)
def test_a_bad_request_gets_its_cause(arguments, cause, store, add, run):
    add(files.table("rac", "2010-01", [70.0]))
    code, out, err = run(*arguments, "--store", store.path)
    assert (code, out) == (1, "")
    assert cause in err


def test_formats_hold_only_the_table_and_text_stays_text(store, add, run, monkeypatch):
    add(files.table("rac", "2010-01", [70.125]), "=cmd().csv")
    monkeypatch.setenv("OILCAST_STORE", str(store.path))
    query = (
        "SELECT name, period, -value AS value, NULL AS gap FROM releases JOIN inputs USING (input)"
    )
    assert json.loads(run("sql", query, "--format", "json")[1]) == [
        {"name": "=cmd().csv", "period": "2010-01-01", "value": -70.125, "gap": None}
    ]
    rows = list(csv.reader(io.StringIO(run("sql", query, "--format", "csv")[1])))
    assert rows[1:] == [["'=cmd().csv", "2010-01-01", "-70.125", ""]]
    assert "\x1b" not in run("sql", "SELECT chr(27) || '[2J'")[1]


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_sql_writes_rows_before_the_query_ends(form, store, add, run):
    add(files.table("rac", "2010-01", [70.0]))
    query = "SELECT if(range < 5e6, range, error('late')) AS number FROM range(6000000)"

    class Head(io.StringIO):
        def write(self, text):
            if self.tell() > 200_000:
                raise KeyboardInterrupt
            return super().write(text)

        def writelines(self, lines):
            for line in lines:
                self.write(line)

    with redirect_stdout(Head()) as head:
        _, _, err = run("sql", query, "--store", store.path, "--format", form)
    assert "6000" in head.getvalue() and "late" not in err


def test_a_later_longer_cell_is_not_cut(store, add, run):
    add(files.table("rac", "2010-01", [70.0]))
    query = "SELECT if(range < 5500, 'a', 'longer') AS b, range AS c FROM range(5501)"
    lines = run("sql", query, "--store", store.path)[1].splitlines()
    assert (len(lines), lines[2], lines[-1]) == (5503, "a     0", "longer  5500")


def test_models_are_listed_with_no_store(run):
    code, out, _ = run("models")
    names = [row["model"] for row in json.loads(run("models", "--format", "json")[1])]
    assert code == 0 and "oilcast" in names
    assert all(f"\n  {name} " in out for name in names)
    assert max(map(len, out.splitlines())) <= 100


def test_an_unreadable_file_gets_one_line():
    Path("bad.csv").write_text("date,wti\n2020-01,fifty\n")
    (line,) = oilcast("import", "bad.csv", check=False).stderr.splitlines()
    assert "bad.csv: row 2" in line


def test_sql_starts_without_the_heavy_libraries(store, add):
    add(files.table("rac", "2010-01", [70.0]))
    done = oilcast("sql", "FROM releases", "--store", store.path, PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "duckdb" in imported
    assert not imported & {"prefect", "numba", "scipy", "matplotlib"}


def test_every_exported_name_exists():
    assert all(callable(getattr(api, name)) for name in api.__all__)


def test_a_forecast_names_the_day_of_its_prices_and_warns_if_they_are_old(simulated_store, run):
    ask = ("forecast", "--store", simulated_store.path, "--target", "wti", "--model", "storage")
    code, out, err = run(*ask, "--on", "2016-09-04", "--inputs", "public", "--format", "json")
    assert [row["horizon"] for row in json.loads(out)] == list(range(25))
    assert "The last prices of WTI are from 2 September 2016." in err
    assert "carried by futures from 2016-08-29" in err
    assert "warning" not in err
    code, out, err = run(*ask, "--on", "2025-01-09")
    assert "warning: WTI's prices of 2024-12-31 are 9 days old on 2025-01-09" in err
    code, out, err = run(*ask, "--on", "2025-01-31")
    assert (code, "storage was skipped on 2025-01-31: wti is stale" in err) == (1, True)
