"""Scenarios and explanations."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Literal

import pandas as pd
from fastapi import Depends, FastAPI, Query, Response

from oilcast.forecasts.attribution.explanation import Question
from oilcast.forecasts.scenarios.episodes import EPISODES
from oilcast.pipeline.web.parameters import Currency, Day, Model, Month, Number, Target
from oilcast.pipeline.web.replies import Reply
from oilcast.pipeline.web.service import Service
from oilcast.vintages.catalogue.inputs import Inputs
from oilcast.vintages.catalogue.targets import DEFAULT_TARGET


@dataclass(frozen=True)
class _Baseline:
    """A forecast, and the restrictions on the VAR. The number of draws is not a caller's to set."""

    target: Target = DEFAULT_TARGET
    model: Model = None
    vintage: Month = None
    on: Day = None
    inputs: Inputs = "all"
    max_supply_elasticity: Number = None
    max_demand_elasticity: Number = None
    sign_months: int | None = None
    lags: int | None = None


Baseline = Annotated[_Baseline, Depends()]


def add(app: FastAPI, service: Service) -> None:
    store = service.store

    @app.get("/scenario")
    def scenario(
        reply: Reply,
        base: Baseline,
        supply: Number = None,
        supply_mbd: Number = None,
        months: int | None = None,
        activity: Number = None,
        episode: str | None = None,
        shocks: str | None = None,
        price: Number = None,
        path: Annotated[Literal["eia"] | None, Query(description="No file is read.")] = None,
        method: Literal["var", "storage"] = "var",
        starts_in: int | None = None,
        currency: Currency = None,
    ) -> Response:
        """A forecast as the baseline, and what a what-if makes of it, as in `Store.scenario`.

        `path` takes only `eia`, since the service reads no file.
        """
        paths = partial(
            store.scenario, supply=supply, supply_mbd=supply_mbd, months=months,
            activity=activity, episode=episode, shocks=shocks, price=price, path=path,
            method=method, starts_in=starts_in, currency=currency, **asdict(base),
        )  # fmt: skip
        return reply.table(service, paths, slow=True)

    @app.get("/episodes")
    def episodes(reply: Reply) -> Response:
        """The past episodes whose shocks a scenario can repeat by name."""
        rows = [(name, *months) for name, months in EPISODES.items()]
        return reply.table(
            service, lambda: pd.DataFrame(rows, columns=["episode", "first", "last"])
        )

    @app.get("/explain")
    def explain(
        reply: Reply,
        base: Baseline,
        question: Question | None = None,
        since: Day = None,
        horizons: Annotated[str, Query(pattern=r"^[0-9]{1,2}(,[0-9]{1,2})*$")] = "1,3,6,12",
    ) -> Response:
        """What moved the price in 12 months and the forecast in one, as in `Store.explain`."""
        steps = map(int, horizons.split(","))
        parts = partial(
            store.explain, question=question, since=since, horizons=steps, **asdict(base)
        )
        return reply.table(service, parts, slow=True)
