"""Keep other web sites away from the dashboard, and the dashboard away from other hosts."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Any port, so that a tunnel works. A site that points its own name at this computer still sends
# that name as Host.
_LOOPBACK = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?")


class Guard:
    """Refuse any request whose Host or Origin is not the dashboard's own.

    It stands before Streamlit's own check, which compares a foreign Origin with this computer's
    public address and asks an outside service for that address.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        host = ",".join(headers.getlist("host")).lower()
        origins = {origin.lower() for origin in headers.getlist("origin")}
        if _LOOPBACK.fullmatch(host) and origins <= {f"http://{host}"}:
            await self._app(scope, receive, _with_policy(send, host))
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})  # before the handshake, this answers 403
        else:
            refusal = "The dashboard answers only its own pages on this computer."
            await PlainTextResponse(refusal, 403)(scope, receive, send)


def _with_policy(send: Send, host: str) -> Send:
    """Have the browser refuse every other host, framing by other sites, and caching downloads."""
    policy = (
        "default-src 'self' blob: data: 'unsafe-inline' 'unsafe-eval'; "
        f"connect-src 'self' blob: data: ws://{host}; form-action 'self'; frame-ancestors 'self'"
    )

    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            headers["Content-Security-Policy"] = policy
            headers["Cross-Origin-Resource-Policy"] = "same-origin"
            headers["Referrer-Policy"] = "same-origin"
            headers.setdefault("Cache-Control", "no-store")
        await send(message)

    return sending
