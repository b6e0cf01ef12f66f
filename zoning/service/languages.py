"""The parameter `lang`, which every route takes."""

from urllib.parse import unquote_plus

from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders, QueryParams
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from zoning.core.errors import InputError
from zoning.core.jsonable import Json
from zoning.core.language import ENGLISH, checked_language, in_language, known_languages, tr
from zoning.service.snapshot import Current

LANG = "lang"


def lang_parameter() -> Json:
    """Return its entry in the OpenAPI schema."""
    return {
        "name": LANG,
        "in": "query",
        "required": False,
        "description": "The language of pages, messages and errors. By default, the service's own.",
        "schema": {"type": "string", "enum": known_languages()},
    }


class InLanguage:
    """Takes `lang` off a request, and answers or refuses the rest of it in that language."""

    def __init__(self, app: ASGIApp, current: Current, default: str | None) -> None:
        """Without a `default`, it is the language of the build that is being served."""
        self._app, self._current, self._default = app, current, default

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        code = self._default or self._current.snapshot.contents.language
        code = code if code in known_languages() else ENGLISH
        app, query = self._app, scope["query_string"]
        if asked := QueryParams(query).getlist(LANG):
            try:
                with in_language(code):
                    code = _one(asked)
            except InputError as error:
                app = JSONResponse({"detail": str(error)}, 422)
            pairs = query.split(b"&")
            rest = (pair for pair in pairs if unquote_plus(pair.decode("latin-1").partition("=")[0]) != LANG)
            scope = {**scope, "query_string": b"&".join(rest)}

        async def labelled(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Language"] = code
            await send(message)

        with in_language(code):
            await app(scope, receive, labelled)


def _one(asked: list[str]) -> str:
    if asked[1:]:
        raise InputError(tr("{name} is given {count} times. Give it once.", name=LANG, count=len(asked)))
    return checked_language(asked[0])
