"""A series of the user's own is treated like ours, in its own store alone."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import oilcast
from tests import files
from tests.command import ROOT
from tests.command import oilcast as command

EXAMPLE = f"{ROOT}/examples/other_activity.py:my_var"


@pytest.mark.parametrize(
    ("frequency", "freq", "released"),
    [
        ("daily", "D", "2020-01-13"),
        ("weekly", "W-FRI", "2020-01-15"),
        ("monthly", "MS", "2020-02-12"),
        ("quarterly", "QS", "2020-04-12"),
    ],
)
def test_a_period_is_known_its_lag_after_its_end(store, add, frequency, freq, released):
    store.define("my_index", frequency=frequency, lag_days=12)
    add(files.table("My Index", "2020-01-01", [-1.5, 0, 2, 3], freq))
    assert store.as_of(pd.Timestamp(released) - pd.Timedelta(days=1), "my_index").empty
    (row,) = store.as_of(released, "my_index").itertuples()
    assert (row.value, row.basis) == (-1.5, "assumed")
    assert store.snapshot(on="2021-06-30").measured("my_index").tolist() == [-1.5, 0, 2, 3]


def test_it_has_editions_vintages_and_a_nowcast_until_it_is_stale(store, add):
    store.define("mine", frequency="monthly", lag_days=20, unit="it's <b>")
    add(files.table("mine", "2020-01", [1.0, 2.0]), released="2020-03-20")
    add(files.table("mine", "2020-01", [1.0, 5.0, 6.0]), released="2020-04-20")
    assert store.snapshot(on="2020-04-19").monthly("mine").tolist() == [1, 2, 2, 2]
    assert store.snapshot(on="2020-04-20").monthly("mine").tolist() == [1, 5, 6, 6]
    with pytest.raises(oilcast.Unavailable, match="mine is stale"):
        store.snapshot("2020-09").monthly("mine")
    assert not store.snapshot("2020-04", inputs="public").has("mine")
    store.build("2020-04", "2020-04")
    origins = store.sql("FROM vintages WHERE series = 'mine' ORDER BY period")["origin"]
    assert origins.tolist() == ["published"] * 3 + ["nowcast"]
    assert store.triangle("mine", first="2020-03", last="2020-04").loc["2020-02"].tolist() == [2, 5]
    assert store.sql("FROM catalogue WHERE series = 'mine'")["unit"].item() == "it's <b>"
    assert "mine" in set(store.status()["series"])
    assert (store.rebuild().changes, store.verify()) == ([], [])


def test_a_new_lag_moves_its_releases_and_a_new_frequency_needs_a_retraction(store, add):
    command("define", "mine", "--frequency", "monthly", "--lag-days", 0, "--store", store.path)
    add(files.table("mine", "2020-01", [1.0]))
    store.define("mine", frequency="monthly", lag_days=40)
    assert store.sql("FROM releases")["released"].item().date() == date(2020, 3, 11)
    assert not store.snapshot("2020-02").has("mine")
    with pytest.raises(oilcast.InputError, match=r"mine is monthly; .* retract file\.csv"):
        store.define("mine", frequency="daily", lag_days=0)
    store.retract("file.csv")
    store.define("mine", frequency="daily", lag_days=0)
    assert store.verify() == []


def test_another_store_does_not_know_it(store, add, tmp_path):
    store.define("mine", frequency="monthly", lag_days=0)
    add(files.table("mine", "2020-01", [1.0]))
    with pytest.raises(oilcast.InputError, match=r"no series 'mine'.*oilcast define"):
        oilcast.Store(tmp_path / "other").import_files(tmp_path / "file.csv", series="mine")


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        *((name, {}, "already means") for name in ("cpi", "rwtc", "clz25", "date", "wti_close")),
        ("x'; DROP", {}, "lower-case letters"),
        ("mine", {"frequency": "yearly"}, "choose from daily"),
        ("mine", {"lag_days": -1}, "0 to 3660 whole days"),
    ],
)
def test_a_bad_definition_is_named_and_makes_no_store(store, name, options, cause):
    with pytest.raises(oilcast.InputError, match=cause):
        store.define(name, **{"frequency": "monthly", "lag_days": 0} | options)
    assert not store.path.exists()


def test_the_example_with_rea_under_another_name_is_the_built_in_var(simulated_store):
    rea = simulated_store.snapshot("2015-04").measured("rea")
    # Had the model seen April, which is not yet out, the two would differ.
    rea[pd.Timestamp("2015-04")] = 500
    simulated_store.define("my_activity", frequency="monthly", lag_days=20)
    simulated_store.import_files(rea.to_frame("my_activity"))
    with pytest.raises(oilcast.StoreError, match="simulated"):
        simulated_store.import_files(rea.to_frame("igrea"))
    simulated_store.backtest("2015-04", "2015-04", models=["var", EXAMPLE], jobs=2)
    ours, theirs = (simulated_store.forecast(model=name)["real"] for name in ("var", "my_var"))
    np.testing.assert_allclose(theirs, ours, rtol=1e-6)
