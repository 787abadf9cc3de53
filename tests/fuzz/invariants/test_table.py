import pkgutil
import re
from pathlib import Path

from fuzz.invariants import OUR_RULEBOOKS

PAGE = (Path(__file__).parents[3] / "docs" / "invariants.md").read_text(encoding="utf-8")


def test_the_docs_list_exactly_the_predicates_with_their_sources_and_statements():
    listed = re.findall(r"^\| (?:([^|]+) \| )?`(\w+)` \| (.+?) \|(?: `.*)?$", PAGE, re.MULTILINE)
    rules = [rule for rulebook in OUR_RULEBOOKS for rule in rulebook.invariants]
    assert sorted(listed) == sorted((rule.source, rule.name, rule.statement) for rule in rules)


def test_the_code_that_the_docs_name_exists():
    names = re.findall(r"`(\w+\.\w+)`", PAGE)
    assert names
    for name in names:
        package = "bichores" if name.startswith(("checker.", "solver.")) else "bichores.algorithms"
        assert callable(pkgutil.resolve_name(f"{package}.{name}"))
