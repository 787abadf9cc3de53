"""Reading a certificate about all real costs of a range, and handing it to the kernel."""

from typing import Any as Json

from oracle.certificates.reading import already_imported
from oracle.domains import parse_domain
from oracle.errors import BadInput, FalseClaim, Malformed, Rejected
from oracle.kernel.ranges import MOST_AGENTS, MOST_CHORES, Always, check_range
from oracle.notions.fairness import FORMS
from oracle.notions.parsing import Loader, parse_conjecture


def verify_range(document: dict[str, Json], load: Loader | None = None) -> Always:
    """The statement of a certificate whose claim is `always`.

    Raises:
        FalseClaim: It is not proved.
        Undecided: Checking would pass a limit, or the proof rests on what a user's notion promises.
    """
    always, evidence = read_always(document, load), document.get("evidence")
    if not isinstance(evidence, dict) or not isinstance(evidence.get("shapes"), list):
        raise Malformed('this is not a valid certificate: it needs a list of "shapes" as evidence')
    try:
        check_range(always, evidence["shapes"])
    except (Rejected, BadInput) as reason:
        raise FalseClaim("always", str(reason)) from None
    return always


def read_always(document: dict[str, Json], load: Loader | None = None) -> Always:
    """The statement that a certificate makes, unchecked. Raises `Malformed` if it cannot be read."""
    claims = document.get("claims")
    match claims.get("always") if isinstance(claims, dict) and len(claims) == 1 else None:
        case {
            "conjecture": str(conjecture),
            "agents": [n1, n2],
            "chores": [m1, m2],
            "costs": str(domain),
            "weights": None | [_, *_] as weights,
            "agent_types": agent_types,
            "chore_types": chore_types,
            "lemmas": [*lemmas],
            **others,
        } if not others:
            numbers = [n1, n2, m1, m2, agent_types, chore_types, *(weights or ())]
        case _:
            raise Malformed('this is not a valid certificate: it needs "always" alone, with a whole range')
    if not all(type(number) is int and number > 0 for number in numbers):
        raise Malformed("the certificate's sizes and weights must be positive integers")
    if not (n1 <= n2 <= MOST_AGENTS and m1 <= m2 <= MOST_CHORES):
        raise Malformed(f"the certificate's sizes must rise, to at most {MOST_AGENTS} x {MOST_CHORES}")
    if weights and not n1 == n2 == len(weights):
        raise Malformed("the certificate must have one weight for each agent")
    try:
        return Always(
            parse_conjecture(conjecture, load=load),
            range(n1, n2 + 1),
            range(m1, m2 + 1),
            parse_domain(domain, load or already_imported),
            weights and tuple(weights),
            agent_types,
            chore_types,
            tuple(lemmas),
            FORMS,
        )
    except BadInput as error:
        raise Malformed(f"the certificate's statement cannot be read: {error}") from None
