"""The exceptions and warnings that bichores raises on purpose."""

from numbers import Real


class InputError(ValueError):
    """The input cannot be used. The message names the place, the cause and the remedy."""


class InternalError(RuntimeError):
    """Two parts of bichores that must agree do not. This is our bug, never the caller's."""


class ConflictWarning(UserWarning):
    """An allocation gives somebody a chore with which they have a conflict of interest."""


def require_seconds(time_limit: float | None) -> None:
    """Refuse a time limit that is neither None nor a number of seconds."""
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more, not {time_limit!r}.")
