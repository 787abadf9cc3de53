from decimal import Decimal

import pytest

from bichores import InputError
from bichores.files.reading import read_json


def test_numbers_are_exact(saved):
    assert read_json(saved('{"a": [0.1, 100000000000000000001]}')) == {"a": [Decimal("0.1"), 10**20 + 1]}


def test_brackets_in_strings_are_not_nesting(saved):
    assert read_json(saved('["\\\\", "\\"' + "[" * 100 + '"]')) == ["\\", '"' + "[" * 100]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"a": 1, "a": 2}', "stands twice"),
        ("[" * 65 + "]" * 65, "64 levels"),
        ("[1e999999999]", "digits"),
        (f"[{'9' * 5000}]", "digits"),
        ("[NaN]", "not a number"),
        ("agent,chore", "not valid JSON"),
    ],
    ids=range(6),
)
def test_a_document_that_could_mislead_or_exhaust_is_refused(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_json(saved(text))
