"""The names that programs may use. `__init__.py` imports each on first use."""

from .forecasts.forecast import Forecast as Forecast
from .forecasts.structural.fit_report import FitReport as FitReport
from .forecasts.user_models.outside_forecasts import ForecastImport as ForecastImport
from .models.bekk import BekkFit as BekkFit
from .models.bekk import BekkParameters as BekkParameters
from .models.bekk import IdentificationWarning as IdentificationWarning
from .models.bekk import fit_bekk as fit_bekk
from .models.bekk import fit_outlier_var as fit_outlier_var
from .models.errors import FitError as FitError
from .models.ms_svar import MsSvar as MsSvar
from .models.ms_svar import MsSvarFit as MsSvarFit
from .models.ms_svar import fit_ms_svar as fit_ms_svar
from .pipeline.api.store import Store as Store
from .pipeline.jobs import RunResult as RunResult
from .pipeline.output.paper_table import PaperTable as PaperTable
from .pipeline.updates.saving import SourceResult as SourceResult
from .vintages.catalogue.targets import Target as Target
from .vintages.errors import InputError as InputError
from .vintages.errors import OilcastError as OilcastError
from .vintages.errors import StoreError as StoreError
from .vintages.errors import Unavailable as Unavailable
from .vintages.snapshot.view import Snapshot as Snapshot
from .vintages.store.derived.building import RunCounts as RunCounts
from .vintages.store.ingest.differences import SeriesChange as SeriesChange
from .vintages.store.ingest.importing import ImportResult as ImportResult
from .vintages.store.repair.rebuilding import RebuildResult as RebuildResult
from .vintages.store.repair.verifying import Fault as Fault

__version__: str
