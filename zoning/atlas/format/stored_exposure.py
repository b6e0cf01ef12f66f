"""What a wind map says of its stations' surroundings, as the manifest holds it."""

from typing import TYPE_CHECKING, NamedTuple

from zoning.core.jsonable import Json
from zoning.core.messages import Message

if TYPE_CHECKING:
    from zoning.series.wind.exposure import Exposure

NEARBY_STATIONS = 3
"""A query warns if one of so many nearest stations was not corrected."""


class MapExposure(NamedTuple):
    """What the speeds of a map stand for."""

    statement: Message
    complete: bool = False
    """Every maximum of every station was reduced to terrain II."""
    reduction: str | None = None
    uncorrected: tuple[int, ...] = ()
    """The places in `stations.csv` of the stations whose `exposure_source` is "none"."""
    daily_directions: bool = False


def dump_exposure(exposure: "Exposure") -> Json:
    return {
        "statement": exposure.statement.to_json(),
        "complete": bool((exposure.corrected == 1).all()),
        "reduction": exposure.reduction,
        "uncorrected": [index for index, source in enumerate(exposure.sources) if source == "none"],
        "daily_directions": exposure.daily_directions,
    }


def load_exposure(summary: Json, settings: Json) -> MapExposure | None:
    """Read a wind map's part of the manifest. None where it does not tell what was corrected."""
    if stored := summary.get("exposure"):
        parts = {
            "statement": Message.from_json(stored["statement"]),
            "uncorrected": tuple(stored["uncorrected"]),
        }
        return MapExposure(**stored | parts)
    if settings.get("station_values"):
        return MapExposure(Message("exposure.statement.given"))
    if settings.get("observations") and not settings.get("history"):
        # An older atlas could learn of the terrain from the project's history alone.
        return MapExposure(
            Message("exposure.statement.none"), uncorrected=tuple(range(summary["stations_used"]))
        )
    return None
