"""From a hunt's question to the kernel's statement, its shapes, what becomes of each, and the certificate."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any, TypedDict

from bichores.errors import InputError
from bichores.user_code import load
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.reals.covering import Cover, linear_stand_in
from oracle.certificates.checking import checked
from oracle.certificates.documents import FORMAT, VERSION
from oracle.errors import BadInput, TooLarge, Undecided
from oracle.kernel.formulas import Formula
from oracle.kernel.ranges import MOST_SHAPES, Always, Shape
from oracle.notions import NOTIONS, Claim, Conjecture, Demand
from oracle.notions.fairness import FORMS


class ShapeResult(TypedDict, total=False):
    """What became of a shape or case. With neither `counterexample` nor `undecided`, a solver found none."""

    counterexample: Costs
    undecided: str
    proof: dict[str, Any]
    bracket: list[Any]  # A `worst.Bracket`, as JSON holds it.


def statement(question: Question, conjecture: Conjecture | None = None) -> Always:
    """That the question's conjecture, or another, holds in its range, with the question's lemmas."""
    premise, claim = question.conjecture
    asked = Claim((*claim.demands, *map(Demand, filter(None, [question.worst]))))
    assert question.domain
    sizes, types = (question.agents, question.chores), (question.agent_types, question.chore_types)
    always = Always(
        Conjecture(premise, asked), *sizes, question.domain, question.weights, *types, forms=FORMS
    )
    uses_lemmas = question.trusts_symmetry or not question.own_code
    lemmas = always.valid_lemmas()[: question.most_lemmas] if uses_lemmas else ()
    return replace(always, conjecture=conjecture or question.conjecture, lemmas=lemmas)


def assumed(question: Question) -> tuple[str, ...]:
    """What the lemmas take on trust from the user's own notions."""
    lemmas = statement(question).lemmas
    return tuple(f"{name} is symmetric, as it declares" for name in question.own_code if lemmas)


def can_be_proved(question: Question) -> bool:
    """Whether the kernel would accept a proof of the conjecture, were one found."""
    return is_linear(question) and not assumed(question)


def shapes(question: Question) -> list[Shape]:
    """The question's shapes. The insertion lemma brings in some with fewer chores than were asked for."""
    try:
        found = list(islice(statement(question).shapes(), MOST_SHAPES + 1))
    except BadInput as error:
        raise InputError(f"Leave out --agent-types and --chore-types: {error}.") from None
    except TooLarge:
        found = None
    if found is None or len(found) > MOST_SHAPES:
        raise InputError(f"This range has over {MOST_SHAPES:,} shapes. Ask for fewer sizes or fewer types.")
    if question.domain and question.domain.references and not any(_has_costs(question, s) for s in found):
        raise InputError(f"--costs {question.domain.name}: no costs of these sizes lie in this domain.")
    return found


def _has_costs(question: Question, shape: Shape) -> bool:
    """In an empty domain every claim would hold, even one that no allocation meets."""
    impossible = Conjecture(None, Claim.of(Demand(NOTIONS["ef"], strict=True)))
    return Cover(statement(question, impossible), shape).counterexample() is not None


def is_linear(question: Question) -> bool:
    """Whether Z3 gets the conjecture itself, and so can find that there is no counterexample."""
    return linear_stand_in(question.conjecture) == question.conjecture


def settle(
    question: Question, conjecture: Conjecture, shape: Shape, *, prove: bool, supposed: Iterable[Formula] = ()
) -> ShapeResult:
    """Look for a small counterexample of this shape and, if asked, prove that there is none."""
    try:
        cover = Cover(statement(question, conjecture), shape, supposed=supposed)
        found = cover.counterexample_or_proof(prove=prove and can_be_proved(question))
        if isinstance(found, list):
            return {"counterexample": cover.shrunk(found)}
    except Undecided as reason:
        return {"undecided": f"at {size(shape)}, {reason}"}
    return {"proof": found} if found else {}


def certificate(question: Question, conjecture: Conjecture, results: Iterable[ShapeResult]) -> dict[str, Any]:
    """The proofs of all shapes as one document, once the kernel has accepted it."""
    document = {
        "format": FORMAT,
        "version": VERSION,
        "claims": {"always": statement(question, conjecture).as_json()},
        "evidence": {"shapes": [result["proof"] for result in results]},
    }
    notions = {notion.name: notion for notion in question.notions}
    checked(document, lambda reference: notions.get(reference) or load(reference))
    return document


def size(shape: Shape) -> str:
    """The numbers of agents and chores, as in "4x9"."""
    return f"{len(shape.rows)}x{sum(shape.supply)}"
