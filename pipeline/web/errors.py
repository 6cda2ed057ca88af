"""From the library's errors to answers that name the parameters at fault."""

import re

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse

from oilcast.models.errors import FitError
from oilcast.pipeline.web.parameters import known_names
from oilcast.pipeline.web.service import Busy
from oilcast.vintages.errors import InputError, OilcastError, Unavailable


def add(app: FastAPI) -> None:
    for kind in (InputError, Unavailable, FitError):
        app.add_exception_handler(kind, _refused)
    app.add_exception_handler(OilcastError, _out_of_service)


def _refused(request: Request, error: Exception) -> JSONResponse:
    """422 for a value that makes no sense; 404 if the values together have no answer."""
    query, known = request.query_params, [name for name in known_names(request) if name != "format"]
    reason = _without_flags(str(error), known)
    given = request.path_params | {name: query[name] for name in known if name in query}
    names, senseless = list(given), isinstance(error, InputError)
    if senseless:
        words = set(re.findall(r"[\w-]+", reason))
        names = [name for name, value in given.items() if words & {name, value}] or names
    detail = f"{', '.join(names)}: {reason}" if names else reason
    return JSONResponse({"detail": detail, "reason": reason}, 422 if senseless else 404)


def _without_flags(message: str, known: list[str]) -> str:
    """--sign-months is sign_months here, except in a quoted command."""

    def renamed(found: re.Match[str]) -> str:
        name = found[0].removeprefix("--").replace("-", "_")
        return name if name in known else found[0]

    return re.sub(r"`[^`]*`|--[a-z-]+", renamed, message)


def _out_of_service(_: Request, error: Exception) -> JSONResponse:
    again = {"Retry-After": "1"} if isinstance(error, Busy) else None
    return JSONResponse({"detail": str(error), "reason": str(error)}, 503, again)
