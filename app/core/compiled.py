"""Compiled loops that never freeze the window.

numba's compiler holds the GIL for long stretches, so compiling in a background thread would stall
every other thread. `warm` leaves that work to another process and only loads the result.

Keep kernels in a module of their own and import it where it is used: `kernel` imports numba.
numba renews a cached kernel when its own file changes, not when a file that it calls does.
"""

import json
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_COMPILE_TIMEOUT_S = 300
_CHILD_PROGRAM = """
import importlib, json, sys
sys.path[:], module, name = json.loads(sys.stdin.read())
getattr(importlib.import_module(module), name)()
"""

_cached_kernels: list[Any] = []
_ready: set[Callable[[], object]] = set()
_warming = threading.RLock()


class _NotCached(BaseException):
    """Stops a compilation as it starts. Not an Exception, which numba would wrap."""


def kernel(function: Function) -> Function:
    """Compile a function with numba, cached on disk and running without the GIL.

    Division by zero gives inf or NaN, as in numpy. The cache lies beside the source or, where that
    is read-only, in the user's cache folder. With neither, each process compiles for itself.
    """
    import numba

    try:
        compiled = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    _cached_kernels.append(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A step that is compiled only as a part of the kernel that calls it.

    A kernel compiles again all that it calls, so this saves time for a step that calls large ones.
    """
    import numba

    return cast(Function, numba.njit(inline="always")(function))


def warm(exercise: Callable[[], object]) -> None:
    """Make kernels ready, without compiling in this process if that can be avoided.

    `exercise` is a module-level function that calls the kernels on a tiny input of the same types
    as the real one; it must not call `warm`. Any thread may call this before each use of the
    kernels: it waits for a warm-up under way, and costs nothing afterwards.
    """
    if exercise in _ready:
        return
    with _warming:
        if exercise in _ready:
            return
        if not _load_from_cache(exercise):
            _compile_in_child(exercise)
            exercise()  # compiles here after all, if the child failed
        _ready.add(exercise)


def _load_from_cache(exercise: Callable[[], object]) -> bool:
    """Run `exercise`, but give up as soon as it would compile a kernel that can be cached."""
    from numba.core import event

    thread = threading.get_ident()

    class StopCompiling(event.Listener):
        def on_start(self, started: Any) -> None:
            if threading.get_ident() == thread and started.data["dispatcher"] in _cached_kernels:
                raise _NotCached

        def on_end(self, ended: Any) -> None:
            """Nothing to undo."""

    try:
        with event.install_listener("numba:compile", StopCompiling()):
            exercise()
    except _NotCached:
        return False
    except (EOFError, pickle.UnpicklingError):  # a cache file cut short, as by a power failure
        for compiled in _cached_kernels:
            if not compiled.signatures:
                compiled.recompile()  # with nothing loaded, this only empties its cache
        return False
    return True


def _compile_in_child(exercise: Callable[[], object]) -> None:
    if not sys.executable or getattr(sys, "frozen", False):
        return
    request = [[str(folder) for folder in sys.path], exercise.__module__, exercise.__name__]
    with suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run(
            [sys.executable, "-P", "-c", _CHILD_PROGRAM],  # -P: import nothing from the data folder
            input=json.dumps(request).encode(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=_COMPILE_TIMEOUT_S,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            check=False,
        )
