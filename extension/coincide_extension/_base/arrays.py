"""What kernels take and give."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coincide_extension._base.stopping import check

Floats = NDArray[np.float64]
Codes = NDArray[np.int32]
Integers = NDArray[np.int64]
Lists = tuple[Integers, Any]  # where each row's values start, and the values


def each_list(*columns: Lists) -> Iterator[list[Any]]:
    """Row by row, the values of each column."""
    for row in range(len(columns[0][0]) - 1):
        check()
        yield [values[starts[row] : starts[row + 1]] for starts, values in columns]


def as_lists(rows: Sequence[Sequence[Any]]) -> Lists:
    """A list of structs as a result, from the arrays of each row's fields."""
    return starts_of([len(row[0]) for row in rows]), [np.concatenate(field) for field in zip(*rows, strict=True)]


def starts_of(sizes: Any) -> Integers:
    """Where each of several stretches starts, and the end of the last."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, dtype=np.int64, out=starts[1:])
    return starts
