"""How a UDF declares what it takes and gives."""

from typing import Any

# An SQL type, or the allowed values of a text option. A kernel gets a NumPy array for a plain type, a pair
# (offsets, values) for a list type such as "DOUBLE[]", and for an option the position of each row's value.
Argument = str | tuple[str, ...]
# An SQL type, or the fields of a struct, for which a kernel returns one array each; or [fields] for a list of such
# structs, for which it returns (offsets, arrays).
Result = str | dict[str, str] | list[Any]


def sql_type(result: Result) -> str:
    if isinstance(result, list):
        return sql_type(result[0]) + "[]"
    return result if isinstance(result, str) else f"STRUCT({', '.join(map(' '.join, result.items()))})"
