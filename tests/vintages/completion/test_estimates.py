"""A publisher's estimates complete a vintage, and are never taken for measurements."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from oilcast.forecasts.bands.past_errors import published_outcomes
from oilcast.vintages.catalogue.months import parse_month
from oilcast.vintages.releases.archive import Archive
from oilcast.vintages.releases.final_data import with_final_values
from oilcast.vintages.releases.monthly import Mark
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.snapshot.view import Snapshot
from oilcast.vintages.store.derived.releases import load_archive, load_releases
from oilcast.vintages.store.disk.folder import Folder
from tests import files

STOCKS, JUNE = "us_crude_stocks", date(2020, 6, 30)


def edition(series, released, measured, estimated=()):
    """From 2020-01."""
    statuses = ["measured"] * len(measured) + ["estimated"] * len(estimated)
    months = pd.period_range("2020-01", periods=len(statuses), freq="M")
    rows = {"period": months, "value": [*measured, *estimated], "status": statuses}
    return pd.DataFrame(rows).assign(series=series, released=released).to_csv(index=False).encode()


@pytest.fixture
def archive(store, add):
    add(edition(STOCKS, "2020-05-25", [100, 102], [103, 109]))
    add(edition(STOCKS, "2020-06-25", [100, 102, 104], [110, 120]))
    add(edition(STOCKS, "2020-09-25", [200, 204, 208, 230, 236, 240]))
    add(edition("rac", "2020-06-25", [50, 50, 40], [20, 30]))
    add(files.table("wti", "2020-01", [55, 55, 44, 20, 25, 35]))
    add(edition("cpi", "2020-06-10", [100] * 5))
    return load_archive(Folder(store.path))


@pytest.mark.parametrize("strict", [False, True])
def test_nowcasts_go_on_from_the_estimates(archive, strict):
    vintage = Cutoff(JUNE, strict).vintage(archive)
    assert list(vintage.series(STOCKS).values) == [100, 102, 104, 110, 120, 125]
    assert list(vintage.series("rac").values) == pytest.approx([50, 50, 40, 20, 30, 42])
    marks = [Mark(mark) for mark in vintage.series(STOCKS).marks[3:5]]
    assert {(mark.origin, mark.method) for mark in marks} == {("nowcast", "publisher_estimate")}


def test_an_estimate_of_the_time_outranks_a_stock_assumed_from_a_later_edition(store, add):
    add(edition(STOCKS, "2020-06-25", [100, 102, 104], [110, 120]))
    add(edition(STOCKS, "2020-09-25", [100, 102, 104, 999, 999, 999]))
    assert list(store.snapshot("2020-05").monthly(STOCKS))[:4] == [100, 102, 104, 999]
    assert list(store.snapshot("2020-06").monthly(STOCKS)) == [100, 102, 104, 110, 120, 125]


def test_estimates_are_no_measurements_and_no_outcomes(store, archive):
    vintage = Cutoff(JUNE).vintage(archive)
    assert list(Snapshot(vintage).measured("rac")) == [50, 50, 40]
    assert list(store.as_of(JUNE, STOCKS)["value"]) == [100, 102, 104]
    outcomes = published_outcomes(vintage, "rac", parse_month("2020-01"))
    np.testing.assert_equal(outcomes[0, :4], [50, 40, np.nan, np.nan])


def test_an_estimate_is_unknown_until_its_edition_is_out(store, archive):
    releases = load_releases(Folder(store.path))
    june = (releases["status"] == "estimated") & (releases["released"] == "2020-06-25")
    changed = releases["value"].mask(june, 2 * releases["value"])
    other, before = Archive.from_releases(releases.assign(value=changed)), date(2020, 6, 24)
    assert other.digest(before) == archive.digest(before)
    assert other.digest(JUNE) != archive.digest(JUNE)
    assert (
        Mark.NOWCAST_PUBLISHER_ESTIMATE not in Cutoff(before).vintage(archive).series("rac").marks
    )


def test_a_newer_measurement_replaces_one_estimate_and_rescales_the_next(store, add, archive):
    add(edition(STOCKS, "2020-06-29", [105, 107.1, 109.2, 121]))
    stocks = Cutoff(JUNE).vintage(load_archive(Folder(store.path))).series(STOCKS)
    assert list(stocks.values[3:5]) == pytest.approx([121, 121 * 120 / 110])


def test_final_data_give_an_estimated_month_its_final_value(archive):
    vintage = Cutoff(JUNE).vintage(with_final_values(archive))
    assert list(vintage.series(STOCKS).values[:5]) == pytest.approx([200, 204, 208, 230, 236])
    assert len(Snapshot(vintage).measured(STOCKS)) == 3
    # These months were never measured.
    assert list(vintage.series("rac").values[3:5]) == [20, 30]
