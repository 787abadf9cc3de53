"""One Lean file: the statement, and then its proof."""

import re

from bichores.explain.lean.definitions import Theorem, definitions, source
from bichores.explain.lean.instances import instance_theorem
from bichores.explain.lean.ranges import range_theorem
from oracle.certificates.reading import Certificate

LIBRARIES = ("Search", "Factors", "Fairness", "Rivals", "Budgets", "AllCosts")
OPTIONS = """\
set_option maxRecDepth 100000
set_option maxHeartbeats 0
set_option linter.unusedSimpArgs false
set_option linter.unusedVariables false"""
_FILE = """\
/- Written by bichores, for Lean 4.33 with no other library. Check it with `lean FILE`.
   Read down to the end of `Statement`. The rest is the proof, which ends in `main : Statement`. -/

section
{definitions}
end

{statement}

/-! # The proof -/

namespace Proof
noncomputable section
{options}
variable {{n m : Nat}}

{proof}

end
end Proof

theorem main : Statement := Proof.whole

#print axioms main
"""


def theorem_of(certificate: Certificate) -> Theorem:
    """The parts of its file. What has no exact statement in Lean is refused."""
    if certificate.problem is None:
        return range_theorem(certificate.statements[0].value)
    return instance_theorem(certificate)


def lean_file(certificate: Certificate) -> str:
    """The certificate's claims as a theorem. Lean checks a proof of its own, and none of our evidence."""
    theorem, known = theorem_of(certificate), definitions()
    used = {"Allocation", "bundle", "cost", "variable"}
    used |= set(re.findall(r"\w+", theorem.statement.rpartition("def Statement")[2]))
    used |= {"UpTo"} if "EFk" in used else set()
    names = [name for name in LIBRARIES if name in theorem.libraries]
    helpers = [known["UpTo"]] if "Fairness" in names and "UpTo" not in used else []
    return _FILE.format(
        definitions="\n\n".join(text for name, text in known.items() if name in used),
        options=OPTIONS,
        statement=theorem.statement,
        proof="\n".join([*helpers, *map(source, names), theorem.proof]),
    )
