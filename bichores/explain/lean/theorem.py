"""One Lean file: the statement, and then its proof."""

import re
from importlib.resources import files

BY_KERNEL = "(by decide +kernel)"
_LIBRARIES = ("Fairness", "Rivals", "Budgets", "AllCosts")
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


class Theorem:
    """A file in the making: the `data` that the statement is about, and the `lines` of its proof."""

    def __init__(self) -> None:
        self.data: list[str] = []
        self.lines: list[str] = []
        self.libraries: set[str] = set()
        self._parts: dict[str, str] = {}

    def declare(self, keyword: str, rest: str) -> str:
        """Add a `def` or a `theorem` to the proof, and return its name."""
        name = f"s{len(self.lines)}"
        self.lines.append(f"{keyword} {name} {rest}")
        return name

    def state(self, said: str, proof: str, *, is_open: bool) -> None:
        """Add a part to the statement. It is open if a quantifier in it would reach over the next part."""
        self._parts[f"({said})" if is_open else said] = self.declare("theorem", f": {said} :={proof}")

    def statement(self) -> str:
        return "\n\n".join([*self.data, "def Statement : Prop :=\n  " + " ∧\n  ".join(self._parts)])

    def proof(self) -> str:
        parts = ", ".join(self._parts.values())
        whole = f"⟨{parts}⟩" if len(self._parts) > 1 else parts
        return "\n".join([*self.lines, f"theorem whole : Statement := {whole}"])

    def __str__(self) -> str:
        known, used = definitions(), {"Allocation", "bundle", "cost", "variable"}
        used |= set(re.findall(r"\w+", " ".join(self._parts)))
        used |= {"UpTo"} if "EFk" in used else set()
        helpers = [known["UpTo"]] if "Fairness" in self.libraries and "UpTo" not in used else []
        return _FILE.format(
            definitions="\n\n".join(text for name, text in known.items() if name in used),
            options=OPTIONS,
            statement=self.statement(),
            proof="\n".join([*helpers, *sources(self.libraries), self.proof()]),
        )


def sources(libraries: set[str]) -> list[str]:
    """These .lean files, after any that they build on."""
    bases = ["Search", "Factors"] if libraries - {"AllCosts"} else []
    return [_source(name) for name in [*bases, *(name for name in _LIBRARIES if name in libraries)]]


def definitions() -> dict[str, str]:
    """Each paragraph of Definitions.lean, by the first word that it declares."""
    found = (
        re.search(r"(?ms).*^(?:(?:def|abbrev) (\w+)|(variable)).*", paragraph.strip())
        for paragraph in _source("Definitions").split("\n\n")
    )
    return {match[1] or match[2]: match[0] for match in found if match}


def _source(name: str) -> str:
    return files("bichores.explain.lean").joinpath(f"{name}.lean").read_text(encoding="utf-8")
