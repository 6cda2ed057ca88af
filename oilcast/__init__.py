"""Real-time vintages and out-of-sample forecasts for crude oil. Programs import from here alone."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if Path(__file__).with_name("models").is_file():
    raise ImportError(
        "this checkout has text files in place of its links; install it without --editable, "
        "or clone it with `git clone -c core.symlinks=true`"
    )

if TYPE_CHECKING:
    from oilcast.forecasts.forecast import Forecast as Forecast
    from oilcast.models.bekk import BekkFit as BekkFit
    from oilcast.models.bekk import BekkParameters as BekkParameters
    from oilcast.models.bekk import IdentificationWarning as IdentificationWarning
    from oilcast.models.bekk import fit_bekk as fit_bekk
    from oilcast.models.bekk import fit_outlier_var as fit_outlier_var
    from oilcast.models.errors import FitError as FitError
    from oilcast.models.ms_svar import MsSvar as MsSvar
    from oilcast.models.ms_svar import MsSvarFit as MsSvarFit
    from oilcast.models.ms_svar import fit_ms_svar as fit_ms_svar
    from oilcast.pipeline.api import Store as Store
    from oilcast.pipeline.output.paper_table import PaperTable as PaperTable
    from oilcast.vintages.catalogue.targets import Target as Target
    from oilcast.vintages.errors import InputError as InputError
    from oilcast.vintages.errors import OilcastError as OilcastError
    from oilcast.vintages.errors import StoreError as StoreError
    from oilcast.vintages.errors import Unavailable as Unavailable
    from oilcast.vintages.snapshot.view import Snapshot as Snapshot

__version__ = "0.1.0"

# Each name is imported on first use, so that quick commands start quickly.
_NAMES = {
    "forecasts.forecast": "Forecast",
    "models.bekk": "BekkFit BekkParameters IdentificationWarning fit_bekk fit_outlier_var",
    "models.errors": "FitError",
    "models.ms_svar": "MsSvar MsSvarFit fit_ms_svar",
    "pipeline.api": "Store",
    "pipeline.paper_table": "PaperTable",
    "vintages.catalogue.targets": "Target",
    "vintages.errors": "InputError OilcastError StoreError Unavailable",
    "vintages.snapshot.view": "Snapshot",
}
_HOMES = {name: f"oilcast.{home}" for home, names in _NAMES.items() for name in names.split()}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'oilcast' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
