"""A matrix's cells as numbers, at nine bytes a cell. Each distinct text of a batch is read once."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from coincide._base.errors import CoincideError
from coincide._input.guessing.columns import DASHES, TICKS
from coincide._input.reading.numbers import EITHER, FLAGS, MISSING, PLAIN, na_codes, parse_numbers, readings
from coincide._input.source import Source


class Kind(IntEnum):
    NUMBER = 0  # or a word for yes or no
    TICK = 1  # present, in an amount below 1 or unknown
    DASH = 2
    BLANK = 3
    DOT = 4
    MISSING = 5  # a word such as NA
    DECLARED = 6  # missing, as the user says
    DOUBTFUL = 7  # a number whose decimal mark is unknown
    CODE = 8  # text with a digit and no space
    TEXT = 9


@dataclass
class Cells:
    values: NDArray[np.float64]  # a row for each of the table's, and a column for each field
    kinds: NDArray[np.int8]
    texts: dict[int, list[str]]  # for each field, the first few cells that are no marks
    kept: pa.Table  # the other columns that were asked for, as text


def read_cells(source: Source, fields: list[str], kept: Collection[str]) -> Cells:
    places = {name: place for place, name in enumerate(source.columns)}
    chosen, width = np.array([places[name] for name in fields]), len(places)
    na = source.options.get("na") or []
    read = lru_cache(100_000)(partial(_read, source, na))
    plain = r"^[-+]?\d+$" if source.options.get("decimal") == "," else f"^{PLAIN}$"
    values, kinds, others = bytearray(), bytearray(), []  # which grow in place
    texts: dict[int, list[str]] = {}
    for rows in source.cells():
        flat = rows.flatten()
        others.append(pa.table({name: flat.take(np.arange(places[name], len(flat), width)) for name in kept}))
        coded = flat.take((np.arange(len(rows))[:, None] * width + chosen).ravel()).fill_null("").dictionary_encode()
        distinct, codes = coded.dictionary, coded.indices.to_numpy().reshape(len(rows), len(fields))
        easy = pc.and_not(pc.match_substring_regex(distinct, plain), pc.match_substring_regex(distinct, f"^{EITHER}$"))
        number = np.array(pc.if_else(easy, distinct, "0").cast(pa.float64()))
        kind = np.zeros(len(distinct), np.int8)
        for place in np.flatnonzero(~np.array(easy)):
            number[place], kind[place] = read(distinct[place].as_py())
        kind[np.isin(number, na_codes(na)) & (kind == Kind.NUMBER)] = Kind.DECLARED
        for field in np.flatnonzero((kind[codes] >= Kind.DOUBTFUL).any(axis=0)):
            if len(found := texts.setdefault(int(field), [])) < 20:
                found += distinct.take(codes[kind[codes[:, field]] >= Kind.DOUBTFUL, field][:20]).to_pylist()
        values += number[codes].tobytes()
        kinds += kind[codes].tobytes()
    shape = (-1, len(fields))
    return Cells(
        np.frombuffer(values).reshape(shape),
        np.frombuffer(kinds, np.int8).reshape(shape),
        texts,
        pa.concat_tables(others),
    )


def number_of(source: Source, text: str, column: str) -> float | None:
    """It raises with the remedy for a text that is no mark."""
    decimal = source.options.get("decimal")
    return parse_numbers([text], column, flags=True, decimal=decimal, shown=set(), usual=source.usual_marks)[0]


def _read(source: Source, na: Collection[str], text: str) -> tuple[float, Kind]:
    if text in na:
        return 0, Kind.DECLARED
    if text.lower() in MISSING or text in DASHES:
        return 0, Kind.DASH if text in DASHES else {"": Kind.BLANK, ".": Kind.DOT}.get(text, Kind.MISSING)
    if TICKS.fullmatch(text):
        return (2 if text[0] == "2" else 0.5 if text[0] in "+rR" else 1), Kind.TICK
    if text.lower() not in FLAGS and not readings(text):
        return 1, Kind.CODE if re.fullmatch(r"[^ ]*\d[^ ]*", text) else Kind.TEXT
    try:
        return number_of(source, text, "") or 0, Kind.NUMBER
    except CoincideError:
        return 1, Kind.DOUBTFUL
