"""A forecast, and its paths, as the terminal shows them."""

from collections.abc import Iterator, Mapping

import pandas as pd

from oilcast.forecasts.bands.periods import Frequency
from oilcast.forecasts.tables.spread_table import label_of
from oilcast.pipeline.cli.output import wrapped, write_table
from oilcast.pipeline.output.remarks import money_of
from oilcast.vintages.catalogue.targets import LABELS, TARGETS

# How many periods ahead the short table shows of each frequency.
SHORT: dict[Frequency, int] = {"monthly": 3, "quarterly": 4, "annual": 2}
_QUANTILES = ["q05", "q10", "q25", "q50", "q75", "q90", "q95"]
_PATHS_SHOWN = 6

Column = tuple[str, list[object]]


def real_quantiles(forecast: pd.DataFrame) -> pd.DataFrame:
    """In dollars of the vintage month. A period's bands are deflated as its mean is."""
    return forecast[_QUANTILES].mul(forecast["real_today"] / forecast["nominal"], axis=0)


def shortened(forecast: pd.DataFrame) -> pd.DataFrame:
    return forecast[forecast["horizon"] <= forecast["frequency"].map(SHORT)]


def print_forecast(
    forecast: pd.DataFrame, title: str, prices: Mapping[str, float], real: bool = False
) -> None:
    """Targets stand side by side, unless the chances of passing `prices` need the room."""
    month = f"{forecast['vintage'].iloc[0]:%B %Y}"
    money = money_of(forecast)
    dollars = f"real: in {money} of {month}" if real else f"in nominal {money}"
    print(f"{title}\nEach period's mean price per barrel, {dollars}")
    shown = forecast.assign(label=list(_labels(forecast)), price=forecast["nominal"])
    if real:
        shown = shown.assign(price=forecast["real_today"], **real_quantiles(forecast))
    for rows in [rows for _, rows in shown.groupby("target", sort=False)] if prices else [shown]:
        print()
        _print_table(rows, prices)
    if legend := list(_legend(shown, prices)):
        print("\n" + "\n".join(map(wrapped, legend)))


def _print_table(rows: pd.DataFrame, prices: Mapping[str, float]) -> None:
    periods = rows.drop_duplicates("label").assign(
        order=lambda each: each["frequency"].map(list(SHORT).index)
    )
    periods = periods.sort_values(["order", "period"]).set_index("label")
    columns: list[Column] = [("period", list(periods.index))]
    for target, own in rows.groupby("target", sort=False):
        own = own.set_index("label").reindex(periods.index)
        columns.append((label_of(str(target)), list(own["price"])))
        if rows["target"].nunique() == 1 and len(prices) < 2:
            columns.append(_band("50% band", own["q25"], own["q75"]))
        columns.append(_band("90% band", own["q05"], own["q95"]))
        for side, price in prices.items():
            columns.append(_chances(f"{side} {price:g}", own[f"chance_{side}"]))
            columns.append(_chances(f"ever {side}", own[f"chance_ever_{side}"]))
    headings, cells = zip(*columns, strict=True)
    lines = list(zip(*cells, strict=True))
    for at in reversed(range(1, len(lines))):
        if periods["order"].iloc[at] != periods["order"].iloc[at - 1]:
            lines.insert(at, (None,) * len(headings))
    write_table(headings, lines, "table", ".2f")


def _labels(forecast: pd.DataFrame) -> Iterator[str]:
    for frequency, horizon, start in forecast[["frequency", "horizon", "period"]].to_numpy():
        form = {"monthly": "%b %Y", "quarterly": f"Q{start.quarter} %Y", "annual": "%Y"}
        yield start.strftime(form[frequency]) + " *" * (horizon == 0)


def _band(heading: str, lows: "pd.Series[float]", highs: "pd.Series[float]") -> Column:
    left, right = (max(len(f"{end:.2f}") for end in ends) for ends in (lows, highs))
    return heading, [
        None if pd.isna(low) else f"{low:{left}.2f} to {high:{right}.2f}"
        for low, high in zip(lows, highs, strict=True)
    ]


def _chances(heading: str, chances: "pd.Series[float]") -> Column:
    def text(chance: float) -> str:
        return "<1%" if chance < 0.005 else ">99%" if chance >= 0.995 else f"{chance:.0%}"

    return heading, [None if pd.isna(each) else text(each).rjust(len(heading)) for each in chances]


def _legend(shown: pd.DataFrame, prices: Mapping[str, float]) -> Iterator[str]:
    if shown["q05"].notna().any():
        yield "The 90% band should hold nine outcomes in ten."
    for name in shown["target"].unique():
        if name in TARGETS and not TARGETS[name].is_traded:
            yield f"{LABELS[name]} is the {TARGETS[name].description}."
    if (shown["horizon"] == 0).any():
        yield "* Includes the part of the period that is already over."
    for side, price in prices.items():
        yield f"{side} {price:g}: the chance that the period's mean is {side} {price:g}, nominal."
        yield f"ever {side}: the chance that any month to come, up to the period's end, is so."


def print_paths(paths: pd.DataFrame, title: str) -> None:
    """Only the first few."""
    count = paths["path"].max()
    shown = min(count, _PATHS_SHOWN // paths["target"].nunique())
    print(f"{title}\nThe first {shown} of {count:,}: monthly means in nominal dollars per barrel\n")
    columns = {
        f"{LABELS[target]} {path}": rows.set_index("period")["nominal"]
        for target in paths["target"].unique()
        for path, rows in paths[paths["target"].eq(target) & paths["path"].le(shown)].groupby(
            "path"
        )
    }
    table = pd.DataFrame(columns)
    rows = [[f"{month:%b %Y}", *cells] for month, *cells in table.itertuples()]
    write_table(["period", *columns], rows, "table", ".2f")
