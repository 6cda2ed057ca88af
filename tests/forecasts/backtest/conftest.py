from dataclasses import replace

import pytest

from oilcast.vintages.store.folder import Folder


@pytest.fixture
def short(simulated_store):
    """A store whose record of errors begins in 2016, so that a backtest is quick."""
    folder = Folder(simulated_store.path)
    folder.save_ledger(replace(folder.ledger(), first_vintage="2016-01"))
    return simulated_store
