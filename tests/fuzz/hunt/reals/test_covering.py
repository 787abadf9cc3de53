import os
import signal
import threading
from itertools import combinations

import pytest
import z3

import oracle
from fuzz.hunt.reals.covering import Cover
from fuzz.hunt.reals.smt import Solver
from oracle.domains.domain import ANY
from oracle.kernel.costs import RENAMING
from oracle.kernel.formulas import Any, Linear
from oracle.kernel.ranges import Always, Shape
from oracle.notions import parse_conjecture


def cover(supply):
    sizes = range(4, 5), range(sum(supply), sum(supply) + 1)
    always = Always(parse_conjecture("efx"), *sizes, ANY, None, 2, len(supply), (RENAMING,))
    return Cover(always, Shape((0, 0, 1, 1), supply, (1, 1, 1, 1)))


def test_he_and_taos_instance_is_the_smallest_counterexample_of_its_shape():
    shape = cover((5, 5, 3))
    first, _, second, _ = shape.shrunk(shape.counterexample())
    assert (first, second) == ([1] * 5 + [7] * 5 + [20] * 3, [7] * 5 + [1] * 5 + [20] * 3)


@pytest.mark.parametrize(("supply", "fails"), [((3, 3, 3, 1), True), ((3, 3, 3), False)])
def test_a_tenth_chore_turns_efx_from_certain_to_impossible(supply, fails):
    assert (cover(supply).counterexample() is not None) == fails


def test_rounding_finds_small_costs_in_a_region_too_thin_for_the_solver(monkeypatch):
    monkeypatch.setattr("fuzz.hunt.reals.covering._SHRINKING_EFFORT", 1)
    a, b, c, d = 324761, 2527829, 3801330, 2303231
    costs = [[*[own] * 3, *[other] * 3, c, c, c, d] for own, other in [(a, b), (a, b), (b, a), (b, a)]]
    small = cover((3, 3, 3, 1)).shrunk(costs)
    assert max(map(max, small)) < 100
    assert oracle.find(small, "efx").value is None


@pytest.mark.parametrize("reason", ["canceled", "interrupted from keyboard"])
def test_ctrl_c_inside_the_solver_stops_the_hunt(monkeypatch, reason):
    monkeypatch.setattr(z3.Solver, "check", lambda *_: z3.unknown)
    monkeypatch.setattr(z3.Solver, "reason_unknown", lambda _: reason)
    with pytest.raises(KeyboardInterrupt):
        cover((3, 3, 3)).counterexample()


@pytest.mark.skipif(os.name == "nt", reason="It sends a POSIX signal.")
def test_ctrl_c_is_not_taken_for_spent_effort(monkeypatch):
    """Twelve different numbers below 11 take Z3 all of its effort."""
    check = z3.Solver.check

    def interrupted(*arguments):
        timer = threading.Timer(0.02, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        try:
            return check(*arguments)
        finally:
            timer.join()

    monkeypatch.setattr(z3.Solver, "check", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        solver = Solver(12, effort=300_000)
        for x, y in combinations([Linear({variable: 1}) for variable in range(12)], 2):
            solver.add(Any(x < y, y < x))
        with pytest.raises(KeyboardInterrupt):
            solver.solve(limit=10)
    finally:
        signal.signal(signal.SIGINT, before)
