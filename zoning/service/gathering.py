"""Requests that arrive together share one look-up, since NumPy takes as long for one site as for dozens."""

import asyncio
from typing import TypeAlias

from zoning.atlas.answers import Answer
from zoning.atlas.format.contents import Contents
from zoning.atlas.query import Place, answer_sites

_Options: TypeAlias = tuple[float | None, float | None]


class Gatherer:
    """Looks up whatever has been asked by the event loop's next turn. A lone request waits for no other."""

    def __init__(self, atlas: Contents) -> None:
        self._atlas = atlas
        self._waiting: dict[_Options, dict[asyncio.Future[Answer], Place]] = {}

    def ask(
        self, place: Place, return_period: float | None, direction: float | None
    ) -> "asyncio.Future[Answer]":
        """Return what `Atlas.query` would return or raise."""
        loop, options = asyncio.get_running_loop(), (return_period, direction)
        if options not in self._waiting:
            self._waiting[options] = {}
            loop.call_soon(self._answer, options)
        future = loop.create_future()
        self._waiting[options][future] = place
        return future

    def _answer(self, options: _Options) -> None:
        waiting = self._waiting.pop(options)
        outcomes: list[Answer | Exception]
        try:
            outcomes = [*answer_sites(self._atlas, list(waiting.values()), *options)[0]]
        except Exception as error:  # each request raises it again; otherwise they would wait for ever
            outcomes = [error] * len(waiting)
        for future, outcome in zip(waiting, outcomes, strict=True):
            if future.cancelled():
                continue
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)
