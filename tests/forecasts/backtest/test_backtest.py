import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.registry import roster
from oilcast.vintages.catalogue.series import CATALOGUE
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.readers.options import ReadOptions
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.ingest.importing import import_payloads
from oilcast.vintages.store.ingest.payloads import Payload
from tests import files

QUICK = ["futures_close", "var"]


def test_one_vintage_alone_equals_the_full_run_on_two_workers(simulated_store, tmp_path):
    alone = oilcast.Store(shutil.copytree(simulated_store.path, tmp_path / "alone"))
    for store in (simulated_store, alone):
        folder = Folder(store.path)
        folder.save_ledger(replace(folder.ledger(), first_vintage="2015-06"))
    models = ["inverse_mspe", "futures_close"]
    simulated_store.backtest("2015-06", "2016-09", models=models, jobs=2)
    alone.backtest("2016-09", "2016-09", models=models, jobs=1)
    expected = simulated_store.sql("FROM forecasts WHERE vintage = '2016-09-01' ORDER BY ALL")
    assert len(expected) == 10 * 3 * 24
    bands = "FROM quantiles WHERE vintage = '2016-09-01' ORDER BY ALL"
    pd.testing.assert_frame_equal(alone.sql(bands), simulated_store.sql(bands), check_exact=True)
    pd.testing.assert_frame_equal(
        alone.sql("FROM forecasts ORDER BY ALL"), expected, check_exact=True
    )


def test_a_second_run_does_only_what_changed(simulated_store):
    def computed(last):
        built = simulated_store.build("2016-01", last, jobs=1)
        return built.computed, simulated_store.backtest(
            "2016-01", last, models=QUICK, jobs=1
        ).computed

    assert [computed("2016-03"), computed("2016-03"), computed("2016-04")] == [
        (3, 3),
        (0, 0),
        (1, 1),
    ]
    dated = ReadOptions(released=pd.Timestamp("2016-03-05").date())
    revision = Payload("revision", files.table("rac", "2010-01", [33.0]), dated)
    import_payloads(Folder(simulated_store.path), [revision])
    assert simulated_store.outdated_vintages() == ["2016-03", "2016-04"]
    assert computed("2016-04") == (2, 2)
    assert simulated_store.outdated_vintages() == []


def test_vintages_that_are_run_again_for_their_errors_stay_listed(simulated_store):
    simulated_store.backtest("2015-02", "2015-03", models=["no_change"], jobs=1)
    revision = Payload(
        "late", files.table("rac", "2010-01", [33.0]), ReadOptions(released=date(2015, 1, 5))
    )
    import_payloads(Folder(simulated_store.path), [revision])
    simulated_store.backtest("2015-04", "2015-04", models=["no_change"], jobs=1)
    assert simulated_store.sql("SELECT DISTINCT month(vintage) m FROM quantiles ORDER BY 1")[
        "m"
    ].tolist() == [2, 3, 4]
    assert simulated_store.outdated_vintages() == []


def test_strict_skips_what_rests_on_assumed_data(simulated_store):
    simulated_store.build("2016-01", "2016-01", strict=True)
    simulated_store.backtest("2016-01", "2016-01", models=QUICK, strict=True)
    assert simulated_store.sql("FROM vintages WHERE origin = 'assumed'").empty
    assert simulated_store.sql("SELECT max(assumed_share) FROM forecasts").iloc[0, 0] == 0
    (reason,) = simulated_store.skipped("2016-01")["reason"]
    assert "rea needs igrea" in reason
    with pytest.raises(oilcast.Unavailable, match="var was skipped in 2016-01: rea needs"):
        simulated_store.forecast(model="var")


def test_scores_against_a_plain_calculation(simulated_store):
    simulated_store.backtest("2015-01", "2016-06", models=["futures_close"], jobs=1)
    forecasts = simulated_store.sql("FROM forecasts WHERE target = 'brent' AND horizon = 3")
    assert (forecasts["period"] == forecasts["vintage"] + pd.DateOffset(months=3)).all()
    made = forecasts.pivot(index="period", columns="model", values="real")["2015-06":"2016-07"]
    final = simulated_store.as_of("2026-01-01").pivot(
        index="period", columns="series", values="value"
    )
    outcome = (100 * final["brent"] / final["cpi"])[made.index]
    model, base = made["futures_close"], made["last_close"]

    table = simulated_store.evaluate(
        "brent", benchmark="last_close", first="2015-06", last="2016-07", table="accuracy"
    )
    row = table.set_index(["model", "horizon"]).loc["futures_close", 3]
    assert row["n"] == 14
    loss = np.mean((model - outcome) ** 2)
    assert row["mspe_ratio"] == pytest.approx(loss / np.mean((base - outcome) ** 2))
    assert row["mspe_vs_no_change"] == pytest.approx(
        loss / np.mean((made["no_change"] - outcome) ** 2)
    )
    assert row["success_ratio"] == pytest.approx(np.mean((model > base) == (outcome > base)))
    assert table.loc[table["model"] == "last_close", "success_ratio"].isna().all()


def test_our_models_read_only_the_series_that_their_keys_cover(simulated_archive):
    vintage = Cutoff(date(2020, 6, 30)).vintage(simulated_archive)
    for name in roster.forecaster_names():
        run_forecaster(roster.forecaster(name), vintage, TARGETS["rac"])
    read = vintage.memo.total.series
    assert len(read) > 15 and all(CATALOGUE[name].modelled for name in read)


def test_a_series_that_only_a_users_model_may_read_outdates_only_that(simulated_store):
    def mine(known, target):
        return oilcast.Forecast(20)

    simulated_store.backtest("2015-01", "2015-02", models=[mine], jobs=1)
    rates = Payload("rates", files.table("chf_per_eur", "2015-02-02", [1.1, 1.2, 1.1], "B"))
    import_payloads(Folder(simulated_store.path), [rates])
    assert simulated_store.outdated_vintages(model="no_change") == []
    assert simulated_store.outdated_vintages(model="mine") == ["2015-02"]
