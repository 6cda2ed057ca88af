import pytest

import oilcast


@pytest.fixture(scope="module")
def demo(simulated_path):
    """It has no backtest, and is only read."""
    return oilcast.Store(simulated_path)
