"""What a forecast of crude means at the pump, in words and as a table."""

from collections.abc import Iterator

import pandas as pd

from oilcast.forecasts.pass_through.table import SCORED_HORIZONS
from oilcast.forecasts.words import listed, months_ahead
from oilcast.pipeline.output.document import Change, Section
from oilcast.pipeline.output.names import in_words
from oilcast.vintages.catalogue.downstream import FUELS
from oilcast.vintages.catalogue.targets import LABELS

_DIRECT = (
    "A direct effect counts the fuel's own share of the consumer price index (CPI), and nothing "
    "that it does to other prices or to wages. Points are percentage points of inflation."
)
_COLUMNS = {
    "baseline": "Baseline",
    "value": "Price",
    "q05": "90% band, from",
    "q95": "90% band, to",
    "direct_effect_on_level": "Direct effect on the index, %",
    "direct_effect_on_rate": "On its 12-month rate, points",
    "direct_contribution_to_rate": "Direct part of 12-month inflation, points",
}


def label(series: str) -> str:
    return FUELS[series].label if series in FUELS else series


def section(table: pd.DataFrame, horizons: list[int] | None = None) -> Section:
    """From the table of `pass_through`: all its months, or these."""
    is_scenario = bool((table["value"] != table["baseline"]).any())
    left_out = (
        ["direct_contribution_to_rate"] if is_scenario else ["baseline", *list(_COLUMNS)[4:6]]
    )
    rows = table[table["horizon"].isin(horizons)] if horizons else table
    cells = rows[list(_COLUMNS)].drop(columns=left_out).dropna(axis=1, how="all").astype(object)
    for name in cells.filter(like="direct"):
        cells[name] = pd.Series([Change(each) for each in cells[name]], cells.index, object)
    cells = cells.rename(columns=_COLUMNS)
    cells.insert(0, "Month", rows["period"].dt.to_period("M"))
    cells.insert(0, "Series", rows["series"].map(label))
    groups = [rows.set_index("horizon") for _, rows in table.groupby("series", sort=False)]
    said = [" ".join(_sentences(rows, is_scenario)) for rows in groups]
    said = [*table.get("assumption", pd.Series()).unique(), *said]
    notes = [*map(_score, groups), *[_DIRECT] * bool(table["direct_effect_on_level"].notna().any())]
    notes += [
        f"Warning: {in_words(note)}." for note in table.get("note", pd.Series()).dropna().unique()
    ]
    return Section("Pump prices", "From crude to the pump", said, cells, notes)


def _sentences(rows: pd.DataFrame, is_scenario: bool) -> Iterator[str]:
    """Of the month in which a scenario tells most, or else of the sixth."""
    gaps = (rows["value"] - rows["baseline"]).abs()
    row = rows.iloc[gaps.iloc[:13].argmax()] if is_scenario else rows[rows.index <= 6].iloc[-1]
    month, index = f"{row['period']:%B %Y}", "the US CPI" if row["series"] in FUELS else "the index"
    price = f"{label(row['series'])} averages {row['value']:,.2f} {row['unit']}".rstrip()
    yield f"{price} in {month}" + f", in place of {row['baseline']:,.2f}" * is_scenario + "."
    if pd.isna(row["direct_effect_on_level"]):
        return
    if is_scenario:
        yield (
            f"The direct effect on {index} is then "
            f"{row['direct_effect_on_level']:+z.2f}%, and on its "
            f"twelve-month rate {row['direct_effect_on_rate']:+z.2f} points."
        )
    else:
        part = row["direct_contribution_to_rate"]
        yield f"Its direct effect on the twelve-month rate of {index} is then {part:+z.2f} points."


def _score(rows: pd.DataFrame) -> str:
    first, scores = rows.iloc[0], rows["mspe_ratio"].reindex(SCORED_HORIZONS).dropna()
    name, crude = label(first["series"]), LABELS[first["target"]]
    through = (
        f"{100 * first['pass_through']:.1f} cents a gallon"
        if first["series"] in FUELS
        else f"{first['pass_through']:.3g}"
    )
    unit = "dollar" if first["series"] in FUELS else "unit of currency"
    said = f"{name}: a lasting rise of one {unit} a barrel in {crude} adds {through}."
    if scores.empty:
        return f"{said} There are too few earlier forecasts to score this one."
    return (
        f"{said} In up to {rows['n'].max():.0f} earlier months, this "
        "forecast's mean squared error was "
        f"{listed(scores.map('{:.2f}'.format))} times that of the last known price, "
        f"{months_ahead(scores.index)}."
    )
