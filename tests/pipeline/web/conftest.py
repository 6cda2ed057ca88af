import shutil
from pathlib import Path

import pandas as pd
import pytest
from fastapi.testclient import TestClient

import oilcast
from oilcast.pipeline.web import create_app
from tests.conftest import made_once


@pytest.fixture(scope="session")
def served(simulated_path, tmp_path_factory):
    """A backtest of the simulated market to 2016-06, with one outside model. Don't write to it."""

    def make(path):
        store = oilcast.Store(shutil.copytree(simulated_path, path))
        record = {"vintage": "2016-06", "target": "wti", "period": ["2016-07", "2016-08"]}
        store.import_forecasts(pd.DataFrame(record | {"nominal": [41.0, 42.0]}), "bank")
        store.backtest(last="2016-06", models=["oilcast", "futures_close"], jobs=1)

    return oilcast.Store(made_once(tmp_path_factory, "served", make))


@pytest.fixture(scope="session")
def web(served):
    return TestClient(create_app(Path(served.path)))
