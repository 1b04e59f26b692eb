"""Compiling inner loops."""

import functools
import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile.

    Numba is loaded only then, as it takes most of a second. So a kernel cannot call another.
    """
    making = threading.Lock()

    @functools.cache
    def compiled() -> Callable[P, R]:
        import numba

        jit = functools.partial(numba.njit, nogil=True, error_model="numpy")
        made: Callable[P, R]
        try:
            made = jit(cache=True)(function)
        except RuntimeError:  # numba found no folder to write to, so each run compiles afresh
            made = jit(cache=False)(function)
        return made

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        with making:
            run = compiled()
        return run(*arguments, **keywords)

    return call
