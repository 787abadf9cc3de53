"""A refutation told as an argument by cases, which a reader can check with pencil and paper.

The kinds of chore are A, B, C and so on, the agents are numbered from 1, and `b_2` is how many chores of
kind B agent 2 holds. Formulas stand between dollar signs, as `layout.Math` has them.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from bichores.explain.layout import Document, Math
from bichores.explain.words import in_words, letter, premise_in_words, sum_of
from oracle.engines.hints import hints
from oracle.errors import Rejected
from oracle.kernel.formulas import AtLeast, Formula
from oracle.kernel.premises import none_premises
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import Atom, Count, Knowledge, Table, entries, read_formulas, take_step
from oracle.notions import Claim

_MOST_CHARACTERS = 20_000


class Untellable(Exception):
    """The argument is too long, or speaks of more than the allocation."""


class Justification(NamedTuple):
    """Why a fact holds, whom it is about, what else to say of it, and the conditions under which it holds."""

    reason: str
    about: dict[str, int]
    remark: str = ""
    guards: tuple[int, ...] = ()


class Narrator:
    """Replays a proof that the kernel has accepted, and puts each step into words."""

    def __init__(self, problem: Problem, claim: Claim, proof: dict[str, Any]) -> None:
        self._problem, self._proof, self._table = problem, proof, Table(whole=True)
        self._state = Knowledge(self._table)
        self._origins: dict[int, Justification] = {}
        self._numbers: dict[int, int] = {}
        self._named = read_formulas(self._table, entries(proof, "formulas"))
        self._premises = list(none_premises(problem, claim, proof))
        self._state.learn(self._table.add(premise.formula) for premise in self._premises)
        lemmas = self._lemmas()
        for premise in self._premises:
            self._trace(premise.formula, Justification(premise_in_words(problem, premise), {}))
        for demand in claim.demands:
            for hint in hints(problem, demand):
                about = {"agent": hint.agent or 0}
                self._trace(hint.formula, Justification(in_words(demand), about, ", as no chore costs more"))
        self._origins = lemmas | self._origins
        totals = problem.limits[: 2 * len(problem.kinds)]  # Each kind's total is limited from both sides.
        self._totals = {self._table.add(limit <= 0): divmod(k, 2) for k, limit in enumerate(totals)}

    def tell(self, document: Document) -> None:
        """Add the notation, the facts that the argument cites, and the cases; or else add nothing."""
        items: list[tuple[int, str]] = []
        for depth, line in self._cases(iter(entries(self._proof, "steps")), 0, ""):
            if items and items[-1][0] == depth and line.startswith("So ") and "Then " not in line:
                line = items.pop()[1] + line  # A bare conclusion joins the case that shows it.
            items.append((depth, Math(line)))
        facts = list(map(self._fact, self._numbers))
        if len(str([items, facts])) > _MOST_CHARACTERS:
            raise Untellable
        document.paragraph(self._opening(), "Proof")
        if facts:
            document.table(facts, has_header=False)
        if items:
            document.outline(items)
        document.paragraph("Every case is impossible, so there is no such allocation.")

    def _opening(self) -> Math:
        problem, totals = self._problem, []
        for kind, supply in enumerate(problem.supply):
            total = self._sum_of((agent * len(problem.kinds) + kind, 1) for agent in range(problem.n))
            totals.append(f"${total} = {supply}$ ({letter(kind)})")
        text = (
            "Suppose that there is such an allocation. Let $a_i$ be the number of chores of kind A that "
            f"agent $i$ holds, and so on, so that {', '.join(totals)}."
        )
        if any(self._origins[formula].reason.startswith("symmetry: ") for formula in self._numbers):
            key = self._sum_of(enumerate(self._proof["symmetries"][0][1 : 1 + len(problem.upper)]))
            text += " The exchanges named below keep the instance as it is, "
            text += f"so take one that maximises ${key}$."
        if self._numbers:
            text += " It satisfies the following. In the sums below, $3(1)$ is three times (1)."
        return Math(text)

    def _lemmas(self) -> dict[int, Justification]:
        """Take the steps of the lemmas in silence, and give the conclusions."""
        conclusions: dict[int, Justification] = {}
        lemma, size = [], len(self._state.known)
        for step in entries(self._proof, "lemmas"):
            take_step(self._state, self._named, step)
            lemma.append(step)
            if not self._state.cases:
                conclusions |= dict.fromkeys(list(self._state.known)[size:], self._origin_of(lemma))
                lemma, size = [], len(self._state.known)
        if lemma:
            raise Untellable
        return conclusions

    def _origin_of(self, lemma: list[Any]) -> Justification:
        """A lemma is put down to one agent's witness only if its steps need no other premise."""
        for premise in self._premises:
            if premise.demand and premise.agent is not None and lemma[0][0] == "suppose":
                alone = Knowledge(self._table)
                alone.learn([self._table.add(premise.formula)])
                with suppress(Rejected):
                    for step in lemma:
                        take_step(alone, self._named, step)
                    about = {"agent": premise.agent}
                    return Justification(in_words(premise.demand), about, ": else there is no witness")
        return Justification("a lemma that the kernel has checked", {})

    def _trace(self, formula: Formula, origin: Justification) -> None:
        """Note where each part of a formula comes from, provided that it is known to hold."""
        number = self._table.add(formula)
        is_known = bool(origin.guards) or number in self._state.known
        if isinstance(formula, AtLeast):
            origin, parts = origin._replace(about=origin.about | formula.about), formula.parts
            if formula.count == len(parts):
                for part in parts:
                    self._trace(part, origin)
            elif is_known and formula.count == 1 and len(parts) == 2:
                condition = -self._table.add(parts[0])
                if self._is_a_count(condition):
                    self._trace(parts[1], origin._replace(guards=(*origin.guards, condition)))
        earlier = self._origins.get(number)
        if is_known and (earlier is None or len(origin.guards) < len(earlier.guards)):
            self._origins[number] = origin

    def _cases(self, steps: Iterator[list[Any]], depth: int, line: str) -> Iterator[tuple[int, str]]:
        """The items for the steps up to the end of the present case. `line` is how its first item starts."""
        inner = depth + 1 if line else depth
        for rule, *numbers in steps:
            if rule == "close":
                break
            references = numbers[::2] if rule == "sum" else numbers
            formulas = [self._named[x - 1] if x > 0 else -self._named[-x - 1] for x in references]
            if rule == "suppose":
                if line:
                    yield depth, line
                self._state.suppose(formulas[0])
                yield from self._cases(steps, inner, f"Suppose {self._text(formulas[0])}. ")
                self._state.close()
                line, depth = f"So {self._text(-formulas[0])}. ", inner
            elif rule == "sum":
                line += self._added_up(list(zip(formulas, numbers[1::2], strict=True)))
            else:
                line += "".join(map(self._used, formulas))
        if line:
            yield depth, line

    def _used(self, formula: int) -> str:
        size = len(self._state.known)
        self._state.use(formula)
        if self._state.contradiction:
            return f"That contradicts {self._citation(formula)}. "
        node = self._table.nodes[formula]
        learnt = [f for f in list(self._state.known)[size:] if isinstance(node, Count) and f in node.parts]
        # A fact that is listed with its condition needs no word when the condition is met.
        news = [f for f in learnt if self._is_a_count(f) or f not in self._origins]
        return f"By {self._citation(formula)}, {self._joined(news, ' and ')}. " if news else ""

    def _added_up(self, summands: list[tuple[int, int]]) -> str:
        self._state.sum(summands)
        cited, terms = Counter[str](), Counter[int]()
        constant, against = 0, []
        for formula, multiplier in summands:
            node = self._table.nodes[formula]
            assert isinstance(node, Atom)
            if formula in self._totals:
                kind, is_reversed = self._totals[formula]
                cited[f"({letter(kind)})"] += -multiplier if is_reversed else multiplier
            elif self._is_listed(formula):
                cited[self._citation(formula)] += multiplier
            else:
                against.append(formula)
                continue
            terms.update({variable: multiplier * a for variable, a in node.terms})
            constant += multiplier * node.constant
        order = sorted(cited, key=lambda name: (name[1].isalpha(), len(name), name))
        recipe, supposed = sum_of((cited[name], name) for name in order), self._joined(against, ", ")
        if not recipe:
            return f"But {supposed} cannot all hold. "
        ending = f"against {supposed}" if against else "which is impossible"
        return f"Then ${recipe}$ gives {self._inequality(sorted(terms.items()), constant)}, {ending}. "

    def _is_listed(self, formula: int) -> bool:
        if formula not in self._origins:
            return False
        guards = self._origins[formula].guards
        return not guards or (not self._is_a_count(formula) and all(g in self._state.known for g in guards))

    def _citation(self, formula: int) -> str:
        if formula not in self._origins:
            return self._text(formula)
        return f"({self._numbers.setdefault(formula, len(self._numbers) + 1)})"

    def _fact(self, formula: int) -> list[str]:
        reason, about, remark, guards = self._origins[formula]
        who = " towards ".join(str(about[key] + 1) for key in ("agent", "other") if key in about)
        fact = self._text(formula) + (f" if {self._joined(guards, ' and ')}" if guards else "")
        return [self._citation(formula), Math(fact), f"{reason} for {who}{remark}" if who else reason]

    def _is_a_count(self, formula: int) -> bool:
        """Whether the formula only bounds how many chores of some kinds are held."""
        node = self._table.nodes[formula]
        return isinstance(node, Atom) and len({coefficient for _, coefficient in node.terms}) == 1

    def _text(self, formula: int, nested: bool = False) -> str:
        node = self._table.nodes[formula]
        if isinstance(node, Atom):
            return self._inequality(node.terms, node.constant)
        if node.least in (1, len(node.parts)):
            inside = self._joined(node.parts, " or " if node.least == 1 else " and ")
        else:
            inside = f"at least {node.least} of {self._joined(node.parts, ', ')}"
        return f"({inside})" if nested else inside

    def _joined(self, formulas: Iterable[int], word: str) -> str:
        return word.join(self._text(formula, nested=True) for formula in formulas)

    def _inequality(self, terms: Sequence[tuple[int, int]], constant: int) -> str:
        left = self._sum_of((variable, a) for variable, a in terms if a > 0)
        right = self._sum_of((variable, -a) for variable, a in terms if a < 0)
        if right == "0":
            sign = "=" if left != "0" and not constant else "<="  # No count is negative.
            return f"${left} {sign} {-constant}$"
        if left == "0":
            return f"${right} >= {constant}$"
        offset = f" {'-' if constant < 0 else '+'} {abs(constant)}" if constant else ""
        return f"${left}{offset} <= {right}$"

    def _sum_of(self, terms: Iterable[tuple[int, int]]) -> str:
        return sum_of((a, self._name(variable)) for variable, a in terms) or "0"

    def _name(self, variable: int) -> str:
        if not 0 <= variable < len(self._problem.upper):
            raise Untellable
        agent, kind = divmod(variable, len(self._problem.kinds))
        return f"{letter(kind).lower()}_{agent + 1}"
