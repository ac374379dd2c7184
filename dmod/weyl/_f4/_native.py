"""The kernels as machine code, compiled by Numba once and kept on disk.

Importing Numba and reading its own cache takes longer than most Gröbner bases do. These kernels need no runtime, so
their object file is kept instead, and later processes load it with llvmlite alone.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import re
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from dmod.errors import InputError
from dmod.runtime._files import write_atomically
from dmod.runtime._options import check_time

_SOURCES = ("_layout", "_vectors", "_symbolic", "_linear", "_kernels", "_native")
_SIGNATURE = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 7)
_ENTRY = "dmod_f4_entry"
_DIGEST_SIZE = 32

_lock = threading.Lock()
_loaded: list[Any] = []  # the entry, and the object that owns its code


def is_loaded() -> bool:
    """Tell whether this process has the kernels already."""
    return bool(_loaded)


def is_compiled() -> bool:
    """Tell whether the kernels can be had without compiling them."""
    return is_loaded() or any(path.exists() for path in _paths())


def entry() -> Callable[..., int]:
    """Return the kernels' entry. Compiling goes on in a thread, so that the caller can be interrupted."""
    if not _loaded:
        failures: list[BaseException] = []
        worker = threading.Thread(target=_obtain, args=(failures,), daemon=True)
        worker.start()
        while worker.is_alive():
            worker.join(0.1)
            check_time()
        if failures:
            raise failures[0]
    return _loaded[0]


def _obtain(failures: list[BaseException]) -> None:
    with _lock:
        try:
            _loaded[:] = _loaded or _load() or _compile()
        except Exception as error:
            failures.append(error)


@cache
def _paths() -> list[Path]:
    """Return the places for the object file, whose name depends on the sources and on the processor."""
    import llvmlite

    here = Path(__file__).parent
    digest = hashlib.sha256(repr((llvmlite.__version__, _target())).encode())
    for name in _SOURCES:
        digest.update((here / f"{name}.py").read_bytes())
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "dmod"
    folders = [Path(chosen)] if (chosen := os.environ.get("NUMBA_CACHE_DIR")) else [here / "__pycache__", user]
    return [folder / f"f4-{digest.hexdigest()[:24]}.o" for folder in folders]


def _target() -> tuple[str, str, str]:
    import llvmlite.binding as llvm

    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # Some platforms do not tell.
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu, features = _target()
    relocation = "static" if triple.startswith("x86") else "default"
    return llvm.Target.from_triple(triple).create_target_machine(cpu, features, 3, relocation, "jitdefault", jit=True)


def _load() -> list[Any]:
    import llvmlite.binding as llvm

    for path in _paths():
        with suppress(OSError):
            content = path.read_bytes()
            code = content[_DIGEST_SIZE:]
            if hashlib.sha256(code).digest() == content[:_DIGEST_SIZE]:
                engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
                engine.add_object_file(llvm.ObjectFileRef.from_data(code))
                engine.finalize_object()
                if address := engine.get_function_address(_ENTRY):
                    return [_SIGNATURE(address), engine]
    return []


def _compile() -> list[Any]:
    import llvmlite.binding as llvm

    from dmod.weyl._f4._kernels import entry as compiled

    if (text := _standing_alone(compiled.inspect_llvm(), compiled.native_name)) is not None:
        code = _machine().emit_object(llvm.parse_assembly(text))
        for path in _paths():
            with suppress(OSError, InputError):
                path.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(path, hashlib.sha256(code).digest() + code)
                break
    return [_SIGNATURE(compiled.address), compiled]


def _standing_alone(text: str, wrapper: str) -> str | None:
    """Replace Numba's C wrapper, which reports exceptions to Python, by one that expects none.

    Return None if the code still calls outside itself, or has an unknown form: it is then compiled in each process.
    """
    inner = wrapper.removeprefix("cfunc.")
    text, found = re.subn(rf'(?ms)^define [^\n]*@"?{re.escape(wrapper)}"?\(.*?^}}', "", text)
    header = re.search(rf'(?m)^define [^\n]*i32 @"?{re.escape(inner)}"?\(ptr [^\n]*', text)
    outside = re.findall(r"(?m)^declare [^\n]*?(@(?!llvm\.)[^(]+\()", text)
    if not (found and header and header[0].count("i64 ") == 6) or any(text.count(name) > 1 for name in outside):
        return None
    arguments = ", ".join(f"i64 %a{i}" for i in range(6))
    return f"""{text}
        define i64 @{_ENTRY}({arguments}) {{
          %result = alloca i64
          %exception = alloca ptr
          %status = call i32 @"{inner}"(ptr %result, ptr %exception, {arguments})
          %value = load i64, ptr %result
          ret i64 %value
        }}"""
