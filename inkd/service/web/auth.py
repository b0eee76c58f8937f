"""Who may talk to the service, and how much they may send. ASGI middleware."""

import hashlib
import hmac
import re
import socket
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from inkd.config.service import Address, ip_address, is_loopback
from inkd.service.core import Service
from inkd.service.web import _manual
from inkd.service.web.pages import page_parts
from inkd.service.web.uploads import MOST_MEGABYTES

_UPLOAD = re.compile(r"/api/(?:profiles/[^/]+/(readings|scans)|benches/[^/]+/files/([^/]+))")
_LARGEST_OTHER = 2**14
_OPEN_TO_ALL = ("/healthz", "/api/login")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def cookie_for(token: str) -> tuple[str, str]:
    """Name and value. Browsers send a cookie to every port of a host, so it is not the token itself."""
    value = hmac.new(token.encode(), b"inkd page", hashlib.sha256).hexdigest()
    return f"inkd-{hashlib.sha256(value.encode()).hexdigest()[:6]}", value


def matches(given: str, wanted: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), wanted.encode())


class Guard:
    def __init__(self, app: ASGIApp, service: Service, listen: Address) -> None:
        self._app, self._service, self._listen = app, service, listen
        machine = socket.gethostname().lower()
        self._own_names = {listen.host.lower()}
        if not listen.is_loopback:
            self._own_names |= {machine, f"{machine.partition('.')[0]}.local"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request, received = Request(scope), 0
        upload = _UPLOAD.fullmatch(scope["path"])
        megabytes = upload and MOST_MEGABYTES.get(upload[1] or upload[2])
        limit = megabytes * 2**20 if megabytes else _LARGEST_OTHER
        too_large = f"That is larger than the limit of {megabytes} MB." if megabytes else "Too large."

        async def bounded() -> Message:
            nonlocal received
            message = await receive()
            if (received := received + len(message.get("body", b""))) > limit:
                raise HTTPException(413, too_large)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal, length = self._refusal(request), request.headers.get("content-length", "0")
        if not refusal and (len(length) > 12 or int(length) > limit):
            refusal = 413, too_large
        if refusal:
            headers = {"WWW-Authenticate": "Bearer"} if refusal[0] == 401 else {}
            await JSONResponse({"detail": refusal[1]}, refusal[0], headers)(scope, receive, with_headers)
        else:
            await self._app(scope, bounded, with_headers)

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
        if not self._is_own(host):
            return 403, "This service does not go by that name. If it should, add the name to `hosts` under [service]."
        crosses_sites = request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        is_link = request.method == "GET" and request.headers.get("sec-fetch-mode") == "navigate"
        if (origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")) or (
            crosses_sites and not is_link
        ):
            return 403, "Requests from other web pages are refused."
        path = request.scope["path"]
        is_open = path in _OPEN_TO_ALL or path in page_parts() or f"{path}/".startswith(f"{_manual.PREFIX}/")
        if (token := self._service.token) and not is_open:
            scheme, _, given = request.headers.get("authorization", "").partition(" ")
            name, value = cookie_for(token)
            by_header = scheme.lower() == "bearer" and matches(given.strip(), token)
            if not by_header and not matches(request.cookies.get(name, ""), value):
                return 401, "This needs the service's token, as `Authorization: Bearer TOKEN`."
        return None

    def _is_own(self, host: str) -> bool:
        """A foreign name that resolves to this machine is how a web page would reach it (DNS rebinding)."""
        try:
            parts = urlsplit(f"//{host}")
            name, _ = parts.hostname, parts.port
        except ValueError:
            return False
        if not name or parts.netloc != host or "@" in host:
            return False
        named = {*self._own_names, *(each.lower() for each in self._service.config.service.hosts)}
        return is_loopback(name) or name in named or (not self._listen.is_loopback and ip_address(name) is not None)
