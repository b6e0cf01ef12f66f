"""The released surface may grow and never shrink. `listing.py` says how it is listed and extended."""

import pytest

from tests.surface.listing import breaks, json_keys, released_lines, signature, surface


def test_all_that_was_released_is_still_offered(example_atlas, hilly, ready, tmp_path):
    released = released_lines()
    parts = {line.split()[0] for line in released}
    assert parts == {"python", "result", "command", "project", "output", "atlas", "service"}
    broken = breaks(released, surface(example_atlas, hilly, ready, tmp_path))
    assert not broken, "\n".join(["Programs written against a release would break:", *broken])


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, []),
        (lambda a=0, b=1.0: 0, []),
        (lambda a, b=2: 0, ["lost: f(b) = 1"]),
        (lambda a, c=2, b=1: 0, ["lost: f(b) at position 1"]),
        (lambda a, *, b=1: 0, ["lost: f(b) at position 1"]),
        (lambda a, /, b=1: 0, ["lost: f(a) by name"]),
        (lambda a, b=1, *, c: 0, ["new: f() requires c"]),
    ],
)
def test_a_signature_may_only_ask_less_and_offer_more(later, expected):
    assert breaks(set(signature("f", lambda a, b=1: 0)), set(signature("f", later))) == expected


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({"value": 2.5, "warnings": ["a"], "messages": [{"code": "a"}]}, []),
        ({"value": None, "warnings": []}, []),
        ({"warnings": ["a"]}, ["lost: $.value"]),
        ({"value": 1, "warnings": [{"code": "a"}]}, ["new: $.warnings[] holds object"]),
    ],
)
def test_json_may_gain_keys_but_not_lose_them_or_change_their_kind(later, expected):
    assert (
        breaks(set(json_keys("$", {"value": 1, "warnings": ["a"]})), set(json_keys("$", later))) == expected
    )


@pytest.mark.parametrize(
    ("released", "today", "broken"),
    [
        ({'k = [{"a": 1}]'}, {'k = [{"a": 1, "b": 2}]'}, False),
        ({'k = [{"a": 1}]'}, {'k = [{"a": 2, "b": 2}]'}, True),
        ({"k", "k accepts any string"}, {"k", "k accepts any string", "k requires path"}, False),
        ({"k", "k accepts any object"}, {"k", "k accepts any object", "k requires path"}, True),
    ],
)
def test_a_key_may_gain_a_form_but_not_change_the_one_that_it_had(released, today, broken):
    assert bool(breaks(released, today)) == broken
