"""Rewrite the manual's tables of notions and of invariants from the code: `python docs/tabulate.py`."""

from collections.abc import Iterator
from pathlib import Path

from fuzz.invariants import RULEBOOKS
from oracle.notions import NOTIONS, Fairness

DOCS = Path(__file__).parent
START, END = "<!-- tabulate.py writes from here -->\n", "<!-- to here -->\n"

LOADS = {"": "", "1": " - max_i", "x": " - min_i", "x+": " - min+_i"}
BOUNDS = {  # Without weights, and with them.
    "ef": ("c_i(X_j)", "c_i(X_j) w_i/w_j"),
    "prop": ("c_i(M)/n", "c_i(M) w_i/W"),
    "eq": ("c_j(X_j)", "c_j(X_j) w_i/w_j"),
    "mms": ("min_P max_j c_i(P_j)", "min_P max_j c_i(P_j) w_i/w_j"),
}


def notions() -> Iterator[str]:
    fairness = [notion for notion in NOTIONS.values() if isinstance(notion, Fairness)]
    yield "| notion | formula | in words |\n|---|---|---|"
    for notion in fairness:
        formula = f"c_i(X_i){LOADS[notion.drop]} <= {BOUNDS[notion.family][notion.weighted]}"
        yield f"| `{notion.name}` | `{formula}` | {notion.words} |"
    yield "\nThese notions have another form.\n\n| notion | has a factor | in words |\n|---|---|---|"
    for other in (notion for notion in NOTIONS.values() if notion not in fairness):
        yield f"| `{other.name}` | {'yes' if other.has_factor else 'no'} | {other.words} |"


def invariants() -> Iterator[str]:
    for rulebook in RULEBOOKS:
        yield f"## {rulebook.title}\n\nThe code under test is `{rulebook.code}`.\n"
        yield "| predicate | what holds | paper |\n|---|---|---|"
        yield from (f"| `{rule.name}` | {rule.statement} | {rule.source} |" for rule in rulebook.invariants)
        yield ""


def pages() -> Iterator[tuple[Path, str]]:
    """Each page that has generated tables, with the text that it should have."""
    for tables in notions, invariants:
        page = DOCS / f"{tables.__name__}.md"
        before, _, rest = page.read_text(encoding="utf-8").partition(START)
        yield page, "\n".join([before + START, "\n".join(tables()).strip(), "", END + rest.partition(END)[2]])


if __name__ == "__main__":
    for path, text in pages():
        path.write_text(text, encoding="utf-8")
