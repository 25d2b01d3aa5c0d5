"""How kernels are compiled: cached where possible, free of the GIL, announced when slow."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so they can do without the atomic reference counts of `_nrt`.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


class _OptionalCache(FunctionCache):
    """A cache whose failure (a full disk, a damaged entry) costs a compilation and no more."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all that compiling needs, SciPy included. Loading needs none of
        # it, and that is a third of a short run. Only the runtime's symbols must be in place.
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            logging.getLogger("slm").debug("The kernel cache cannot be written: %s", error)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls.

    numba notices changes only in the file that defines a kernel, so keep its steps beside it.
    """
    compiled = njit(**_OPTIONS)(function)
    try:
        compiled._cache = _OptionalCache(function)
    except RuntimeError as error:
        logging.getLogger("slm").debug("There is no folder for the kernel cache: %s", error)
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _CompileNotice(event.Listener):
    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("slm."):
            self.given = True
            logging.getLogger("slm").info("Compiling for this computer; later runs start at once.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
