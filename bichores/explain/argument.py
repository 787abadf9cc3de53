"""A refutation told as an argument by cases, which a reader can check with pencil and paper.

The kinds of chore are A, B, C and so on, the agents are numbered from 1, and `b_2` is how many chores of
kind B agent 2 holds.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from string import ascii_uppercase
from typing import Any

from oracle.kernel.premises import Premise as Source
from oracle.kernel.premises import none_premises
from oracle.kernel.premises import Rival

from bichores.explain.layout import Block, Grid, Line, Math, Outline, Paragraph
from bichores.model.names import listing
from oracle.kernel.formulas import AtLeast, Formula
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import Atom, Count, Knowledge, Table, read_formulas
from oracle.notions import Claim, Demand

LETTERS = ascii_uppercase


def letter(kind: int) -> str:
    """A kind's name: A to Z, then A2 to Z2, and so on."""
    lap, place = divmod(kind, len(LETTERS))
    return LETTERS[place] + (str(lap + 1) if lap else "")


def source_in_words(problem: Problem, source: Source) -> str:
    """Why an allocation must satisfy a premise that comes from this source."""
    if source is None or isinstance(source, Demand):
        return demand_in_words(source) if source else "a constraint"
    if isinstance(source, list):
        agents = [f"{i + 1} and {j + 1}" for i, j in enumerate(source[: problem.n]) if i < j]
        kinds = [f"{letter(s)} and {letter(t)}" for s, t in enumerate(source[problem.n :]) if s < t]
        return f"symmetry: exchange {', '.join(agents + kinds)}"
    demand, rival = source
    link = ": else " if _is_a_trade(demand) else ", against "
    return demand_in_words(demand) + link + _rival(problem, demand, rival)


def rival_in_words(problem: Problem, demand: Demand, rival: Rival) -> str:
    """The demand that an allocation fails, and the trade, partition or allocation that shows it."""
    name, shown = demand_in_words(demand), _rival(problem, demand, rival)
    if not _is_a_trade(demand):
        return f"{name}, as the {str(demand.notion.rivals).removesuffix('s')} {shown} shows"
    scaled = " all scaled down alike," * (demand.notion.rivals != "trades")
    return f"{name}: if agent {shown},{scaled} then somebody gains and nobody loses"


def demand_in_words(demand: Demand) -> str:
    """A demand as it stands in a sentence."""
    title = demand.notion.phrase
    if demand.strict:
        return f"{title} with a factor below {demand.factor}".replace("a factor below inf", "a finite factor")
    return title if demand.factor == 1 else f"{demand.factor}-{title}"


def bundles_in_words(problem: Problem, counts: Sequence[int]) -> list[str]:
    """Each bundle as a sum of kinds, such as `2A + C`."""
    width = len(problem.kinds)
    bundles = (enumerate(counts[agent * width : (agent + 1) * width]) for agent in range(problem.n))
    return [
        " + ".join(_times(held, letter(t)) for t, held in bundle if held) or "nothing" for bundle in bundles
    ]


class Argument:
    """Replays a proof that the kernel has accepted, and puts each step into words."""

    def __init__(self, problem: Problem, claim: Claim, proof: dict[str, Any]) -> None:
        self._problem, self._proof, self._table = problem, proof, Table(whole=True)
        self._state = Knowledge(self._table)
        self._origins: dict[int, tuple[Source, dict[str, int], tuple[int, ...]]] = {}
        self._numbers: dict[int, int] = {}
        for source, formula in none_premises(problem, claim, proof):
            self._state.learn([self._table.add(formula)])
            self._trace(formula, source, {}, ())
        self._totals = {
            self._table.add(g <= 0): divmod(k, 2)
            for k, g in enumerate(problem.limits[: 2 * len(problem.kinds)])
        }
        self._named = read_formulas(self._table, proof["formulas"])

    def blocks(self) -> Iterator[Block]:
        """The notation, the facts that the argument cites, and the cases."""
        items: list[tuple[int, Line]] = []
        for depth, line in self._cases(iter(self._proof["steps"]), 0, []):
            if items and items[-1][0] == depth and line[0] == "So " and "Then " not in line:
                items[-1] = depth, [*items[-1][1], *line]  # A bare conclusion joins the case that shows it.
            else:
                items.append((depth, line))
        yield Paragraph("Proof", list(self._opening()))
        if self._numbers:
            yield Grid([], [self._fact(formula) for formula in self._numbers])
        yield Outline(items)
        yield Paragraph("", ["Every case is impossible, so there is no such allocation."])

    def _opening(self) -> Iterator[str | Math]:
        problem = self._problem
        yield from ("Suppose that there is such an allocation. Let ", Math("a_i"), " be the number of chores")
        yield from (" of kind A that agent ", Math("i"), " holds, and so on, so that ")
        for kind, supply in enumerate(problem.supply):
            total = self._sum_of((agent * len(problem.kinds) + kind, 1) for agent in range(problem.n))
            yield from (", " * bool(kind), Math(f"{total} = {supply}"), f" ({letter(kind)})")
        if any(isinstance(self._origins[formula][0], list) for formula in self._numbers):
            yield ". The exchanges named below keep the instance as it is, so take one that maximises "
            yield Math(self._sum_of(enumerate(self._proof["symmetries"][0][1:])))
        if self._numbers:
            yield from (
                ". It satisfies the following. In the sums below, ",
                Math("3(1)"),
                " is three times (1)",
            )
        yield "."

    def _trace(
        self, formula: Formula, source: Source, about: dict[str, int], guards: tuple[int, ...]
    ) -> None:
        """Note where each part of a premise comes from, and under which conditions it holds."""
        about = about | formula.about if isinstance(formula, AtLeast) else about
        number = self._table.add(formula)
        parts = formula.parts if isinstance(formula, AtLeast) else []
        if isinstance(formula, AtLeast) and formula.count == len(parts):
            for part in parts:
                self._trace(part, source, about, guards)
        elif len(parts) == 2 and self._is_a_count(condition := -self._table.add(parts[0])):
            self._trace(parts[1], source, about, (*guards, condition))
        if number not in self._origins or len(guards) < len(self._origins[number][2]):
            self._origins[number] = source, about, guards

    def _cases(
        self, steps: Iterator[list[Any]], depth: int, line: list[str | Math]
    ) -> Iterator[tuple[int, Line]]:
        """The items for the steps up to the end of the present case. `line` is how its first item starts."""
        inner = depth + bool(line)
        for rule, *numbers in steps:
            if rule == "close":
                break
            formulas = [
                self._named[abs(x) - 1] * (1 if x > 0 else -1) for x in numbers[:: 1 + (rule == "sum")]
            ]
            if rule == "suppose":
                if line:
                    yield depth, line
                self._state.suppose(formulas[0])
                yield from self._cases(steps, inner, ["Suppose ", *self._text(formulas[0]), ". "])
                self._state.close()
                line, depth = ["So ", *self._text(-formulas[0]), ". "], inner
            elif rule == "sum":
                line += self._added_up(dict(zip(formulas, numbers[1::2], strict=True)))
            else:
                line += [piece for formula in formulas for piece in self._used(formula)]
        if line:
            yield depth, line

    def _used(self, formula: int) -> Line:
        size = len(self._state.known)
        self._state.use(formula)
        if self._state.contradiction:
            return ["That contradicts ", *self._citation(formula), ". "]
        node = self._table.nodes[formula]
        learnt = [f for f in list(self._state.known)[size:] if isinstance(node, Count) and f in node.parts]
        # A fact that is listed with its condition needs no word when the condition is met.
        news = [f for f in learnt if self._is_a_count(f) or f not in self._origins]
        return ["By ", *self._citation(formula), ", ", *self._joined(news, " and "), ". "] if news else []

    def _added_up(self, summands: dict[int, int]) -> Line:
        self._state.sum(list(summands.items()))
        cited, terms, constant, against = Counter[str](), Counter[int](), 0, []
        for formula, multiplier in summands.items():
            node = self._table.nodes[formula]
            if formula in self._totals:
                kind, is_reversed = self._totals[formula]
                cited[f"({letter(kind)})"] += -multiplier if is_reversed else multiplier
            elif self._is_listed(formula):
                cited[f"({self._number(formula)})"] += multiplier
            else:
                against.append(formula)
                continue
            terms.update({variable: multiplier * a for variable, a in node.terms})  # type: ignore[union-attr]
            constant += multiplier * node.constant  # type: ignore[union-attr]
        order = sorted(cited, key=lambda name: (name[1].isalpha(), len(name), name))
        recipe = " + ".join(_times(cited[name], name) for name in order if cited[name]).replace("+ -", "- ")
        result = Math(self._inequality(sorted(terms.items()), constant))
        ending = ["against ", *self._joined(against, ", ")] if against else ["which is impossible"]
        if not recipe:
            return ["But ", *self._joined(against, ", "), " cannot all hold. "]
        return ["Then ", Math(recipe), " gives ", result, ", ", *ending, ". "]

    def _is_listed(self, formula: int) -> bool:
        if formula not in self._origins:
            return False
        guards = self._origins[formula][2]
        return not guards or (not self._is_a_count(formula) and all(g in self._state.known for g in guards))

    def _number(self, formula: int) -> int:
        return self._numbers.setdefault(formula, len(self._numbers) + 1)

    def _citation(self, formula: int) -> Line:
        return [f"({self._number(formula)})"] if formula in self._origins else self._text(formula)

    def _fact(self, formula: int) -> list[Line]:
        source, about, guards = self._origins[formula]
        who = " towards ".join(str(about[key] + 1) for key in ("agent", "other") if key in about)
        condition = [" if ", *self._joined(guards, " and ")] if guards else []
        reason = source_in_words(self._problem, source) + f" for {who}" * bool(who)
        return [[f"({self._numbers[formula]})"], [*self._text(formula), *condition], [reason]]

    def _is_a_count(self, formula: int) -> bool:
        """Whether the formula only bounds how many chores of some kinds are held."""
        node = self._table.nodes[formula]
        return isinstance(node, Atom) and len({coefficient for _, coefficient in node.terms}) == 1

    def _text(self, formula: int, nested: bool = False) -> Line:
        node = self._table.nodes[formula]
        if isinstance(node, Atom):
            return [Math(self._inequality(node.terms, node.constant))]
        if node.least in (1, len(node.parts)):
            inside = self._joined(node.parts, " or " if node.least == 1 else " and ")
        else:
            inside = [f"at least {node.least} of ", *self._joined(node.parts, ", ")]
        return ["(", *inside, ")"] if nested else inside

    def _joined(self, formulas: Iterable[int], word: str) -> Line:
        return [piece for formula in formulas for piece in (word, *self._text(formula, nested=True))][1:]

    def _inequality(self, terms: Iterable[tuple[int, int]], constant: int) -> str:
        left, right = ([(v, sign * a) for v, a in terms if sign * a > 0] for sign in (1, -1))
        if not right:
            return f"{self._sum_of(left)} {'=' if left and not constant else '<='} {-constant}"
        if not left:
            return f"{self._sum_of(right)} >= {constant}"
        offset = f" {'-' if constant < 0 else '+'} {abs(constant)}" if constant else ""
        return f"{self._sum_of(left)}{offset} <= {self._sum_of(right)}"

    def _sum_of(self, terms: Iterable[tuple[int, int]]) -> str:
        cells = ((*divmod(variable, len(self._problem.kinds)), a) for variable, a in terms if a)
        return " + ".join(_times(a, f"{letter(kind).lower()}_{i + 1}") for i, kind, a in cells) or "0"


def _times(count: int, name: str) -> str:
    return {1: name, -1: f"-{name}"}.get(count, f"{count}{name}")


def _is_a_trade(demand: Demand) -> bool:
    return demand.notion.rivals in ("trades", "fractional trades")


def _rival(problem: Problem, demand: Demand, rival: Rival) -> str:
    if _is_a_trade(demand):
        return _trade_in_words(problem, rival)
    return " | ".join(bundles_in_words(problem, [rival.get(v, 0) for v in range(len(problem.upper))]))


def _trade_in_words(problem: Problem, trade: Rival) -> str:
    width, left, moves = len(problem.kinds), dict(trade), []
    for giver in (variable for variable, change in trade.items() if change < 0):
        for taker in (variable for variable in left if variable % width == giver % width):
            if (amount := min(-left[giver], left[taker])) > 0:
                left[giver], left[taker] = left[giver] + amount, left[taker] - amount
                chores = _times(amount, letter(giver % width))
                moves.append(f"{giver // width + 1} gives {chores} to {taker // width + 1}")
    return listing(moves, len(moves) + 1)
