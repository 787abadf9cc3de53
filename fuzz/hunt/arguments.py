"""Turn the command line's words into a search, or say what is wrong with them."""

import math
import re
from fractions import Fraction

from bichores.errors import InputError
from bichores.model.exact import parse_number, quoted, scaled_to_integers
from fuzz.hunt.conjectures import conjecture_named
from fuzz.hunt.intervals import Interval
from fuzz.hunt.search import Search
from fuzz.hunt.space import MOST_AGENTS, MOST_CHORES, MOST_GRADES

_SIZES = re.compile(r" *(\d{1,9}) *(?:\.\. *(\d{1,9}) *)?", re.ASCII)
_EVERY_K = Interval(Fraction(1), None)


def read_search(
    name: str,
    agents: str,
    chores: str,
    k: str | None = None,
    values: str | None = None,
    *,
    agent_types: int | None = None,
    chore_types: int | None = None,
    keep: int = Search.keep,
) -> Search:
    conjecture_named(name)
    costs = _costs(k, values)
    if name == "tight" and isinstance(costs, tuple) and len(costs) > 2:
        raise InputError("tight runs the paper's algorithm, which needs two costs. Give --k or two --values.")
    ns, ms = _sizes("--agents", agents), _sizes("--chores", chores)
    if ns[-1] > MOST_AGENTS or ms[-1] > MOST_CHORES:
        size = "" if agent_types or chore_types else _hopeless_size(ns[-1], ms[-1])
        raise InputError(f"{size}The hunter takes at most {MOST_AGENTS} agents and {MOST_CHORES} chores.")
    return Search(name, ns, ms, costs, agent_types or MOST_AGENTS, chore_types or MOST_CHORES, keep)


def _sizes(flag: str, text: str) -> range:
    match = _SIZES.fullmatch(text)
    if not match:
        raise InputError(f"{flag} {quoted(text)}: write a whole number such as 4, or a range such as 1..9.")
    least, most = int(match[1]), int(match[2] or match[1])
    if not 1 <= least <= most:
        raise InputError(
            f"{flag} {text}: {'start at 1 or more' if least < 1 else 'put the smaller end first'}."
        )
    return range(least, most + 1)


def _hopeless_size(n: int, m: int) -> str:
    """A class holds at most n! m! of the matrices."""
    digits = int((n * m * math.log(2) - math.lgamma(n + 1) - math.lgamma(m + 1)) / math.log(10))
    return f"This range is hopeless: it has at least 10^{digits} classes.\n" if digits >= 15 else ""


def _costs(k: str | None, values: str | None) -> Interval | tuple[int, ...]:
    if k is not None and values is None:
        return _ratios(k)
    if values is not None and k is None:
        return _values(values)
    raise InputError("Give the costs in one way: --k 4, --k 2..3, --k all or --values 1,2,5.")


def _ratios(text: str) -> Interval:
    """Ends that are given belong to the range, except k = 1, where costs are not two."""
    if text.strip().lower() == "all":
        return _EVERY_K
    first, is_range, last = (part.strip() for part in text.partition(".."))
    low = Fraction(1) if is_range and not first else _number("--k", first)
    high = None if is_range and last in ("", "inf") else _number("--k", last or first)
    if high is not None and high < low:
        raise InputError(f"--k {quoted(text)}: put the smaller end first.")
    if low < 1 or high == 1:
        raise InputError(f"--k {quoted(text)}: k is the hard cost over the easy one, so it must exceed 1.")
    return Interval(low, high, includes_low=low > 1, includes_high=high is not None)


def _values(text: str) -> tuple[int, ...]:
    """Fractions are scaled to whole numbers, which changes no verdict."""
    numbers = [_number("--values", part) for part in text.split(",")]
    if min(numbers) < 0:
        raise InputError(f"--values {quoted(text)}: a cost cannot be negative.")
    if len(set(numbers)) != len(numbers) or not 2 <= len(numbers) <= MOST_GRADES:
        raise InputError(f"--values {quoted(text)}: list 2 to {MOST_GRADES} different costs, such as 1,2,5.")
    return tuple(sorted(scaled_to_integers(numbers)[0]))


def _number(flag: str, text: str) -> Fraction:
    try:
        return parse_number(text)
    except InputError as error:
        forms = "4, 7/2, 2..3 or all" if flag == "--k" else "1,2,5"
        raise InputError(f"{flag}: {error}. Write it like {forms}.") from None
