"""A table as the answer to one request."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import pandas as pd
from anyio import from_thread
from fastapi import Depends, Request, Response

from oilcast.forecasts.evaluation.tables import in_column_order
from oilcast.pipeline.output.formats import frame_rows, write_csv, write_json
from oilcast.pipeline.web.parameters import Format, known_names
from oilcast.pipeline.web.service import Busy, Service


@dataclass(frozen=True)
class _Reply:
    request: Request
    form: Format = "json"

    def table(
        self, service: Service, compute: Callable[[], pd.DataFrame], slow: bool = False
    ) -> Response:
        """JSON and CSV share one computation. It is `slow` if it estimates or scores models."""

        def if_still_wanted() -> pd.DataFrame:
            # A moved slider leaves behind a queue of requests that nobody waits for.
            if slow and from_thread.run(self.request.is_disconnected):
                raise Busy("the request was withdrawn")
            return compute()

        query, names = self.request.query_params, set(known_names(self.request)) - {"format"}
        question = self.request.scope["path"], frozenset((name, query.get(name)) for name in names)
        frame = service.answer(question, if_still_wanted, slow)
        labelled = frame.assign(data="simulated") if service.store.simulated else frame
        text, write = io.StringIO(), write_csv if self.form == "csv" else write_json
        write(text, *frame_rows(in_column_order(labelled)))
        kind = "text/csv" if self.form == "csv" else "application/json"
        return Response(text.getvalue(), media_type=kind)


Reply = Annotated[_Reply, Depends()]
