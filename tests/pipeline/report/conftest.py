import shutil

import pytest

import oilcast
from tests.conftest import made_once

OWN = """from oilcast import Forecast
def mine(known, target):
    known.note("<script>alert(1)</script>")
    known.reading("<img src=x>", 1)
    return Forecast(20)
"""


@pytest.fixture(scope="session")
def run(simulated_path, tmp_path_factory):
    """One backtest of the simulated market. Tests must not write to it."""

    def make(folder):
        store = oilcast.Store(shutil.copytree(simulated_path, folder / "store"))
        (folder / "own.py").write_text(OWN)
        store.build("2017-05", "2017-06", jobs=1)
        store.backtest(
            last="2017-06", models=["oilcast", "futures_close", f"{folder}/own.py:mine"], jobs=1
        )

    return oilcast.Store(made_once(tmp_path_factory, "pages", make) / "store")
