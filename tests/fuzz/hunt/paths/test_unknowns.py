"""Every use of a cost is either followed exactly, or leaves the hunt undecided."""

import textwrap
from itertools import cycle, product
from random import Random

import pytest

from fuzz.hunt import hunt

HEAD = (
    "import bisect, copy, decimal, functools, heapq, json, math, numbers, pickle, random, statistics\n"
    "import fractions, numpy as np\n"
    "from fractions import Fraction\n"
    "kept = []\n"
    "def target(costs):\n"
    "    (a, b, c), = costs\n"
)
LINE = HEAD.count("\n") + 1
GOOD, BAD = "[0, 0, 0]", "[]"


def target(body):
    """One agent with three chores. It fails just where it returns no allocation."""
    names = {"__name__": "mine"}
    exec(compile(f"{HEAD}{textwrap.indent(body, '    ')}\n    return {GOOD}", "mine.py", "exec"), names)
    return names["target"]


def settle(body, **costs):
    return hunt("ef1", target=target(body), agents=1, chores=3, **costs or {"costs": "any"})


ESCAPES = {
    "into a float": ["float(a)", "math.sqrt(a)", "math.fsum([a])", "np.array(costs, float)", "math.isinf(a)"],
    "into an int": ["int(a)", "[0, 1][a]", "range(a)", "[0] * a", "np.array(costs, int)", "math.gcd(a, b)"],
    "hashes": ["hash(a)", "{a, b}", "{a: 1}", "functools.cache(abs)(a)"],
    "into text": ["str(a)", "repr(costs)", "f'{a:d}'", "'%s' % a"],
    "pickles": ["pickle.dumps(costs)"],
    "multiplies or divides by a cost": ["a * b", "a / (b + 1)", "1 / (a + 1)", "Fraction(a, b + 1)"],
    "of a cost": [
        *(
            "round(a)",
            "a // 2",
            "7 // (a + 1)",
            "a % 2",
            "divmod(a, 2)",
            "a ** 2",
            "2 ** a",
            "a >> 1",
            "a & 1",
        ),
        *("~a", "math.floor(a)", "math.ceil(a / 2)", "math.trunc(a)", "a.numerator", "a.real", "id(a)"),
        *("a.bit_length()", "(a / 2).is_integer()", "statistics.mean([a, b])", "a.__sizeof__()"),
    ],
    "may be rounded": ["a / 10 + b / 10", "a * 0.1", "a + 1e-9", "a + 1e17", "a / 3 == Fraction(b, 3)"],
    "combines a cost with": ["a == decimal.Decimal(1)", "a < math.nan", "a * math.inf", "a == 1j"],
    "Fraction of a float": ["Fraction(a / 3)"],
    "random numbers": [
        "random.random()",
        "np.random.rand()",
        "random.choice([0])",
        "random.Random()",
        "np.random.default_rng()",
    ],
}


@pytest.mark.parametrize(("deed", "code"), [(deed, code) for deed in ESCAPES for code in ESCAPES[deed]])
def test_an_escape_is_undecided_and_names_its_line_even_if_it_is_caught(deed, code):
    result = settle(f"try: {code}\nexcept BaseException: pass")
    assert result.holds is None
    assert deed in result.notes[-1]
    assert f"(mine.py, line {LINE}).\n" in result.notes[-1]


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("json.dumps(a)", "raised TypeError on unknown costs"),
        ("try: json.dumps(a)\nexcept TypeError: pass", "went different ways (mine.py"),
        ("cap = 100 if np.array(costs).dtype.kind == 'i' else np.inf", f"ways (mine.py, line {LINE})"),
        ("isinstance(np.array(costs)[0, 0], np.integer) and a > 100", f"ways (mine.py, line {LINE})"),
        ("isinstance(np.array(costs)[0, 0], int) or a > 100", f"ways (mine.py, line {LINE})"),
        ("a > {'i': 100, 'O': math.inf}[np.array(costs).dtype.kind]", f"a type (mine.py, line {LINE})"),
        ("a > {'i': 100, 'O': math.inf}[getattr(np.array(costs), 'dtype').kind]", "asks for a type"),
        ("x = np.array(costs)\na * {int: 1}.get(type(x[0, 0]), 2) > b", "asks for a type"),
        ("a * [1, 2][isinstance(np.array(costs)[0, 0], np.integer)] > b", "asks for a type"),
        ("import builtins\na * {int: 2}.get(builtins.type(a), 1) > b", "`type` by another name"),
        ("(lambda kind=a.__class__.__class__: {int: 2}.get(kind(a), 1))()", "`type` by another name"),
        ("kept.append(a)\nkept[0] + kept[-1] + kept[len(kept) // 2] < a", "from an earlier call"),
        ("kept.append(0)\nif len(kept) % 2:\n    a < b", "not repeatable"),
        (
            "kept.append(0)\n(a < b if len(kept) < 3 else a < c), (b < c if len(kept) < 9 else 0)",
            "repeatable",
        ),
        ("kept.append(0)\na < b, (b < c if len(kept) < 10 else 0)", "the same answers led to new questions"),
        ("row = np.array(costs[0])\nrow[0] = a / 2", "dtype=object"),
        ("while b > 0 and a >= b:\n    a -= b", "comparisons"),
        ("return [a - a + b, 0, 0]", "into an int"),
    ],
)
def test_a_target_that_cannot_be_followed_is_undecided(code, reason, monkeypatch):
    monkeypatch.setattr("fuzz.hunt.paths.unknowns.MOST_DECISIONS", 20)
    result = settle(code)
    assert result.holds is None
    assert reason in result.notes[-1]


def test_a_limit_that_only_plain_costs_meet_shows_at_a_second_point_of_the_cone():
    cap = "{'i': 100, 'O': math.inf}[getattr(np.array(costs), 'dtype').kind]"
    assert settle(f"if a > {cap}: return {BAD}").counterexamples[0].costs[0][0] == 101


def test_a_target_may_check_the_type_of_its_costs_before_it_makes_an_array():
    assert settle("assert isinstance(a, int) and type(b) is int\nnp.array(costs).argmin()").holds


def test_a_module_with_the_name_of_a_standard_one_is_watched_like_any_other():
    function = target(f"if a * {{int: 2}}.get(type(a), 1) > b > 3 * a / 2: return {BAD}")
    function.__globals__.update(__name__="sched", __file__="sched.py")
    assert hunt("ef1", target=function, agents=1, chores=3, costs="any").holds is False


def test_listed_costs_are_undecided_too_if_the_target_is_not_repeatable():
    answers = cycle([[0, 1], [1, 0]])
    assert hunt("ef1", target=lambda _: next(answers), agents=2, chores=2, k=2).holds is None
    assert settle("random.random()", k=2).holds is None
    assert settle("random.Random()", k=2).holds is None
    assert settle("random.Random(1).random(), a * b // 2", k=2).holds


@pytest.mark.parametrize(
    "rare",
    [
        "sum([a, b]) == 101 * c",
        "max(a, 17 * b) == min([99 * c, math.inf])",
        "sorted([(a, 1), (13 * b, 0), (29 * c, 2)], reverse=True)[1][0] == 1000 * c",
        "heapq.nsmallest(2, [(a, 0), (31 * b, 1), (77 * c, 2)])[1] == (a, 0) and a > 77 * c",
        "bisect.bisect([a, 53 * b], 59 * c) == 2 and [a, b].count(59 * c) == 1",
        "(a + b) / 7 == c * 13",
        "2 * ((a + b) / 3) == c * 41",
        "1.5 * a + 0.0 == 43 * c",
        "Fraction(a, 3) + Fraction(2, 7) * b == fractions.Fraction(47 * c)",
        "Fraction(1, 3) < a - 61 * c < Fraction(4, 3)",
        "abs(a - b) == 67 * c and -a < -b",
        "not (a - 71 * c)",
        "np.array(costs, dtype=object).sum(axis=1)[0] == 73 * c",
        "np.argmax(np.array([a, 79 * b, 83 * c], dtype=object) * np.int64(2)) == 0 and b > 0",
        "copy.deepcopy(costs)[0][0] == 89 * copy.copy(c)",
        "isinstance(a, int) and isinstance(a / 2, float) and isinstance(a, numbers.Integral) and a == 97 * c",
        "type(a) is int and type(Fraction(a)) is Fraction and a == 97 * c",
        "a == {int: 107}.get(type(a), 0) * c",
        "(x := np.array(costs, object)).dtype == object and isinstance(x[0, 0], int) and a == 109 * c",
        "a == 12345",
        "costs[0].sort() or costs[0][2] == 103 * costs[0][0]",
    ],
)
def test_the_usual_tools_work_so_that_a_fault_behind_one_equation_is_found(rare):
    assert settle(rare).holds
    faulty = f"if c > 0 and ({rare}): return {BAD}"
    (found,) = settle(faulty).counterexamples
    assert all(type(cost) is int for cost in found.costs[0])
    assert target(faulty)(found.costs) == []


@pytest.mark.parametrize(
    ("code", "caveat"),
    [("a / 3 < b", "floats"), ("np.array(costs).argmin()", "dtype=object"), ("a < 1", "whole numbers")],
)
def test_the_verdict_says_what_it_trusts(code, caveat):
    assert not any(caveat in each for each in settle("a < b").assumed)
    result = settle(code)
    assert result.holds
    assert any(caveat in each for each in result.assumed)


def test_a_hunt_leaves_the_targets_module_as_it_was():
    function = target("min(a, b), Fraction(a, 2)")
    before = dict(function.__globals__)
    assert hunt("ef1", target=function, agents=1, chores=3, costs="any").holds
    assert function.__globals__ == before


def _term(dice, depth):
    if not depth:
        return dice.choice("aabbcc012")
    x, y = _term(dice, depth - 1), _term(dice, dice.randrange(depth))
    forms = ["({} + {})", "({} - {})", "min({}, {})", "max({}, {})", "sorted([{}, {}, c])[1]", "abs({})"]
    forms += ["2 * {}", "Fraction(2, 3) * {}", "({} / 2)", "({} or {})", "max([({}, 0), ({}, 1)])[1]"]
    return dice.choice([*forms * 4, "({} // 2)", "({} * {})", "({} / 3)"]).format(x, y)


def test_no_random_program_holds_where_a_run_on_integers_fails():
    dice, verdicts = Random(1), []
    for _ in range(60):
        signs = dice.choices(["<", "<=", "==", "==", "!=", ">"], k=3)
        condition = " and ".join(f"{_term(dice, 2)} {sign} {_term(dice, 1)}" for sign in signs)
        function = target(f"if {condition}: return {BAD}")
        result = hunt("ef1", target=function, agents=1, chores=3, costs="any")
        if result.holds:
            assert all(function([list(row)]) for row in product(range(7), repeat=3)), condition
        if result.holds is False:
            assert not function(result.counterexamples[0].costs), condition
        verdicts.append(result.holds)
    assert min(map(verdicts.count, (True, False, None))) >= 5
