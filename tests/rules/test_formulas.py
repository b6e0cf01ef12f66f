"""The grammar of zone formulas, against Python's own arithmetic."""

import math
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from zoning import InputError
from zoning.rules.formulas import Formula

NAMES = {"max": max, "min": min, "exp": math.exp, "ln": math.log, "sqrt": math.sqrt, "__builtins__": {}}
TEXTS = st.recursive(
    st.sampled_from(["A", "2.0", "0.5", "3.0", "1e-2", "728.0"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from([" + ", " - ", "*", " / ", "^"]), inner).map("".join),
        st.tuples(st.sampled_from(["", "-", "exp", "ln", "sqrt"]), inner).map(lambda p: f"{p[0]}({p[1]})"),
        st.tuples(st.sampled_from(["max", "min"]), inner, inner).map(lambda p: f"{p[0]}({p[1]}, {p[2]})"),
        inner.map("-{}".format),
    ),
    max_leaves=8,
)


def by_python(text, altitude_m):
    try:
        value = eval(text.replace("^", "**"), NAMES | {"A": altitude_m})
    except (ArithmeticError, ValueError, TypeError):
        return None
    return value if isinstance(value, int | float) and math.isfinite(value) else None


def as_typed(printed):
    signs = {"[": "(", "]": ")", "²": "^2", "³": "^3", "√": "sqrt", "−": "-", " × ": "*", "; ": ","}
    for sign, typed in signs.items():
        printed = printed.replace(sign, typed)
    return re.sub(r"(?<=[\w)]) (?=[\w(])", "*", printed)


@settings(max_examples=300)
@given(TEXTS, st.sampled_from([-3.5, 1.5, 640.0]))
def test_values_and_print_agree_with_python(text, altitude_m):
    formula, expected = Formula.parse(text), by_python(text, altitude_m)
    if expected is not None:
        assert formula.at(altitude_m) == pytest.approx(expected, rel=1e-9)
        for printed in (formula.printed(), formula.printed(altitude_m)):
            assert by_python(as_typed(printed), altitude_m) == pytest.approx(expected, rel=1e-9), printed


def test_random_text_is_parsed_or_refused():
    pieces = [*"A()+-*/^,.e 0179", "max(", "ln(", "**", "А", "__import__", "'", "\n", "\0", "²", "٣", "1e999"]
    generator, parsed = random.Random(0), 0
    for _ in range(20_000):
        try:
            formula = Formula.parse("".join(generator.choices(pieces, k=generator.randint(0, 7))))
            parsed += 1
            formula.printed(-5)
            formula.check(0, 20)
        except InputError:
            pass
    assert parsed > 500


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("max(0.7, 0.007 * A - 1.4)", "max(0.7; 0.007 A − 1.4)"),
        ("0.19 + 0.91 * ((A + 140) / 760)^2", "0.19 + 0.91 [(A + 140)/760]²"),
        ("0.93 * exp(0.00134 * A)", "0.93 exp(0.00134 A)"),
        ("1.25 × 0.65", "1.25 × 0.65"),
        (22, "22"),
    ],
)
def test_formulas_print_as_in_a_standard(text, printed):
    assert Formula.parse(text).printed() == printed


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it ends where a number"),
        ("1.39 (1 + A)", 'character 6: "(" stands where an operator'),
        ("max(1.7; 0.004 A + 1.25)", '"A" stands where an operator such as *'),
        ("A ** 2", 'character 4: "*" stands'),
        ("max(1.5, A", 'it ends where ")"'),
        ("0.5 * h", 'the name "h" is unknown'),
        ("__import__('os')", "is unknown"),
        ("max(0,7, A / 1000)", '"0,7" may have a decimal comma'),
        ("ln(A, 2)", "one argument"),
        ("max(A)", "two arguments"),
        ("1e999", "too large"),
        ("(" * 60 + "A" + ")" * 60, "nested"),
        ("A" + "+A" * 100, "within one another"),
        ("1" * 501, "too long"),
        ("0.007 * A - 1.4", "is negative at an altitude of 0 m"),
        ("sqrt(1000 - A)", "no finite value at an altitude of 100"),
        ("1 / (A - 100.5)^2", "no finite value"),
        ("(A - 100.5)^-2", "no finite value"),
        ("exp(A)", "no finite value"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        Formula.parse(text).check(0, 1500)


def test_only_a_formula_in_the_altitude_needs_one():
    assert np.isnan(Formula.parse("max(1, A^0)").at(np.nan))
    assert Formula.parse("0.45 + 0.1").at(np.nan) == pytest.approx(0.55)
