"""The registry of notions, and the one parser of claims (`efx(5/4) & fpo`) and conjectures (`ef -> ef1`)."""

import math
import pkgutil
import re
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from difflib import get_close_matches
from fractions import Fraction

from oracle.errors import BadInput
from oracle.kernel.claims import Claim, Conjecture, Demand, Notion, value_at
from oracle.kernel.formulas import Factor

Loader = Callable[[str], object]

_DEMAND = re.compile(r"([^()\s]+)\s*(?:\(\s*(<?)(.*)\))?", re.DOTALL)
_FACTOR = re.compile(
    r"\+?(\d{1,2000}/\d{1,2000}|(\d{1,1000}\.?\d{0,1000}|\.\d{1,1000})(e[+-]?\d{1,3})?)", re.ASCII
)

NOTIONS: dict[str, Notion] = {}
NUMBERED: dict[str, Callable[[int], Notion]] = {}
"""For a name such as `ef` that any number from 2 on may follow, the function that gives that notion."""


def register(*notions: Notion) -> None:
    """Make the notions known to the parser."""
    NOTIONS.update((notion.name, notion) for notion in notions)


def parse_claim(text: str, k: Fraction | None = None, load: Loader | None = None) -> Claim:
    """Read a claim. `load` finds the notion that `MODULE:NAME` stands for; by default it is imported."""
    if not isinstance(text, str):
        raise BadInput(f'a claim is text such as "efx & po" or "MODULE:NAME", not {type(text).__name__}')
    if "->" in text:
        raise BadInput(f'{_quoted(text)} is a conjecture; here a claim such as "efx & po" is needed')
    return Claim.of(*(_demand(part, load or _imported) for part in split_claim(text))).at(k)


def split_claim(text: str) -> list[str]:
    """The parts of a claim, which `&` or a comma joins."""
    if re.search(r"(?<![\w(/.])\d+,\d", text):
        raise BadInput(f"{_quoted(text)} may have a decimal comma; write a factor as 3/2 or 1.5")
    return [part.strip() for part in re.split("[&,]", text)]


def parse_conjecture(text: str, k: Fraction | None = None, load: Loader | None = None) -> Conjecture:
    """Read a claim, or two claims joined by `->`."""
    *premises, claim = text.split("->")
    if len(premises) > 1:
        raise BadInput(f"{_quoted(text)} has more than one arrow")
    return Conjecture(parse_claim(premises[0], k, load) if premises else None, parse_claim(claim, k, load))


def _demand(text: str, load: Loader) -> Demand:
    if text[:1].isdigit() or text[:1] in (".", "+"):  # A bare factor is EFX's.
        return Demand(NOTIONS["efx"], _factor(text))
    if not (match := _DEMAND.fullmatch(text)):
        found = f"cannot read {_quoted(text)}" if text else "a notion is missing"
        raise BadInput(f'{found}; write a claim as in "efx(5/4) & po"')
    name, strict, factor = match.groups()
    notion = _own_notion(name, load) if ":" in name else _built_in(name.lower())
    if notion is None:
        nearest = get_close_matches(name.lower(), NOTIONS, 1, 0)[0]
        raise BadInput(f"there is no notion {_quoted(name)}; the nearest is {nearest}")
    if factor is not None and not notion.has_factor:
        raise BadInput(f"{notion.name} takes no factor")
    if factor is None:
        return Demand(notion)
    if re.search(r"(?<![a-z])n(?![a-z])", factor.lower()):
        return Demand(notion, None, bool(strict), _expression(factor))
    return Demand(notion, _factor(factor), bool(strict))


def _built_in(name: str) -> Notion | None:
    numbered = re.fullmatch("([a-z]+)([2-9]|[1-9][0-9]{1,8})", name)
    if numbered and numbered[1] in NUMBERED:
        return NUMBERED[numbered[1]](int(numbered[2]))
    return NOTIONS.get(name)


def _factor(text: str) -> Factor | None:
    spelled = re.sub(r"\s*([-/])\s*", r"\1", text.strip()).lower()  # "1 1/2" must not become 11/2.
    if spelled in ("2-1/k", "inf"):
        return math.inf if spelled == "inf" else None
    if not _FACTOR.fullmatch(spelled) or re.search("/0+$", spelled) or Fraction(spelled) < 1:
        raise BadInput(f"{_quoted(text)} is not a factor; write a number of 1 or more such as 5/4, or 2-1/k")
    return Fraction(spelled)


def _expression(text: str) -> str:
    """A factor in n, with each product spelled out. "1/3n" is refused, since it has two readings."""
    spelled = re.sub(r"\s*([-+*/()])\s*", r"\1", text.strip()).lower()
    if re.fullmatch(r"[-+*/()0-9n]{1,100}", spelled) and not re.search(r"/\d+[n(]", spelled):
        spelled = re.sub(r"(?<=\d)(?=[n(])", "*", spelled)
        with suppress(SyntaxError, ZeroDivisionError):
            value_at(spelled, 1_000_003)
            return spelled
    raise BadInput(
        f"{_quoted(text)} is not a factor; join n and whole numbers by + - * / and brackets, as in 4/3-1/(3n)"
    )


def _own_notion(reference: str, load: Loader) -> Notion:
    notion = copy(found) if isinstance(found := load(reference), Notion) else None
    if notion is None:
        raise BadInput(f"{_quoted(reference)} is not an oracle.notions.Notion")
    notion.name = reference
    return notion


def _imported(reference: str) -> object:
    try:
        return pkgutil.resolve_name(reference)
    except (Exception, SystemExit) as error:
        raise BadInput(f"cannot load the notion {_quoted(reference)}: {error}") from error


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")
