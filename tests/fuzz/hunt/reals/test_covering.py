import pytest

from fuzz.hunt.reals.covering import Cover
from oracle.kernel.ranges import RENAMING, Always, Shape
from oracle.notions import parse_conjecture


def cover(supply):
    sizes = range(4, 5), range(sum(supply), sum(supply) + 1)
    always = Always(parse_conjecture("efx"), *sizes, "any", None, 2, len(supply), (RENAMING,))
    return Cover(always, Shape((0, 0, 1, 1), supply, (1, 1, 1, 1)))


def test_he_and_taos_instance_is_the_smallest_counterexample_of_its_shape():
    shape = cover((5, 5, 3))
    first, _, second, _ = shape.shrunk(shape.counterexample())
    assert (first, second) == ([1] * 5 + [7] * 5 + [20] * 3, [7] * 5 + [1] * 5 + [20] * 3)


@pytest.mark.parametrize(("supply", "fails"), [((3, 3, 3, 1), True), ((3, 3, 3), False)])
def test_a_tenth_chore_turns_efx_from_certain_to_impossible(supply, fails):
    assert (cover(supply).counterexample() is not None) == fails
