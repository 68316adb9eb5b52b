"""Expected values come from Python's own evaluation of the same text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ramline import InputError
from ramline.petri import Net, solve
from ramline.petri._expressions import MAX_DEPTH, MAX_LENGTH, evaluate

VALUES = {"a": 2, "b": 0, "c": 5}


def joined(parts, symbols):
    rest = st.lists(st.tuples(st.sampled_from(symbols), parts).map(" ".join), max_size=2)
    return st.tuples(parts, rest).map(lambda chain: " ".join([chain[0], *chain[1]]))


def arithmetic(parts):
    return st.one_of(
        joined(parts, ["+", "-", "*"]),
        parts.map("-{}".format),
        parts.map("({})".format),
        st.tuples(st.sampled_from(["min", "max"]), parts, parts).map(lambda call: "{}({}, {})".format(*call)),
    )


numbers = st.recursive(st.sampled_from([*VALUES, "0", "1", "2.5", "1e1", "1_0"]), arithmetic, max_leaves=5)
comparisons = joined(numbers, ["<", "<=", ">", ">=", "==", "!="])
conditions = joined(comparisons | comparisons.map("not {}".format), ["and", "or"])


@given(numbers, conditions)
def test_folded_and_compiled_expressions_agree_with_python(number, condition):
    expected = eval(number, {}, VALUES), bool(eval(condition, {}, VALUES))
    assert (evaluate(number, VALUES, ""), bool(evaluate(condition, VALUES, ""))) == expected
    net = Net(mission_hours=1, places=VALUES, transitions={}, rewards={"n": number, "c": condition})
    rewards = solve(net, method="mc", trials=1, threads=1).rewards
    assert (rewards["n"].mean, bool(rewards["c"].mean)) == expected


@given(st.text("abc.019e+-*/()<>=!, notmin_\"'[]\n\x00²٣", max_size=20) | st.text(max_size=10))
def test_any_text_gives_a_number_or_a_refusal(text):
    try:
        value = evaluate(text, VALUES, "here")
    except InputError as error:
        assert str(error).startswith("here: ")
    else:
        assert abs(value) < float("inf")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "unknown name '__import__'"),
        ("a.__class__", "unknown name"),
        ("a ** 2", r"'\*' does not belong"),
        ("a = 1", "'=' does not belong"),
        ("(a > 1", "ends too early"),
        ("", "ends too early"),
        ("1e999", "too large"),
        ("1e200 * 1e200", "too large"),
        ("(" * (MAX_DEPTH + 1) + "a" + ")" * (MAX_DEPTH + 1), "nested"),
        ("not " * 5000 + "a", "nested"),
        ("-" * 5000 + "a", "nested"),
        ("a+" * MAX_LENGTH + "a", "characters long"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        evaluate(text, VALUES, "")


def test_the_stated_limits_are_within_reach():
    assert evaluate("min(" * MAX_DEPTH + "a" + ")" * MAX_DEPTH, VALUES, "") == 2
    assert evaluate("+".join(["a"] * 5000), VALUES, "") == 10_000
