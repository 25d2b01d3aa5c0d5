"""Serves the live page from a thread of its own.

Measuring only leaves the latest snapshot here. A client that cannot keep up misses some.
"""

import asyncio
import socket
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import suppress

import uvicorn
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from slm.errors import OutputError
from slm.live.session import COMMANDS
from slm.live.snapshot import Snapshot
from slm.views.live.access import Access
from slm.views.live.page import Messages, assemble

MOST_CONNECTIONS = 64

_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
# Little can queue up for a slow client, so what it does get is recent.
_SEND_BUFFER_BYTES = 2**15


class PageServer:
    """Listens from the moment it is made until `close`.

    Attributes
    ----------
    address : str
        What to type into a browser, with the token if there is one.
    """

    def __init__(self, access: Access, port: int, act: Callable[[str], None]) -> None:
        self._access, self._act = access, act
        self._page, self._policy = assemble()
        self._messages = Messages()
        self._snapshot: Snapshot | None = None
        self._watchers: set[asyncio.Event] = set()
        listening = _listen(access.host, port)
        self.port = listening.getsockname()[1]
        self.address = access.address(self.port)
        config = uvicorn.Config(
            self._respond,
            interface="asgi3",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            log_level="critical",
            proxy_headers=False,
            limit_concurrency=MOST_CONNECTIONS,
            timeout_graceful_shutdown=1,
        )
        config.load()
        self._server, self._loop = uvicorn.Server(config), asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._run, args=(listening,), daemon=True)
        self._thread.start()

    def show(self, snapshot: Snapshot) -> None:
        """Offer a snapshot to every open page. This never waits."""
        self._snapshot = snapshot
        if self._watchers:
            self._wake()

    def close(self) -> None:
        """Stop serving, without waiting long for any client."""
        self._server.should_exit = True
        self._wake()
        self._thread.join(3)

    def _run(self, listening: socket.socket) -> None:
        with listening, asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._server.serve([listening]))

    def _wake(self) -> None:
        with suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._rouse_watchers)

    def _rouse_watchers(self) -> None:
        for fresh in self._watchers:
            fresh.set()

    async def _respond(self, scope: Scope, receive: Receive, send: Send) -> None:
        response = self._response(Request(scope))
        response.headers.update(_HEADERS | {"Content-Security-Policy": self._policy})
        await response(scope, receive, send)

    def _response(self, request: Request) -> Response:
        token, name = request.query_params.get("token", ""), request.scope["path"][1:]
        if refusal := self._access.refusal(request.method, request.headers, token):
            return PlainTextResponse(refusal[1], refusal[0])
        if request.method == "POST" and name in COMMANDS:
            self._act(name)
            return Response(status_code=204)
        if request.method in ("GET", "HEAD") and not name:
            return HTMLResponse(self._page)
        if request.method == "GET" and name == "events":
            return StreamingResponse(self._events(), media_type="text/event-stream")
        return PlainTextResponse("There is no such page.", 404)

    async def _events(self) -> AsyncIterator[str]:
        fresh, sent = asyncio.Event(), list[str]()
        self._watchers.add(fresh)
        try:
            while not self._server.should_exit:
                fresh.clear()
                if self._snapshot:
                    messages = self._messages.of(self._snapshot)
                    yield "".join(message for message in messages if message not in sent)
                    sent = messages
                await fresh.wait()
        finally:
            self._watchers.discard(fresh)


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        reason = (getattr(error, "strerror", None) or "no such address").partition(" (")[0]
        raise OutputError(
            f"The page cannot be served at {host[:80]}, port {port} ({reason}). Give another"
            " --web-port, or a --web-host that is this computer's."
        ) from error
    listening.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening
