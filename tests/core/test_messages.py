"""Messages, tables, and the catalogue that words them."""

import ast
import copy
import json
import pickle
import re
from pathlib import Path
from string import Formatter

import numpy as np
import pytest

import zoning
from zoning.core.messages import CATALOGUE, Message, counted, entries, messages_json, some_stations
from zoning.core.tables import Column, Listing, Table

WORDINGS = {code: text for path in CATALOGUE.glob("*.toml") for code, text in entries(path.stem).items()}
SOURCES = [path for path in Path(zoning.__file__).parent.rglob("*") if path.suffix in (".py", ".js", ".html")]


def placeholders(wording):
    texts = [wording] if isinstance(wording, str) else [*wording.values(), "{count}"]
    fields = [(name, spec) for text in texts for _, name, spec, _ in Formatter().parse(text) if name]
    return {name for name, _ in fields}.union(*(placeholders(spec) for _, spec in fields))


def test_every_message_in_the_source_has_a_wording_and_gives_its_parameters():
    faults, calls = [], 0
    for path in (path for path in SOURCES if path.suffix == ".py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not (isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message"):
                continue
            if isinstance(code := getattr(node.args[0], "value", None), str):
                calls, given = calls + 1, {keyword.arg for keyword in node.keywords}
                if code not in WORDINGS or (None not in given and not placeholders(WORDINGS[code]) <= given):
                    faults.append(f"{path.name}:{node.lineno} {code}")
    assert calls > 5
    assert faults == []


def test_no_wording_is_left_without_a_use():
    source = "\n".join(path.read_text("utf-8") for path in SOURCES)
    named = set(re.findall(r"""["'`](\w+(?:\.\w+)+)(?:["'`]|\.\$?\{)""", source))
    # A table, or a code that is put together at run time, names only its section.
    assert [code for code in WORDINGS if named.isdisjoint({code, code.rpartition(".")[0]})] == []


def test_a_message_is_its_english_and_survives_json_and_pickling():
    inner = some_stations({"a": 1, "b": 5}, {"b": "Brest {x}"})
    message = Message("common.sentences", sentences=(inner, "", counted(np.int64(1), "season")))
    assert message == "2 stations (Brest {x} (b), a) 1 season"
    stored = Message.from_json(json.loads(json.dumps(message.to_json())))
    for twin in (stored, pickle.loads(pickle.dumps(message)), copy.deepcopy(message)):
        assert (twin, twin.code) == (message, "common.sentences")
        assert twin.parameters["sentences"][0].parameters == {"count": 2, "stations": ["Brest {x} (b)", "a"]}


def test_stored_text_outlives_its_code():
    assert Message.from_json({"code": "gone.away", "parameters": {}, "text": "As it was."}) == "As it was."
    assert messages_json(["Old words."])[0] == {
        "code": "common.text",
        "parameters": {"text": "Old words."},
        "text": "Old words.",
    }


def test_a_table_is_worded_and_rounded_only_in_its_listing(monkeypatch):
    monkeypatch.setitem(entries("common"), "common.trial.title", "Above {least:g} m")
    columns = [Column("station"), Column("altitude", "m", 0)]
    table = Table("common.trial", columns, [["007", np.float64(812.4)], ["b", np.nan]], {"least": 500})
    assert table.cells("altitude")[0] == pytest.approx(812.4)
    stored = table.listing().to_json()
    assert (stored["title"], stored["columns"]) == ("Above 500 m", ["Station", "Altitude, m"])
    assert stored["rows"] == [["007", 812], ["b", None]]
    assert Listing.from_json(stored) == table.listing()
