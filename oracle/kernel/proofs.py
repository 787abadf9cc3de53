"""Refutations: checking that some formulas, the premises, cannot all hold.

A proof names formulas in a list, which asserts nothing, and then takes four kinds of step:

- `["suppose", f]` opens a case in which formula f holds.
- `["sum", f, a, g, b, ...]` adds up the inequalities f, g, ... with the multipliers a, b, ... > 0. No
  variables of 0 or more may satisfy the sum (Farkas' lemma). So if all but one are known, that one is false.
- `["use", f, g, ...]` counts, for each "at least k of these parts", the parts not known to be false. With
  fewer than k the formula is false. With just k, they all hold if the formula does.
- `["close"]` ends a case that has reached a contradiction. What was supposed is then known to be false.

The premises are refuted once there is a contradiction outside every case. A proof may set its first steps
apart as "lemmas", which are checked like the others.
"""

import math
from collections.abc import Iterable
from typing import Any as Json
from typing import NamedTuple

from oracle.errors import Rejected, TooLarge
from oracle.kernel.formulas import AtLeast, Formula, Inequality, Number

TRUE, FALSE = 1, -1
MOST_BITS = 13_000
"""The longest number in a proof. Python reads no longer ones from JSON."""
WORK, WORK_PER_ENTRY = 2 * 10**7, 300
"""The terms and parts that checking may handle: so many, and so many more for each entry of the proof."""


class Atom(NamedTuple):
    """`constant` plus the sum of the (variable, coefficient) `terms` is at most 0, or below 0 if strict."""

    terms: tuple[tuple[int, int], ...]
    constant: int
    strict: bool


class Count(NamedTuple):
    """At least `least` of the parts hold."""

    least: int
    parts: tuple[int, ...]


class Table:
    """Formulas in normal form, each under one number. The negation of formula f is -f.

    If `whole`, the variables are integers, so inequalities are rounded and never strict. Every operation
    spends from `budget`, and `TooLarge` is raised when that is used up.
    """

    def __init__(self, whole: bool, budget: float = math.inf) -> None:
        self.whole, self.budget = whole, budget
        self.nodes: dict[int, Atom | Count] = {TRUE: Count(0, ()), FALSE: Count(1, ())}
        self._numbers: dict[Atom | Count, int] = {}

    def add(self, formula: Formula) -> int:
        """The number of a formula of the definitions' language."""
        if isinstance(formula, AtLeast):
            if formula.count == len(formula.parts) == 1:
                return self.add(formula.parts[0])
            return self.at_least(formula.count, list(map(self.add, formula.parts)))
        if isinstance(formula, Inequality):
            terms = dict(formula.load.terms)
            for variable, coefficient in formula.bound.terms.items():
                terms[variable] = terms.get(variable, 0) - coefficient
            return self.atom(terms, formula.load.constant - formula.bound.constant, formula.strict)
        return TRUE if formula else FALSE

    def atom(self, terms: dict[int, Number], constant: Number, strict: bool = False) -> int:
        """The number of: the sum of the terms and the constant is at most 0, or below 0 if strict."""
        self.spend(1 + len(terms))
        scale = math.lcm(constant.denominator, *[coefficient.denominator for coefficient in terms.values()])
        pairs = sorted([(variable, int(a * scale)) for variable, a in terms.items() if a])
        offset = int(constant * scale)
        if strict and self.whole:  # An integer is below 0 just when one more is at most 0.
            offset, strict = offset + 1, False
        coefficients = [a for _, a in pairs]
        holds_at_zero = offset < 0 if strict else offset <= 0
        if holds_at_zero and max(coefficients, default=0) <= 0:  # Raising a variable only lowers the sum.
            return TRUE
        if not holds_at_zero and min(coefficients, default=0) >= 0:  # Raising a variable only raises it.
            return FALSE
        divisor = math.gcd(*coefficients, 0 if self.whole else offset)
        rounded_up = -(-offset // divisor)
        node = Atom(tuple([(v, a // divisor) for v, a in pairs]), rounded_up, strict)
        if node in self._numbers:
            return self._numbers[node]
        negated = tuple([(v, -a) for v, a in node.terms])
        if self.whole:
            return self._enter(node, Atom(negated, 1 - node.constant, strict=False))
        return self._enter(node, Atom(negated, -node.constant, not strict))

    def at_least(self, least: int, parts: list[int]) -> int:
        """The number of: at least so many of these formulas hold."""
        self.spend(1 + len(parts))
        least -= parts.count(TRUE)
        parts = [part for part in parts if abs(part) != TRUE]
        if not 0 < least <= len(parts):
            return TRUE if least <= 0 else FALSE
        if least in (1, len(parts)):  # For "any" and "all", a repeated part counts once.
            parts = list(set(parts))
            least = min(least, len(parts))
        if len(parts) == 1:
            return parts[0]
        if (node := Count(least, tuple(sorted(parts)))) in self._numbers:
            return self._numbers[node]
        return self._enter(node, Count(len(parts) - least + 1, tuple(sorted([-part for part in parts]))))

    def spend(self, work: int) -> None:
        """Count this much work against the budget."""
        self.budget -= work
        if self.budget < 0:
            raise TooLarge("the proof needs more work than the limit allows for its length")

    def _enter(self, node: Atom | Count, opposite: Atom | Count) -> int:
        number = len(self.nodes) // 2 + 1
        self.nodes[number], self.nodes[-number] = node, opposite
        self._numbers[node], self._numbers[opposite] = number, -number
        return number


class Knowledge:
    """The formulas that are known to hold in the case at hand."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.known: dict[int, None] = {TRUE: None}  # In the order of learning, so a case can be undone.
        self.cases: list[tuple[int, int, bool]] = []
        self.contradiction = False

    def learn(self, formulas: Iterable[int]) -> None:
        """Take these formulas as known, and with them the parts of those that say "all"."""
        waiting = list(formulas)
        for formula in waiting:
            if formula not in self.known:
                self.known[formula] = None
                self.contradiction |= -formula in self.known
                if isinstance(node := self.table.nodes[formula], Count) and node.least == len(node.parts):
                    self.table.spend(len(node.parts))
                    waiting += node.parts

    def suppose(self, formula: int) -> None:
        """Open a case."""
        self.cases.append((formula, len(self.known), self.contradiction))
        self.learn([formula])

    def close(self) -> None:
        """Forget what the impossible case has shown, and learn that what it supposed is false."""
        if not self.cases or not self.contradiction:
            raise Rejected("it closes a case that has reached no contradiction")
        supposed, size, self.contradiction = self.cases.pop()
        while len(self.known) > size:
            self.known.popitem()
        self.learn([-supposed])

    def use(self, formula: int) -> None:
        """Draw the conclusion from counting the parts of the formula that may still hold."""
        if not isinstance(node := self.table.nodes[formula], Count):
            raise Rejected("it uses an inequality where a formula with parts is needed")
        self.table.spend(len(node.parts))
        possible = [part for part in node.parts if -part not in self.known]
        if len(possible) < node.least:
            self.learn([-formula])
        elif len(possible) == node.least and formula in self.known:
            self.learn(possible)

    def sum(self, summands: list[tuple[int, int]]) -> None:
        """The (inequality, multiplier) pairs add up to an impossible inequality, so they do not all hold."""
        total: dict[int, int] = {}
        constant, strict = 0, False
        for formula, multiplier in summands:
            if not isinstance(node := self.table.nodes[formula], Atom) or multiplier <= 0:
                raise Rejected("a sum takes only inequalities, with positive multipliers")
            terms, offset, is_strict = node
            self.table.spend(len(terms) * (1 + multiplier.bit_length() // 256))
            for variable, coefficient in terms:
                total[variable] = total.get(variable, 0) + multiplier * coefficient
            constant, strict = constant + multiplier * offset, strict or is_strict
        holds_at_zero = constant < 0 if strict else constant <= 0
        if holds_at_zero or min(total.values(), default=0) < 0:
            raise Rejected("the sum of its inequalities can be satisfied")
        unknown = {formula for formula, _ in summands if formula not in self.known}
        if len(unknown) > 1 and not self.contradiction:
            raise Rejected("it sums inequalities that are not known to hold")
        self.learn([-unknown.pop() if unknown else FALSE])


def refute(premises: Iterable[Formula], proof: Json, *, whole: bool) -> None:
    """Raise `Rejected` unless the proof, as JSON gives it, shows that the premises cannot all hold."""
    formulas, steps = entries(proof, "formulas"), entries(proof, "lemmas") + entries(proof, "steps")
    table = Table(whole, budget=WORK + WORK_PER_ENTRY * sum(map(len, formulas + steps)))
    state = Knowledge(table)
    state.learn(map(table.add, premises))
    named = read_formulas(table, formulas)
    for position, step in enumerate(steps, 1):
        try:
            take_step(state, named, step)
        except Rejected as reason:
            raise Rejected(f"step {position:,} of the proof fails: {reason}") from None
    if state.cases or not state.contradiction:
        raise Rejected("the proof ends before every case has reached a contradiction")


def take_step(state: Knowledge, named: list[int], step: list[Json]) -> None:
    """Apply one step of a proof, whose formulas are `named`."""
    rule, *numbers = step
    if rule == "sum" and len(numbers) % 2 == 0:
        state.sum(list(zip(_lookup(named, numbers[::2]), numbers[1::2], strict=True)))
    elif rule == "use":
        for formula in _lookup(named, numbers):
            state.use(formula)
    elif rule == "suppose" and len(numbers) == 1:
        state.suppose(*_lookup(named, numbers))
    elif rule == "close" and not numbers:
        state.close()
    else:
        raise Rejected("there is no such rule")


def read_formulas(table: Table, formulas: list[list[Json]]) -> list[int]:
    """The table's numbers for a proof's formulas, which the proof itself numbers from 1.

    `["<=", c, v, a, w, b, ...]` says that c + a * (variable v) + b * (variable w) + ... <= 0, and likewise
    for "<". `["of", k, f, g, ...]` says that at least k of the earlier formulas f, g, ... hold.
    """
    named: list[int] = []
    for kind, *numbers in formulas:
        if kind == "of" and numbers:
            named.append(table.at_least(numbers[0], _lookup(named, numbers[1:])))
        elif kind in ("<=", "<") and len(numbers) % 2:
            terms = dict(zip(numbers[1::2], numbers[2::2], strict=True))
            named.append(table.atom(terms, numbers[0], kind == "<"))
        else:
            raise Rejected(f"formula {len(named) + 1:,} of the proof cannot be read")
    return named


def entries(proof: Json, key: str) -> list[list[Json]]:
    """One part of a proof: a list of flat lists, each a word followed by integers of limited length."""
    rows = proof.get(key, []) if isinstance(proof, dict) else None
    if isinstance(rows, list) and all(isinstance(row, list) and row and type(row[0]) is str for row in rows):
        numbers = [number for row in rows for number in row[1:]]
        if set(map(type, numbers)) <= {int} and max(map(abs, numbers), default=0).bit_length() <= MOST_BITS:
            return rows
    raise Rejected(f'"{key}" must be a list of rows: a word, then integers of {MOST_BITS:,} bits at most')


def _lookup(named: list[int], references: list[int]) -> list[int]:
    count = len(named)
    found = [named[r - 1] if r > 0 else -named[-r - 1] for r in references if r and -count <= r <= count]
    if len(found) < len(references):
        raise Rejected("it refers to a formula that the proof has not named")
    return found
