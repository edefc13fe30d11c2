"""Stands before every request, so that no page, download or socket can go around it."""

import asyncio
import hashlib
import hmac
import secrets
import time
from urllib.parse import parse_qs, urlsplit

from itsdangerous import BadData, TimestampSigner
from starlette.requests import HTTPConnection, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from scheduler import network

COOKIE = "printplan_pass"
SIGNED_IN_SECONDS = 30 * 86_400
LONGEST_WAIT_SECONDS = 60
_HEALTH_PATH = "/_stcore/health"
_MOST_FORM_BYTES = 4096

_SIGN_IN_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">
<title>printplan</title>
<body style="font: 18px system-ui, sans-serif; max-width: 20rem; margin: 15vh auto; padding: 1rem">
<h1>printplan</h1><form method="post" style="display: grid; gap: .75rem">
<label for="password">The shop's password</label>
<input id="password" name="password" type="password" autocomplete="current-password" autofocus
 required style="font: inherit; padding: .6rem">
<button style="font: inherit; padding: .6rem">Sign in</button><p role="alert">{message}</p></form>
</body></html>"""


class Retries:
    """Each wrong password from an address doubles its wait before the next is looked at."""

    def __init__(self) -> None:
        self._failures: dict[str, tuple[int, float]] = {}

    def seconds_to_wait(self, address: str, now: float) -> float:
        count, last = self._failures.get(address, (0, now))
        wait = min(2.0 ** min(count - 1, 10), LONGEST_WAIT_SECONDS) if count else 0
        return max(0.0, last + wait - now)

    def failed(self, address: str, now: float) -> None:
        self._failures = {
            other: entry for other, entry in self._failures.items() if now - entry[1] < 3600
        }
        self._failures[address] = (self._failures.get(address, (0, now))[0] + 1, now)

    def succeeded(self, address: str) -> None:
        self._failures.pop(address, None)


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._password = network.password()
        self._signer = TimestampSigner(secrets.token_bytes(32), digest_method=hashlib.sha256)
        self._retries = Retries()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        handler = self._app if scope["type"] == "lifespan" else await self._route(scope, receive)
        await handler(scope, receive, send)

    async def _route(self, scope: Scope, receive: Receive) -> ASGIApp:
        connection = HTTPConnection(scope)
        is_socket = scope["type"] == "websocket"
        if refusal := self._refusal(connection):
            return WebSocketClose(1008) if is_socket else PlainTextResponse(refusal, 403)
        if not self._password or scope["path"] == _HEALTH_PATH or self._signed_in(connection):
            return self._app
        if is_socket:
            return WebSocketClose(1008)
        if scope["method"] == "POST":
            return await self._sign_in(Request(scope, receive))
        return _sign_in_page("", 401)

    def _refusal(self, connection: HTTPConnection) -> str | None:
        host, origin = connection.headers.get("host", ""), connection.headers.get("origin")
        try:
            name = urlsplit(f"//{host}").hostname
            # Settled here, as Streamlit would ask an outside service for our address to compare.
            if origin and urlsplit(origin).netloc.lower() != host.lower():
                return "Requests from other sites are refused. A proxy must pass the Host header."
        except ValueError:
            return "The Host or Origin header is malformed."
        # A foreign name for a loopback server is DNS rebinding, or a proxy with no password.
        if not self._password and not network.is_loopback(name):
            return f"Open printplan at localhost, or set {network.PASSWORD_VARIABLE}."
        return None

    def _signed_in(self, connection: HTTPConnection) -> bool:
        try:
            self._signer.unsign(connection.cookies.get(COOKIE, ""), max_age=SIGNED_IN_SECONDS)
        except BadData:
            return False
        return True

    async def _sign_in(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            body += chunk
            if len(body) > _MOST_FORM_BYTES:
                return _sign_in_page("Sign in first.", 401)
        address = request.client.host if request.client else ""
        if wait := self._retries.seconds_to_wait(address, time.monotonic()):
            return _sign_in_page(f"Too many tries. Wait {wait + 0.5:.0f} s, then try again.", 429)
        typed = parse_qs(body.decode(errors="replace")).get("password", [""])[0]
        if not hmac.compare_digest(_digest(typed), _digest(self._password)):
            self._retries.failed(address, time.monotonic())
            await asyncio.sleep(1)
            return _sign_in_page("That is not the password. Try again.", 401)
        self._retries.succeeded(address)
        # One leading slash only, or the browser would take the path for another site.
        response = RedirectResponse("/" + request.scope["path"].lstrip("/\\"), 303)
        response.set_cookie(
            COOKIE,
            self._signer.sign("staff").decode(),
            max_age=SIGNED_IN_SECONDS,
            httponly=True,
            secure=request.url.scheme == "https",
        )
        return response


def _digest(text: str) -> bytes:
    """Digests have one length, so comparing them reveals nothing of the password's."""
    return hashlib.sha256(text.encode(errors="replace")).digest()


def _sign_in_page(message: str, status: int) -> Response:
    return HTMLResponse(
        _SIGN_IN_PAGE.format(message=message), status, {"Cache-Control": "no-store"}
    )
