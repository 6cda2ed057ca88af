"""What the terminal shows is what the API gives, and no more than was asked."""

import io
import re
import shutil

import pandas as pd
import pytest

import oilcast
from oilcast.pipeline.cli import track_record

MODEL = "flat_close"


@pytest.fixture(scope="module")
def ran(simulated_path, tmp_path_factory):
    store = oilcast.Store(shutil.copytree(simulated_path, tmp_path_factory.mktemp("ran") / "store"))
    store.backtest("2015-01", "2016-02", models=["eia"], jobs=1)
    return store


@pytest.fixture
def ask(ran, run):
    def ask(*arguments):
        code, out, err = run(*arguments, "--store", ran.path)
        assert code == 0, err
        return out, err

    return ask


def numbers(text, label):
    (line,) = re.findall(rf"^{re.escape(label)}  .*", text, re.MULTILINE)
    return [float(each) for each in re.findall(r"[\d.]+", line[len(label) :])]


def rounded(values):
    return [float(f"{each:.2f}") for each in values]


def test_the_short_table(ran, ask):
    out, err = ask("forecast", "--model", MODEL)
    assert re.findall(r"^((?:\w+ )?20\d\d(?: \*)?)  ", out, re.MULTILINE) == [
        *("Mar 2016", "Apr 2016", "May 2016", "Q1 2016 *", "Q2 2016", "Q3 2016", "Q4 2016"),
        *("Q1 2017", "2016 *", "2017"),
    ]
    years = ran.forecast(model=MODEL, frequency="annual").query("horizon == 1")
    expected = years[["nominal", "q05", "q95"]].to_numpy().ravel()
    assert numbers(out, "2017") == rounded(expected)
    assert max(map(len, out.splitlines())) <= 100
    assert "last stored forecast. The data reach 202" in err


def test_chances_and_real_prices(ran, ask):
    asked = ("forecast", "--model", MODEL, "--target", "wti", "--frequency", "monthly", "--real")
    out, _ = ask(*asked, "--above", 70, "--below", 45)
    row = ran.forecast("wti", model=MODEL, above=70, below=45).iloc[-1]
    known = ran.snapshot("2016-02")
    to_today = known.latest("cpi") / 100 / known.price_level[-1]
    prices = to_today * row[["nominal", "q05", "q95"]].to_numpy(float)
    chances = row[["chance_above", "chance_ever_above", "chance_below", "chance_ever_below"]]
    assert numbers(out, "Feb 2018")[:3] == rounded(prices)
    assert numbers(out, "Feb 2018")[3:] == [round(100 * each) for each in chances]
    assert "in dollars of February 2016" in out
    table = pd.read_csv(io.StringIO(ask(*asked, "--format", "csv")[0]))
    assert table["real_today_q95"].iloc[-1] == pytest.approx(prices[2])
    assert " ".join(table.columns[:19]) == (
        "vintage target model horizon period nominal real q05 q10 q25 q50 q75 q90 q95 "
        "assumed_share strict note prices_from data"
    )


def test_paths_are_few_on_the_terminal_and_whole_in_a_file(ran, ask):
    asked = ("paths", "--model", MODEL, "--count", 30, "--seed", 4)
    expected = ran.paths(model=MODEL, count=30, seed=4)
    out, _ = ask(*asked)
    shown = expected.query("horizon == 24 and path <= 2")["nominal"].to_numpy()
    assert numbers(out, "Feb 2018") == rounded(shown)
    assert len(out.splitlines()) < 30
    ask(*asked, "--output", "paths.csv")
    written = pd.read_csv("paths.csv")
    assert written["nominal"].to_numpy() == pytest.approx(expected["nominal"].to_numpy())
    assert set(written["data"]) == {"simulated"}


def test_only_the_skips_that_were_asked_about(ask):
    def said(first, last, model):
        return ask("backtest", "--first", first, "--last", last, "--models", model)[1]

    assert "every price: eia 2." in said("2015-11", "2016-02", "eia")
    assert "skip" not in said("2016-01", "2016-02", "eia")
    assert "skip" not in said("2015-11", "2016-02", MODEL)


def test_the_closing_track_record_leaves_out_a_handful(ran, capsys):
    track_record.print_track_record(ran, "2015-01")
    out = capsys.readouterr().out
    scores = ran.evaluate("rac", benchmark="last_close", table="accuracy")
    ratios = scores.set_index(["model", "horizon"])["mspe_ratio"]
    assert numbers(out, "no_change")[6:9] == rounded(ratios["no_change"][[1, 3, 12]])
    assert "eia" in ratios and "\neia" not in out


def test_coverage_is_shown_for_quarters_if_there_are_enough(ran, ask, monkeypatch):
    asked = ("evaluate", "--target", "wti", "--frequency", "quarterly", "--horizons", "1,2")
    assert "coverage is not shown" in ask(*asked)[0]
    monkeypatch.setattr(track_record, "FEWEST_SCORED", 2)
    scores = ran.evaluate("wti", frequency="quarterly", horizons=[1, 2], models=[MODEL])
    _, coverage = ask(*asked)[0].split("inside the 90% band")
    assert numbers(coverage, MODEL) == [round(100 * each) for each in scores["coverage_90"]]


def test_exports_take_a_window(ask):
    for what, column in (("forecasts", "vintage_date"), ("outcomes", "date")):
        ask("export", what, "all.csv")
        ask("export", what, "some.csv", "--first", "2015-03", "--last", "2015-04")
        expected = pd.read_csv("all.csv").query(f"{column} in ('2015-03-31', '2015-04-30')")
        assert len(expected) and pd.read_csv("some.csv").equals(expected.reset_index(drop=True))
