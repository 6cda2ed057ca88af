"""Run every model on every day of 2020 and 2024, with both sets of inputs, and list the skips.

python -m benchmarks.every_day STORE
"""

import sys

import pandas as pd

from oilcast.forecasts.backtest.point_forecasts import point_forecasts
from oilcast.forecasts.registry import roster
from oilcast.pipeline.cli.output import ProgressLine
from oilcast.vintages.snapshot.cutoff import Cutoff
from oilcast.vintages.store.derived.releases import load_archive
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.workers import LocalWorkers


def main(path, jobs=0):
    days = [day for year in (2020, 2024) for day in pd.date_range(f"{year}-01", f"{year}-12-31")]
    models = [roster.load(name) for name in roster.forecaster_names()]
    tasks = [(Cutoff(day.date(), public=each), models) for each in (True, False) for day in days]
    answers = LocalWorkers(int(jobs)).map(point_forecasts, load_archive(Folder(path)), tasks)
    progress, rows = ProgressLine(), []
    for done, (cutoff, by_model) in enumerate(answers, start=1):
        progress("Days", done, len(tasks))
        for model, results in by_model.items():
            reason = next((each.reason for each in results.values() if each.reason), None)
            rows.append((model, "public" if cutoff.public else "all", cutoff.day, reason))
    table = pd.DataFrame(rows, columns=["model", "inputs", "day", "reason"])
    print(f"Of {len(days)} days, those on which all three targets were forecast:")
    print(table[table["reason"].isna()].groupby(["model", "inputs"]).size().unstack())
    print(table.groupby(["model", "inputs", "reason"])["day"].agg(["min", "size"]).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
