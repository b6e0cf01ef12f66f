"""What all tables of the project file share."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeAlias, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    GetPydanticSchema,
    PlainSerializer,
    SerializationInfo,
    ValidationInfo,
    WrapValidator,
    model_validator,
)

from zoning.core.errors import suggest
from zoning.core.frames import Frame, Source
from zoning.core.language import tr, translatable

_REQUIREMENTS = {
    "greater_than": translatable("It should be greater than {gt:.15g}."),
    "greater_than_equal": translatable("It should be greater than or equal to {ge:.15g}."),
    "less_than": translatable("It should be less than {lt:.15g}."),
    "less_than_equal": translatable("It should be less than or equal to {le:.15g}."),
    "finite_number": translatable("It should be a finite number."),
    "float_type": translatable("It should be a valid number."),
    "float_parsing": translatable("It should be a number, with a point for decimals, such as 49.3."),
    "int_type": translatable("It should be a valid integer."),
    "int_parsing": translatable("It should be a valid integer, unable to parse string as an integer."),
    "int_from_float": translatable("It should be a valid integer, got a number with a fractional part."),
    "bool_type": translatable("It should be a valid boolean."),
    "bool_parsing": translatable("It should be a valid boolean, unable to interpret input."),
    "string_type": translatable("It should be a valid string."),
    "list_type": translatable("It should be a valid list."),
    "tuple_type": translatable("It should be a valid tuple."),
    "dict_type": translatable("It should be a valid dictionary."),
    "model_type": translatable("It should be a valid dictionary or instance of {class_name}."),
    "model_attributes_type": translatable("It should be a valid dictionary."),
    "path_type": translatable("It should be a path, in quotes."),
    "too_short": translatable("Its number of items should be at least {min_length}."),
    "too_long": translatable("Its number of items should be at most {max_length}."),
    "string_too_long": translatable("Its number of characters should be at most {max_length}."),
    **dict.fromkeys(("string_too_short", "string_pattern_mismatch"), translatable("It should not be blank.")),
    **dict.fromkeys(
        ("date_type", "date_parsing", "date_from_datetime_parsing", "date_from_datetime_inexact"),
        translatable("It should be a day with no time, such as 1979-02-16."),
    ),
}
"""By the type of pydantic's error. Other types keep pydantic's English."""
_TOML_CAUSES = (
    translatable("Invalid value"),
    translatable("Invalid statement"),
    translatable("Invalid hex value"),
    translatable("Cannot overwrite a value"),
    translatable("Unclosed array"),
    translatable("Unclosed inline table"),
    translatable("Unterminated string"),
    translatable("Illegal character '\\n'"),
    translatable("Unescaped '\\' in a string"),
    translatable("Expected '=' after a key in a key/value pair"),
    translatable("Expected ']' at the end of a table declaration"),
    translatable("Expected newline or end of document after a statement"),
)
"""The commonest of tomllib's errors, which it tells apart only by their words."""


def _resolve(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    return folder / path.expanduser()


def relative_name(path: Source, folder: Path) -> str:
    """Name a file as the project would, so that an atlas does not reveal the machine it was made on."""
    if isinstance(path, Frame):
        return path.name
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return path.name


def _serialise(path: Source, info: SerializationInfo) -> str:
    return relative_name(path, (info.context or {}).get("folder", Path()))


ProjectPath: TypeAlias = Annotated[Path, AfterValidator(_resolve), PlainSerializer(_serialise)]
"""A path written relative to the project file, and held resolved."""

_PathOrFrame: TypeAlias = Annotated[
    Path,
    AfterValidator(_resolve),
    WrapValidator(lambda value, validate: value if isinstance(value, Frame) else validate(value)),
    PlainSerializer(_serialise),
]
ProjectSource: TypeAlias = Annotated[Source, GetPydanticSchema(lambda _, schema: schema(_PathOrFrame))]
"""A table or a layer: such a path or, in a project that is a dictionary, a data frame."""


class Settings(BaseModel):
    """A table of the project file: frozen, finite, and with no unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                inner = cls.tables_with(str(key))
                suggestion = (
                    tr('It belongs in the inner table "{table}".', table=inner[0])
                    if len(inner) == 1
                    else suggest(str(key), known)
                )
                raise ValueError(tr('unknown key "{key}". {suggestion}', key=key, suggestion=suggestion))
        return table

    @classmethod
    def tables_with(cls, key: str) -> list[str]:
        """Return the dotted names of the inner tables that have a key."""
        return [name for name, table in cls._inner_tables() if key in table.model_fields]

    @classmethod
    def _inner_tables(cls) -> Iterator[tuple[str, type["Settings"]]]:
        for name, field in cls.model_fields.items():
            kinds: list[Any] = [field.annotation]
            for kind in kinds:
                kinds += get_args(kind)
                if isinstance(kind, type) and issubclass(kind, Settings):
                    yield name, kind
                    yield from ((f"{name}.{inner}", table) for inner, table in kind._inner_tables())


def explain_invalid(fault: Mapping[str, Any], key: str | None = None) -> str:
    """Word one of pydantic's errors. `key` names an argument. A key of a file is named by its dotted path.

    >>> explain_invalid({"type": "missing", "loc": ("snow", "stations")})
    'snow.stations is missing. Add it.'
    """
    in_file = key is None
    if in_file:
        key = ".".join(part for part in fault["loc"] if isinstance(part, str) and part.isidentifier())
    if fault["type"] == "missing":
        return tr("{key} is missing. Add it.", key=key)
    if fault["type"] == "extra_forbidden":
        return tr("{key} is not a known key.", key=key)
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
        return f"{key}: {cause}" if key else cause
    if in_file:
        given = f"{key}: {fault['input']!r}"
    else:
        given = f"{key}" if isinstance(fault["input"], dict | list) else f"{key} = {str(fault['input'])[:40]}"
    return tr("{given} will not do. {requirement}", given=given, requirement=_requirement(fault))


def _requirement(fault: Mapping[str, Any]) -> str:
    facts = fault.get("ctx", {})
    if fault["type"] in _REQUIREMENTS:
        return tr(_REQUIREMENTS[fault["type"]], **facts)
    if fault["type"] == "literal_error":
        others, _, last = facts["expected"].rpartition(" or ")
        if others:
            return tr("It should be {others} or {last}.", others=others, last=last)
        return tr("It should be {choice}.", choice=last)
    return f"{fault['msg'].replace('Input should', 'It should')}."


def explain_toml(error: Exception) -> str:
    """Word an error of tomllib, with its place."""
    if not (found := re.fullmatch(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", str(error))):
        return str(error)
    cause, line, column = found.groups()
    if cause in _TOML_CAUSES:
        cause = tr(cause)
    elif twice := re.fullmatch(r"Cannot declare \((.*)\) twice", cause):
        cause = tr("The table [{table}] is declared twice", table=".".join(re.findall("'(.*?)'", twice[1])))
    if line is None:
        return tr("{cause} (at end of document)", cause=cause)
    return tr("{cause} (at line {line}, column {column})", cause=cause, line=line, column=column)
