"""The tables of `oilcast evaluate`."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Literal, get_args

import pandas as pd

from oilcast.forecasts.evaluation.accuracy import KEYS, accuracy, in_order, with_bases
from oilcast.forecasts.evaluation.calibration import TAIL_COLUMNS, density_scores, pit_histogram
from oilcast.forecasts.evaluation.marks import marked
from oilcast.forecasts.evaluation.over_time import (
    fluctuation_tests,
    recursive_ratios,
    rolling_ratios,
)
from oilcast.forecasts.evaluation.scored import (
    LATER_OUTLOOK,
    Scope,
    in_periods,
    monthly_forecasts,
    scored_forecasts,
)
from oilcast.forecasts.evaluation.selection import Selection
from oilcast.forecasts.evaluation.significance import significance
from oilcast.forecasts.registry.roster import Spec, if_misspelt, name_of
from oilcast.forecasts.stored import lookup
from oilcast.forecasts.tables.forecast_table import LAST_COLUMNS
from oilcast.vintages.errors import InputError, Unavailable, unknown
from oilcast.vintages.store.disk import forecast_files
from oilcast.vintages.store.disk.folder import Folder
from oilcast.vintages.store.sql.queries import frame

Table = Literal[
    "all", "tests", "accuracy", "recursive", "rolling", "fluctuation", "pit", "leave-one-out"
]

_FIVE_YEARS = 60
# Programs may read the other columns by position, so these follow them all.
_LAST_COLUMNS = [
    "mspe_vs_flat_close",
    "calibration_p",
    "first_period",
    "last_period",
    "outside",
    "in_sample",
    *LAST_COLUMNS,
    *TAIL_COLUMNS,
]


def check_models(
    store: Folder, scope: Scope, specs: Sequence[Spec], benchmark: Spec = "no_change"
) -> None:
    folder = store.forecasts_on("public" if scope.public else "all", scope.final)
    # On public inputs the benchmark comes from the usual run.
    for run, some in ((folder, specs), (store if scope.public else folder, [benchmark])):
        names = [name for name in map(name_of, some) if name != LATER_OUTLOOK]
        lookup.check_names(run, names, "issued" if scope.issued else "runs")
    if not scope.issued:
        lookup.warn_if_redefined(folder, [benchmark, *specs])


def evaluate_run(
    store: Folder, scope: Scope, benchmark: str, table: Table, chosen: Selection, window: int | None
) -> pd.DataFrame:
    """Of the run that the scope names, which a column tells unless it is the usual one."""
    folder = store.forecasts_on("public" if scope.public else "all", scope.final)
    if folder is not store and not forecast_files.in_use(folder):
        kind, flag = (
            ("final data", "--final") if scope.final else ("public inputs", "--inputs public")
        )
        raise Unavailable(f"there are no forecasts on {kind}; run `oilcast backtest {flag}`")
    scores = evaluate(folder, scope, benchmark, table, chosen, window)
    if scope.issued:
        _warn_of_retractions(folder, scope.target)
    if scope.final and table in ("all", "tests", "accuracy"):
        # The real-time run may not have been made.
        with suppress(Unavailable):
            scores = scores.merge(against_real_time(folder, store, scope), "left")
    if scope.final or scope.public or scope.issued:
        scores["inputs"] = "final" if scope.final else "public" if scope.public else "issued"
    return in_column_order(scores)


def _warn_of_retractions(folder: Folder, target: str) -> None:
    """They stay in the scores: they are what users were told."""
    query = "SELECT DISTINCT vintage FROM issued WHERE target = ? AND retracted_inputs NOTNULL"
    if count := len(frame(folder, query, [target])):
        message = f"forecasts issued in {count} vintages rested on inputs that are retracted"
        warnings.warn(f"{message}; see retracted_inputs in the view `issued`", stacklevel=1)


def evaluate(
    folder: Folder,
    scope: Scope,
    benchmark: str,
    table: Table,
    chosen: Selection,
    window: int | None = None,
) -> pd.DataFrame:
    """Models are chosen last, so that the choice changes no row's confidence set."""
    _check(table, window)
    densities = table in ("all", "pit")
    scored = chosen.at_horizons(scored_forecasts(folder, scope, densities, chosen.horizons))
    references = _with_all_inputs(folder, scope, benchmark) if scope.public else scored
    scored = with_bases(scored, benchmark, references)
    if scored[f"base {benchmark}"].isna().all():
        raise Unavailable(f"the benchmark {benchmark} shares no vintage with these forecasts")
    # The tests take a horizon for the number of forecasts whose errors overlap.
    shift = 0 if table == "leave-one-out" else 1 - scope.first_horizon
    scored["horizon"] += shift
    match table:
        case "pit":
            rows = pit_histogram(scored)
        case "recursive":
            rows = recursive_ratios(scored, benchmark)
        case "rolling":
            rows = rolling_ratios(scored, benchmark, window or _FIVE_YEARS // scope.length)
        case "fluctuation":
            rows = fluctuation_tests(scored, benchmark, window)
        case "leave-one-out":
            rows = chosen.at_horizons(leave_one_out(folder, scope, benchmark, references))
        case _:
            rows = _scores(scored, benchmark, table)
    rows["horizon"] -= shift
    return marked(
        chosen.of_models(rows).reset_index(drop=True), folder.ledger(), benchmark, scope.issued
    )


def in_column_order(table: pd.DataFrame) -> pd.DataFrame:
    last = [name for name in _LAST_COLUMNS if name in table]
    return table[[*table.columns.drop(last), *last]]


def _check(table: str, window: int | None) -> None:
    if table not in get_args(Table):
        raise unknown("table", table, get_args(Table))
    if window is not None and table not in ("rolling", "fluctuation"):
        raise InputError("only the tables rolling and fluctuation have a window")
    if window is not None and not (isinstance(window, Integral) and window >= 2):
        raise InputError(f"a window is a whole number of forecasts, at least 2, not {window!r}")


def _scores(scored: pd.DataFrame, benchmark: str, table: Table) -> pd.DataFrame:
    periods = scored.dropna(subset=f"base {benchmark}").groupby(KEYS)["period"]
    spans = periods.agg(first_period="min", last_period="max").reset_index()
    scores = accuracy(scored, benchmark).merge(spans, on=KEYS)
    if table != "accuracy":
        scores = scores.merge(significance(scored, benchmark), on=KEYS, how="left")
    if table == "tests":
        del scores["calibration_p"]
    if table == "all":
        scores = scores.merge(density_scores(scored, benchmark), on=KEYS, how="left")
        scores["caveat"] = scores.pop("caveat")
    return scores


def _with_all_inputs(folder: Folder, scope: Scope, benchmark: str) -> pd.DataFrame:
    """The benchmarks of a run on public inputs. Stale ones would be easy to beat."""
    scope = replace(scope, public=False)
    standard = scored_forecasts(folder.kept_apart("of-benchmarks"), scope)
    if benchmark in set(standard["model"]):
        return standard
    with suppress(Unavailable):
        others = scored_forecasts(Folder(folder.path), scope)
        if benchmark in set(others["model"]):
            return pd.concat([standard, others[others["model"] == benchmark]])
    raise Unavailable(
        f"the benchmark must have had all inputs; run `oilcast backtest --models {benchmark}`"
        + if_misspelt(benchmark, ())
    )


def against_real_time(final: Folder, real_time: Folder, scope: Scope) -> pd.DataFrame:
    """Each model's MSPE on final data over its own in real time, on the vintages run both ways."""
    keys = [*KEYS, "vintage"]
    runs = (scored_forecasts(folder, scope).set_index(keys) for folder in (final, real_time))
    squares = pd.concat([(run["forecast"] - run["outcome"]) ** 2 for run in runs], axis=1)
    sums = squares.dropna().groupby(KEYS).sum()
    return (sums[0] / sums[1]).rename("mspe_vs_real_time").reset_index()


def leave_one_out(
    folder: Folder, scope: Scope, benchmark: str, references: pd.DataFrame
) -> pd.DataFrame:
    """Each combination without each member, the others keeping their relative weights."""
    if scope.issued:
        raise InputError("the weights of issued forecasts are not kept, so none can be left out")
    query = "SELECT model, member, vintage, horizon, weight FROM weights WHERE target = ?"
    weights = frame(folder, query, [scope.target])
    monthly = monthly_forecasts(folder, scope)
    members = monthly[["model", "vintage", "horizon", "forecast"]].rename(
        columns={"model": "member", "forecast": "part"}
    )
    rows = monthly.merge(weights[weights["weight"] < 1]).merge(members)
    if rows.empty:
        raise Unavailable("no combination has been run in these months")
    rest = (rows["forecast"] - rows["weight"] * rows["part"]) / (1 - rows["weight"])
    names, tables = rows["model"] + " " + rows["member"], []
    for forecasts in (rest, rows["forecast"]):
        scored = rows.assign(model=names, forecast=forecasts)[monthly.columns]
        scored = in_periods(folder, scope, scored)
        tables.append(accuracy(with_bases(scored, benchmark, references), benchmark))
    table = tables[0][[*KEYS, "n", "mspe_ratio"]].assign(with_all=tables[1]["mspe_ratio"])
    table[["model", "left_out"]] = table["model"].str.split(expand=True)
    columns = ["model", "left_out", "horizon", "n", "mspe_ratio", "with_all"]
    return in_order(table[columns].assign(benchmark=benchmark))
