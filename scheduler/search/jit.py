"""The one place where kernels are handed to numba.

This file and `kernel_cache.py` use private parts of numba, so `pyproject.toml` caps its version.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.cpu import CPUTargetOptions

from scheduler.search.kernel_cache import cache_for

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and its code is cached.

    It may neither make nor return arrays, so that it and its helpers need not count references to
    them. Counting is most of the cost of handing a helper a tuple of arrays.
    """
    without_counting = {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}
    compiled = cast(Any, numba).njit(
        nogil=True, error_model="numpy", no_cfunc_wrapper=True, **without_counting
    )(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as Python, for a debugger.
        compiled._cache = cache_for(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a small helper that only kernels call. LLVM inlines it into each of them."""
    compiler = cast(Any, numba).njit(
        nogil=True, forceinline=True, error_model="numpy", no_cpython_wrapper=True
    )
    return cast(Function, compiler(function))
