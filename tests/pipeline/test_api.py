"""`Store` does what the commands do."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer

import oilcast
from oilcast.pipeline.cli import app
from tests import files
from tests.command import ROOT, environment


@pytest.fixture(scope="module")
def run(simulated_path, tmp_path_factory):
    store = oilcast.Store(shutil.copytree(simulated_path, tmp_path_factory.mktemp("api") / "store"))
    store.backtest("2015-01", "2015-06", models=["oilcast"], jobs=1)
    return store


def lines(figure):
    return {line.get_label(): np.array(line.get_ydata()) for line in figure.axes[0].lines}


def test_every_command_but_the_two_servers_is_a_method():
    names = {name.replace("-", "_") for name in typer.main.get_command(app).commands}
    assert names - set(dir(oilcast.Store)) == {"import", "schedule", "serve"}


def test_run_imports_backtests_and_reports(store):
    Path("in").mkdir()
    Path("in/cpi.csv").write_bytes(files.table("cpi", "1990-01", np.linspace(130, 140, 30)))
    Path("in/rac.csv").write_bytes(files.table("wti", "1990-01", 20 + np.sin(np.arange(30))))
    with pytest.raises(oilcast.InputError, match="did you mean no_change"):
        store.run("in", models="no_chance")
    assert not store.path.exists()
    outcome = store.run("in", last="1992-02", models="no_change", jobs=1)
    assert (outcome.imported.files_added, outcome.forecasts.computed) == (2, 3)
    assert store.report("page.html", model="no_change").read_text() == outcome.report.read_text()


def test_update_warns_of_a_source_that_failed(store, server):
    with pytest.warns(UserWarning, match="dallas_fed failed: .*404"):
        (result,) = store.update("dallas_fed")
    assert result.downloads == 0


def test_a_triangle_is_indexed_by_month_and_exported_with_its_caveat(run):
    triangle = run.triangle("rac", first="2016-03", last="2016-05")
    assert (triangle.index.name, triangle.columns.name) == ("period", "vintage")
    known = run.as_of("2016-04-30", "rac").set_index("period")["value"]
    assert triangle.loc["2016-02", "2016-04"] == known["2016-02-01"]
    with pytest.warns(UserWarning, match="assumed values"):
        written = run.export("rac", "rac.csv", first="2016-03", last="2016-05")
    np.testing.assert_equal(
        pd.read_csv(written, skiprows=1, index_col=0).to_numpy(), triangle.to_numpy()
    )


def test_the_charts_draw_the_stores_figures(run):
    fan = run.fan_chart("brent", vintage="2015-03")
    np.testing.assert_equal(
        lines(fan)["Forecast"], run.forecast("brent", vintage="2015-03")["nominal"].to_numpy()
    )
    assert "simulated" in fan.axes[0].get_title("left")
    assert fan._repr_png_().startswith(b"\x89PNG")
    scores = run.evaluate("wti", table="accuracy", models="oilcast")["mspe_vs_last_close"]
    np.testing.assert_equal(
        lines(run.track_record_chart("wti"))["To the last close"], scores.to_numpy()
    )
    with pytest.raises(oilcast.InputError, match="bekk"):
        run.track_record_chart("wti", model="bekk")
    drawn = lines(run.revision_chart("rac", first="2016-03", last="2016-09"))
    first, latest = (
        run.snapshot(month).measured("rac")["2016-02-01"] for month in ("2016-04", "2016-09")
    )
    assert (drawn["First held"][0], drawn["Latest"][0]) == (first, latest)
    assert first != latest


def test_a_name_serves_for_a_target(run):
    known, brent = run.snapshot("2016-03"), oilcast.Target("brent", "brent")
    assert known.real_prices("brent").equals(known.real_prices(brent))
    assert known.real_price("BRENT") == known.real_prices(brent).iloc[-1]
    assert known.outlook("brent").equals(known.outlook(brent))
    assert run.forecast(brent).equals(run.forecast("brent"))


@pytest.mark.parametrize(
    ("model", "options", "cause"),
    [
        ("garch", {}, "choose from bekk, .*macro_finance"),
        ("storage", {"lags": 2}, "no storage option 'lags'; choose from paper, elasticity, draws"),
        ("ms_svar", {"regimes": 5}, "--regimes must be at least 2 and at most 4, not 5"),
        ("bekk", {"form": "full"}, "no --form 'full'; choose from diagonal"),
        ("bekk", {"first": "2016-02", "last": "2016-01-05"}, "is after --last"),
    ],
)
def test_fit_names_a_mistaken_option(run, model, options, cause):
    with pytest.raises(oilcast.InputError, match=cause):
        run.fit(model, **options)


@pytest.mark.slow
def test_the_example_goes_from_an_empty_folder_to_a_table_for_a_paper():
    command = [sys.executable, ROOT / "examples/table_for_a_paper.py"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment())
    assert done.returncode == 0, done.stderr
    assert "dm_p" in done.stdout
    table = Path("table.tex").read_text()
    assert all(part in table for part in (r"\toprule", r"my\_var", "SIMULATED DATA"))
    assert Path("track_record.png").read_bytes().startswith(b"\x89PNG")
