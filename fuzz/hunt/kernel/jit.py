"""How the kernel is compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast, get_args

import numba
import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Bytes = NDArray[np.uint8]
Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record")

# The kernel never allocates, so it runs without numba's reference counting (`_nrt`), which would cost more
# than the work itself. Without the GIL, a worker can notice that its parent has gone.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CHECKSUM = zlib.crc32(b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))))


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and cache it beside the source or else in the user's folder."""
    # numba notices edits to the function's own file only; the name makes it notice its callees' too.
    function.__qualname__ += f"_{_CHECKSUM:08x}"
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def new_record(layout: type[Record]) -> Record:
    """A zeroed numpy record with the fields of `layout`: integers, or arrays annotated with their shape.

    A record is passed as one pointer, which compiles and runs much faster than a tuple of arrays.
    """
    fields = [(name, np.int64, get_args(hint)[1:]) for name, hint in layout.__annotations__.items()]
    return cast(Record, np.zeros(1, fields).view(np.recarray)[0])


@compiled
def plain(constant: int) -> int:
    """The constant as an ordinary integer. For a literal, numba would compile each callee once more."""
    return int(np.int64(constant))
