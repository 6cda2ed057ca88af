"""Series, vintages, revisions and prices."""

from datetime import date
from typing import Annotated

import pandas as pd
from fastapi import FastAPI, Response
from fastapi import Path as InPath

from oilcast.forecasts.evaluation.scored import Frequency
from oilcast.pipeline.web import histories
from oilcast.pipeline.web.parameters import MONTH, Month, Target
from oilcast.pipeline.web.replies import Reply
from oilcast.pipeline.web.service import Service
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import first_day, parse_month
from oilcast.vintages.errors import Unavailable


def add(app: FastAPI, service: Service) -> None:
    store = service.store

    @app.get("/series")
    def catalogue(reply: Reply) -> Response:
        """Every series with its unit, its reach and whether it is current."""
        return reply.table(service, store.status)

    @app.get("/series/{series}")
    def series(reply: Reply, series: str, as_of: date | None = None) -> Response:
        """A series' measured values as they were known on a day: by default today."""
        return reply.table(service, lambda: store.as_of(as_of or clock.today(), series))

    @app.get("/vintages")
    def vintages(reply: Reply) -> Response:
        """The months whose vintages have been built."""
        months = sorted(file.stem for file in service.folder.vintages.glob("*.parquet"))
        return reply.table(service, lambda: pd.DataFrame({"vintage": months}))

    @app.get("/vintages/{vintage}")
    def vintage(
        reply: Reply, vintage: Annotated[str, InPath(pattern=MONTH)], series: str | None = None
    ) -> Response:
        """All that was known at a month's end, completed to that month, or one series of it."""

        def found() -> pd.DataFrame:
            query = "FROM vintages WHERE vintage = ? AND series = coalesce(?, series)"
            rows = store.sql(query, [first_day(parse_month(vintage)), series])
            if rows.empty:
                raise Unavailable(f"{vintage} has no {series or 'data'}")
            return rows

        return reply.table(service, found)

    @app.get("/revisions")
    def revised(reply: Reply) -> Response:
        """The series of which the store holds differing editions."""
        return reply.table(service, lambda: histories.revised_series(store))

    @app.get("/revisions/{series}")
    def revisions(reply: Reply, series: str, first: Month = None, last: Month = None) -> Response:
        """A series' values in each vintage that changed one, with `revision` since the first held.

        `first` and `last` are periods at most 20 years apart, by default the five years to the last
        one revised, and no assumed value counts.
        """
        return reply.table(service, lambda: histories.revisions(store, series, first, last))

    @app.get("/prices")
    def prices(reply: Reply, target: Target, frequency: Frequency = "monthly") -> Response:
        """The mean nominal price of each whole calendar period, as it is known today."""
        return reply.table(service, lambda: histories.prices(store, target, frequency))

    @app.get("/outcomes")
    def outcomes(reply: Reply, target: Target | None = None) -> Response:
        """The monthly prices that forecasts are scored against: all but the last six months."""
        query = "FROM outcomes WHERE target = coalesce(?, target) ORDER BY target, period"
        return reply.table(service, lambda: store.sql(query, [target]))
