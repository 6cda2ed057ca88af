from dataclasses import replace

import numpy as np
import pytest

from oilcast.models.storage.foresight import foreseen
from oilcast.models.storage.parameters import Calibration, Parameters
from oilcast.models.storage.responses import impulse_responses

CALIBRATION = Calibration(elasticity=0.25, cover=0.4, growth=1.001, growth_sd=0.01)
PARAMETERS = Parameters(0.9, 0.003, 0.9, 0.6, 0.7, 0.01, 0.01, 0.01)


@pytest.mark.parametrize("shock", [1, 2, 3])
def test_a_foreseen_path_is_the_response_to_the_shock_that_has_it(shock):
    """The third is news: supply falls only later."""
    known = impulse_responses(CALIBRATION, PARAMETERS, 400)
    other_processes = replace(PARAMETERS, temporary_rho=0.1, persistent_rho=0.2)
    price, stocks = foreseen(CALIBRATION, other_processes, known.relative_supply[:, shock])
    np.testing.assert_allclose(price[:60], known.spot[:60, shock], atol=1e-12)
    np.testing.assert_allclose(stocks[:60], known.inventory[:60, shock], atol=1e-12)
