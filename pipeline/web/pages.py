"""The report, the explorer and the state of the service."""

import re
from dataclasses import asdict
from html import escape
from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse
from fastapi.staticfiles import StaticFiles

from oilcast.pipeline.report import render_report
from oilcast.pipeline.updates.health import health
from oilcast.pipeline.web.parameters import Currency, Model, Month, Target
from oilcast.pipeline.web.service import Service
from oilcast.vintages.catalogue.targets import TARGETS
from oilcast.vintages.store.disk.folder import Folder

_HERE = Path(__file__).parent


def add(app: FastAPI, service: Service) -> None:
    targets = "".join(
        f'<option value="{name}" title="{escape(each.description)}">{escape(each.label)}</option>'
        for name, each in TARGETS.items()
    )
    page = (_HERE / "explore.html").read_text(encoding="utf-8")
    explorer = page.replace("<!-- targets -->", targets)
    controls = dict.fromkeys(["view", *re.findall(r'data-sets="(\w+)"', explorer)])
    state = [{"name": name, "in": "query", "schema": {"type": "string"}} for name in controls]

    @app.get("/", response_class=HTMLResponse)
    def report(
        vintage: Month = None,
        model: Model = None,
        target: Target | None = None,
        currency: Currency = None,
    ) -> str:
        """The report as a web page, by default of the latest vintage, with a choice of others."""
        return service.answer(
            ("report", vintage, model, target, currency),
            lambda: render_report(service.workspace, vintage, model, True, target, currency),
            slow=True,
        )

    @app.get("/explore", response_class=HTMLResponse, openapi_extra={"parameters": state})
    def explore() -> str:
        """The explorer, a page of charts of the other routes' answers.

        Its address holds every choice.
        """
        return explorer

    @app.get("/health", name="health")
    def state_of_health() -> JSONResponse:
        """The service's `status`, `last_fetch`, `failing_sources` and `problems`.

        The answer is 503 if the forecast or the updates have stopped.
        """
        return _health(service.folder)

    @app.get("/static/plotly.min.js", include_in_schema=False)
    def plotly() -> FileResponse:
        script = files("plotly") / "package_data" / "plotly.min.js"
        return FileResponse(str(script), headers={"Cache-Control": "max-age=3600"})

    app.mount("/static", StaticFiles(directory=_HERE / "static"))


def _health(folder: Folder) -> JSONResponse:
    found = health(folder)
    state = {
        "status": found.status,
        "last_fetch": found.last_fetch and found.last_fetch.isoformat(),
        "failing_sources": [each.subject for each in found.problems if each.kind == "source"],
        "problems": list(map(asdict, found.problems)),
    }
    return JSONResponse(state, 200 if found.status in ("ok", "degraded") else 503)
