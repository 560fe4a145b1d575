"""How kernels are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise, but NaN and infinity keep their meaning.
_FASTMATH = {"reassoc", "contract", "nsz"}
_NO_C_WRAPPER: dict[str, Any] = {"no_cfunc_wrapper": True}  # nothing calls it, and it takes time to compile


class _ForgivingCache(FunctionCache):
    """A cache file that is damaged, or cannot be written, only costs a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling raises all sorts
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk if there is a place for it.

    A kernel may call only kernels of its own file: its cache would not notice an edit to another.
    """
    compiled: Any = numba.njit(fastmath=_FASTMATH, error_model="numpy", **_NO_C_WRAPPER)(function)
    with contextlib.suppress(RuntimeError, OSError):  # no folder is writable
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile into the kernels that call it."""
    return cast(Function, numba.njit(inline="always", fastmath=_FASTMATH, error_model="numpy")(function))
