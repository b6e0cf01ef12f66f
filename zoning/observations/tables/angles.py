"""What a table says of a latitude or a longitude in its heading and in the columns beside it."""

import re
from dataclasses import dataclass, field

import numpy as np

from zoning.core.errors import InputError
from zoning.core.language import tr, translatable
from zoning.observations.tables.headings import SIDES, USUAL, is_usual, remarks, spellings, words
from zoning.observations.tables.reader import InputTable

_MINUTES = re.compile(r"m|mm|mins?|minut\w*|мин|минут\w*|['′’]")
_SECONDS = re.compile(r"s|ss|se[ck]s?|se[ckg][ou]nd\w*|с|сек|секунд\w*|[\"″”]|''|′′")
_SIDE = re.compile(
    r"\b(n ?s|s ?n|[eo] ?w|w ?[eo]|e ?o|с ?ю|в ?з|north south|east west|h[eé]mi?|h[eé]misph\w+|hemisf\w+|"
    r"halbkugel|p[oó][lł]kula|полушари\w)\b"
)
_PLAIN = re.compile(
    r"d|dd+|deg\w*|dec|d[eé][cz]imal\w*|grad\w*|stop\w+|град\w*|десятичн\w+|in|en|в|to|is|or|and|of|for|signed|"
    r"dms|ddm|gps|geo\w*|(wgs|nad|etrs|gda|nzgd|grs|epsg)\d*|84|83|89|94|1984|2000|2020|4326|4258|4269|ш|д|o|"
    r"greenwich|positive?|negative?|pos|neg"
)


@dataclass
class Beside:
    """The columns that complete an angle."""

    parts: dict[str, int] = field(default_factory=dict)
    """How many of each column's units make a degree."""
    sides: list[str] = field(default_factory=list)


def side_of(text: str, axis: str) -> float:
    """Return 1 or −1 for a hemisphere, 0 if the text names none on this axis, and NaN if it is not one.

    >>> side_of("South", "latitude"), side_of("NW", "longitude"), side_of("S", "longitude")
    (-1.0, -1.0, 0.0)
    """
    parts = re.sub(r"\b([сювз]) [шд]\b", r"\1", words(text)).split()
    parts = list(parts[0]) if len(parts) == 1 and re.fullmatch("[ns][ew]", parts[0]) else parts
    signs = {SIDES[axis][part] for part in parts if part in SIDES[axis]}
    known = all(any(part in sides for sides in SIDES.values()) for part in parts)
    if text in ("+", "-", "−") or not known or len(signs) > 1:
        return np.nan
    return float(sum(signs))


def heading_sign(table: InputTable, heading: str, axis: str, values: np.ndarray) -> int:
    """Return −1 if the heading says that the numbers count south or west. Refuse what is not understood."""
    whole = f"{heading} {table.units.get(heading, '')}"
    name = next((letter for letter in "xy" if spellings(heading) & set(USUAL[letter])), axis)
    said = f"{remarks(heading, name)} {words(table.units.get(heading, ''))}".split()
    # Under a heading that names minutes, 53.54 or 5354 is no number of degrees.
    numeric = table.columns[heading].matches(r"^-?\d+[.,]\d+$").any()
    for word in said:
        sexagesimal = _MINUTES.fullmatch(word) or _SECONDS.fullmatch(word) or word in ("dms", "ddm")
        if word not in SIDES[axis] and (numeric if sexagesimal else not _PLAIN.fullmatch(word)):
            raise InputError(
                tr(
                    '{source}: "{word}" in the heading "{heading}" is not understood. Head it {axis}, '
                    "and write it as -53.9 or 53°54′ {side}.",
                    source=table.source,
                    word=word,
                    heading=heading,
                    axis=axis,
                    side="S" if axis == "latitude" else "W",
                )
            )
    if "ss" not in said and said[-2:] in (["m", "s"], ["м", "с"]):
        said = said[:-1]
    signs = {SIDES[axis][word] for word in said if word in SIDES[axis]}
    if "o" in said and not signs and axis == "longitude":
        raise InputError(
            tr(
                '{source}: the O of "{heading}" may be east or west. Write E or W.',
                source=table.source,
                heading=heading,
            )
        )
    if -1 not in signs:
        return 1
    back = "|".join(word for word, sign in SIDES[axis].items() if sign < 0)
    marked = {
        sign: re.search(
            rf"(?:{mark}) ?[=:]? ?°?(?:{back})\b|\b(?:{back}) ?(?:is|=|:)? ?(?:{mark})", whole.casefold()
        )
        for sign, mark in ((-1, r"\+|pos\w*"), (1, r"(?<!\w)[-−]|[-−](?!\w)|neg\w*"))
    }
    if len(stated := [sign for sign, found in marked.items() if found]) == 1:
        return stated[0]
    if not stated and (len(signs) > 1 or not (values > 0).any()):
        return 1
    if stated or (values < 0).any():
        raise InputError(
            tr(
                '{source}: "{heading}" leaves the sign of its numbers in doubt. Head it {axis}, and '
                "write south and west with a minus.",
                source=table.source,
                heading=heading,
                axis=axis,
            )
        )
    return -1


def columns_beside(table: InputTable, headings: dict[str, str]) -> dict[str, Beside]:
    """Find the columns of minutes, seconds and hemispheres for the heading of each axis."""
    found = {axis: Beside() for axis in headings}
    others = [other for other in table.columns if other not in headings.values()]
    for other in others:
        label = _label(other)
        named = [axis for axis in headings if set(label.split()) & set(USUAL[axis])]
        rest = " ".join(w for w in label.split() if not any(w in USUAL[axis] for axis in named))
        if named and not label.startswith("min ") and (per_degree := _per_degree(rest)):
            found[named[0]].parts[other] = per_degree
            continue
        sided = [axis for axis in named or headings if _holds_sides(table, other, axis, some_only=True)]
        if _SIDE.search(label) or (named and any(_holds_sides(table, other, axis) for axis in named)):
            for axis in sided or named or headings:
                found[axis].sides.append(other)

    taken = {other for beside in found.values() for other in (*beside.parts, *beside.sides)}
    runs = {axis: _run(table, heading, axis, set(others), taken) for axis, heading in headings.items()}
    whole = not any(table.columns[h].matches(r"[.,]\d*[1-9]|\d\D+\d*[1-9]").any() for h in headings.values())
    both_parts = all(found[axis].parts or run.parts for axis, run in runs.items())
    both_sides = all(found[axis].sides or run.sides for axis, run in runs.items())
    for axis, run in runs.items():
        if whole or both_parts:
            found[axis].parts |= run.parts
        for other in run.sides:
            if both_sides or not _label(other):
                found[axis].sides.append(other)
            elif table.columns[other].matches(r"(?i)^[swюз]$").any():
                _refuse(
                    table,
                    other,
                    translatable('{source}: "{other}" may hold the hemisphere of "{heading}". {remedy}'),
                    headings[axis],
                )
    if whole and not all(beside.parts for beside in found.values()):
        used = {other for beside in found.values() for other in beside.parts}
        _check_whole_degrees(table, headings, [other for other in others if other not in used])
    return found


def _label(heading: str) -> str:
    """Return a heading's words or signs, without the number that a repeated or empty heading was given."""
    heading = re.sub(r" \(\d+\)$|^column \d+$", "", heading)
    return words(heading) or heading.strip("()[] ")


def _per_degree(label: str) -> int | None:
    return 60 if _MINUTES.fullmatch(label) else 3600 if _SECONDS.fullmatch(label) else None


def _holds_sides(table: InputTable, heading: str, axis: str, some_only: bool = False) -> bool:
    texts = [text for text in table.columns[heading].texts[:30].to_pylist() if text]
    sided = [abs(side_of(text, axis)) == 1 or (text in ("O", "o") and axis == "longitude") for text in texts]
    return any(sided) and (some_only or all(sided))


def _holds_sixtieths(table: InputTable, heading: str) -> bool:
    column = table.columns[heading]
    return bool(column.filled().any() and column.matches(r"^([0-5]?\d([.,]\d+)?)?$").all())


def _run(table: InputTable, heading: str, axis: str, others: set[str], taken: set[str]) -> Beside:
    """Return the minutes, seconds and hemisphere that stand next to the degrees."""
    order, run = list(table.columns), Beside()
    at = order.index(heading)
    for other in order[at + 1 : at + 4]:
        if other in taken:
            continue
        label = _label(other)
        if other not in others:
            break
        if _holds_sides(table, other, axis):
            run.sides.append(other)
        elif (per_degree := _per_degree(label)) and (per_degree == 60 or run.parts or label != "s"):
            run.parts[other] = per_degree
        elif not label and len(run.parts) < 2 and _holds_sixtieths(table, other):
            run.parts[other] = 3600 if run.parts else 60
        else:
            break
    before = order[at - 1] if at else ""
    if (
        not run.sides
        and before in others - taken
        and not is_usual(before)
        and _holds_sides(table, before, axis)
    ):
        run.sides += [before] if table.columns[before].matches(r"^.?$").all() else []
    return run


def _check_whole_degrees(table: InputTable, headings: dict[str, str], others: list[str]) -> None:
    """Whole degrees with what look like minutes elsewhere are not a position."""
    order = list(table.columns)
    fitting = [other for other in others if _holds_sixtieths(table, other) and not is_usual(other)]
    following = [other for h in headings.values() for other in order[order.index(h) + 1 :][:1]]
    suspects = [other for other in fitting if any(map(_MINUTES.fullmatch, _label(other).split()[:1]))]
    if len(following) == 2 and set(following) <= set(fitting):
        suspects = following
    if len(suspects) > 1:
        _refuse(
            table,
            suspects[0],
            translatable('{source}: "{other}" may hold the minutes of "{heading}". {remedy}'),
            next(iter(headings.values())),
        )


def _refuse(table: InputTable, other: str, wording: str, heading: str) -> None:
    remedy = tr(
        'If it does, use headings such as "latitude min" and "latitude hemisphere". If not, move it '
        "away from "
        "the position or remove it."
    )
    raise InputError(tr(wording, source=table.source, other=other, heading=heading, remedy=remedy))
