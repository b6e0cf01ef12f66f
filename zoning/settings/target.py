"""The `[snow.target]` table."""

from pathlib import Path
from typing import Any

from pydantic import Field, SerializationInfo, ValidationInfo, field_serializer, field_validator

from zoning.core.errors import suggest
from zoning.core.language import tr
from zoning.settings.annex import PartialFactor
from zoning.settings.base import Settings, relative_name

MEMBERS = ("asce7-22", "eurocode")
BETA_RANGE = (1.0, 5.2)


class TargetSettings(Settings):
    """The ground load at which a standard roof member just meets a target reliability."""

    model: str | Path = "asce7-22"
    """The member: `"asce7-22"`, `"eurocode"`, or the path of a model's `.toml` file."""
    beta: float | None = Field(default=None, ge=BETA_RANGE[0], le=BETA_RANGE[1], strict=True)
    """The target reliability index over the member's life. By default it is the model's: 3.0 for
    `asce7-22` and 3.8 for `eurocode`."""
    official_partial_factor: PartialFactor | None = None
    """The factor that the code in force puts on the official map's value, for the report's check of that
    map. By default it is `annex.partial_factor`."""

    @field_validator("model", mode="before")
    @classmethod
    def _name_or_file(cls, model: Any, info: ValidationInfo) -> str | Path:
        if isinstance(model, Path) or str(model).lower().endswith(".toml"):
            return Path((info.context or {}).get("folder", ""), Path(model).expanduser())
        if (name := str(model).strip().lower()) not in MEMBERS:
            raise ValueError(
                tr(
                    'there is no model "{model}". {suggestion} Or give the path of a .toml file.',
                    model=model,
                    suggestion=suggest(name, MEMBERS),
                )
            )
        return name

    @field_serializer("model")
    def _as_written(self, model: str | Path, info: SerializationInfo) -> str:
        folder = (info.context or {}).get("folder", Path())
        return relative_name(model, folder) if isinstance(model, Path) else model
