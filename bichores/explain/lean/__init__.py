"""A certificate as a theorem of Lean 4. The .lean files hold all that does not depend on the certificate."""

from bichores.explain.lean.instances import InstanceTheorem
from bichores.explain.lean.ranges import range_theorem
from bichores.explain.lean.theorem import Theorem
from oracle.certificates.reading import Certificate


def theorem_of(certificate: Certificate) -> Theorem:
    """Its claims, with a proof that uses none of our evidence. What has no exact statement is refused."""
    if certificate.problem is None:
        return range_theorem(certificate.statements[0].value)
    return InstanceTheorem(certificate.problem, certificate.bundles or [], certificate.statements)
