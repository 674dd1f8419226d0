"""The one way in which hot loops are compiled."""

import hashlib
import os
import pickle
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numba.extending
from llvmlite import ir
from numba.core import cgutils
from numba.core.caching import FunctionCache
from platformdirs import user_cache_path

intrinsic: Any = numba.extending.intrinsic  # its stubs count the typing context as an argument
# No "reassoc": it would undo the argument reduction of sines and cosines.
_STRICT = {"contract", "nsz"}


@cache
def _cache_folder() -> str:
    """A folder for this host and this source.

    numba misses edits to a callee in another file, and its cache has races between hosts on NFS.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        source = path.read_bytes()
        if b"@compiled" in source:
            digest.update(source)
    root = Path(numba.config.CACHE_DIR or user_cache_path("lrsweep"))  # type: ignore[attr-defined]
    return str(root / f"{socket.gethostname()}-{digest.hexdigest()[:12]}")


@cache
def _say_compiling() -> None:
    """Once in a process. It is unbuffered, so that a log on a full disk cannot fail the run."""
    with suppress(OSError):
        os.write(2, b"lrsweep is compiling its numerics, which can take a minute. Later runs reuse them.\n")


class _OptionalCache(FunctionCache):
    """A cache that is full, read-only or damaged costs only the time to compile again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        found = None
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            found = super().load_overload(sig, target_context)
        if found is None:
            _say_compiling()
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(sig, data)


def compiled(*, inline: bool = False, allocates: bool = True, reorder_sums: bool = False) -> Callable[..., Any]:
    """Decorator: @compiled() makes cached machine code that releases the GIL."""
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": _STRICT | {"reassoc"} if reorder_sums else _STRICT,
        "forceinline": inline,
        "_nrt": allocates and not inline,  # without it, every slice pays for an atomic reference count
    }

    def decorate(function: Callable[..., Any]) -> Any:
        settings: Any = numba.config
        dispatcher: Any = numba.njit(**options)(function)
        usual, settings.CACHE_DIR = settings.CACHE_DIR, _cache_folder()
        with suppress(RuntimeError):  # no writable folder anywhere
            dispatcher._cache = _OptionalCache(function)
        settings.CACHE_DIR = usual
        return dispatcher

    return decorate


@intrinsic
def stream_line(typing_context: Any, source: Any, target: Any, index: Any) -> Any:
    """In compiled code: copy the eight doubles from `index` on, without caching the target.

    An ordinary store first reads the line that it overwrites. target[index] must start a cache line.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def address(kind: Any, array: Any) -> Any:
            data = context.make_array(kind)(context, builder, array).data
            return builder.bitcast(builder.gep(data, [arguments[2]]), ir.VectorType(ir.DoubleType(), 8).as_pointer())

        value = builder.load(address(source, arguments[0]), align=8)
        store = builder.store(value, address(target, arguments[1]), align=64)
        store.set_metadata("nontemporal", builder.module.add_metadata([cgutils.int32_t(1)]))

    return numba.void(source, target, index), generate


@intrinsic
def use_widest_vectors(typing_context: Any) -> Any:
    """In compiled code: lets this function's loops use 512-bit registers, which LLVM avoids on Intel's processors."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')  # llvmlite's own add knows no such name

    return numba.void(), generate
