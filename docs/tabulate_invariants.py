"""Rewrite the tables of docs/invariants.md from the predicates: `python docs/tabulate_invariants.py`."""

from pathlib import Path

from fuzz.invariants import RULEBOOKS

PAGE = Path(__file__).with_name("invariants.md")
MARK = "<!-- The rest of this page is written by tabulate_invariants.py. -->\n"


def page() -> str:
    """The page as it should be."""
    lines = [PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK]
    for rulebook in RULEBOOKS:
        lines += [f"## {rulebook.title}\n", f"The code under test is `{rulebook.code}`.\n"]
        lines += ["| predicate | what holds | paper |", "|---|---|---|"]
        lines += [f"| `{rule.name}` | {rule.statement} | {rule.source} |" for rule in rulebook.invariants]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
