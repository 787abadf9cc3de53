from random import Random

from fuzz.harness.findings import Case
from fuzz.harness.shrinking import shrink


def random_costs(n, m, values):
    random = Random(0)
    return [[random.choice(values) for _ in range(m)] for _ in range(n)]


def test_a_large_case_with_a_huge_ratio_becomes_small_with_a_small_one():
    def fails(case):
        values = {cost for row in case.costs for cost in row}
        return case.n >= 2 and case.m >= 3 and len(values) == 2 and 0 < 4 * min(values) < max(values)

    small, finished = shrink(Case(random_costs(8, 28, [1, 10**9])), fails, seconds=60)
    assert finished
    assert small.costs == [[1, 1, 5], [1, 1, 5]]


def test_weights_and_constraints_go_unless_the_failure_needs_them():
    case = Case(random_costs(3, 4, [1, 3]), [5, 1000, 7], {"conflicts": [[0, 1], [2, 3]], "copies": [2] * 4})
    small, _ = shrink(case, lambda c: "conflicts" in c.constraints and len(set(c.weights)) > 1, seconds=60)
    assert (small.n, small.m, sorted(small.weights)) == (2, 1, [1, 2])
    assert list(small.constraints) == ["conflicts"]


def test_with_no_time_the_case_comes_back_unfinished():
    case = Case([[1, 2], [2, 1]])
    assert shrink(case, lambda _: True, seconds=-1) == (case, False)
