"""Pick a place's Russian name from those in GeoNames' dump, which does not tell their languages."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher

IN_RUSSIAN_LETTERS = re.compile(r"[А-ЯЁ][А-ЯЁа-яё0-9 -]+")
OTHER_LANGUAGES = ("be", "uk", "bg", "sr", "mk", "kk")
"""Those whose names can pass for Russian."""
LEAST_LIKENESS = 0.5
"""A name that sounds less like the usual one is mostly a former name."""
PREFERRED = (
    "Боруны", "Городок", "Давид-Городок", "Житковичи", "Копыль", "Кореличи", "Круглое", "Миоры", "Мотоль",
    "Нарочь", "Островец", "Ошмяны", "Славгород", "Ходосы", "Чаусы", "Чечерск",
)  # fmt: skip
"""Model-labelled: places in Belarus where another language's name would be picked."""
_LATIN = re.findall(r"\S+", "a b v g d e e zh z i y k l m n o p r s t u f kh ts ch sh shch - y - e yu ya")
_ROMANISED = str.maketrans(dict(zip("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", _LATIN, strict=True)))


class Spelling:
    """How often each run of three letters comes in one language's names."""

    def __init__(self, names: Iterable[str]) -> None:
        self._runs = Counter(run[-size:] for name in names for run in _runs(name) for size in (1, 2, 3))
        self._starts = Counter[str]()
        for run, count in self._runs.items():
            self._starts[run[:-1]] += count

    def log_chance(self, name: str) -> float:
        total = 0.0
        for run in _runs(name):
            chance = 1 / 40
            for size in (1, 2, 3):  # each estimate is drawn towards that of the shorter run
                chance = (self._runs[run[-size:]] + 10 * chance) / (self._starts[run[-size:-1]] + 10)
            total += math.log(chance)
        return total


def _runs(name: str) -> list[str]:
    padded = f"  {name.lower()} "
    return [padded[start : start + 3] for start in range(len(padded) - 2)]


def _romanised(name: str) -> str:
    return re.sub("[^a-z]", "", unicodedata.normalize("NFKD", name.lower().translate(_ROMANISED)))


def _likeness(first: str, second: str) -> float:
    """Compare the consonants, since neighbouring languages differ most in their vowels."""
    texts = (_romanised(name).replace("h", "g").replace("w", "v") for name in (first, second))
    return SequenceMatcher(None, *(re.sub("[aeiouyj]+", "a", text) for text in texts)).ratio()


class RussianNames:
    """Learns from the names whose language is known, by id."""

    def __init__(self, known: Mapping[str, Mapping[int, str]]) -> None:
        self._russian = Spelling(known["ru"].values())
        self._others = [Spelling(known[language].values()) for language in OTHER_LANGUAGES]

    def pick(self, usual: str, names: Sequence[str]) -> str | None:
        """Return the name that is spelt most as Russian is, of those that sound like the usual one."""
        likeness = {name: _likeness(name, usual) for name in names if IN_RUSSIAN_LETTERS.fullmatch(name)}
        # Other languages mostly took their spelling from the Russian.
        borrowed = Counter(_romanised(name) for name in names if not re.search("[а-я]", name))

        def merit(name: str) -> tuple[bool, float]:
            russian = self._russian.log_chance(name)
            odds = russian - max(other.log_chance(name) for other in self._others)
            usage = 5 * russian / (len(name) + 1) + 2 * min(borrowed[_romanised(name)], 3)
            return name in PREFERRED, odds + usage + 20 * likeness[name]

        return max((name for name in likeness if likeness[name] >= LEAST_LIKENESS), key=merit, default=None)
