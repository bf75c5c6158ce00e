"""What kernels take and give."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.int32]
Integers = NDArray[np.int64]
Lists = tuple[Integers, Any]  # where each row's values start, and the values


def each_list(*columns: Lists) -> Iterator[list[Any]]:
    """Row by row, the values of each column."""
    for row in range(len(columns[0][0]) - 1):
        yield [values[starts[row] : starts[row + 1]] for starts, values in columns]


def as_lists(rows: Sequence[Sequence[Any]]) -> Lists:
    """A list of structs as a result, from the arrays of each row's fields."""
    return np.cumsum([0, *(len(row[0]) for row in rows)]), [np.concatenate(field) for field in zip(*rows, strict=True)]
