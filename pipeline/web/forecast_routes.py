"""Models, their forecasts and paths, and their scores."""

from functools import partial
from typing import Annotated

from fastapi import FastAPI, Query, Response

from oilcast.forecasts.evaluation.scored import Frequency, Prices, Release
from oilcast.forecasts.evaluation.tables import Table
from oilcast.forecasts.registry.roster import DEFAULT_MODEL
from oilcast.pipeline.web.histories import past_forecasts
from oilcast.pipeline.web.parameters import Currency, Day, Model, Models, Month, Price, Target
from oilcast.pipeline.web.replies import Reply
from oilcast.pipeline.web.service import Service
from oilcast.pipeline.web.stored_models import stored_models
from oilcast.vintages.catalogue.inputs import Inputs
from oilcast.vintages.catalogue.targets import DEFAULT_TARGET, TARGETS
from oilcast.vintages.errors import InputError

_MOST_PATHS = 10_000


def add(app: FastAPI, service: Service) -> None:
    store = service.store

    @app.get("/models")
    def models(reply: Reply, inputs: Inputs = "all") -> Response:
        """What each model is and needs, and the vintages from which it has stored forecasts.

        It also says whether the model's record is in sample, or was imported from outside.
        """
        return reply.table(service, partial(stored_models, store, inputs))

    @app.get("/forecasts")
    def forecasts(
        reply: Reply,
        target: Target | None = None,
        model: Model = None,
        vintage: Month = None,
        on: Day = None,
        frequency: Frequency = "monthly",
        above: Price = None,
        below: Price = None,
        inputs: Inputs = "all",
        strict: bool = False,
        spread: Annotated[str | None, Query(description="Such as brent-wti")] = None,
        currency: Currency = None,
    ) -> Response:
        """One model's forecast from a vintage or a day, with its bands, as in `Store.forecast`."""
        forecast = partial(
            store.forecast, target, model=model, vintage=vintage, on=on, frequency=frequency,
            above=above, below=below, inputs=inputs, strict=strict, spread=spread,
            currency=currency,
        )  # fmt: skip
        return reply.table(service, forecast, slow=on is not None)

    @app.get("/round")
    def forecast_round(
        reply: Reply,
        target: Target = DEFAULT_TARGET,
        on: Day = None,
        since: Day = None,
        average_days: int = 10,
        currency: Currency = None,
        model: Model = None,
        inputs: Inputs = "all",
    ) -> Response:
        """The futures curve, our forecast and EIA's at two cut-off days, as in `Store.round`."""
        made = partial(
            store.round, target, on=on, since=since, average_days=average_days, currency=currency,
            model=model, inputs=inputs,
        )  # fmt: skip
        return reply.table(service, made, slow=True)

    @app.get("/forecasts/past")
    def past(
        reply: Reply,
        target: Target,
        model: Model = DEFAULT_MODEL,
        frequency: Frequency = "monthly",
        first: Month = None,
        last: Month = None,
        inputs: Inputs = "all",
    ) -> Response:
        """Every stored forecast of one model, of the periods that lay wholly ahead.

        `first` and `last` are vintages.
        """
        asked = target, model or DEFAULT_MODEL, frequency, first, last, inputs
        return reply.table(service, partial(past_forecasts, store, *asked))

    @app.get("/paths")
    def paths(
        reply: Reply,
        target: Target | None = None,
        model: Model = None,
        vintage: Month = None,
        on: Day = None,
        count: Annotated[int, Query(ge=1, le=_MOST_PATHS)] = 1000,
        seed: Annotated[int, Query(ge=0, lt=2**63)] = 0,
        inputs: Inputs = "all",
        strict: bool = False,
    ) -> Response:
        """Paths of the price, as in `Store.paths`, but at most 10,000 over all targets."""
        if target is None and count > (most := _MOST_PATHS // len(TARGETS)):
            raise InputError(f"a count above {most} needs a target")
        drawn = partial(
            store.paths, target, model=model, vintage=vintage, on=on, count=count, seed=seed,
            inputs=inputs, strict=strict,
        )  # fmt: skip
        return reply.table(service, drawn, slow=True)

    @app.get("/evaluation")
    def evaluation(
        reply: Reply,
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
        models: Models = None,
        horizons: Annotated[str | None, Query(description="Such as 1,3,12")] = None,
        window: Annotated[int | None, Query(le=10_000)] = None,
        made_in: int | None = None,
    ) -> Response:
        """Scores by model and horizon, as in `Store.evaluate`.

        `first` and `last` are the months forecast.
        """
        scores = partial(
            store.evaluate, target, benchmark=benchmark or "no_change", first=first, last=last,
            prices=prices, outcomes=outcomes, frequency=frequency, table=table, inputs=inputs,
            issued=issued, models=models, horizons=horizons, window=window, made_in=made_in,
        )  # fmt: skip
        return reply.table(service, scores, slow=True)
