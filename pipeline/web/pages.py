"""The report, the explorer and the state of the service."""

import re
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from oilcast.pipeline.report import render_report
from oilcast.pipeline.sources import SOURCES
from oilcast.pipeline.updates.fetch_log import FetchLog
from oilcast.pipeline.web.parameters import Model, Month
from oilcast.pipeline.web.service import Service
from oilcast.vintages.store.folder import Folder

_LONGEST_SILENCE = timedelta(days=4)
_HERE = Path(__file__).parent


def add(app: FastAPI, service: Service) -> None:
    explorer = (_HERE / "explore.html").read_text(encoding="utf-8")
    controls = dict.fromkeys(["view", *re.findall(r'data-sets="(\w+)"', explorer)])
    state = [{"name": name, "in": "query", "schema": {"type": "string"}} for name in controls]

    @app.get("/", response_class=HTMLResponse)
    def report(vintage: Month = None, model: Model = None) -> str:
        """The report of a vintage: by default the latest."""
        return service.answer(
            ("report", vintage, model),
            lambda: render_report(service.store, vintage, model, served=True),
            slow=True,
        )

    @app.get("/explore", response_class=HTMLResponse, openapi_extra={"parameters": state})
    def explore() -> str:
        """Charts of what the other routes answer. The page reads its parameters itself."""
        return explorer

    @app.get("/health")
    def health() -> JSONResponse:
        """503 if the store is updated from the sources and none has answered for four days."""
        return _health(service.folder)

    @app.get("/static/plotly.min.js", include_in_schema=False)
    def plotly() -> FileResponse:
        script = files("plotly") / "package_data" / "plotly.min.js"
        return FileResponse(str(script), headers={"Cache-Control": "max-age=3600"})

    app.mount("/static", StaticFiles(directory=_HERE / "static"))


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
