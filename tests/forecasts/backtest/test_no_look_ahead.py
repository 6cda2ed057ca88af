"""Nothing released after a month may change that month's vintage or any model's forecasts."""

from dataclasses import asdict
from datetime import date

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.backtest.running import run_models
from oilcast.forecasts.registry import roster
from oilcast.forecasts.registry.lineup import Lineup
from oilcast.forecasts.stored.records import StoredForecasts
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate
from oilcast.vintages.store.derived.releases import load_releases
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.disk.ledger import Ledger
from oilcast.vintages.workers import LocalWorkers, silent


def scrambled_after(releases, day):
    """Later releases get other values, and a fifth of them vanish."""
    rng = np.random.default_rng(0)
    later = (releases["released"] > pd.Timestamp(day)).to_numpy()
    assert later.any()
    noise = np.where(later, rng.uniform(0.5, 2, len(later)), 1)
    kept = ~later | (rng.random(len(later)) < 0.8)
    return releases.assign(value=releases["value"] * noise)[kept]


def both_archives(path, day):
    releases = load_releases(Folder(path))
    return [Archive.from_releases(frame) for frame in (releases, scrambled_after(releases, day))]


def assert_blind(make_forecaster, archives, day):
    """`make_forecaster` gets the archive only so that a leaky model can be built for the test."""
    answers = []
    for archive in archives:
        vintage, forecaster = Cutoff(day).vintage(archive), make_forecaster(archive)
        answers.append([asdict(run_forecaster(forecaster, vintage, t)) for t in TARGETS.values()])
    # A skipped model would pass without having been tested.
    assert [answer["reason"] for answer in answers[0]] == [None] * 3
    np.testing.assert_equal(*answers)


DAY = date(2016, 9, 30)


@pytest.fixture(scope="module")
def archives(simulated_path):
    return both_archives(simulated_path, DAY)


def test_the_vintage_is_unchanged(archives):
    original, scrambled = (tabulate(Cutoff(DAY).vintage(archive)) for archive in archives)
    assert {"nowcast", "filled", "derived"} <= set(original["origin"].to_pylist())
    assert {"outlook_change", "publisher_forecast"} <= set(original["method"].to_pylist())
    assert original.equals(scrambled)
    assert archives[0].digest(DAY) == archives[1].digest(DAY)


@pytest.mark.parametrize("day", [date(2016, 9, 9), DAY])
def test_the_balance_and_its_forecast_are_unchanged(simulated_path, day):
    original, scrambled = (
        oilcast.Snapshot(Cutoff(day).vintage(archive)).balance()
        for archive in both_archives(simulated_path, day)
    )
    assert set(original["status"]) == {"measured", "estimated", "forecast"}
    assert set(original["issue"]) == {pd.Period("2016-09" if day == DAY else "2016-08")}
    pd.testing.assert_frame_equal(original, scrambled)


@pytest.mark.parametrize("name", roster.forecaster_names())
def test_every_forecaster_is_unchanged(name, archives):
    assert_blind(lambda _: roster.forecaster(name), archives, DAY)


def test_the_check_fails_on_a_leaky_model(archives):
    def leaky(archive):
        tomorrow = archive.as_of(date(2016, 10, 10))["wti_spot"].values[-1]
        return lambda known, target: oilcast.Forecast(100 * tomorrow / known.latest("cpi"))

    with pytest.raises(AssertionError, match="real"):
        assert_blind(leaky, archives, DAY)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # Models overflow on the scrambled month.
def test_every_combination_is_unchanged_even_if_later_vintages_are_stored(archives, tmp_path):
    # A pooled combination reads only its own vintage, whose models are tested above.
    learning = [name for name in roster.COMBINATIONS if not roster.has_own_bands(name)]
    models = Lineup(Folder(tmp_path)).of_backtest([*learning, "oilcast"])
    names = [model.name for model in models]
    month, answers = parse_month(DAY), []
    for number, archive in enumerate(archives):
        folder = Folder(tmp_path / str(number))
        folder.create(Ledger(first_vintage="2015-06"))
        cutoffs = [Cutoff.of_month(month + later) for later in range(1 + number)]
        run_models(folder, archive, cutoffs, models, LocalWorkers(1), silent)
        records = StoredForecasts(folder, dict.fromkeys(names, "")).records
        entries = {name: record.entries[month] for name, record in records.items()}
        answers.append(
            {n: {t: asdict(r) for t, r in e.results.items()} for n, e in entries.items()}
        )
    np.testing.assert_equal(*answers)
    learned, equal = (answers[0][name]["wti"]["real"] for name in ("inverse_mspe", "equal_six"))
    assert learned[0] != pytest.approx(equal[0], abs=1e-9)


def test_a_snapshot_has_no_index_with_a_later_trend(simulated_path):
    known = oilcast.Store(simulated_path).snapshot("2016-09")
    for name in ("igrea", "igrea_nominal"):
        assert not known.has(name)
        with pytest.raises(oilcast.Unavailable, match="later trend"):
            known.monthly(name)


@pytest.mark.slow
@pytest.mark.parametrize("day", [date(1994, 6, 30), date(2020, 6, 30)])
def test_real_data(real_store, day):
    archives = both_archives(real_store.path, day)
    assert tabulate(Cutoff(day).vintage(archives[0])) == tabulate(Cutoff(day).vintage(archives[1]))
    # The store has no Outlook before 2008.
    for name in set(roster.forecaster_names()) - ({"eia"} if day.year < 2008 else set()):
        assert_blind(lambda _, name=name: roster.forecaster(name), archives, day)
