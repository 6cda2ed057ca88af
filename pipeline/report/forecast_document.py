"""A forecast as a file to send: a sheet a target."""

import pandas as pd

from oilcast.forecasts.result import BANDS
from oilcast.forecasts.rounds.table import periods_of
from oilcast.forecasts.tables.model_forecast import ModelForecast
from oilcast.forecasts.tables.spread_table import label_of
from oilcast.forecasts.words import day_name, period_name
from oilcast.pipeline.output.document import Lines, Section
from oilcast.pipeline.output.names import in_words, model_title
from oilcast.pipeline.output.remarks import QUANTILES


def forecast_sections(found: ModelForecast, table: pd.DataFrame) -> list[Section]:
    sections: list[Section] = []
    unit, day = f"{found.currency.name} a barrel", day_name(found.cutoff.day)
    for target, rows in table.groupby("target", sort=False):
        name = label_of(str(target))
        chances = {
            c: c.replace("_", " ").capitalize() for c in rows.columns if c.startswith("chance")
        }
        headings = {
            "period": "First day",
            "nominal": "Forecast",
            **{band: f"{level:.0%}" for band, level in BANDS.items()},
            "real_today": "Real",
            **chances,
        }
        cells = rows[list(headings)].rename(columns=headings)
        cells.insert(0, "Period", [*map(period_name, periods_of(rows))])
        months = cells[rows["frequency"] == "monthly"].set_index("First day").to_period("M")
        lines = Lines(name, unit, months[["Forecast", "5%", "95%"]].dropna(axis=1, how="all"))
        said = (
            f"{model_title(found.model)}: each period's mean price. {QUANTILES} Real prices are in "
            "today's money."
        )
        notes = [
            found.currency.convention,
            *(f"Note: {in_words(note)}." for note in rows["note"].dropna().unique()),
        ]
        chart = lines if len(months) and not sections else None
        sections.append(
            Section(
                name, f"{name} in {unit}, as of {day}", [said], cells, [*filter(None, notes)], chart
            )
        )
    return sections
