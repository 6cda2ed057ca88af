"""The store as programs and commands use it."""

from oilcast.pipeline.store.data import Month, PathName
from oilcast.pipeline.store.forecasts import Store

__all__ = ["Month", "PathName", "Store"]
