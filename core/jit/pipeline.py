"""Numba's compiler, without the work that a kernel has no use for.

Numba optimises each function that a kernel calls, even `min`, and turns it into machine code,
although the kernel takes a copy and does both again.

All of this is private to numba, so `compiler` does without it if it cannot be imported.
"""

from contextlib import suppress
from typing import Any

from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler
from numba.core.targetconfig import ConfigStack

_STEPS = "_optimize_functions", "_optimize_final_module", "_finalize_final_module"
if not (
    all(hasattr(JITCodeLibrary, name) for name in (*_STEPS, "_get_module_for_linking"))
    and hasattr(JITCPUCodegen, "_library_class")
):
    raise ImportError("numba builds its libraries in another way")


class _Part:
    """A module that lists only some of its functions."""

    def __init__(self, module: Any, functions: list[Any]) -> None:
        vars(self).update(_module=module, functions=functions)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._module, name, value)


class _Library(JITCodeLibrary):  # type: ignore[misc]
    _only_copied = False

    def add_ir_module(self, module: Any) -> None:
        self._only_copied = getattr(ConfigStack.top_or_none(), "no_cpython_wrapper", False)
        if module.name == "wrapper":  # It only unpacks the arguments.
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.update(("noinline", "optnone"))
        if not (self._only_copied and module.name == "cfunc_wrapper"):
            super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        # Numba sets up its passes anew for each function, even one that is only declared.
        defined = [each for each in module.functions if not each.is_declaration]
        super()._optimize_functions(_Part(module, [] if module.name == "wrapper" else defined))

    def _optimize_final_module(self) -> None:
        if not self._only_copied:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if self._only_copied:
            self._finalized = True
            self._shared_module = self._get_module_for_linking().clone()
            for function in self._final_module.functions:
                if not function.is_declaration:
                    function.linkage = "available_externally"
        super()._finalize_final_module()


class LeanCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._arguments = arguments

    def compile_extra(self, function: Any) -> Any:
        with suppress(Exception):  # If the fault is the function's own, it is raised again below.
            return self._compile_lean(function)
        return Compiler(*self._arguments).compile_extra(function)

    def _compile_lean(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()  # Numba holds its global lock here.
        usual, codegen._library_class = codegen._library_class, _Library
        try:
            return super().compile_extra(function)
        finally:
            codegen._library_class = usual
