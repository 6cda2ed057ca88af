"""Real-time vintages and out-of-sample forecasts for crude oil. Programs import from here alone."""

from importlib import import_module
from typing import TYPE_CHECKING

from oilcast._shadowing import check_packages

check_packages()

if TYPE_CHECKING:
    from forecasts.forecast import Forecast as Forecast
    from models.bekk import BekkFit as BekkFit
    from models.bekk import BekkParameters as BekkParameters
    from models.bekk import IdentificationWarning as IdentificationWarning
    from models.bekk import fit_bekk as fit_bekk
    from models.bekk import fit_outlier_var as fit_outlier_var
    from models.errors import FitError as FitError
    from models.ms_svar import MsSvar as MsSvar
    from models.ms_svar import MsSvarFit as MsSvarFit
    from models.ms_svar import fit_ms_svar as fit_ms_svar
    from pipeline.paper_table import PaperTable as PaperTable
    from pipeline.store import Store as Store
    from vintages.errors import InputError as InputError
    from vintages.errors import OilcastError as OilcastError
    from vintages.errors import StoreError as StoreError
    from vintages.errors import Unavailable as Unavailable
    from vintages.snapshot import Snapshot as Snapshot
    from vintages.targets import Target as Target

__version__ = "0.1.0"

# Each name is imported on first use, so that quick commands start quickly.
_HOMES = {
    "FitError": "models.errors",
    "Forecast": "forecasts.forecast",
    "InputError": "vintages.errors",
    "OilcastError": "vintages.errors",
    "PaperTable": "pipeline.paper_table",
    "Snapshot": "vintages.snapshot",
    "Store": "pipeline.store",
    "StoreError": "vintages.errors",
    "Target": "vintages.targets",
    "Unavailable": "vintages.errors",
    "BekkFit": "models.bekk",
    "BekkParameters": "models.bekk",
    "IdentificationWarning": "models.bekk",
    "fit_bekk": "models.bekk",
    "fit_outlier_var": "models.bekk",
    "MsSvar": "models.ms_svar",
    "MsSvarFit": "models.ms_svar",
    "fit_ms_svar": "models.ms_svar",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'oilcast' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
