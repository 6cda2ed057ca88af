"""The read-only web service. It takes no SQL, and reads the store afresh when its files change."""

from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI
from fastapi.middleware.gzip import GZipMiddleware

from oilcast.pipeline.web import analysis_routes, data_routes, errors, forecast_routes, pages
from oilcast.pipeline.web.headers import Headers
from oilcast.pipeline.web.service import Service


def create_app(path: Path) -> FastAPI:
    # The interactive documentation pages would load scripts from outside.
    app = FastAPI(title="oilcast", version=version("oilcast"), docs_url=None, redoc_url=None)
    service = Service(path)
    for routes in (pages, data_routes, forecast_routes, analysis_routes):
        routes.add(app, service)
    errors.add(app)
    app.add_middleware(Headers)
    app.add_middleware(GZipMiddleware, compresslevel=4)
    return app
