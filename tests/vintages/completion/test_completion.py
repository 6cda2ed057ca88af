from datetime import date

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from oilcast.models.nelson_siegel import loadings
from oilcast.vintages.catalogue.series import futures_name
from oilcast.vintages.completion import curves
from oilcast.vintages.completion.vintage import Vintage
from oilcast.vintages.errors import Unavailable
from oilcast.vintages.releases.known import Known
from oilcast.vintages.releases.monthly import Mark, Monthly
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.rows import tabulate
from oilcast.vintages.snapshot.view import Snapshot
from tests import files
from tests.shared_files import shared


def series(first, values, freq="MS", edition="NaT"):
    values = np.asarray(values, float)
    periods = pd.date_range(first, periods=len(values), freq=freq).to_numpy().astype("M8[D]")
    seen = ~np.isnan(values)
    count = seen.sum()
    editions = np.full(count, edition, "M8[D]")
    return Known(
        periods[seen], values[seen], np.zeros(count, bool), editions, np.full(count, np.nan)
    )


def vintage(day, **known):
    return Vintage(known, date.fromisoformat(day))


def methods(monthly):
    return [Mark(mark).method for mark in monthly.marks]


def test_rac_grows_with_wti():
    made = vintage(
        "1991-12-31", rac=series("1991-09", [18]), wti=series("1991-09", [20, 22, 11, 33])
    )
    np.testing.assert_allclose(made.series("rac").values, [18, 19.8, 9.9, 29.7])
    assert methods(made.series("rac")) == [None, *["wti_growth"] * 3]


def test_mean_change_counts_months_and_not_rows():
    made = vintage("2026-01-31", cpi=series("2025-08", [100, 144, np.nan, 169, 108]))
    np.testing.assert_allclose(made.series("cpi").values, [100, 144, 156, 169, 108, 110])
    assert methods(made.series("cpi")) == [None, None, "log_linear", None, None, "mean_change"]


def test_mean_change_starts_in_1973():
    made = vintage("1973-04-30", cpi=series("1972-11", [10, 20, 40, 41, 44]))
    assert made.series("cpi").values[-1] == 46


def test_our_nowcasts_of_june_2018_equal_the_authors():
    theirs = pd.read_csv(shared("cases/gvz_vintage_2018_06.csv"), index_col="date")
    lags = {"world_production": 3, "oecd_petroleum_stocks": 3, "rac": 2, "wti": 0}
    lags |= {"cpi": 1, "us_petroleum_stocks": 1, "us_crude_stocks": 1}
    known = {
        name: series("1973-01", theirs[name][: len(theirs) - lag], edition="2018-06-30")
        for name, lag in lags.items()
    }
    made = vintage("2018-06-30", **known)
    ours = {name: made.series(name) for name in lags}
    # Their OECD stocks of 1973 don't follow their section 4.2, as ours do, so drift from theirs.
    oecd = Monthly.from_known(known["oecd_petroleum_stocks"])
    ours["oecd_petroleum_stocks"] = oecd.by_mean_change(made.month)
    for name in lags:
        # The file has six decimals.
        np.testing.assert_allclose(ours[name].values[-4:], theirs[name][-4:], 0, 2e-6)


def test_stale_data_is_not_nowcast():
    stocks = series("2020-01", [100, 101])
    assert Snapshot(vintage("2020-06-30", us_crude_stocks=stocks)).latest("us_crude_stocks") == 105
    with pytest.raises(Unavailable, match="us_crude_stocks is stale: its last month is 2020-02"):
        Snapshot(vintage("2020-07-31", us_crude_stocks=stocks)).latest("us_crude_stocks")


@pytest.mark.parametrize(
    ("day", "level", "noted"), [("2020-06-30", 105, 0), ("2021-06-30", 117, 1)]
)
def test_a_late_cpi_goes_on_by_its_trend_and_says_so(day, level, noted):
    made = vintage(day, cpi=series("2020-01", [100, 101]))
    with made.memo.watch() as usage:
        assert Snapshot(made).latest("cpi") == level
    assert sum("CPI is stale: its last month is 2020-02" in note for note in usage.notes) == noted


def test_a_running_month_is_its_days_so_far_and_then_the_last_close():
    spot = series("2020-06-01", [10, 10, 32], "B")
    known = Snapshot(vintage("2020-06-04", wti_spot=spot))
    assert known.latest("wti") == pytest.approx((2 * 10 + 20 * 32) / 22)
    with pytest.raises(Unavailable, match="wti_spot is stale"):
        Snapshot(vintage("2020-06-30", wti_spot=spot)).last_close("wti")


def test_oecd_crude_carries_the_last_ratio_and_not_a_ratio_of_nowcasts():
    made = vintage(
        "2020-05-31",
        oecd_petroleum_stocks=series("2020-01", [200, 330]),
        us_petroleum_stocks=series("2020-01", [100, 110, 150, 190]),
        us_crude_stocks=series("2020-01", [10, 11, 12, 13]),
    )
    np.testing.assert_allclose(made.series("oecd_crude_stocks").values, [20, 33, 36, 39, 42])


def test_rac_of_1973_follows_the_scaled_ppi():
    ppi = np.append(np.full(12, 10.0), np.full(12, 15.0))
    ppi[0], ppi[1] = 8, 12
    made = vintage("1991-12-31", rac=series("1974-01", [9.59]), crude_ppi=series("1973-01", ppi))
    scale = (12.52 / 4.08 - 1) / 0.5
    rac = made.series("rac").values
    np.testing.assert_allclose(
        rac[1:] / rac[:-1] - 1, scale * (ppi[1:13] / ppi[:12] - 1), atol=1e-12
    )
    assert (len(rac), rac[-1]) == (13, 9.59)


def test_oecd_stocks_before_1988_follow_us_stocks_whatever_the_publisher_says():
    made = vintage(
        "1999-12-31",
        oecd_petroleum_stocks=series("1987-11", [140, 145, 300]),
        us_petroleum_stocks=series("1987-11", [80, 90, 100]),
    )
    np.testing.assert_allclose(made.series("oecd_petroleum_stocks").values, [240, 270, 300])


def test_only_editions_before_2001_12_get_the_new_oecd_members():
    def stocks(edition, **more):
        oecd = series("2000-01", [3000, 3100, 3200], edition=edition)
        made = vintage("2003-01-31", oecd_petroleum_stocks=oecd, **more)
        return made.series("oecd_petroleum_stocks")

    members = {"oecd_new_member_stocks": series("2000-01", [150, 310])}
    np.testing.assert_allclose(stocks("2001-11-30", **members).values, [3150, 3410, 3520])
    np.testing.assert_allclose(stocks("2001-12-20", **members).values, [3000, 3100, 3200])
    assert set(methods(stocks("2001-11-30"))) == {"old_membership"}


@pytest.fixture
def shipping():
    rng = np.random.default_rng(0)
    cpi = 40 * np.exp(np.cumsum(rng.normal(0.004, 0.002, 240)))
    return cpi, 500 * np.exp(np.cumsum(rng.normal(0, 0.06, 240)))


def detrended(values):
    return sm.OLS(values, sm.add_constant(np.arange(len(values)))).fit().resid


@pytest.mark.parametrize("unit", [1, 0.037])
def test_rea_by_the_papers_route_whatever_the_unit(shipping, unit):
    cpi, freight = shipping
    made = vintage(
        "1992-12-31",
        cpi=series("1973-01", cpi[:-1]),
        freight_rates=series("1973-01", unit * freight[:155]),
        baltic_dry_mean=series("1985-01", freight[144:]),
    )
    expected = detrended(100 * np.log(freight / cpi)[:-1])
    np.testing.assert_allclose(made.series("rea").values, [*expected, expected[-1]], atol=1e-9)


def test_rea_from_igrea_forgets_the_later_trend_and_cpi(shipping, store, add):
    cpi, freight = shipping
    revised = cpi * np.exp(np.random.default_rng(1).normal(0, 0.01, 240))
    add(files.table("cpi", "1973-01", cpi[:120]), released="1983-01-20")
    add(files.table("cpi", "1973-01", revised), released="1993-01-20")
    add(files.table("igrea", "1973-01", detrended(100 * np.log(freight / revised))))
    rea = store.snapshot("1983-01").monthly("rea")
    np.testing.assert_allclose(rea[:-1], detrended(100 * np.log(freight / cpi)[:120]), atol=1e-8)


def true_curves(months):
    rng = np.random.default_rng(0)
    factors = np.cumsum(rng.normal(0, [0.06, 0.01, 0.03], (months, 3)), axis=0) + np.array(
        [4, 0, 0]
    )
    noise = rng.normal(0, 0.0005, (months, 24))
    return np.exp(factors @ loadings(2.0, np.arange(1, 25) / 12).T + noise)


def as_curves(prices):
    return curves.Curves(0, prices, np.zeros(prices.shape, np.uint8))


def test_the_fill_recovers_hidden_maturities_and_keeps_observed_ones():
    truth = true_curves(80)
    seen = truth.copy()
    seen[40:, 12:] = np.nan
    result = curves.filled(as_curves(seen))
    np.testing.assert_array_equal(result.prices[:, :12], truth[:, :12])
    assert np.all((result.marks == Mark.FILLED_NELSON_SIEGEL) == np.isnan(seen))
    error, flat = (
        np.log(result.prices / truth)[40:, 12:],
        np.log(truth[40:, 11:12] / truth[40:, 12:]),
    )
    assert np.abs(error).mean() < 0.1 * np.abs(flat).mean()


def test_a_thin_curve_takes_wtis_shape_and_says_so():
    wti = true_curves(2)
    known = {futures_name("wti", m + 1): series("1999-01", wti[:, m]) for m in range(24)}
    made = vintage("1999-02-28", brent_futures_01=series("1999-01", [10, 12]), **known)
    with made.memo.watch() as usage:
        np.testing.assert_allclose(Snapshot(made).curve("brent"), 12 * wti[1] / wti[1, 0])
    assert usage.notes == {"23 maturities of the brent curve filled from WTI's shape"}


def test_without_a_guide_a_thin_curve_is_flat():
    prices = np.full((1, 24), np.nan)
    prices[0, :4] = 50, 51, 52, 53
    result = curves.filled(as_curves(prices))
    assert list(result.prices[0]) == [50, 51, 52, *[53] * 21]
    assert set(result.marks[0, 4:]) == {Mark.FILLED_FLAT}


def test_a_closing_curve_never_mixes_days():
    front, second = series("2020-06-01", range(1, 23), "B"), series("2020-06-01", [9] * 15, "B")
    made = vintage("2020-06-30", wti_settle_01=front, wti_settle_02=second)
    np.testing.assert_equal(
        made.markets.observed_curves("wti", closing=True).prices[-1, :2], [22, np.nan]
    )


def test_a_vintage_is_complete_to_its_month_and_no_further(simulated_archive):
    rows = tabulate(Cutoff(date(2015, 3, 31)).vintage(simulated_archive)).to_pandas()
    last = rows.groupby("series")["period"].max()
    assert last.max() == date(2015, 3, 1)
    for name in ("rac", "cpi", "rea", "oecd_crude_stocks", "brent_futures_24", "brent_close_24"):
        assert last[name] == date(2015, 3, 1)
    assert not rows.duplicated(["series", "period"]).any()


def test_changing_what_a_snapshot_returns_changes_nothing(simulated_archive):
    known = Snapshot(Cutoff(date(2020, 3, 31)).vintage(simulated_archive))
    for read in (
        lambda: known.monthly("cpi"),
        lambda: known.measured("wti_spot"),
        lambda: known.curve("wti"),
        lambda: known.curves("wti"),
    ):
        answer = read()
        before = np.array(answer)
        answer[:] = 0
        np.testing.assert_array_equal(read(), before)


def test_last_december_is_that_vintage(simulated_archive):
    june = Snapshot(Cutoff(date(2020, 6, 30)).vintage(simulated_archive))
    december = Snapshot(Cutoff(date(2019, 12, 31)).vintage(simulated_archive))
    for name in ("rac", "cpi", "wti", "wti_futures_24"):
        pd.testing.assert_series_equal(june.last_december().monthly(name), december.monthly(name))
