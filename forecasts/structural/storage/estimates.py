"""What the tables and figures both show."""

from dataclasses import dataclass

import numpy as np

from oilcast.forecasts.structural.fit_report import FLAT
from oilcast.models.arrays import Floats
from oilcast.models.storage.estimation import StorageFit
from oilcast.models.storage.history import Attribution, History
from oilcast.models.storage.inference import Uncertainty


@dataclass(frozen=True)
class Case:
    """All that was estimated at one elasticity."""

    fit: StorageFit
    uncertainty: Uncertainty | None
    histories: dict[Attribution, History]

    @property
    def elasticity(self) -> float:
        return self.fit.calibration.elasticity

    @property
    def label(self) -> str:
        return f"elasticity {self.elasticity:g}"

    @property
    def status(self) -> str:
        """Of a free parameter."""
        return "estimated" if self.uncertainty else FLAT

    @property
    def standard_errors(self) -> Floats:
        unknown = np.full(len(self.fit.parameters.values), np.nan)
        return self.uncertainty.standard_errors if self.uncertainty else unknown
