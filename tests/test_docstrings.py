"""The API reference is made from docstrings, so each public name must describe what it takes and holds."""

import ast
import dataclasses
import inspect
import re
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import pytest

REFERENCE = Path(__file__).parents[1] / "docs/api.md"
MODULES = [
    import_module(name) for name in re.findall(r"^::: (\S+)", REFERENCE.read_text("utf-8"), re.MULTILINE)
]


def public():
    """Yield each public function and class, and each class's methods and properties."""
    for module in MODULES:
        for name in module.__all__:
            if callable(thing := getattr(module, name)):
                yield pytest.param(thing, id=name)
            if inspect.isclass(thing):
                for key, member in vars(thing).items():
                    if key[0] != "_" and (inspect.isfunction(member) or isinstance(member, property)):
                        yield pytest.param(member, id=f"{name}.{key}")


def section(thing, title):
    found = re.search(rf"^{title}:\n((?: {{4}}.*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return set(re.findall(r"^ {4}\**(\w+): \S", found[1], re.MULTILINE)) if found else set()


def attributes(kind):
    """Return those that a class describes, in its docstring or in a string below each."""
    body = ast.parse(inspect.getsource(kind)).body[0].body
    return section(kind, "Attributes") | {
        line.target.id
        for line, after in pairwise(body)
        if isinstance(line, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


@pytest.mark.parametrize("thing", list(public()))
def test_everything_public_is_described(thing):
    assert thing.__doc__
    if inspect.isfunction(thing):
        assert section(thing, "Args") == set(inspect.signature(thing).parameters) - {"self"}
    elif dataclasses.is_dataclass(thing):
        fields = {field.name for field in dataclasses.fields(thing) if not field.metadata.get("internal")}
        described = set().union(*map(attributes, filter(dataclasses.is_dataclass, thing.__mro__)))
        assert {name for name in fields if name[0] != "_"} <= described
