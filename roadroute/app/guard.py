"""What every request passes first. Any web page can send to loopback, so being there is not enough."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from roadroute.bounded import MAX_BYTES, OverLimit, check_json, check_size

_DOCUMENTS = ("/stops", "/vroom", "/optimization")  # whose readers have their own limits
_MOST_CHANGE_BYTES = 1_000_000
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        headers, size, change = Headers(scope=scope), 0, bytearray()
        is_document = scope["path"].rstrip("/").endswith(_DOCUMENTS)

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(body := message.get("body", b""))
            try:
                stated = int(headers.get("content-length", 0))
                check_size(max(size, stated), MAX_BYTES if is_document else _MOST_CHANGE_BYTES)
                change.extend(b"" if is_document else body)
                if not message.get("more_body"):
                    check_json(bytes(change))
            except OverLimit as error:
                raise HTTPException(413, f"The request: {error}") from None
            return message

        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if _is_own(scope, headers):
            return await self._app(scope, counted, marked)
        refusal = JSONResponse({"error": "This server answers only its own page, at its own address."}, 403)
        return await refusal(scope, receive, marked)


def _is_own(scope: Scope, headers: Headers) -> bool:
    port, host = scope["server"][1], headers.get("host", "").lower()
    endings = [f":{port}", ""] if port == 80 else [f":{port}"]
    if host not in [name + ending for name in ("127.0.0.1", "localhost") for ending in endings]:
        return False
    if headers.get("origin", f"http://{host}") != f"http://{host}":
        return False
    # Another site's image or link has no Origin. It may lead to the page, and to nothing else.
    return scope["path"] == "/" or headers.get("sec-fetch-site", "none") in ("none", "same-origin")
