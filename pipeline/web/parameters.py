"""The parameters that routes share, and which of a request's its route knows."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Literal

from fastapi import Query, Request
from pydantic import BeforeValidator

from oilcast.vintages.catalogue import clock
from oilcast.vintages.catalogue.targets import TARGETS

MONTH = r"^(19|20)\d\d-(0[1-9]|1[0-2])$"
# A name only: `file.py:function` would run code.
_NAME = r"[a-z][a-z0-9_]*"

if TYPE_CHECKING:
    Target = str
else:
    Target = Literal[*TARGETS]
Month = Annotated[str | None, Query(pattern=MONTH, description="YYYY-MM")]
Day = Annotated[
    date | None,
    Query(ge=date(1900, 1, 1), description="YYYY-MM-DD, or today"),
    BeforeValidator(lambda text: clock.today() if text == "today" else text),
]
Model = Annotated[str | None, Query(pattern=rf"^{_NAME}$")]
Models = Annotated[
    str | None, Query(pattern=rf"^ *{_NAME} *(, *{_NAME} *)*$", description="Names, with commas")
]
Price = Annotated[float | None, Query(gt=0, allow_inf_nan=False, description="Nominal dollars")]
Number = Annotated[float | None, Query(allow_inf_nan=False)]
Format = Annotated[Literal["json", "csv"], Query(alias="format")]


def known_names(request: Request) -> list[str]:
    """The query parameters of the route that answered, by the service's own description."""
    path = getattr(request.scope.get("route"), "path", None)
    route = request.app.openapi()["paths"].get(path, {}).get("get", {})
    return [each["name"] for each in route.get("parameters", ()) if each["in"] == "query"]


Currency = Annotated[str | None, Query(pattern="^[A-Za-z]{3}$", description="Such as EUR")]
