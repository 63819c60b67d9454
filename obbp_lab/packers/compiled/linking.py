"""Make machine code only for a kernel's entry function, which holds all that it calls.

numba links each function with everything that it calls, optimises the whole and makes machine code
of it. So a function deep in a kernel would be optimised again for every caller above it, although
only the entry's copy is ever run. That would be about half of the time that compiling takes.
"""

# mypy: allow-untyped-calls

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkedOnly(JITCodeLibrary):
    """A function's LLVM code, which is linked into its callers and is never run on its own."""

    # numba would write the address of the function's Python globals into its machine code.
    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        """Leave this to the entry function."""

    def _finalize_final_module(self) -> None:
        """Mark the code as ready for linking, and make no machine code."""
        self._finalized = True


class ForLinking(Compiler):
    """numba's usual compiler, for a function that only compiled code calls."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _LinkedOnly(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
