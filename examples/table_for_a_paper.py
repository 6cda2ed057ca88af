"""From an empty folder to a table and a chart for a paper: python table_for_a_paper.py

It runs offline, on the simulated market. For market data, call `store.run`, not `store.demo`.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from other_activity import my_var

import oilcast

store = oilcast.Store("paper-store")
store.demo(first="2015-01", last="2019-12", models=["var"])

# Your own index goes here. This one is noise, so it should not help.
months = pd.date_range("2001-01", "2024-12", freq="MS", name="date")
index = pd.DataFrame({"my_activity": np.random.default_rng(0).normal(size=len(months))}, months)
store.define("my_activity", frequency="monthly", lag_days=20, unit="index")
store.import_files(index)

store.backtest("2015-01", "2019-12", models=["var", my_var])

scores = store.evaluate("wti", benchmark="var", models=["my_var"], horizons=[1, 3, 6])
print(scores[["horizon", "n", "mspe_ratio", "dm_p"]])

table = store.paper_table("wti", benchmark="last_close", horizons=[1, 3, 6, 12])
print(table)
Path("table.tex").write_text(table.to_latex())
store.track_record_chart("wti", model="my_var").savefig("track_record.png", dpi=200)
