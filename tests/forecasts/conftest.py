from dataclasses import replace

import pandas as pd
import pytest

import oilcast
from oilcast.vintages.store.disk.folder import Folder


@pytest.fixture
def short(simulated_store):
    """A store whose record of errors begins in 2016, so that a backtest is quick."""
    folder = Folder(simulated_store.path)
    folder.save_ledger(replace(folder.ledger(), first_vintage="2016-01"))
    return simulated_store


@pytest.fixture
def desk():
    """A record with a missing vintage, missing horizons, and one target."""
    rows = [("01", "02", 33.5), ("01", "04", 36.0), ("03", "04", 40.0), ("03", "06", 44.25)]
    return pd.DataFrame(
        [(f"2016-{made}", "wti", f"2016-{month}", price) for made, month, price in rows],
        columns=["vintage", "target", "period", "nominal"],
    )


@pytest.fixture(scope="module")
def demo(simulated_path):
    """It has no backtest, and is only read."""
    return oilcast.Store(simulated_path)
