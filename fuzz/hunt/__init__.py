"""The counterexample hunter: settle a conjecture on every instance of a range, or sample a larger range."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fuzz.hunt.api import hunt
    from fuzz.hunt.result import HuntResult

__all__ = ["HuntResult", "hunt"]


def __getattr__(name: str) -> Any:
    """Load the hunter on first use, so that listing the commands stays quick."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from fuzz.hunt import api

    return getattr(api, name)
