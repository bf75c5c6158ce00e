"""Weka's ARFF: declared attributes, then an instance a line, with every value or only those that are not 0."""

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from coincide._base.errors import CoincideError, counted, some
from coincide._input.formats.common import NUMBER, WHOLE, File, Format, Numbered, Parsed, Row, span

_TOKEN = re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+"|%.*|[{}]|[^\s,{}%'"][^\s,{}%]*|['"].*""")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_YES, _NO = {"t", "true", "y", "yes", "1"}, {"f", "false", "n", "no", "0"}
_NUMERIC = ("numeric", "real", "integer")


class Attribute(NamedTuple):
    name: str
    kind: str  # number, flag (yes or no), tick (its only value is a yes), nominal or text
    values: frozenset[str] = frozenset()
    omitted: str = "0"  # what a sparse instance means by leaving it out

    @property
    def is_item(self) -> bool:
        return self.kind in ("number", "flag", "tick")


def _recognises(head: list[str]) -> bool:
    first = next((line for line in head if not line.lstrip().startswith("%")), "")
    return bool(re.match(r"(?i)\s*@(relation|attribute)\s", first))


def _text(token: str) -> str:
    if token[0] not in "'\"":
        return token
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), token[1:-1])


def _tokenised(file: File, lines: Numbered) -> Iterator[tuple[int, Row]]:
    for number, line in lines:
        tokens = _TOKEN.findall(line)
        if tokens and tokens[-1][0] == "%":
            tokens.pop()
        if tokens and tokens[-1][0] in "'\"" and (len(tokens[-1]) < 2 or tokens[-1][-1] != tokens[-1][0]):
            raise file.damaged(number, "has a quote that is not closed")
        if tokens:
            yield number, tokens


def _attribute(file: File, number: int, tokens: Row) -> Attribute:
    if len(tokens) < 3 or tokens[0].lower() != "@attribute":
        raise file.damaged(number, "is neither @data nor @attribute with a name and a type")
    name, kind = _text(tokens[1]), tokens[2].lower()
    if kind == "{" and tokens[-1] == "}" and (values := [_text(token) for token in tokens[3:-1]]):
        small = {value.lower() for value in values} - {"?"}
        is_flag = small <= _YES | _NO and len(small & _YES) == 1
        kind = "nominal" if not is_flag else "flag" if small & _NO else "tick"
        return Attribute(name, kind, frozenset(values), values[0])
    if kind in _NUMERIC:
        return Attribute(name, "number")
    if kind in ("string", "date"):
        return Attribute(name, "text", omitted="")
    raise file.damaged(number, "has a type other than numeric, string, date or {values}", "Flatten or correct it")


def _opened(file: File) -> tuple[list[Attribute], Iterator[tuple[int, Row]]]:
    """The attributes, and the lines below @data."""
    lines, attributes, number = _tokenised(file, file.filled()), list[Attribute](), 1
    for number, tokens in lines:
        if tokens[0].lower() == "@data" and attributes:
            return attributes, lines
        if tokens[0].lower() != "@relation":
            attributes.append(_attribute(file, number, tokens))
    raise file.damaged(number, "is the last, and no @data line has come", "The file is cut short: save it again")


def _cell(attribute: Attribute, value: str | None) -> str | None:
    """A value as its cell, or None if the attribute cannot have it. A missing tick is how Weka writes absence."""
    if value is None or (value == "?" and attribute.kind == "tick"):
        return "0" if attribute.kind == "tick" else ""
    if attribute.kind == "number":
        return value if NUMBER.fullmatch(value) else None
    if attribute.values and value not in attribute.values:
        return None
    return "" if attribute.is_item and value == "?" else str(int(value.lower() in _YES)) if attribute.is_item else value


def _given(file: File, number: int, tokens: Row, width: int) -> dict[int, str]:
    """The tokens of an instance by their attributes' places."""
    if len(tokens) > 3 and tokens[-3] == "{" and tokens[-1] == "}":
        if not NUMBER.fullmatch(tokens[-2]) or float(tokens[-2]) != 1:
            raise file.damaged(number, "gives its instance a weight", "Save weights as an attribute, and give --weight")
        tokens = tokens[:-3]
    if tokens[0] != "{":
        if len(tokens) != width:
            raise file.damaged(number, f"has {counted(len(tokens), 'value')}, for {counted(width, 'attribute')}")
        return dict(enumerate(tokens))
    places, values = tokens[1:-1:2], tokens[2:-1:2]
    given = {int(place): value for place, value in zip(places, values, strict=False) if WHOLE.fullmatch(place)}
    if tokens[-1] != "}" or len(given) != len(places) or max(given, default=0) >= width:
        raise file.damaged(number, f"is not pairs of a place from 0 to {width - 1:,} and a value, in braces")
    return given


def _instances(file: File) -> Iterator[dict[int, str]]:
    attributes, lines = _opened(file)
    for number, tokens in lines:
        cells = {}
        for place, token in _given(file, number, tokens, len(attributes)).items():
            if (cell := _cell(attributes[place], None if token == "?" else _text(token))) is None:
                raise file.damaged(number, f"has a value that the attribute {attributes[place].name!r} does not allow")
            cells[place] = cell
        yield cells


def _omitted(file: File, attributes: list[Attribute]) -> Row:
    """What a sparse instance leaves out is the first value. But a file that lists its ticks leaves out the absent."""
    ticks = {place for place, attribute in enumerate(attributes) if attribute.kind == "tick"}
    sparse = (cells for cells in _instances(file) if len(cells) < len(attributes))
    are_listed = bool(ticks) and any(cell == "1" and place in ticks for own in sparse for place, cell in own.items())
    return ["0" if a.kind == "tick" and are_listed else _cell(a, a.omitted) or "" for a in attributes]


def _wide_rows(file: File, omitted: Row) -> Iterator[Row]:
    return ([cells.get(place, cell) for place, cell in enumerate(omitted)] for cells in _instances(file))


def _long_rows(file: File, attributes: list[Attribute], omitted: Row) -> Iterator[Row]:
    others = [place for place, attribute in enumerate(attributes) if not attribute.is_item]
    unless_given = {place: cell for place, cell in enumerate(omitted) if attributes[place].is_item and cell != "0"}
    for basket, cells in enumerate(_instances(file), 1):
        traits = [cells.get(place, omitted[place]) for place in others]
        held = [(attributes[p].name, cell) for p, cell in (unless_given | cells).items() if attributes[p].is_item]
        yield from ([str(basket), name, cell, *traits] for name, cell in held or [("", "0")])


def _parse(file: File) -> Parsed:
    attributes, lines = _opened(file)
    if (first := next(lines, None)) is None:
        raise CoincideError(f"{file.name!r} has no instance below @data. Save it again.")
    names, omitted = [attribute.name for attribute in attributes], _omitted(file, attributes)
    items, others = ([a.name for a in attributes if a.is_item == wanted] for wanted in (True, False))
    if len(items) < 2 or len(items) <= sum(attribute.kind == "nominal" for attribute in attributes):
        # Here yes and no are answers like any others, so they keep their words.
        words = [{str(_cell(a, value)): value for value in a.values} if a.is_item else {} for a in attributes]
        words = [{"0": ""} | own if a.kind == "tick" else own for a, own in zip(attributes, words, strict=True)]
        return Parsed(
            names,
            lambda: ([own.get(c, c) for own, c in zip(words, row, strict=True)] for row in _wide_rows(file, omitted)),
            {"shape": "survey"},
            "each instance is a basket, and each value of an attribute an item, unless --shape says otherwise.",
        )
    note = "each instance is a basket, with the attributes that are yes or above 0 as its items."
    note += f" {some(others)} can be a group, as with --per." if others else ""
    if first[1][0] == "{":
        layout = {"shape": "long", "basket": ["instance"], "item": "attribute"}
        rows = partial(_long_rows, file, attributes, omitted)
        return Parsed(["instance", "attribute", "present", *others], rows, layout, note)
    order = sorted(range(len(names)), key=lambda place: not attributes[place].is_item)
    return Parsed(
        [*items, *others],
        lambda: ([row[place] for place in order] for row in _wide_rows(file, omitted)),
        {"shape": "matrix", "fields": span(items)},
        note,
    )


ARFF = Format("ARFF", _recognises, _parse, ending=".arff")
