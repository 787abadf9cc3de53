"""Time limits, which only ever turn an answer into "undecided"."""

from numbers import Real

from bichores.errors import InputError


def require_seconds(time_limit: float | None) -> None:
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit >= 0):
        raise InputError(f"The time limit must be a number of seconds, 0 or more, not {time_limit!r}.")
