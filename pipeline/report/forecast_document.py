"""A forecast as a file to send: a sheet a target."""

import pandas as pd

from oilcast.forecasts.rounds.table import CODES
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.forecasts.words import day_name, period_name
from oilcast.pipeline.output.document import Lines, Section
from oilcast.vintages.catalogue.targets import LABELS

_QUANTILES = {"q05": "5%", "q25": "25%", "q75": "75%", "q95": "95%"}


def forecast_sections(found: ModelForecast, table: pd.DataFrame) -> list[Section]:
    sections: list[Section] = []
    unit, day = f"{found.currency.name} a barrel", day_name(found.cutoff.day)
    for target, rows in table.groupby("target", sort=False):
        name = " less ".join(LABELS[leg] for leg in str(target).split("-"))
        periods = [
            pd.Period(first, CODES[kind])
            for kind, first in rows[["frequency", "period"]].to_numpy()
        ]
        chances = {
            c: c.replace("_", " ").capitalize() for c in rows.columns if c.startswith("chance")
        }
        headings = {
            "period": "First day",
            "nominal": "Forecast",
            **_QUANTILES,
            "real_today": "Real",
            **chances,
        }
        cells = rows[list(headings)].rename(columns=headings)
        cells.insert(0, "Period", [*map(period_name, periods)])
        months = cells[rows["frequency"] == "monthly"].set_index("First day").to_period("M")
        lines = Lines(name, unit, months[["Forecast", "5%", "95%"]].dropna(axis=1, how="all"))
        said = (
            "Each period's mean price and its quantiles, by the model "
            f"{found.model}. Real prices are in today's money."
        )
        notes = [
            found.currency.convention,
            *(f"Note: {note}." for note in rows["note"].dropna().unique()),
        ]
        chart = lines if len(months) and not sections else None
        sections.append(
            Section(
                name, f"{name} in {unit}, as of {day}", [said], cells, [*filter(None, notes)], chart
            )
        )
    return sections
