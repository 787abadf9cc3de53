"""The exceptions and warnings that bichores raises on purpose."""


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the remedy."""


class InternalError(RuntimeError):
    """Two parts of bichores that must agree do not. This is our bug, never the caller's."""


class ConflictWarning(UserWarning):
    """An allocation gives somebody a chore with which they have a conflict of interest."""
