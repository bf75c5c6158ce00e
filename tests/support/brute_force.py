"""The basket analysis, pair by pair and in exact fractions, with no SQL."""

from collections import defaultdict
from fractions import Fraction
from itertools import permutations

from hypothesis import strategies as st

COLUMNS = ("shop", "basket", "item", "seen", "w", "quantity")


def group_baskets(lines, per=None, weight=None, present=None, missing="pairwise", max_basket_size=None, quantity=None):
    """{group: [(weight, {item: amount, or None when unobserved})]}"""
    weights, amounts = {}, defaultdict(lambda: defaultdict(list))
    for line in (dict(zip(COLUMNS, line, strict=True)) for line in lines):
        if line["basket"] is None:
            continue
        key = (line[per] if per else None, line["basket"])
        weights[key] = Fraction(str(line[weight])) if weight else 1
        seen = line[present] if present else 1
        if line["item"] is not None:
            found = amounts[key][line["item"]]
            if seen is not None:
                found.append((seen > 0) * (line[quantity] if quantity else 1))
    groups = defaultdict(list)
    for key, w in weights.items():
        merge = sum if quantity else max
        basket = {item: max(0, merge(found)) if found else None for item, found in amounts[key].items()}
        if missing == "listwise" and None in basket.values():
            continue
        if missing == "absent":
            basket = {item: amount or 0 for item, amount in basket.items()}
        if max_basket_size is None or sum(map(bool, basket.values())) <= max_basket_size:
            groups[key[0]].append((w, basket))
    return groups


def items(baskets, min_item_count=1, max_items=None):
    """{item: (n_item, n)}"""
    counted = {item: table(baskets, item, item)[2:] for item in {item for _, basket in baskets for item in basket}}
    ranked = sorted((item for item in counted if counted[item][0] >= min_item_count), key=lambda i: (-counted[i][0], i))
    return {item: counted[item] for item in ranked[:max_items]}


def table(baskets, a, b):
    rows = [(w, basket.get(a, 0), basket.get(b, 0)) for w, basket in baskets]
    terms = [(w * min(x, y), w * x, w * y, w) for w, x, y in rows if x is not None and y is not None]
    return tuple(sum(term[i] for term in terms) for i in range(4))


def pairs(baskets, min_count=1, min_item_count=1, max_items=None, focus=None, directed=False):
    """{(a, b): (n_ab, n_a, n_b, n)}"""
    found = {}
    for a, b in permutations(items(baskets, min_item_count, max_items), 2):
        wanted = (directed or a < b) if focus is None else (a in focus or (directed and b in focus))
        if wanted and (counts := table(baskets, a, b))[0] >= min_count:
            found[a, b] = counts
    return found


@st.composite
def order_lines(draw):
    """Small synthetic lines with repeats, NULLs, gaps and returns. Half are dense enough to be packed into bits."""
    random = draw(st.randoms(use_true_random=True))
    dense, gaps = draw(st.booleans()), draw(st.booleans())
    lines = []
    for basket in range(random.randint(140, 400) if dense else random.randint(1, 9)):
        shop, weight = random.choice(["x", "x", "y", None]), random.choice([0, 0.1, 0.7, 1, 2.5])
        for _ in range(random.randint(1, 7 if dense else 4)):
            item = random.choice(["a", "b", "c", "d", "e", "a", None])
            seen = random.choice([1, 1, 1, 3, 0, -1, None if gaps else 1])
            lines.append((shop, None if random.random() < 0.03 else basket, item, seen, weight, random.randint(1, 4)))
    return lines


def store_lines(con, lines):
    import pyarrow as pa

    kinds = (pa.string(), pa.int64(), pa.string(), pa.int64(), pa.float64(), pa.int64())
    con.register("random_lines", pa.table([pa.array([line[i] for line in lines], kinds[i]) for i in range(6)], COLUMNS))


DATA_OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "per": st.just("shop"),
        "weight": st.just("w"),
        "present": st.just("seen"),
        "missing": st.sampled_from(["pairwise", "listwise", "absent"]),
        "max_basket_size": st.integers(1, 4),
    },
)
ITEM_CHOICES = {"min_item_count": st.sampled_from([0, 2, 60]), "max_items": st.integers(1, 4)}
PAIR_OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        **ITEM_CHOICES,
        "min_count": st.sampled_from([0, 0, 2, 25]),
        "focus": st.lists(st.sampled_from("abcez"), min_size=1, max_size=3),
        "directed": st.booleans(),
    },
)
