"""The one place where kernels are handed to numba.

numba's cache has two faults that are handled here. It checks only the file of the function that
it compiled, so a changed callee elsewhere leaves stale code: the cache folder is therefore named
after a digest of the kernel's own folder, this file and `rng.py`, the only sources whose functions
a kernel may call. And it raises where no folder is writable: kernels are then compiled afresh at
each launch.
"""

import hashlib
import os
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

_STALE_AFTER_SECONDS = 30 * 86_400


def _source_digest(package: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    shared = Path(__file__), Path(__file__).with_name("rng.py")
    for source in sorted({*package.glob("*.py"), *shared}):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@cache
def _cache_folder(package: Path) -> Path | None:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("printplan"))
    folder = root / f"printplan-kernels-{_source_digest(package)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        folder.touch()
        for other in root.glob("printplan-kernels-*"):
            if time.time() - other.stat().st_mtime > _STALE_AFTER_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    except OSError:
        return None
    return folder


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and its code is cached.

    It may neither make nor return arrays, so that it and its helpers need not count references to
    them. Counting is most of the cost of handing a helper a tuple of arrays.
    """
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    # numba reads the folder as it decorates; other users of numba in this process keep theirs.
    config = cast(Any, numba.config)
    previous, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        compiler = cast(Any, numba).njit(
            nogil=True,
            cache=folder is not None,
            error_model="numpy",
            _nrt=False,
            no_cfunc_wrapper=True,
        )
        return cast(Function, compiler(function))
    finally:
        config.CACHE_DIR = previous


def inlined(function: Function) -> Function:
    """Compile a small helper that only kernels call. LLVM inlines it into each of them."""
    compiler = cast(Any, numba).njit(
        nogil=True, forceinline=True, error_model="numpy", no_cpython_wrapper=True
    )
    return cast(Function, compiler(function))
