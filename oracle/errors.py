"""The exceptions of the oracle. Only `Rejected` and `FalseClaim` mean "no"."""


class BadInput(ValueError):
    """An argument cannot be used. The message names it."""


class Undecided(Exception):
    """The oracle established neither yes nor no."""


class TooLarge(Undecided):
    """The question is past a limit, so it was refused rather than searched."""


class FalseWitness(Undecided):
    """An engine's answer failed the exact re-check: a fault in the engine or in its model."""


class Malformed(BadInput):
    """This is not a certificate that can be read."""


class Rejected(Exception):
    """The evidence does not prove its statement. The message says where it fails."""


class FalseClaim(Exception):
    """A certificate's `claim` is false, or its evidence does not prove it."""

    def __init__(self, claim: str, reason: str) -> None:
        super().__init__(f"{claim}: {reason}")
        self.claim, self.reason = claim, reason
