"""The tables of `oilcast evaluate`."""

from contextlib import suppress
from typing import Literal, get_args

import pandas as pd

from forecasts.evaluation.accuracy import KEYS, accuracy, in_order, paired, with_bases
from forecasts.evaluation.calibration import density_scores, pit_histogram
from forecasts.evaluation.scored import Scope, by_quarter, monthly_forecasts, scored_forecasts
from forecasts.evaluation.significance import significance
from vintages.errors import InputError, Unavailable
from vintages.store.folder import Folder
from vintages.store.queries import reading

Table = Literal["all", "accuracy", "recursive", "pit", "leave-one-out"]


def evaluate(
    folder: Folder, scope: Scope, benchmark: str, table: Table, public: bool = False
) -> pd.DataFrame:
    if table not in get_args(Table):
        raise InputError(f"there is no table {table!r}; choose from {', '.join(get_args(Table))}")
    scored = scored_forecasts(folder, scope, densities=table in ("all", "pit"))
    references = _with_all_inputs(folder, scope, benchmark) if public else scored
    scored = with_bases(scored, benchmark, references)
    if table == "pit":
        return pit_histogram(scored)
    if table == "recursive":
        return recursive_ratios(scored, benchmark)
    if table == "leave-one-out":
        return leave_one_out(folder, scope, benchmark, references)
    scores = accuracy(scored, benchmark)
    if table == "all":
        for more in (significance(scored, benchmark), density_scores(scored, benchmark)):
            scores = scores.merge(more, on=KEYS, how="left")
        scores["caveat"] = scores.pop("caveat")
    return scores


def _with_all_inputs(folder: Folder, scope: Scope, benchmark: str) -> pd.DataFrame:
    """The benchmarks of a run on public inputs. Stale ones would be easy to beat."""
    standard = scored_forecasts(folder.kept_apart("of-benchmarks"), scope)
    if benchmark in set(standard["model"]):
        return standard
    with suppress(Unavailable):
        others = scored_forecasts(Folder(folder.path), scope)
        if benchmark in set(others["model"]):
            return pd.concat([standard, others[others["model"] == benchmark]])
    raise Unavailable(
        f"the benchmark must have had all inputs; run `oilcast backtest --models {benchmark}`"
    )


def against_real_time(final: Folder, real_time: Folder, scope: Scope) -> pd.DataFrame:
    """Each model's MSPE on final data over its own in real time, on the vintages run both ways."""
    keys = [*KEYS, "vintage"]
    runs = (scored_forecasts(folder, scope).set_index(keys) for folder in (final, real_time))
    squares = pd.concat([(run["forecast"] - run["outcome"]) ** 2 for run in runs], axis=1)
    sums = squares.dropna().groupby(KEYS).sum()
    return (sums[0] / sums[1]).rename("mspe_vs_real_time").reset_index()


def recursive_ratios(scored: pd.DataFrame, benchmark: str) -> pd.DataFrame:
    """The MSPE ratio as it stood after each outcome."""
    pairs = paired(scored, benchmark).sort_values([*KEYS, "period"])
    squares = pairs[KEYS].assign(own=pairs["error"] ** 2, base=pairs["base_error"] ** 2, n=1)
    sums = squares.groupby(KEYS).cumsum()
    ratios = pairs[[*KEYS, "period"]].assign(n=sums["n"], mspe_ratio=sums["own"] / sums["base"])
    return in_order(ratios.assign(benchmark=benchmark))


def leave_one_out(
    folder: Folder, scope: Scope, benchmark: str, references: pd.DataFrame
) -> pd.DataFrame:
    """Each combination without each member, the others keeping their relative weights."""
    if scope.issued:
        raise InputError("the weights of issued forecasts are not kept, so none can be left out")
    with reading(folder, "weights") as connection:
        query = "SELECT model, member, vintage, horizon, weight FROM weights WHERE target = ?"
        weights = connection.execute(query, [scope.target]).df()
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
        scored = by_quarter(scored) if scope.frequency == "quarterly" else scored
        tables.append(accuracy(with_bases(scored, benchmark, references), benchmark))
    table = tables[0][[*KEYS, "n", "mspe_ratio"]].assign(with_all=tables[1]["mspe_ratio"])
    table[["model", "left_out"]] = table["model"].str.split(expand=True)
    columns = ["model", "left_out", "horizon", "n", "mspe_ratio", "with_all"]
    return in_order(table[columns].assign(benchmark=benchmark))
