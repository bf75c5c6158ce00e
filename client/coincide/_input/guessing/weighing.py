"""Lists the ways in which a table could hold baskets, each with its odds. This is the one place that chooses."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from coincide._base.errors import column_among, warn
from coincide._input.guessing import certain, lists, long, matrix, survey
from coincide._input.guessing.evidence import Odds, Reading, Sample
from coincide._input.guessing.names import is_called
from coincide._input.layout import Layout

RULES = {"long": (long.readings,), "matrix": matrix.RULES, "lists": lists.RULES, "survey": survey.RULES}


def readings(sample: Sample) -> list[Reading]:
    """The likeliest first. A reading has the best odds that any rule gives it, and the reasons of all."""
    if sure := next((found for find in certain.RULES for found in find(sample)), None):
        return [sure]
    merged: dict[str, Reading] = {}
    for found in (
        found for shape in RULES if shape in sample.shapes for find in RULES[shape] for found in find(sample)
    ):
        before = merged.get(key := repr(found.layout), found)
        merged[key] = Reading(
            found.layout, max(before.odds, found.odds), (*dict.fromkeys(before.reasons + found.reasons),)
        )
    return sorted(merged.values(), key=lambda found: (-found.odds, not found.layout.field))


def chosen(found: Sequence[Reading]) -> Reading | None:
    """The one reading that is likelier than all others, and more than possible."""
    if found and found[0].odds > max([Odds.POSSIBLE, *(other.odds for other in found[1:])]):
        return found[0]
    return None


def by_name(columns: Collection[str], layout: Layout) -> Layout:
    """The basket and item columns of long data whose rows cannot be looked at."""

    def named(role: str) -> str:
        matches = [name for name in columns if name.lower() == role] or [n for n in columns if is_called(n, role)]
        return matches[0] if len(matches) == 1 else role

    basket = [column_among(name, columns) for name in layout.basket or [named("basket")]]
    found = replace(layout, shape="long", basket=basket, item=column_among(layout.item or named("item"), columns))
    note_guess(layout, found)
    return found


def note_guess(given: Layout, found: Layout) -> None:
    """Say what was assumed."""
    if found.shape == "long":
        [basket, *_], item = found.basket or [""], str(found.item)
        if (not given.basket and basket.lower() != "basket") or (not given.item and item.lower() != "item"):
            warn(
                f"Reading a row as an item ({item!r}) of a basket ({basket!r}). --basket and --item choose other "
                "columns."
            )
    elif found.field != given.field:
        warn(f"Reading each cell of {found.field!r} as a basket of items (--field).")
    elif found.id != given.id or len(given.possible_shapes()) > 1:
        rows, columns = ("item", "basket") if found.transpose else ("basket", "item")
        named = f", named by {found.id!r} (--id)" if found.id else ""
        warn(
            {
                "lists": "Reading each line as a basket of items (--shape lists).",
                "matrix": f"Reading a matrix (--shape matrix): each column is one {columns}, "
                f"and each row one {rows}{named}. --transpose swaps them.",
                "survey": "Reading each row as a respondent, and the fields as answers (--shape survey).",
            }[str(found.shape)]
        )
