"""Keep other accounts and web sites away from the dashboard, and it away from other hosts."""

import re
import secrets
from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.dashboard import accounts

# Any port, so that a tunnel works. A site that points its own name at this computer still sends
# that name as Host.
_LOOPBACK = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?")
OTHER_SITE = "The dashboard answers only its own pages on this computer."
OTHER_ACCOUNT = (
    "This dashboard answers only the account that started it. If that is you, open the link "
    "that is shown in the window where you started it."
)


class Guard:
    """Answer only the dashboard's own pages, and only to its own account or to the secret link.

    It stands before Streamlit's own check, which compares a foreign Origin with this computer's
    public address and asks an outside service for that address.
    """

    def __init__(self, app: ASGIApp, *, on_stranger: Callable[[], None]) -> None:
        self._app = app
        self._on_stranger = on_stranger
        self.secret = secrets.token_urlsafe(24)
        self.knows_accounts = accounts.can_tell()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await self._app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        host = ",".join(request.headers.getlist("host")).lower()
        origins = {origin.lower() for origin in request.headers.getlist("origin")}
        cookie = f"physio-motif-{scope['server'][1]}"  # Dashboards on two ports share cookies.
        if not (_LOOPBACK.fullmatch(host) and origins <= {f"http://{host}"}):
            await _refuse(OTHER_SITE, scope, receive, send)
        elif scope["type"] == "http" and self._is_secret(request.query_params.get("key")):
            onward = RedirectResponse(request.url.remove_query_params("key"), 303)
            onward.set_cookie(cookie, self.secret, httponly=True, samesite="lax")
            await onward(scope, receive, _with_policy(send, host))
        elif self._is_secret(request.cookies.get(cookie)) or await self._is_owner(scope):
            await self._app(scope, receive, _with_policy(send, host))
        else:
            self._on_stranger()
            await _refuse(OTHER_ACCOUNT, scope, receive, send)

    def _is_secret(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(), self.secret.encode())

    async def _is_owner(self, scope: Scope) -> bool:
        if not (self.knows_accounts and scope["client"]):
            return False
        return await run_in_threadpool(accounts.is_own, scope["client"], scope["server"])


async def _refuse(reason: str, scope: Scope, receive: Receive, send: Send) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close"})  # Before the handshake, this answers 403.
    else:
        await PlainTextResponse(reason, 403)(scope, receive, send)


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
