"""The read-only web service. It takes no SQL, and reads the store afresh when its files change."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Literal

import pandas as pd
from fastapi import FastAPI, HTTPException, Query, Request, Response
from fastapi import Path as InPath
from fastapi.responses import HTMLResponse, JSONResponse

from oilcast.forecasts.evaluation.scored import Frequency, Prices, Release
from oilcast.forecasts.evaluation.tables import Table, in_column_order
from oilcast.pipeline.formats import frame_rows, write_csv, write_json
from oilcast.pipeline.report import render_report
from oilcast.pipeline.sources import SOURCES
from oilcast.pipeline.store import Store
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.months import first_day, parse_month
from oilcast.vintages.errors import InputError, StoreError, Unavailable
from oilcast.vintages.snapshot.cutoff import Inputs
from oilcast.vintages.store.folder import Folder

_LONGEST_SILENCE = timedelta(days=4)
_MONTH = r"^(19|20)\d\d-(0[1-9]|1[0-2])$"

Month = Annotated[str | None, Query(pattern=_MONTH, description="YYYY-MM")]
Model = Annotated[str | None, Query(pattern=r"^[a-z][a-z0-9_]*$")]
Format = Annotated[Literal["json", "csv"], Query(alias="format")]
Target = Literal["wti", "brent", "rac"]


def create_app(path: Path) -> FastAPI:
    # The interactive documentation pages would load scripts from outside.
    app = FastAPI(title="oilcast", version=version("oilcast"), docs_url=None, redoc_url=None)
    store = Store(path)

    @app.exception_handler(StoreError)
    def no_store(_: Request, error: StoreError) -> JSONResponse:
        return JSONResponse({"detail": str(error)}, 503)

    @lru_cache(maxsize=16)
    def page(_state: object, vintage: str | None, model: str | None) -> str:
        return render_report(store, vintage, model, served=True)

    @app.get("/", response_class=HTMLResponse)
    def report(vintage: Month = None, model: Model = None) -> str:
        """The report of a vintage: by default the latest."""
        with _blaming("model", "vintage"):
            return page(_state_of(path), vintage, model)

    @app.get("/health")
    def health() -> JSONResponse:
        """503 if the store is updated from the sources and none has answered for four days."""
        return _health(Folder(path))

    _add_data_routes(app, store)
    _add_forecast_routes(app, store)
    return app


def _add_data_routes(app: FastAPI, store: Store) -> None:
    @app.get("/series")
    def catalogue(form: Format = "json") -> Response:
        """Every series with its unit, its reach and whether it is current."""
        return _table(store, store.status(), form)

    @app.get("/series/{series}")
    def series(series: str, as_of: date | None = None, form: Format = "json") -> Response:
        """A series' measured values as they were known on a day: by default today."""
        with _blaming("series"):
            return _table(store, store.as_of(as_of or clock.today(), series), form)

    @app.get("/vintages")
    def vintages(form: Format = "json") -> Response:
        """The vintages that have been built."""
        months = sorted(file.stem for file in Folder(store.path).vintages.glob("*.parquet"))
        return _table(store, pd.DataFrame({"vintage": months}), form)

    @app.get("/vintages/{vintage}")
    def vintage(
        vintage: Annotated[str, InPath(pattern=_MONTH)],
        series: str | None = None,
        form: Format = "json",
    ) -> Response:
        """A completed vintage, or one series of it."""
        query = "FROM vintages WHERE vintage = ? AND series = coalesce(?, series)"
        rows = store.sql(query, [first_day(parse_month(vintage)), series])
        if rows.empty:
            raise HTTPException(404, f"vintage, series: {vintage} has no {series or 'data'}")
        return _table(store, rows, form)


def _add_forecast_routes(app: FastAPI, store: Store) -> None:
    @app.get("/forecasts")
    def forecasts(
        target: Target | None = None,
        model: Model = None,
        vintage: Month = None,
        above: Annotated[float | None, Query(gt=0, allow_inf_nan=False)] = None,
        inputs: Inputs = "all",
        form: Format = "json",
    ) -> Response:
        """One model's forecast from one vintage, with quantiles of the nominal price."""
        with _blaming("model", "vintage"):
            rows = store.forecast(target, model=model, vintage=vintage, above=above, inputs=inputs)
        return _table(store, rows, form)

    @app.get("/evaluation")
    def evaluation(
        target: Target,
        benchmark: Model = "no_change",
        first: Month = None,
        last: Month = None,
        prices: Prices = "real",
        outcomes: Release = "latest",
        frequency: Frequency = "monthly",
        table: Table = "all",
        inputs: Inputs = "all",
        issued: bool = False,
        models: Annotated[str | None, Query(description="Names, with commas")] = None,
        horizons: Annotated[str | None, Query(description="Such as 1,3,12")] = None,
        window: int | None = None,
        form: Format = "json",
    ) -> Response:
        """Scores by model and horizon. `first` and `last` are the months forecast."""
        with _blaming("benchmark", "first", "last", "models", "horizons", "window"):
            scores = store.evaluate(
                target, benchmark=benchmark or "no_change", first=first, last=last, prices=prices,
                outcomes=outcomes, frequency=frequency, table=table, inputs=inputs, issued=issued,
                models=models, horizons=horizons, window=window,
            )  # fmt: skip
        return _table(store, scores, form)


@contextmanager
def _blaming(*parameters: str) -> Iterator[None]:
    """Name the parameters that the message speaks of, or else all that could be at fault."""
    try:
        yield
    except (InputError, Unavailable) as error:
        named = [name for name in parameters if name in str(error)] or parameters
        status = 422 if isinstance(error, InputError) else 404
        raise HTTPException(status, f"{', '.join(named)}: {error}") from None


def _table(store: Store, frame: pd.DataFrame, form: str) -> Response:
    text, write = io.StringIO(), write_csv if form == "csv" else write_json
    labelled = frame.assign(data="simulated") if store.simulated else frame
    write(text, *frame_rows(in_column_order(labelled)))
    kind = "text/csv" if form == "csv" else "application/json"
    return Response(text.getvalue(), media_type=kind, headers={"X-Content-Type-Options": "nosniff"})


def _state_of(path: Path) -> object:
    files = sorted(path.glob("*.parquet"))
    return clock.today(), *((file.name, file.stat().st_mtime_ns) for file in files)


def _health(folder: Folder) -> JSONResponse:
    folder.ledger()
    logs = {name: FetchLog.load(folder, name) for name in SOURCES}
    times = [datetime.fromisoformat(h.fetched) for log in logs.values() for h in log.held.values()]
    stale = bool(times) and datetime.now(UTC) - max(times) > _LONGEST_SILENCE
    state = {
        "status": "stale" if stale else "ok",
        "last_fetch": max(times).isoformat() if times else None,
        "failing_sources": [name for name, log in logs.items() if log.failures],
    }
    return JSONResponse(state, 503 if stale else 200)
