"""Statistics of shuffled baskets. A part of the work is one chain of draws, which starts anew from the data.

A chain's random numbers depend on the seed and the part alone, so neither on threads nor on other groups.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from coincide_extension._base.arrays import Codes, Integers, Lists, as_lists, each_list
from coincide_extension._base.checks import (
    require,
    require_same_length,
    require_within,
)
from coincide_extension._base.jit import Stop, bit_count, long_kernel, stopped
from coincide_extension._base.stopping import check
from coincide_extension._baskets.packed import gathered, transposed, unpack
from coincide_extension._chance.curveball import SETTLING_TRADES, start_stream, trade

TRADES_BETWEEN = 3  # a basket, from one draw to the next
_MOST_DRAWS = 1_000_000


def _draws(starts: Codes, items: Codes, room: int, seed: int, part: int, reps: int, cuts: Any = ()) -> Iterator[None]:
    """Shuffle `items` in place, `reps` times. No trade crosses the `cuts`, each the first basket of a stratum."""
    require_within(reps, 0, _MOST_DRAWS, "a number of draws")
    baskets = len(starts) - 1
    cuts = np.asarray(cuts, np.int64)
    firsts = np.unique(np.append(cuts[(cuts > 0) & (cuts < baskets)], [0, baskets]))
    movable, holders = np.ones(len(items), np.bool_), np.zeros(room, np.int32)
    start_stream(int(np.random.SeedSequence([seed, part]).generate_state(1)[0]))
    trade(items, starts, firsts, movable, holders, SETTLING_TRADES * baskets + 1000)
    for _ in range(reps):
        trade(items, starts, firsts, movable, holders, max(TRADES_BETWEEN * baskets, 100))
        yield


@long_kernel
def _tally(
    stop: Stop,
    by_basket: tuple[Codes, Codes],
    by_item: tuple[Codes, Codes],
    asked: Codes,
    partners: Codes,
    seen: Codes,
    out: Integers,
) -> None:
    """Add one draw to the tallies of the pairs. Those of item a stand from asked[a] on."""
    (starts, items), (item_starts, baskets) = by_basket, by_item
    met = np.zeros(len(asked), np.int64)
    for a in range(len(asked) - 1):
        if stopped(stop):
            return
        if asked[a] == asked[a + 1]:
            continue
        for pair in range(asked[a], asked[a + 1]):
            met[partners[pair]] = 0
        for basket in baskets[item_starts[a] : item_starts[a + 1]]:
            for line in range(starts[basket], starts[basket + 1]):
                met[items[line]] += 1
        for pair in range(asked[a], asked[a + 1]):
            count = met[partners[pair]]
            out[0, pair] += count
            out[1, pair] += count >= seen[pair]
            out[2, pair] += count <= seen[pair]


def pair_tallies(
    blobs: list[Codes],
    id_a: Lists,
    id_b: Lists,
    n_ab: Lists,
    strata: Lists,
    seed: Integers,
    part: Integers,
    reps: Integers,
) -> Lists:
    """For each pair, the sum of its shuffled counts, and how many were as high and as low as n_ab.

    `strata` lists the first basket of each.
    """
    rows = []
    for row, (a, b, seen, cuts) in enumerate(each_list(id_a, id_b, n_ab, strata)):
        packed = unpack(blobs[row])
        require_same_length(a, b, seen)
        require_within(a, 0, packed.first_items[-1] - 1, "codes")
        groups = [np.searchsorted(packed.first_items, codes, "right") for codes in (a, b)]
        require(np.array_equal(*groups), "pairs within a group")
        asked, order = gathered(a, np.arange(len(a), dtype=np.int32), packed.first_items[-1])
        a, b, seen, tallies = a[order], b[order], seen[order], np.zeros((3, len(a)), np.int64)
        for group, (first, end) in enumerate(zip(packed.first_items, packed.first_items[1:], strict=False)):
            check()
            (starts, items), room = packed.group(group), int(end - first)
            own, partners = asked[first : end + 1], b - first
            draws = _draws(starts, items, room, seed[row], part[row], reps[row], cuts - packed.first_baskets[group])
            for _ in draws if own[0] < own[-1] else ():
                _tally((starts, items), transposed(starts, items, room), own, partners, seen, tallies)
        rows.append([a, b, *tallies])
    return as_lists(rows)


@long_kernel
def _squares(stop: Stop, starts: Codes, members: Codes, places: Codes) -> float:
    """How many 2x2 blocks of a table are full. It is the same by baskets and by items; `places` start the others."""
    earlier, ends = np.empty(len(members), np.int32), places.copy()
    met, touched = np.zeros(len(starts), np.int64), np.empty(len(starts), np.int32)
    squares = 0.0
    for row in range(len(starts) - 1):
        if stopped(stop):
            break
        count = 0
        for member in members[starts[row] : starts[row + 1]]:
            for i in range(places[member], ends[member]):
                touched[count] = earlier[i]
                count += met[earlier[i]] == 0
                met[earlier[i]] += 1
            earlier[ends[member]] = row
            ends[member] += 1
        for other in touched[:count]:
            squares += met[other] * (met[other] - 1) // 2
            met[other] = 0
    return squares


@long_kernel
def _dense_squares(stop: Stop, starts: Codes, items: Codes, room: int) -> float:
    """As `_squares`, with each basket as bits."""
    bits = np.zeros((len(starts) - 1, room // 64 + 1), np.int64)
    squares = 0.0
    for basket in range(len(bits)):
        if stopped(stop):
            break
        for item in items[starts[basket] : starts[basket + 1]]:
            bits[basket, item >> 6] |= 1 << (item & 63)
        for other in range(basket):
            met = 0
            for word in range(bits.shape[1]):
                met += bit_count(bits[basket, word] & bits[other, word])
            squares += met * (met - 1) // 2
    return squares


def _checker_counter(starts: Codes, items: Codes, room: int) -> Callable[[], float]:
    """A function that gives the sum over pairs of (n_a - n_ab)(n_b - n_ab), multiplied out, as `items` now stand."""
    item_starts = transposed(starts, items, room)[0]
    sizes, counts = np.diff(starts).astype(np.float64), np.diff(item_starts).astype(np.float64)
    fixed = (counts.sum() ** 2 - counts @ counts + sizes @ (sizes - 1)) / 2
    others = np.repeat(sizes - 1, np.diff(starts))  # beside each line, in its basket
    by_items, by_baskets = float(sizes @ sizes), float(counts @ counts)
    by_bits = len(sizes) ** 2 * (room // 64 + 1)

    def squares() -> float:
        if by_bits < min(by_items, by_baskets):
            return _dense_squares(starts, items, room)
        if by_items < by_baskets:
            return _squares(*transposed(starts, items, room), starts)
        return _squares(starts, items, item_starts)

    return lambda: float(fixed - counts[items] @ others + 2 * squares())


def c_scores(blobs: list[Codes], seed: Integers, part: Integers, reps: Integers) -> Lists:
    """For each group and draw, the group's place, and the sums behind its C-score as observed and as shuffled."""
    rows = []
    for row, packed in enumerate(map(unpack, blobs)):
        found = []
        for group, room in enumerate(np.diff(packed.first_items).tolist()):
            starts, items = packed.group(group)
            checkers = _checker_counter(starts, items, room)
            observed, draws = checkers(), _draws(starts, items, room, seed[row], part[row], reps[row])
            found += [(group, observed, checkers()) for _ in draws]
        places, *sums = np.reshape(found, (-1, 3)).T
        rows.append([places.astype(np.int64), *sums])
    return as_lists(rows)
