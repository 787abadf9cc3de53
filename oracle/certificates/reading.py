"""What a certificate says, as values. Whatever is shown about a certificate comes from these."""

import math
import sys
from dataclasses import dataclass, replace
from functools import partial
from typing import Any as Json
from typing import Literal

from oracle.certificates import documents
from oracle.certificates.documents import FORMAT, VERSION, fraction, integers, need, part
from oracle.domains import parse_domain
from oracle.errors import BadInput, FalseClaim, Malformed
from oracle.kernel.problems import Allocation, Problem
from oracle.kernel.ranges import MOST_AGENTS, MOST_CHORES, Always
from oracle.notions import NOTIONS, Claim, Demand, parse_claim, parse_conjecture
from oracle.notions.fairness import EFX, FORMS
from oracle.notions.parsing import Loader
from oracle.rules import rows_of

YES_OR_NO = {"ef1": "ef1", "weighted_ef1": "wef1", "pareto_optimal": "po"}
"""The claims that say true or false of one notion."""

_NO_CLAIM = Claim(())


@dataclass(frozen=True)
class Statement:
    """One thing that a certificate says.

    Attributes:
        name: The key of `claims` under which it stands. One key can make several statements.
        kind: The allocation "meets" the claim's one demand, or "fails" the claim, or has just its "factor".
            Or "none" meets the claim, or `value` holds the maximin "shares", or the "conflicts" that the
            allocation avoids or not, or the range in which a conjecture "always" holds.
        claim: What it is about, with every factor filled in.
        value: For "shares", they are in multiples of the unit. For "conflicts", it is the pairs that the
            allocation has to touch, or None if it has to avoid them. Once "fails" is checked, it is the
            demand that fails.
        evidence: What the kernel used, once it has checked the statement: None for adding up the costs, an
            `Equilibrium`, a rival, the agents' witnesses, a refutation, or a refutation for each shape.
        proved: Whether the kernel has established it.
        extensions: The extensions of the kernel that it took.
        calls: The checks of the kernel that it took, with their arguments. An exported script repeats them.
    """

    name: str
    kind: Literal["meets", "fails", "factor", "none", "shares", "conflicts", "always"]
    claim: Claim = _NO_CLAIM
    value: Json = None
    evidence: Json = None
    proved: bool = False
    extensions: tuple[str, ...] = ()
    calls: tuple[partial[None], ...] = ()


@dataclass(frozen=True)
class Certificate:
    """The statements, with the instance and the allocation that they are about, if they have one."""

    statements: tuple[Statement, ...]
    problem: Problem | None = None
    bundles: Allocation | None = None

    @property
    def unproved(self) -> list[str]:
        """The names of the claims that are not established."""
        return list(dict.fromkeys(statement.name for statement in self.statements if not statement.proved))


def read_version(document: Json) -> int:
    """The version of a document that has the outline of a certificate."""
    need(isinstance(document, dict) and document.get("format") == FORMAT, "its format mark")
    version: int = part(document, "version", int)
    if not 1 <= version <= VERSION:
        raise Malformed(f"the certificate has version {version}, and this bichores reads 1 to {VERSION}")
    need(bool(part(document, "claims", dict)), "a claim")
    part(document, "evidence", dict)
    return version


def read(document: Json, load: Loader | None = None) -> Certificate:
    """What a certificate says, with nothing checked.

    `load` finds the user's own notions. By default it imports nothing, so a file never makes code run.
    """
    version, claims = read_version(document), document["claims"]
    load = load or already_imported
    if "always" in claims:
        always = _always(claims, load)
        return Certificate((Statement("always", "always", always.conjecture.claim, always),))
    instance = part(document, "instance", dict)
    problem = documents.read_problem(instance, version)
    for key in "costs", "weights":  # A hunt's file repeats these, so that it is an instance file too.
        if key in document and document[key] != instance.get(key):
            raise FalseClaim(key, "they differ from those of the certificate's instance")
    statements = [one for name in claims for one in _statements(claims, name, problem, load)]
    if claims.get("conflict_free") is False:  # Then the conflicts do not bind the other claims.
        binding = {key: setting for key, setting in problem.constraints.items() if key != "conflicts"}
        problem = replace(problem, rows=rows_of(binding, problem.n), constraints=binding)
    if "least_factor" not in claims and all(one.kind in ("none", "shares") for one in statements):
        return Certificate(tuple(statements), problem)
    return Certificate(tuple(statements), problem, documents.read_bundles(document, problem))


def _statements(claims: dict[str, Json], name: str, problem: Problem, load: Loader) -> list[Statement]:
    if name in ("meets", "fails", "none"):
        claim = parse_claim(part(claims, name, str), load=load)
        if any(demand.factor is None for demand in claim.demands):
            raise FalseClaim(name, "a certificate must give each factor as a number")
        if name == "meets":
            return [Statement(name, "meets", Claim.of(demand)) for demand in claim.demands]
        return [Statement(name, "fails" if name == "fails" else "none", claim)]
    if name in YES_OR_NO:
        claim = Claim.of(Demand(NOTIONS[YES_OR_NO[name]]))
        return [Statement(name, "meets" if part(claims, name, bool) else "fails", claim)]
    if name in ("efx_factor", "guarantee"):
        claim = Claim.of(Demand(EFX, fraction(claims[name], name)))
        return [Statement(name, "factor" if name == "efx_factor" else "meets", claim)]
    if name == "least_factor":
        need(part(claims, name, bool), "least_factor to be true, or else left out")
        return [Statement(name, "none")]  # Its claim is known once the allocation's factor is.
    if name == "shares":
        shares = [fraction(share, "each share") for share in part(claims, name, list)]
        need(len(shares) == problem.n and math.inf not in shares, "a share for each agent")
        return [Statement(name, "shares", Claim.of(Demand(NOTIONS["wmms"])), shares)]
    if name == "conflict_free":
        touched = None if part(claims, name, bool) else problem.constraints.get("conflicts", [])
        return [Statement(name, "conflicts", value=touched)]
    raise FalseClaim(name, "this verifier knows no such claim")


def _always(claims: dict[str, Json], load: Loader) -> Always:
    given = part(claims, "always", dict)
    (n1, n2), (m1, m2) = (integers(given.get(key), 2, key, least=1) for key in ("agents", "chores"))
    most = f"{MOST_AGENTS} x {MOST_CHORES}"
    need(n1 <= n2 <= MOST_AGENTS and m1 <= m2 <= MOST_CHORES, f"sizes that rise, to at most {most}")
    agent_types, chore_types = integers([given.get("agent_types"), given.get("chore_types")], 2, "types", 1)
    if (weights := given.get("weights")) is not None:
        weights = tuple(integers(weights, n1, "weights", least=1))
        need(n1 == n2, "one weight for each agent")
    text, name = part(given, "conjecture", str), part(given, "costs", str)
    try:
        conjecture, domain = parse_conjecture(text, load=load), parse_domain(name, load)
    except BadInput as error:
        raise Malformed(f"the certificate's statement cannot be read: {error}") from None
    agents, chores, lemmas = range(n1, n2 + 1), range(m1, m2 + 1), tuple(part(given, "lemmas", list))
    always = Always(conjecture, agents, chores, domain, weights, agent_types, chore_types, lemmas, FORMS)
    need(len(claims) == 1 and given.keys() == always.as_json().keys(), '"always" alone, with just a range')
    return always


def already_imported(reference: str) -> object:
    """What `MODULE:NAME` stands for, provided that somebody else has imported the module.

    A function is refused even then. A domain is one, so a file could have any function at hand called.
    """
    module, _, name = reference.partition(":")
    if not sys.modules.get(module) or callable(found := vars(sys.modules[module]).get(name)):
        raise Malformed(f"the certificate uses {reference[:80]!r}, whose module has not been allowed")
    return found
