"""Compiling inner loops."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile.

    The plain Python version stays available as `function.py_func`.
    """
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
