"""Code editions: data files, built in or the user's own."""

import tomllib
from collections.abc import Mapping
from functools import cache, reduce
from pathlib import Path
from typing import Any, TypeVar

from pydantic import Field, ValidationError

from zoning.core.errors import InputError, suggest
from zoning.core.language import phrase, tr
from zoning.core.messages import Message
from zoning.design.codes import clauses
from zoning.observations.tables.files import decode, read_bytes
from zoning.settings.base import Settings, explain_invalid

FOLDER = Path(__file__).parent
PROPOSAL = Message("design.proposal")
T = TypeVar("T")


class Edition(Settings):
    """One edition of a code. A calculation is refused if the edition lacks a rule that it needs."""

    name: str
    title: str = Field(min_length=1)
    source: str = Field(min_length=1)
    proposal: bool = False
    """Whether its values are only proposed. Every result then says so, also of editions that extend it."""
    not_covered: tuple[str, ...] = ()

    snow_zones: clauses.ZoneValues | None = None
    ground: clauses.Ground | None = None
    altitude_law: clauses.Altitude | None = None
    altitude_factor: clauses.Altitude | None = None
    snow_period: clauses.GumbelPeriod | clauses.SubregionPeriod | clauses.LogarithmicPeriod | None = Field(
        default=None, discriminator="method"
    )
    exposure: clauses.Exposure | None = None
    heat_loss: clauses.HeatLoss | None = None
    warm_roof: clauses.WarmRoof | None = None
    slope: clauses.Slope | None = None
    fence: clauses.Fence | None = None
    duopitch: clauses.Duopitch | None = None
    valley: clauses.Valley | None = None
    vault: clauses.Vault | None = None
    vault_peaks: clauses.VaultPeaks | None = None
    vault_by_slope: clauses.VaultBySlope | None = None
    step: clauses.Step | None = None
    obstruction: clauses.Drift | None = None
    flat: clauses.Flat | None = None
    rain_on_snow: clauses.RainOnSnow | None = None
    unbalanced: clauses.Unbalanced | None = None
    valley_fill: clauses.ValleyFill | None = None
    parapet: clauses.Parapet | None = None
    combination: clauses.Combination | None = None
    limit: clauses.FactorTable | None = None
    service: clauses.FactorTable | None = None
    quasi_permanent: clauses.QuasiPermanent | None = None
    dome: clauses.Slope | None = None
    dome_drift: clauses.DomeDrift | None = None
    shallow_dome: clauses.ShallowDome | None = None
    rough_dome: clauses.RoughDome | None = None

    wind_zones: clauses.ZoneValues | None = None
    wind_period: clauses.WindPeriod | None = None
    direction: clauses.Direction | None = None
    profile: clauses.Profile | None = None
    structural_factor: clauses.Dynamics | None = None
    frequency: clauses.Frequency | None = None
    damping: clauses.Damping | None = None
    modes: dict[str, clauses.Mode] | None = None

    @property
    def warning(self) -> str:
        """What must be said with every result, if anything."""
        return PROPOSAL if self.proposal else ""

    def unconfirmed(self) -> list[str]:
        """Return the keys of the rules that were not checked against a public source."""
        tables = {**dict(self), **{f"modes.{name}": mode for name, mode in (self.modes or {}).items()}}
        return [
            key for key, rule in tables.items() if isinstance(rule, clauses.CodeClause) and not rule.checked
        ]

    def need(self, rule: T | None, key: str) -> T:
        """Return a rule, or name the editions that have it."""
        if rule is None:
            others = [name for name in code_names() if getattr(load_edition(name), key)]
            raise InputError(
                tr(
                    'The code "{name}" has no [{key}] rule, which this calculation needs. Use a code '
                    "that has one: {others}. Leave the input out only if it does not apply.",
                    name=self.name,
                    key=key,
                    others=others,
                )
            )
        return rule


def term(text: str) -> str:
    """Mark a text of an edition's or a member's file. Only those of the built-in files have translations."""
    wording = text.replace("{", "{{").replace("}", "}}")
    return text if hasattr(text, "worded_by") else phrase(wording)


def named(table: Mapping[Any, Any], key: str) -> str:
    """Return the name that `choose` took a key for, as a term."""
    return term(choose({name: name for name in table}, key, ""))


def choose(table: Mapping[Any, T], key: str, what: str) -> T:
    """Return an entry by its name, in any case.

    >>> choose({"III": 0.3}, "iii", "terrain category")
    0.3
    """
    for name, entry in table.items():
        if name.lower() == str(key).strip().lower():
            return entry
    raise InputError(
        tr('"{key}" is not a known {what}. Use one of: {table}.', key=key, what=what, table=list(table))
    )


def code_names() -> list[str]:
    """Return the names of the built-in code editions."""
    # A colon cannot be part of a file name on Windows.
    return sorted(path.stem.replace("_", ":") for path in FOLDER.glob("*.toml"))


def load_edition(code: str | Path) -> Edition:
    """Return a built-in edition by its name, or read the user's own from a path that ends in .toml."""
    if isinstance(code, Path) or code.lower().endswith(".toml"):
        return _validate(Path(code), Path(code).name)
    return _built_in(code.strip().lower())


@cache
def _built_in(name: str) -> Edition:
    return _validate(_path(name), name)


def _path(name: str) -> Path:
    if name not in code_names():
        dated = [f'"{code}"' for code in code_names() if code.partition(":")[0] == name]
        hint = suggest(name, code_names())
        if dated:
            either = reduce(
                lambda first, second: tr("{first} or {second}", first=first, second=second), dated
            )
            hint = tr("Did you mean {names}?", names=either)
        raise InputError(
            tr('There is no code "{name}". {hint} Or give the path of a .toml file.', name=name, hint=hint)
        )
    return FOLDER / f"{name.replace(':', '_')}.toml"


def _validate(path: Path, name: str) -> Edition:
    try:
        return Edition.model_validate({**_read(path), "name": name})
    except ValidationError as error:
        raise InputError(f"{path}: {explain_invalid(error.errors()[0]).rstrip('.')}.") from None


def _read(path: Path) -> dict[str, Any]:
    """Return a file's tables laid over those of the built-in editions that it extends."""
    try:
        tables = tomllib.loads(decode(read_bytes(path), path)[0])
    except tomllib.TOMLDecodeError as error:
        raise InputError(tr("{path}: {error}. Correct the TOML.", path=path, error=error)) from None
    parents = tables.pop("extends", [])
    merged: dict[str, Any] = {}
    for parent in parents if isinstance(parents, list) else [parents]:
        merged |= _read(_path(str(parent)))
    for key in ("title", "source"):
        merged.pop(key, None)
    for key, table in tables.items():
        inherited = merged.get(key)
        if isinstance(table, dict) and isinstance(inherited, dict):
            # Changed figures are no longer those that the parent's clause gives, or that were checked.
            table = {k: v for k, v in inherited.items() if k not in ("clause", "checked")} | table
        merged[key] = table
    return merged
