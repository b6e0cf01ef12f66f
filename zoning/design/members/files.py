"""What a member's file may hold, and how it becomes a `Target`."""

import math
import tomllib
from pathlib import Path
from typing import Annotated, Literal, TypeAlias

from pydantic import Field, ValidationError

from zoning.core.errors import InputError, suggest
from zoning.core.language import phrase, tr
from zoning.design.working import within
from zoning.extremes.reliability import Member, Target
from zoning.observations.tables.files import decode, read_bytes
from zoning.settings.base import Settings, explain_invalid
from zoning.settings.target import BETA_RANGE, MEMBERS

Factor: TypeAlias = Annotated[float, Field(ge=0.5, le=3, strict=True)]


class VariableTable(Settings):
    """A random quantity: its mean over its nominal value, and its coefficient of variation."""

    distribution: Literal["normal", "lognormal"]
    mean: float = Field(ge=0.2, le=5, strict=True)
    cv: float = Field(ge=0.01, le=0.6, strict=True)


class RoofRatioTable(Settings):
    """The ratio's root has the mean `intercept` + `slope` × ln min(ground load, `up_to_kpa`)."""

    intercept: float = Field(gt=0, le=1, strict=True)
    slope: float = Field(ge=-0.2, le=0, strict=True)
    up_to_kpa: float = Field(gt=0, le=20, strict=True)
    deviation: float = Field(ge=0.01, le=0.5, strict=True)


class MemberFile(Settings):
    """The member is sized by φ R_n = γ_G G_n + γ_Q μ × the ground load."""

    title: str = Field(min_length=1)
    source: str = Field(min_length=1)
    years: int = Field(ge=1, le=200, strict=True)
    beta: float = Field(ge=BETA_RANGE[0], le=BETA_RANGE[1], strict=True)
    dead_load_kpa: float = Field(ge=0.05, le=20, strict=True)
    resistance_factor: float = Field(ge=0.3, le=1, strict=True)
    dead_factor: Factor
    snow_factor: Factor
    shape_coefficient: float = Field(ge=0.1, le=4, strict=True)
    resistance: VariableTable
    dead_load: VariableTable
    snow_model: VariableTable | None = None
    load_effect: VariableTable | None = None
    roof_ratio: RoofRatioTable | None = None


def load_target(model: str | Path, beta: float | None = None) -> Target:
    """Read a built-in model by its name, or the user's own from a .toml file. `beta` replaces its target."""
    if isinstance(model, Path) or model.lower().endswith(".toml"):
        path, name = Path(model), Path(model).name
    elif (name := model.strip().lower()) in MEMBERS:
        path = Path(__file__).with_name(f"{name}.toml")
    else:
        raise InputError(
            tr(
                'There is no model "{model}". {suggestion} Or give the path of a .toml file.',
                model=model,
                suggestion=suggest(name, MEMBERS),
            )
        )
    try:
        file = MemberFile.model_validate(tomllib.loads(decode(read_bytes(path), path)[0]))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            tr(
                "{path}: {error}. Correct the TOML: text goes in quotes, and numbers take a decimal point.",
                path=path,
                error=error,
            )
        ) from None
    except ValidationError as error:
        raise InputError(f"{path}: {explain_invalid(error.errors()[0]).rstrip('.')}.") from None
    member = Member.from_json(file.model_dump(exclude={"beta"}) | {"name": name})
    return reachable_target(member, file.beta if beta is None else beta)


def reachable_target(member: Member, beta: float) -> Target:
    """Return a target, or refuse one that the member cannot meet."""
    target = Target(member, within(phrase("target index"), beta, *BETA_RANGE))
    if math.isnan(target.load_without_snow):
        raise InputError(
            tr(
                "{member}: no member reaches β = {beta:g}, however strong, because its resistance "
                'scatters too much. Lower resistance.cv, make its distribution "lognormal", or lower '
                "the target.",
                member=member.name,
                beta=beta,
            )
        )
    return target
