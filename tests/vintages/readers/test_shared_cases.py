"""The outside cases: small files in layouts that people bring, each with its right value."""

from contextlib import suppress

import pandas as pd
import pytest

import oilcast
from tests.shared_files import shared


@pytest.mark.parametrize("kind", ["files", pytest.param("meaning", marks=pytest.mark.slow)])
def test_each_file_gives_its_expected_value(tmp_path, kind):
    folder = shared(f"cases/{kind}")
    found, expected = {}, {}
    for case in pd.read_csv(folder / "expected.csv").fillna({"options": ""}).itertuples():
        words = case.options.split()
        options = {flag[2:]: text for flag, text in zip(words[::2], words[1::2], strict=True)}
        store = oilcast.Store(tmp_path / str(case.Index))
        if isinstance(getattr(case, "after", None), str):
            store.import_files(shared(case.after))
        expected[case.file] = [] if pd.isna(case.value) else [pytest.approx(case.value, abs=1e-3)]
        with suppress(oilcast.InputError):
            store.import_files(folder / case.file, **options)
        found[case.file] = []
        if store.path.exists():
            known = store.as_of("2024-01-01")
            wanted = (known["series"] == case.series) & (known["period"] == case.period)
            found[case.file] = known["value"][wanted].tolist()
    assert found == expected
