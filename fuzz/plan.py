"""What a campaign tests, and on which instances."""

from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path

from fuzz.claims import Claims

MAX_AGENTS, MAX_CHORES = 10, 50


@dataclass(frozen=True)
class Plan:
    """With no `target`, the code under test is bichores itself, with the fault `mutant` if one is named."""

    target: str | None = None
    claims: Claims = field(default_factory=Claims)
    mutant: str | None = None
    k: Fraction | None = None
    max_agents: int = MAX_AGENTS
    max_chores: int = MAX_CHORES
    database: Path | None = None

    @property
    def patience(self) -> int:
        """The seconds that one case may take. Ours may call the oracle several times."""
        return 10 if self.target else 30
