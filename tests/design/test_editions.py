import re
from pathlib import Path

import pytest

from zoning import InputError
from zoning.design import code_names, roof_load
from zoning.design.codes.editions import load_edition

OWN = """
title = "Our <b>annex</b>"
source = "A draft"
extends = "en1991-1-3:2003"
[slope]
clause = "NA.2"
mu = 0.9
"""


def flat_roof(code):
    return roof_load(code=code, shape="monopitch", pitch_deg=45, ground_load_kpa=1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_edition_changes_a_figure_and_does_not_inherit_its_check(tmp_path, encoding):
    (path := tmp_path / "ours.toml").write_text(OWN, encoding=encoding)
    result = flat_roof(str(path))
    assert result.cases[0].loads_kpa == pytest.approx((0.45,))
    assert result.unconfirmed == ("NA.2",)
    assert "Our &lt;b&gt;annex" in result._repr_html_()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mu =", "mue =", 'Did you mean "mu"'),
        ("0.9", "nan", "slope.mu"),
        ("0.9", "0,9", "line 7"),
        ("mu = 0.9", "full_to_deg = 70", "must be above full_to_deg"),
        ('clause = "NA.2"', "", "slope.clause"),
        ('source = "A draft"', "", "source"),
        ("en1991-1-3:2003", "en1991-1-3", 'Did you mean "en1991-1-3:2003"'),
    ],
)
def test_a_faulty_edition_is_refused_with_the_place(tmp_path, old, new, message):
    (path := tmp_path / "ours.toml").write_text(OWN.replace(old, new))
    with pytest.raises(InputError, match=message):
        flat_roof(path)


@pytest.mark.parametrize("name", code_names())
def test_the_manual_lists_each_edition_and_its_unconfirmed_rules(name):
    manual = (Path(__file__).parents[2] / "docs" / "design.md").read_text(encoding="utf-8")
    edition = load_edition(name)
    assert f"`{name}`" in manual
    assert "in force" not in edition.model_dump_json()
    for key in edition.unconfirmed():
        assert re.search(rf"`{key}`.*\*\*Unconfirmed", manual), key
