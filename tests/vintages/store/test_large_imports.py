"""The limits of a whole import, a lack of memory, and the shortcuts that large tables take."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from oilcast.vintages.errors import InputError
from oilcast.vintages.readers.cells import limits
from oilcast.vintages.readers.statements import repeated
from oilcast.vintages.releases.rows import in_order
from oilcast.vintages.store.disk import by_series, parquet
from oilcast.vintages.store.ingest import importing
from tests.files import contents, table


def lower(monkeypatch, name, most):
    monkeypatch.setattr(limits, name, limits.Limit(most, getattr(limits, name).unit))


@pytest.mark.parametrize(("limit", "most"), [("VALUES", 3), ("NEW_BYTES", 60)])
def test_only_new_files_count_together(store, tmp_path, monkeypatch, limit, most):
    paths = [tmp_path / "cpi.csv", tmp_path / "rac.csv"]
    for path in paths:
        path.write_bytes(table(path.stem, "2020-01", [50, 51]))
    lower(monkeypatch, limit, most)
    with pytest.raises(InputError, match=r"rac\.csv: with the files before, it is over the limit"):
        store.import_files(*paths)
    store.import_files(paths[0])
    result = store.import_files(*paths)
    assert (result.files_added, result.files_already_held) == (1, 1)


def test_a_large_frame_is_refused_before_it_is_written_out(store, monkeypatch):
    lower(monkeypatch, "CELLS", 5)
    monkeypatch.delattr(pd.core.generic.NDFrame, "to_csv")
    with pytest.raises(InputError, match="DataFrame: it is over the limit of 5 cells"):
        store.import_files(pd.Series([1.0, 2.0], pd.date_range("2020", periods=2), name="cpi"))


@pytest.mark.parametrize(
    ("module", "step", "error"),
    [(importing, "_read_all", MemoryError), (parquet, "encode", pa.ArrowMemoryError)],
)
def test_a_lack_of_memory_is_named_and_loses_nothing(store, add, monkeypatch, module, step, error):
    def exhausted(*_):
        raise error

    add(table("cpi", "2020-01", [250, 251]))
    before, later = contents(store), table("rac", "2020-01", [50, 51])
    with monkeypatch.context() as patch:
        patch.setattr(module, step, exhausted)
        with pytest.raises(InputError, match="not enough memory"):
            add(later)
    assert before.items() <= contents(store).items()
    assert store.verify() == []
    assert add(later).releases_added == 2


def test_a_mean_is_released_anew_after_each_late_correction(store, add):
    rng, days = np.random.default_rng(0), pd.bdate_range("1969-12-01", "1970-01-31")
    editions = pd.to_datetime(["1970-02-02", "1970-02-10", "1970-03-05", "1970-03-06"])
    prices = pd.DataFrame(rng.integers(3, 6, (len(days), 4)), days, editions.strftime("%F"))
    add(prices.to_csv(index_label="wti_spot"))
    for edition in prices:
        known = store.as_of(edition).query("series == 'wti'")["value"]
        np.testing.assert_allclose(known, prices[edition].resample("MS").mean())


@pytest.mark.parametrize("presorted", [0, 1, 2])
def test_rows_are_ordered_as_numpy_does_it(presorted):
    rng = np.random.default_rng(0)
    days = rng.choice(np.array(["1960-01-01", "2020-01-01", "NaT"], "datetime64[D]"), 50)
    keys = np.array([rng.integers(0, 3, 50), days.view(np.int64)])
    keys = keys[:, np.argsort(keys[0])] if presorted == 1 else keys
    first, second = keys[0], keys[1].view("datetime64[D]")
    if presorted == 2:
        first, second = (key[np.lexsort((second, first))] for key in (first, second))
    np.testing.assert_array_equal(in_order(first, second), np.lexsort((second, first)))


@pytest.mark.parametrize("count", [0, 1, 7, 5000])
def test_a_table_is_split_by_series_however_they_are_mixed(count):
    names = np.random.default_rng(0).choice(["b", "a", "c"], count)
    parts = by_series.split(pa.table({"series": names, "row": np.arange(count)}))
    assert {name: part["row"].to_pylist() for name, part in parts.items()} == {
        name: np.flatnonzero(names == name).tolist() for name in set(names)
    }


@pytest.mark.parametrize("count", [0, 3, 16_384, 40_000])
def test_a_repeated_text_has_its_length(count):
    assert repeated("cpi", count).to_pylist() == ["cpi"] * count
