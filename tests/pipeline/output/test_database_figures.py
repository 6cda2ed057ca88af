"""rea from freight rates by cargo, and the paper's two figures."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import oilcast
from tests import files
from tests.command import oilcast as command

MONTHS = pd.date_range("1982-01", "1988-12", freq="MS")
_RNG = np.random.default_rng(1)
GRAIN, COAL, BALTIC = np.exp(_RNG.normal(0, 0.1, (3, len(MONTHS)))) * [[20], [8], [1000]]
CPI = np.linspace(95, 120, len(MONTHS))
# The Baltic index begins in 1985-01, and the rates end in 1985-11. Coal begins in 1982-07.
BEGINS, ENDS, COAL_BEGINS = 36, 47, 6


@pytest.fixture(scope="module")
def shipping(tmp_path_factory):
    rates = pd.DataFrame({"freight_grain": GRAIN, "freight_coal": COAL}, MONTHS)[:ENDS]
    rates.iloc[:COAL_BEGINS, 1] = np.nan
    others = {"cpi": CPI, "us_petroleum_stocks": 1500.0, "us_crude_stocks": 900.0, "wti": 20.0}
    store = oilcast.Store(tmp_path_factory.mktemp("shipping") / "store")
    store.import_files(
        rates,
        pd.DataFrame({"baltic_dry_mean": BALTIC}, MONTHS)[BEGINS:],
        pd.DataFrame(others, MONTHS),
        pd.DataFrame({"oecd_petroleum_stocks": 3000.0 + 15 * np.arange(12)}, MONTHS[-12:]),
    )
    return store


def combined():
    rates = np.append(GRAIN[:COAL_BEGINS], (GRAIN + COAL)[COAL_BEGINS:ENDS] / 2)
    rates *= BALTIC[BEGINS] / rates[BEGINS]
    overlap = (rates[BEGINS:] + BALTIC[BEGINS:ENDS]) / 2
    return np.concatenate([rates[:BEGINS], overlap, BALTIC[ENDS:]])


def expected_rea():
    real, time = 100 * np.log(combined() / CPI)[:-1], np.arange(len(MONTHS) - 1)
    return real - np.polyval(np.polyfit(time, real, 1), time)


def test_rates_by_cargo_give_rea_by_the_papers_steps(shipping):
    np.testing.assert_allclose(shipping.snapshot("1988-12").measured("rea"), expected_rea())


def test_the_figures_show_each_step_and_the_ratio(shipping):
    activity, ratio = shipping.database_figures("1988-12").values()
    cargoes, mean, baltic, both, rea = (axes.lines for axes in activity.axes)
    assert [line.get_label() for line in cargoes] == ["grain", "coal"]
    assert mean[0].get_ydata()[BEGINS] == pytest.approx(1000)
    np.testing.assert_allclose(baltic[0].get_ydata(), BALTIC[BEGINS:])
    np.testing.assert_allclose(both[0].get_ydata(), combined() / combined()[0])
    np.testing.assert_allclose(rea[0].get_ydata(), expected_rea())
    lines = {line.get_label(): line.get_ydata() for line in ratio.axes[0].lines}
    np.testing.assert_allclose(lines["measured"], 2 + np.arange(7) / 100)
    np.testing.assert_allclose(lines["backcast"], np.full(73, 2))
    np.testing.assert_allclose(lines["nowcast"], np.full(6, 2.06))


def test_the_command_writes_the_figures_that_a_vintage_has_data_for(shipping):
    done = command("export", "figures", "out", "--last", "1987-06", "--store", shipping.path)
    assert "data for figure_2_activity alone" in done.stderr
    assert [file.read_bytes()[1:4] for file in Path("out").iterdir()] == [b"PNG"]


def test_with_no_data_for_either_the_causes_are_named(store, add):
    add(files.table("cpi", "2020-01", [250.0]))
    with pytest.raises(oilcast.Unavailable, match=r"rea needs .*; no oecd_petroleum_stocks"):
        store.database_figures("2020-02")
