"""The strategic reserve and index traders' positions: their values, and when they are known."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import oilcast
from oilcast.forecasts.backtest.point_forecasts import run_forecaster
from oilcast.forecasts.structural.ms_svar import forecaster
from oilcast.forecasts.structural.ms_svar.inputs import (
    INDEX_TRADERS,
    MONTHLY_STOCKS,
    RESERVE,
    STOCKS,
    proxy_positions,
    reserve_note,
    weekly_data,
)
from oilcast.forecasts.structural.ms_svar.study import Options, chosen_weeks
from oilcast.vintages.catalogue.series import CATALOGUE
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.derived.releases import load_releases
from oilcast.vintages.store.disk.folder import Folder
from tests.forecasts.backtest.test_no_look_ahead import assert_blind, scrambled_after
from tests.forecasts.stand_in import wander

TUESDAYS = pd.date_range("2006-01-03", "2012-12-25", freq="7D")
HELD = pd.DataFrame({n: wander(at, len(TUESDAYS), 9e4, 0.02) for at, n in enumerate(INDEX_TRADERS)})
HELD = HELD.set_axis(TUESDAYS).round()
WEEKLY = pd.Series(wander(20, len(TUESDAYS), 600, 0.001), TUESDAYS.shift(3, "D")).round(3)
DAY = date(2012, 8, 31)


@pytest.fixture(scope="module")
def releases(simulated_path, tmp_path_factory):
    """The simulated market's, with made-up counts. The reserve comes under EIA's code."""
    folder = tmp_path_factory.mktemp("counts")
    months = pd.date_range("2005-01", "2012-12", freq="MS")
    monthly = [wander(21, 96, 950, 0.005), wander(22, 96, 350, 0.005)]
    files = {
        "held": HELD,
        "weekly": (1000 * WEEKLY).round().rename("WCSSTUS1"),
        "monthly": pd.DataFrame(dict(zip(MONTHLY_STOCKS, monthly, strict=True)), months),
    }
    for name, values in files.items():
        values.to_csv(folder / f"{name}.csv", index_label="date")
    oilcast.Store(folder / "store").import_files(*folder.glob("*.csv"))
    market, counts = (load_releases(Folder(path)) for path in (simulated_path, folder / "store"))
    kept = market["period"].between("2005", "2013") & ~market["series"].isin(MONTHLY_STOCKS)
    return pd.concat([market[kept], counts], ignore_index=True)


def known_on(releases, day=DAY, without=()):
    archive = Archive.from_releases(releases[~releases["series"].isin(without)])
    return oilcast.Snapshot(Cutoff(day).vintage(archive))


def assert_stocks_grow(known, tuesday, before, after):
    """With a reserve of `before` and `after` on the two Fridays up to this Tuesday."""
    old, new = known.measured(STOCKS)[:tuesday].iloc[-2:]
    expected = 100 * np.log((new + after) / (old + before))
    assert weekly_data(known, None).at[tuesday, "inventory"] == pytest.approx(expected)


def month_ends(known):
    whole, commercial = map(known.measured, MONTHLY_STOCKS)
    return whole - commercial


def test_weekly_counts_of_the_reserve_come_first(releases):
    known = known_on(releases)
    assert_stocks_grow(known, "2012-04-10", WEEKLY["2012-03-30"], WEEKLY["2012-04-06"])
    assert reserve_note(known_on(releases[releases["period"] > "2006-01-01"])) is None
    assert "interpolated" in reserve_note(known)


def test_without_them_it_runs_straight_between_months_ends_and_then_stays(releases):
    known = known_on(releases, without=[RESERVE])
    february, march, april = month_ends(known)["2012-02":"2012-04"]
    between = february + (march - february) * 30 / 31, march + (april - march) * 6 / 30
    assert_stocks_grow(known, "2012-04-10", *between)
    # August's figure comes out in September.
    last = month_ends(known).iloc[-1:]
    assert last.index == pd.Timestamp("2012-07-01")
    assert_stocks_grow(known, "2012-08-21", last.item(), last.item())
    assert "interpolated" in reserve_note(known)


def test_without_any_count_stocks_are_commercial_and_a_note_says_so(releases):
    known = known_on(releases, without=[RESERVE, MONTHLY_STOCKS[0]])
    assert_stocks_grow(known, "2012-04-10", 0, 0)
    assert "leave out the strategic reserve" in reserve_note(known)


def test_positions_grow_at_the_mean_rate_of_the_twelve_markets(releases):
    known = known_on(releases)
    found = weekly_data(known, proxy_positions(known, "index-traders"))["positions"].dropna()
    expected = 100 * np.log(HELD).diff().mean(axis=1)["2006-01-10":"2012-08-28"]
    assert HELD.shape[1] == 12
    np.testing.assert_allclose(found, expected, atol=1e-10)


@pytest.mark.parametrize(
    ("series", "period", "first_known"),
    [
        (RESERVE, "2012-08-17", date(2012, 8, 23)),
        (INDEX_TRADERS[0], "2012-08-21", date(2012, 8, 24)),
        # The CFTC's report began in 2007, with a year of history.
        (INDEX_TRADERS[0], "2006-01-03", date(2007, 1, 12)),
    ],
)
def test_a_count_waits_for_its_release(releases, series, period, first_known):
    own = releases[releases["series"] == series].set_index("period")["released"]
    assert own[period] == pd.Timestamp(first_known)


def test_later_counts_change_no_forecast(releases):
    day = date(2009, 7, 29)
    archives = [Archive.from_releases(each) for each in (releases, scrambled_after(releases, day))]
    assert_blind(lambda _: forecaster.ms_svar, archives, day)
    vintage = Cutoff(day).vintage(archives[0])
    assert "index traders" in run_forecaster(forecaster.ms_svar, vintage, TARGETS["wti"]).note
    read = vintage.memo.total.series
    assert {RESERVE, *MONTHLY_STOCKS, *INDEX_TRADERS} <= read
    assert all(CATALOGUE[name].modelled for name in read)


def test_swap_dealers_serve_where_index_traders_fall_short_or_when_asked_for(releases):
    whole, short = known_on(releases), known_on(releases, without=INDEX_TRADERS[:1])
    ended = releases["series"].isin(INDEX_TRADERS) & (releases["period"] > "2012")
    swap_dealers = weekly_data(whole, proxy_positions(whole, "swap-dealers"))
    assert forecaster._sample(known_on(releases[~ended]))[0].equals(swap_dealers.dropna())
    assert chosen_weeks(whole, Options(), None, [])[1] == "index-traders"
    for known, options in ((whole, Options(proxy="swap-dealers")), (short, Options())):
        weekly, proxy = chosen_weeks(known, options, None, warnings := [])
        assert (proxy, weekly.equals(swap_dealers)) == ("swap-dealers", True)
        assert "swap dealers' long positions" in warnings[-1]
    with pytest.raises(oilcast.Unavailable, match="under 52 weeks of index traders'"):
        chosen_weeks(short, Options(proxy="index-traders"), None, [])
    with pytest.raises(oilcast.InputError, match="no use for --proxy"):
        Options(proxy="swap-dealers", positions=False)


@pytest.mark.slow
def test_the_monthly_reserve_is_eias(real_store):
    reserve = month_ends(real_store.snapshot("2025-08"))
    # Its peak, and its low after the releases of 2022.
    assert (reserve.max(), reserve["2022":].min()) == pytest.approx((726.6, 347.2), abs=0.5)
