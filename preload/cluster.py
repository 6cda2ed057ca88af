"""Installed as `pipeline.orchestration.cluster`, the name that Dask clusters may preload.

Its folders have no `__init__.py`, so a user's own `pipeline` always comes first.
"""

import oilcast.pipeline.orchestration.cluster  # noqa: F401
