"""How a request is refused: always with `{"detail": …}`, a sentence that names the cause."""

from collections import Counter
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException

from zoning.core.errors import InputError, OutsideAreaError, suggest
from zoning.core.language import tr
from zoning.service.languages import LANG, lang_parameter
from zoning.service.parameters import MAX_BYTES, MAX_SITES
from zoning.settings.base import explain_invalid


def _too_large() -> str:
    return tr(
        "A batch may have {sites:,} sites and {size:,} bytes at most. Send it in parts.",
        sites=MAX_SITES,
        size=MAX_BYTES,
    )


def _no_batch() -> str:
    return tr(
        "The body cannot be read. Send JSON such as {example}, with the header Content-Type: "
        "application/json.",
        example='{"sites": [{"lat": 53.9, "lon": 27.56}]}',
    )


class _Bounded(Request):
    async def body(self) -> bytes:
        """Stop at the limit, whether or not the sender has said how long the body is."""
        if not hasattr(self, "_body"):
            if int(self.headers.get("content-length", 0)) > MAX_BYTES:
                raise HTTPException(413, _too_large())
            body = bytearray()
            async for chunk in self.stream():
                body += chunk
                if len(body) > MAX_BYTES:
                    raise HTTPException(413, _too_large())
            self._body = bytes(body)
        return self._body


class StrictRoute(APIRoute):
    """Reads no body past the limit, and takes no parameter that it would have to ignore."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        # `InLanguage` has taken it off the request, so only the schema needs to know of it.
        options["openapi_extra"] = {"parameters": [lang_parameter()]}
        super().__init__(*arguments, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handler = super().get_route_handler()
        known = [
            name for query in self.dependant.query_params for name in _names(query.field_info.annotation)
        ]

        async def strict(request: Request) -> Response:
            request = _Bounded(request.scope, request.receive)
            if known or request.method == "POST":
                _check_names([name for name, _ in request.query_params.multi_items()], known)
            return await handler(request)

        return strict


def _names(model: Any) -> list[str]:
    return list(model.model_fields)


def _check_names(given: list[str], known: list[str]) -> None:
    for name, count in Counter(given).items():
        if name not in known:
            remedy = suggest(name, [*known, LANG]) if known else tr("Put it in the body.")
            raise InputError(
                tr('"{name}" is not a parameter of this address. {remedy}', name=name, remedy=remedy)
            )
        if count > 1:
            raise InputError(tr("{name} is given {count} times. Give it once.", name=name, count=count))


def _cause(error: dict[str, Any]) -> str:
    place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in error["loc"][1:]).lstrip(".")
    return _no_batch() if error["type"] == "json_invalid" or not place else explain_invalid(error, place)


async def _refuse(request: Request, error: Exception) -> Response:
    status, detail, headers = 404 if isinstance(error, OutsideAreaError) else 422, str(error), None
    if isinstance(error, RequestValidationError):
        detail = " ".join(map(_cause, error.errors()[:5]))
        if any(fault["type"] == "too_long" for fault in error.errors()):
            status, detail = 413, _too_large()
    elif isinstance(error, HTTPException):
        status, detail, headers = error.status_code, error.detail, error.headers
        if status == 400:  # FastAPI's word for a body that is not UTF-8, or is nested without end
            status, detail = 422, _no_batch()
        elif status in (404, 405) and type(error) is HTTPException:  # the routes raise FastAPI's subclass
            detail = tr(
                "There is no {method} at this address. /openapi.json lists what there is, as does /docs.",
                method=request.method,
            )
        if status == 405 and request.url.path == "/v1/lookup":  # Starlette names only the first route's
            headers = {"Allow": "GET, POST"}
    # JSON can spell half a surrogate pair, which cannot be sent back as UTF-8.
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, status, headers)


async def _lack_memory(request: Request, error: Exception) -> Response:
    detail = tr("The service lacks the memory for this. Ask for less, or try later.")
    return JSONResponse({"detail": detail}, 503)


def add_refusals(app: FastAPI) -> None:
    """Give every error of the user's its status and its sentence."""
    for kind in (InputError, OutsideAreaError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _refuse)
    app.add_exception_handler(MemoryError, _lack_memory)
