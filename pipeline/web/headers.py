"""The headers of every answer: what a browser may load, and which parameters were ignored."""

import difflib
from urllib.parse import quote

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from oilcast.pipeline.web.parameters import known_names

# Plotly and the report both write their styles inline.
_POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; form-action 'self'; base-uri 'none'"
)
_MOST_WARNINGS, _LONGEST_NAME = 10, 60


class Headers:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers.setdefault("Cache-Control", "no-cache")
                if texts := _warnings(Request(scope)):
                    headers["Warning"] = ", ".join(f'299 oilcast "{text}"' for text in texts)
            await send(message)

        await self._app(scope, receive, sending)


def _warnings(request: Request) -> list[str]:
    given, texts = request.query_params, []
    known = known_names(request) if given else []
    unknown = [name for name in given if name not in known]
    for name in unknown[:_MOST_WARNINGS]:
        near = difflib.get_close_matches(name[:_LONGEST_NAME].lower(), known, n=1)
        hint = f"; did you mean '{near[0]}'?" if near else ""
        texts.append(f"unknown parameter '{_inert(name)}' was ignored{hint}")
    if len(unknown) > _MOST_WARNINGS:
        texts.append(f"{len(unknown) - _MOST_WARNINGS} more unknown parameters were ignored")
    repeated = [name for name in known if len(given.getlist(name)) > 1]
    return texts + [f"parameter '{name}' was repeated; the last counts" for name in repeated]


def _inert(name: str) -> str:
    """As in a URL, which leaves no quote, comma, line break or letter beyond ASCII."""
    text = quote(name, safe="", errors="replace")
    return text[:_LONGEST_NAME] + "..." * (len(text) > _LONGEST_NAME)
