"""A kernel as a function that an engine can call."""

from dataclasses import dataclass
from importlib import import_module
from inspect import Parameter, Signature
from typing import Any

from coincide_extension._udfs.types import Argument, Result, sql_type


@dataclass(frozen=True, eq=False)
class Udf:
    """A function from Arrow arrays to an Arrow array, for any engine. NULL in, or NaN from the kernel, gives NULL."""

    name: str
    arguments: tuple[Argument, ...]
    result: Result
    kernel: str  # "folder.module.function" in the extension

    def __call__(self, *columns: Any) -> Any:
        from coincide_extension._udfs.arrow import apply

        module, function = self.kernel.rsplit(".", 1)
        kernel = getattr(import_module(f"coincide_extension.{module}"), function)
        return apply(kernel, self.arguments, self.result, columns)

    @property
    def __signature__(self) -> Signature:
        """Engines count a callable's parameters."""
        return signature_of(len(self.arguments))

    @property
    def argument_types(self) -> list[str]:
        return [argument if isinstance(argument, str) else "VARCHAR" for argument in self.arguments]

    @property
    def result_type(self) -> str:
        return sql_type(self.result)


def signature_of(count: int) -> Signature:
    return Signature([Parameter(f"x{i}", Parameter.POSITIONAL_OR_KEYWORD) for i in range(count)])
