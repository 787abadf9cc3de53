import pytest

from fuzz.hunt.census.burnside import count_classes, fewest_classes
from fuzz.hunt.census.classes import Side, Space
from tests.known import KNOWN

COUNTS = [(row["agents"], row["chores"], row["classes"]) for row in KNOWN["census"]] + [(5, 11, 38_013_716)]


@pytest.mark.parametrize(("n", "m", "classes"), COUNTS)
def test_the_count_is_the_known_one_either_way_round(n, m, classes):
    assert count_classes(Space(Side(n, n), Side(m, m), 2)) == classes
    assert count_classes(Space(Side(m, m), Side(n, n), 2)) == classes
    assert fewest_classes(Space(Side(n, n), Side(m, m), 2)) <= classes
