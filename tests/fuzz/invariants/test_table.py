import pkgutil
import runpy
from pathlib import Path

from fuzz.invariants import RULEBOOKS

DOCS = Path(__file__).parents[3] / "docs"


def test_the_manual_lists_todays_predicates():
    page = runpy.run_path(str(DOCS / "tabulate_invariants.py"))["page"]()
    assert (DOCS / "invariants.md").read_text(encoding="utf-8") == page, "Run docs/tabulate_invariants.py."


def test_the_code_that_each_table_names_exists():
    assert all(pkgutil.resolve_name(rulebook.code) for rulebook in RULEBOOKS)
