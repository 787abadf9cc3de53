import pkgutil

from fuzz.invariants import RULEBOOKS


def test_the_code_that_each_table_names_exists():
    assert all(pkgutil.resolve_name(rulebook.code) for rulebook in RULEBOOKS)
