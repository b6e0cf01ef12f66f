"""The application, and the server that runs it."""

import asyncio
import re
import socket
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from threadpoolctl import threadpool_limits

from zoning.core.errors import InputError
from zoning.core.language import in_language, language, tr
from zoning.service.languages import InLanguage
from zoning.service.manual import manual
from zoning.service.refusals import add_refusals
from zoning.service.routes import ID_HEADER, router
from zoning.service.snapshot import Current
from zoning.version import __version__


def create_app(atlas: Path, origins: Sequence[str] = ()) -> FastAPI:
    """Read an atlas, and return its service. Pages from `origins` may call it."""
    for origin in origins:
        if not re.fullmatch(r"\*|null|https?://[^/*\s]+", origin):
            raise InputError(
                tr(
                    '--cors: "{origin}" is not an origin. Give one such as https://example.org, with no '
                    'path and no slash at the end, or "*" for all.',
                    origin=origin,
                )
            )
    with in_language(None):
        current = Current(atlas)
        # One that is only the atlas's may change with the next build.
        default = None if language() == current.snapshot.contents.language else language()

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        watching = asyncio.create_task(current.watch())
        yield
        watching.cancel()

    app = FastAPI(
        title="zoning",
        version=__version__,
        description=f"Snow and wind loads at a site. {' '.join(current.snapshot.contents.disclaimers)}",
        lifespan=lifespan,
        # FastAPI's two pages of documentation fetch their scripts from the network.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.current = current
    app.include_router(router)
    app.add_api_route("/docs", manual, include_in_schema=False)
    add_refusals(app)
    app.add_middleware(InLanguage, current=current, default=default)
    if origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=[origin.lower() for origin in origins],
            allow_methods=["GET", "POST"],
            expose_headers=[ID_HEADER],
        )
    return app


def listen(host: str, port: int) -> socket.socket:
    """Take the port, so that a clash is an error of the user's and port 0 can be told."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        server = socket.create_server(address[:2], family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            tr(
                "Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host.",
                host=host,
                port=port,
                cause=cause,
            )
        ) from None
    # asyncio turns off Nagle's algorithm, which delays replies, only if the socket names its protocol.
    return socket.socket(family, kind, protocol, server.detach())


def serve(app: FastAPI, listener: socket.socket, access_log: bool = False) -> None:
    """Answer until the process is told to stop."""
    config = uvicorn.Config(app, access_log=access_log, ws="none", timeout_graceful_shutdown=5)
    # The matrices of a look-up are so small that BLAS's threads would only spin.
    with threadpool_limits(1, "blas"):
        uvicorn.Server(config).run([listener])
