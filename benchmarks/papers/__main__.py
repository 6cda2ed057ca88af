"""Rewrite the papers' pages alone: python -m benchmarks.papers DATA [STORE]."""

import sys

from benchmarks.papers import rewrite_pages
from benchmarks.results import LAST, market_store
from oilcast.forecasts.combinations.definitions import STRUCTURAL

store = market_store(*sys.argv[1:])
store.backtest(last=LAST, models=STRUCTURAL)
rewrite_pages(store, LAST)
