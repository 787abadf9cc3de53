"""How the inner loops run: as plain Python while the work is small, and compiled by numba once it is not.

Compiling takes many seconds, and even loading compiled code takes one. So a process interprets a loop until
that has cost about as much, and only then imports numba. Both ways run the same source.
"""

import gc
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypeVar, cast, get_args

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Bytes = NDArray[np.uint8]
Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record")

# The loops never allocate, so they run without numba's reference counting (`_nrt`), which would cost more
# than the work itself. Without the GIL, a worker can notice that its parent has gone.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_FOLDER = Path(__file__).parent
_CHECKSUM = zlib.crc32(b"".join(file.read_bytes() for file in sorted(_FOLDER.glob("*.py"))))
# Interpreted steps, such as trying one trade, that take about as long as loading and as compiling.
_STEPS_TO_LOAD, _STEPS_TO_COMPILE = 60_000, 500_000

_unregistered: list[Callable[..., Any]] = []


def inner(function: Function) -> Function:
    """Mark a function that a `Loop` calls, so that it is compiled along with it."""
    _unregistered.append(function)
    return function


class Loop:
    """A function that Python calls, in both its forms.

    Attributes:
        allowance: How many more steps are worth interpreting. Callers subtract what they use.
    """

    def __init__(self, function: Callable[..., int]) -> None:
        # numba notices edits to the function's own file only; the name makes it notice its callees' too.
        function.__qualname__ += f"_{_CHECKSUM:08x}"
        self._function = function
        self._compiled: Any = None
        cache = Path(os.environ.get("NUMBA_CACHE_DIR") or _FOLDER)
        is_cached = any(cache.glob(f"*/*.{function.__qualname__}-*.nbi"))
        self.allowance = _STEPS_TO_LOAD if is_cached else _STEPS_TO_COMPILE

    def interpreted(self, *arguments: Any) -> int:
        """Call it as plain Python."""
        return self._function(*map(_unboxed, arguments))

    def compiled(self, *arguments: Any) -> int:
        """Call it compiled. The code is cached beside the source, or else in the user's folder."""
        self.allowance = 0
        if self._compiled is None:
            import numba

            while _unregistered:
                import_module("numba.extending").register_jitable(**_OPTIONS)(_unregistered.pop())
            self._compiled = numba.njit(**_OPTIONS)(self._function)
            with suppress(RuntimeError):  # No folder is writable.
                self._compiled.enable_caching()
            # After an OSError the cache could not be written, but the code is in memory.
            with suppress(OSError), _quick_compilation():
                return int(self._compiled(*arguments))
        return int(self._compiled(*arguments))


@contextmanager
def _quick_compilation() -> Iterator[None]:
    """Spare the compiler needless work. Loops over a few agents even run faster if not vectorised."""
    config: Any = import_module("numba.core.config")
    with ExitStack() as stack:
        for setting in ("LOOP_VECTORIZE", "LLVM_REFPRUNE_PASS"):
            stack.callback(setattr, config, setting, getattr(config, setting, 1))
            setattr(config, setting, 0)
        if gc.isenabled():
            stack.callback(gc.enable)
            gc.disable()
        yield


def _unboxed(value: Any) -> Any:
    """The same data with Python's own integers, which it handles several times as fast as numpy's."""
    if isinstance(value, np.record):
        return SimpleNamespace(**{name: _unboxed(value[name]) for name in value.dtype.names or ()})
    if isinstance(value, tuple):
        return type(value)(*map(_unboxed, value))
    return value.data if isinstance(value, np.ndarray) else int(value)


def new_record(layout: type[Record]) -> Record:
    """A zeroed numpy record with the fields of `layout`: numbers, or arrays annotated with their shape.

    A record is passed as one pointer, which compiles and runs much faster than a tuple of arrays.
    """
    fields = []
    for name, hint in layout.__annotations__.items():
        kind, *shape = get_args(hint) or [hint]
        fields.append((name, np.float64 if kind in (float, Floats) else np.int64, tuple(shape)))
    return cast(Record, np.zeros(1, fields).view(np.recarray)[0])


@inner
def plain(constant: int) -> int:
    """The constant as an ordinary integer. For a literal, numba would compile each callee once more."""
    return int(np.int64(constant))
