"""Every gettext file is whole and current, and no error escapes translation."""

import ast
from string import Formatter

import pytest
from babel.messages.pofile import read_po

from docs.translations import KEYWORDS, SOURCE, template
from zoning.core import errors
from zoning.core.language import LOCALES

REMEDY = "Run `python -m docs.translations`, and translate what it adds."


@pytest.fixture(scope="module", params=sorted(LOCALES.glob("*.po")), ids=lambda path: path.stem)
def catalog(request):
    with request.param.open("rb") as file:
        return read_po(file, request.param.stem)


@pytest.fixture
def entries(catalog):
    return [entry for entry in catalog if entry.id]


@pytest.fixture(scope="module")
def texts():
    return {(entry.context, *forms(entry.id)) for entry in template() if entry.id}


@pytest.fixture(scope="module")
def calls():
    """Each call of a plain name in the package, with its place."""
    return [
        (f"{path.relative_to(SOURCE)}:{node.lineno}", node)
        for path in sorted(SOURCE.rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name)
    ]


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def placeholders(text):
    return {field[1:] for field in Formatter().parse(text) if field[1] is not None}


def test_a_file_has_the_texts_of_the_source_and_no_others(entries, texts):
    found = {(entry.context, *forms(entry.id)) for entry in entries}
    assert not texts - found, REMEDY
    assert not found - texts, REMEDY


def test_every_text_is_translated(entries):
    assert [entry.id for entry in entries if entry.fuzzy or not all(forms(entry.string))] == []


def test_placeholders_are_those_of_the_english(entries, catalog):
    differing = []
    for entry in entries:
        english = placeholders("".join(forms(entry.id)))
        for text in forms(entry.string):
            found = placeholders(text)
            agreeing = {field for field in found if field[2] == "n"}
            known = {(name, catalog.num_plurals) for name, *_ in english}
            if (
                found - agreeing != english
                or {(name, len(words.split("|"))) for name, words, _ in agreeing} - known
            ):
                differing.append(text)
    assert differing == []


def test_every_placeholder_is_given_its_parameter(calls):
    lacking = []
    for place, call in calls:
        given = {keyword.arg for keyword in call.keywords}
        if call.func.id in KEYWORDS and call.func.id != "translatable" and None not in given:
            wordings = [text.value for text in call.args if isinstance(text, ast.Constant)]
            lacking += [(place, name) for name, *_ in placeholders("".join(wordings)) if name not in given]
    assert lacking == []


def test_babel_finds_every_marked_text(calls, texts):
    """It passes over some calls that have an f-string among their parameters."""
    marked = {
        call.args[0].value
        for _, call in calls
        if call.func.id in KEYWORDS and isinstance(call.args[0], ast.Constant)
    }
    assert len(marked) > 1000
    assert marked - {english for context, english, *_ in texts if not context} == set()


def test_no_error_for_users_is_written_in_bare_english(calls):
    kinds = {
        name
        for name, kind in vars(errors).items()
        if isinstance(kind, type) and issubclass(kind, errors.ZoningError)
    }
    raised = [(place, call.args[0]) for place, call in calls if call.func.id in kinds and call.args]
    assert len(raised) > 300
    bare = [
        place
        for place, text in raised
        for part in (text.values if isinstance(text, ast.JoinedStr) else [text])
        if isinstance(part, ast.Constant) and any(word.isalpha() for word in part.value.split())
    ]
    assert bare == []
