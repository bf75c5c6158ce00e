"""Rules for a row for each item of a basket. Some name the basket, and for each of those others name the item."""

from dataclasses import replace

from coincide._input.guessing.columns import Column, different
from coincide._input.guessing.evidence import Odds, Reading, Readings, Sample, rule
from coincide._input.guessing.matrix import is_matrix

AS_FINE = 0.9  # an id that parts the rows less finely than this share of a time's runs is a customer or a day
VARIES, SELDOM_REPEATS, OFTEN_REPEATS = 0.5, 0.95, 0.8  # a column's variety within baskets


def _usable(sample: Sample) -> list[Column]:
    return [column for column in sample.columns if (column.filled or not column.values) and not column.holds_lists]


def _is_pair(sample: Sample) -> bool:
    return len(sample.columns) == 2 == len(_usable(sample))


def _keys(sample: Sample) -> list[Column]:
    item = sample.layout.item and sample.source.column(sample.layout.item)
    return [column for column in _usable(sample) if column.name != item]


def _named_keys(sample: Sample) -> list[Column]:
    named = [column for column in _keys(sample) if column.is_called("basket")]
    named = [column for column in named if column.name.lower() == "basket"] or named
    return [column for column in named if column.is_full] or named


def _grouped(sample: Sample) -> list[Column]:
    """The finest first."""
    named = _named_keys(sample)
    return sorted((c for c in _keys(sample) if c.is_grouped and c not in named), key=lambda column: -len(column.runs))


def _grouped_ids(sample: Sample) -> list[Column]:
    ids = [column for column in _grouped(sample) if column.numbers or (column.pattern and not column.are_figures)]
    return [column for column in ids if not column.is_called("step") and not column.is_called("quantity")]


def _codes(sample: Sample) -> list[Column]:
    coded = [column for column in _keys(sample) if column.is_full and (column.numbers or column.pattern)]
    return [column for column in coded if not column.are_dates and not column.is_called("step")]


def _basket(sample: Sample, odds: Odds, *columns: Column) -> Reading:
    return sample.reading(odds, "long", basket=[column.name for column in columns])


@rule("a column is named like a basket")
def named_basket(sample: Sample) -> Readings:
    return (_basket(sample, Odds.NAMED, column) for column in different(_named_keys(sample)))


@rule("of two columns, the first repeats")
def first_of_two(sample: Sample) -> Readings:
    if _is_pair(sample) and (keys := _keys(sample)) and not _named_keys(sample):
        first = next((column for column in keys if not column.is_called("item")), keys[0])
        is_table = not first.is_unique and not is_matrix(keys)
        yield _basket(sample, Odds.LIKELY if is_table or sample.shapes == ["long"] else Odds.POSSIBLE, first)


@rule("an id's equal cells stand together")
def grouped_id(sample: Sample) -> Readings:
    finest_time = max((len(column.runs) for column in _grouped(sample) if column.are_figures), default=0)
    for place, column in enumerate(different(_grouped_ids(sample))[:2]):
        is_finest = place == 0 and len(column.runs) > max(2, AS_FINE * finest_time)
        yield _basket(sample, Odds.LIKELY if is_finest and not _named_keys(sample) else Odds.POSSIBLE, column)


@rule("a code stands before an item's name and its quantity or price")
def order_lines(sample: Sample) -> Readings:
    first, names = sample.columns[:1], [column for column in sample.columns if column.are_words]
    is_sale = any(c.is_called("of a line") for c in sample.columns) and any(c.is_called("of an item") for c in names)
    if is_sale and first[0].pattern and not first[0].numbers and not (_named_keys(sample) or _grouped_ids(sample)):
        yield from (
            _basket(sample, Odds.LIKELY, c) for c in first if c in _codes(sample) and not c.is_called("customer")
        )


@rule("a code and a date could name a visit together")
def code_and_date(sample: Sample) -> Readings:
    dates = [column for column in _keys(sample) if column.are_dates]
    return (_basket(sample, Odds.POSSIBLE, code, date) for code in _codes(sample)[:1] for date in dates[:1])


@rule("a column holds codes, or its equal cells stand together")
def other_keys(sample: Sample) -> Readings:
    codes, spoken_for = _codes(sample), (*_named_keys(sample), *_grouped_ids(sample))
    for column in different([column for column in (*codes[:1], *_grouped(sample)) if column not in spoken_for])[:3]:
        yield _basket(sample, Odds.POSSIBLE if column in codes or column.are_figures else Odds.REMOTE, column)


def _others(sample: Sample, found: Reading) -> tuple[Column | None, list[Column]]:
    """The basket's first column, and those that could be the item."""
    names = found.layout.basket or []
    key = next((column for column in sample.columns if column.name == names[0]), None)
    return key, [column for column in _usable(sample) if column.name not in names]


def _item(found: Reading, odds: Odds, column: Column) -> Reading:
    return Reading(replace(found.layout, item=column.name), min(found.odds, odds), found.reasons)


def _named_items(key: Column | None, others: list[Column]) -> list[Column]:
    """Content overrules the name of a column that holds lists, or repeats within baskets, beside one that does not."""
    named = [column for column in others if column.is_called("item") and 2 * len(column.filled) >= len(column.values)]
    if (exact := [column for column in named if column.name.lower() == "item"]) or not key:
        return exact or named
    rivals = [c for c in others if c.are_words and c.is_called("of an item") and not c.separator]
    if any(column.variety(key) >= SELDOM_REPEATS for column in rivals):
        return [column for column in named if column.variety(key) >= OFTEN_REPEATS and not column.separator]
    return named


@rule("the other column is the item")
def second_of_two(sample: Sample, found: Reading) -> Readings:
    for column in _others(sample, found)[1][:1] if _is_pair(sample) else ():
        yield _item(found, Odds.NAMED if column.is_called("item") else Odds.LIKELY, column)


@rule("a column is named like an item")
def named_item(sample: Sample, found: Reading) -> Readings:
    return (_item(found, Odds.NAMED, column) for column in different(_named_items(*_others(sample, found))))


@rule("a column's words vary within the baskets")
def varied_words(sample: Sample, found: Reading) -> Readings:
    key, others = _others(sample, found)
    named = _named_items(key, others)
    worded = [column for column in others if column.is_full and column.are_words and column not in named]
    worded = [column for column in worded if not key or column.variety(key) > VARIES]
    hinted = [column for column in worded if column.is_called("of an item") and not column.separator] or [
        column for column in worded if column.is_called("of an item")
    ]
    for column in different([*hinted, *worded])[:3]:
        stands_out = column in hinted[:1] if key and key.is_unique else column in hinted or not hinted
        is_likely = key and not named and stands_out and (not key.is_unique or found.odds == Odds.LIKELY)
        yield _item(found, Odds.LIKELY if is_likely else Odds.POSSIBLE, column)


BASKET_RULES = (named_basket, grouped_id, order_lines, code_and_date, other_keys)
ITEM_RULES = (named_item, varied_words)


def readings(sample: Sample) -> Readings:
    """Each way to name the basket, with each way to name the item. A table of two columns has rules of its own."""
    layout, is_pair = sample.layout, _is_pair(sample)
    if layout.basket:
        baskets = [sample.reading(Odds.NAMED, "long", basket=[*map(sample.source.column, layout.basket)])]
    else:
        rules = (first_of_two,) if is_pair and not _named_keys(sample) else BASKET_RULES
        baskets = [found for find in rules for found in find(sample)]
    for found in baskets:
        if layout.item:
            yield found._replace(layout=replace(found.layout, item=sample.source.column(layout.item)))
        else:
            yield from (both for find in ((second_of_two,) if is_pair else ITEM_RULES) for both in find(sample, found))
