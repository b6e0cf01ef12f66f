"""Errors of libraries and of the operating system reach the user in words that a catalogue can translate."""

import errno
import tomllib
from typing import Literal

import pytest
import shapely
from pydantic import Field, ValidationError

from zoning.core.errors import InputError, cause_of
from zoning.core.language import Translation, in_language
from zoning.core.messages import counted, template
from zoning.rules.laws import Law, formula
from zoning.rules.zones import Zone
from zoning.settings.base import Settings, explain_invalid, explain_toml


@pytest.fixture
def marked(monkeypatch):
    """A language that puts each wording it is asked for in angle brackets."""
    monkeypatch.setattr(
        Translation,
        "form",
        lambda self, code, english="", count=None: f"<{english}>" if self.forms and english else None,
    )
    with in_language("ru"):
        yield


class Sample(Settings):
    share: float = Field(0.5, gt=0, le=2.5)
    count: int = Field(1, ge=1, lt=2_000_000)
    form: Literal["a", "b", "c"] = "a"
    flag: bool = False
    years: tuple[int, ...] = ()


@pytest.mark.parametrize(
    "table",
    [
        {"share": 0}, {"share": 3}, {"share": float("nan")}, {"count": 0}, {"count": 10**7},
        {"count": 1.5}, {"form": "d"}, {"flag": "x"}, {"years": 1},
    ],
)  # fmt: skip
def test_pydantics_errors_are_translatable_and_say_what_it_says(table, marked):
    with pytest.raises(ValidationError) as caught:
        Sample.model_validate(table)
    fault = caught.value.errors()[0]
    assert f"<{fault['msg'].replace('Input', 'It')}.>" in explain_invalid(fault).replace("2,5", "2.5")


@pytest.mark.parametrize("text", ["a = x\n", "a = 1\na = 2\n", "[a\n", 'a = "C:\\q"\n', 'a = "b\n', "a = [1"])
def test_tomllibs_errors_are_translatable_and_keep_their_place(text, marked):
    with pytest.raises(tomllib.TOMLDecodeError) as caught:
        tomllib.loads(text)
    explained = explain_toml(caught.value)
    assert explained.startswith("<<")
    assert explained.replace("<", "").replace(">", "") == str(caught.value)


def test_a_common_failure_of_the_system_is_translatable_and_a_rare_one_is_passed_on(marked):
    assert cause_of(OSError(errno.EACCES, "Access is denied")) == "<Permission denied>"
    assert cause_of(OSError(errno.EXDEV, "Invalid cross-device link")) == "Invalid cross-device link"


def test_an_error_made_of_a_message_keeps_the_language_that_it_was_raised_in():
    with in_language("ru"):
        error = InputError(counted(5, "station"))
    assert str(error) == "5 станций"


def test_a_zones_formula_follows_the_language_but_the_names_of_its_laws_stay():
    laws = [Law(500, 0.0075, name="Sheet 1.2", within=shapely.box(0, 0, 1, 1)), Law(name="Plain")]
    zone = Zone("I", 1.2, formula(laws, 1.2, "kPa"), 1, shapely.Polygon())
    shown = zone.shown_formula(laws, "kPa")
    assert shown == zone.formula
    forms = {(code, ""): (template(code),) for code in ("common.clauses", "common.named", "common.formula")}
    spoken = Translation(forms | {("common.unit.kPa", ""): ("кПа",)}, decimal_mark=",")
    assert shown.worded_by(spoken) == "Sheet 1.2: 1,2 + 0,0075 (A − 500) кПа; Plain: 1,2 кПа"
