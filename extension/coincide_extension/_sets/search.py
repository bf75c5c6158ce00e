"""The depth-first search for frequent sets (Zaki's Eclat, with Uno's test for closed sets).

Items are ranked from the rarest, and a set is found from its first item, the root. Within the root's baskets, each item
that could join has a bit a basket. A step adds one such candidate, and keeps only the words in which it has a bit.

A candidate that is in all of a set's baskets is never branched on. The search gives nodes: the items that a set `must`
hold, and those that it `may` hold without changing its count. A closed set takes all of the latter.

The innermost loops have unsigned indices, which spares the test for a negative one.
"""

from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers
from coincide_extension._base.jit import Stop, bit_count, kernel, long_kernel, prefetch, stopped
from coincide_extension._base.options import KINDS
from coincide_extension._baskets.packed import sort

FREQUENT, MAXIMAL = KINDS.index("frequent"), KINDS.index("maximal")
_PAUSE = 20_000_000  # words and cells to read before the caller may raise the floor
_COUNTLESS = 1e30
_AHEAD = 8  # baskets
# The columns of a frame. Its candidates from _FIRST to _LATER belong to earlier branches, and only test for closure.
_FIRST, _LATER, _END, _NEXT, _WORDS, _BITS, _MUST, _MAY = range(8)
# The entries of Stack.state.
ROOTS_DONE, DEPTH, ROOM_NEEDED = range(3)


class Plan(NamedTuple):
    """The baskets, with items as ranks."""

    starts: Codes
    ranks: Codes  # rising within a basket
    item_starts: Codes
    baskets: Codes
    least: Integers  # the least count of a set, by its root


class Stack(NamedTuple):
    """All that the search needs to go on after a pause."""

    state: Integers
    frames: Integers
    candidates: Integers  # rank * 2^32 + count
    bits: Integers
    must: Codes
    may: Codes
    tally: Codes  # by rank; all 0 between two roots
    spare: Integers


class Nodes(NamedTuple):
    counts: Codes
    sets: Floats  # how many sets of an allowed size the node stands for
    must: Codes  # how many of `items` are its own, of each kind
    may: Codes
    items: Codes


@kernel
def _sets_of(must: int, may: int, smallest: int, largest: int) -> float:
    """Exact up to any bound on the sets. No binomial on the way is larger than one that counts."""
    fewest, most = max(smallest - must, 0), min(may, largest - must)
    total, ways = 0.0, 1.0
    for taken in range(min(fewest, may - fewest)):
        ways = min(ways * (may - taken) / (taken + 1), _COUNTLESS)
    for taken in range(fewest, most + 1):
        total += ways
        if total >= _COUNTLESS:
            break
        ways = ways * (may - taken) / (taken + 1)
    return total


@kernel
def _open_root(plan: Plan, stack: Stack, root: int, least: int, whole: bool, with_bits: bool) -> int:
    """Fill the first frame, and give the cells read. 0 if an earlier root has its closed sets, or room is needed."""
    starts, ranks, tally, found, bits = plan.starts, plan.ranks, stack.tally, stack.spare, stack.bits
    own = plan.baskets[plan.item_starts[root] : plan.item_starts[root + 1]]
    lowest, seen, read = -1 if whole else root, 0, 1
    for place, basket in enumerate(own):
        if place + 2 * _AHEAD < len(own):
            prefetch(starts, own[place + 2 * _AHEAD])
            prefetch(ranks, starts[own[place + _AHEAD] + 1] - 4)
        for cell in range(starts[basket + 1] - 1, starts[basket] - 1, -1):
            rank = ranks[np.uint64(cell)]
            if rank <= lowest:
                break
            found[np.uint64(seen)] = rank
            seen += tally[np.uint64(rank)] == 0
            tally[np.uint64(rank)] += 1
            read += 1
    kept = earlier = may = 0
    is_elsewhere = False
    for i in range(seen):
        rank = found[i]
        count, tally[rank] = np.int64(tally[rank]), 0
        if count == len(own) and rank != root:
            is_elsewhere |= rank < root
            stack.may[may] = rank
            may += 1
        elif least <= count < len(own):
            found[kept] = ((rank > root) << 62) + (count << 31) + rank
            kept, earlier = kept + 1, earlier + (rank < root)
    words = (len(own) + 63) // 64 if with_bits else 0
    if is_elsewhere or (kept + 1) * words > len(bits):
        stack.state[ROOM_NEEDED] = 0 if is_elsewhere else (kept + 1) * words
        return 0

    sort(found, 0, kept)
    for i in range(kept):
        rank = found[i] & 0x7FFFFFFF
        stack.candidates[i], tally[rank] = (rank << 32) + ((found[i] >> 31) & 0x7FFFFFFF), i + 1
    for word in range((kept + 1) * words):  # the first row takes the bits of the items that are not kept
        bits[word] = 0
    for place in range(len(own) if kept and words else 0):
        if place + 2 * _AHEAD < len(own):
            prefetch(starts, own[place + 2 * _AHEAD])
            prefetch(ranks, starts[own[place + _AHEAD] + 1] - 4)
        for cell in range(starts[own[place] + 1] - 1, starts[own[place]] - 1, -1):
            rank = ranks[np.uint64(cell)]
            if rank <= lowest:
                break
            bits[np.uint64(tally[np.uint64(rank)] * words + (place >> 6))] |= 1 << (place & 63)
    for i in range(kept):
        tally[found[i] & 0x7FFFFFFF] = 0
    frame, stack.must[0] = stack.frames[0], root
    frame[_FIRST], frame[_LATER], frame[_END], frame[_NEXT] = 0, earlier, kept, kept
    frame[_WORDS], frame[_BITS], frame[_MUST], frame[_MAY] = words, words, 1, may
    return read


@long_kernel
def search(
    stop: Stop, plan: Plan, stack: Stack, out: Nodes, roots: Codes, floor: int, kind: int, smallest: int, largest: int
) -> tuple[int, int]:
    """Go on until `out` is full, or a pause is due. Gives the nodes and the items written."""
    state, frames, candidates, bits, must, may, _, live = stack
    counts, sets, musts, mays, items = out
    whole, nodes, written, work = kind != FREQUENT, 0, 0, 0
    while nodes < len(counts) and written + len(must) <= len(items) and work < _PAUSE:
        if stopped(stop):
            break
        depth = state[DEPTH]
        if depth < 0:
            if state[ROOTS_DONE] == len(roots):
                break
            root = roots[state[ROOTS_DONE]]
            count, least = np.int64(plan.item_starts[root + 1] - plan.item_starts[root]), max(floor, plan.least[root])
            read = _open_root(plan, stack, root, least, whole, whole or largest > 2) if count >= least else 0
            if state[ROOM_NEEDED]:
                break
            state[ROOTS_DONE] += 1
            work += read
            if not read:
                continue
        else:
            first, end, words = frames[depth, _FIRST], frames[depth, _END], frames[depth, _WORDS]
            chosen, base = frames[depth, _NEXT] - 1, frames[depth, _BITS] - first * words
            size = frames[depth, _MUST] + whole * frames[depth, _MAY]
            if chosen < frames[depth, _LATER] or size >= largest:
                state[DEPTH] -= 1
                continue
            top = base + end * words
            if top + (end - first) * words > len(bits) or 2 * end - first > len(candidates):
                state[ROOM_NEEDED] = max(top + (end - first) * words, 2 * end - first)
                break
            frames[depth, _NEXT] = chosen
            count, least = candidates[chosen] & 0xFFFFFFFF, max(floor, plan.least[must[0]])
            if count < least:
                continue

            own, width = base + chosen * words, 0
            for word in range(words):
                live[width] = word
                width += bits[own + word] != 0
            kept, later, optional, is_elsewhere = end, end, frames[depth, _MAY], False
            for other in range(first if whole else chosen + 1 if size + 1 < largest else end, end):
                if other == chosen:
                    continue
                theirs, to, both = base + other * words, top + (kept - end) * width, 0
                for i in range(width):
                    word = live[np.uint64(i)]
                    shared = bits[np.uint64(own + word)] & bits[np.uint64(theirs + word)]
                    bits[np.uint64(to + i)] = shared
                    both += bit_count(shared)
                if both == count:
                    if other < chosen:
                        is_elsewhere = True
                        break
                    may[optional] = candidates[other] >> 32
                    optional += 1
                elif both >= least:
                    candidates[kept] = (candidates[other] >> 32 << 32) + both
                    kept, later = kept + 1, later + (other < chosen)
            work += (end - first) * (width + 1)
            if is_elsewhere:
                continue
            must[frames[depth, _MUST]] = candidates[chosen] >> 32
            child = depth + 1
            frames[child, _FIRST], frames[child, _LATER], frames[child, _END] = end, later, kept
            frames[child, _NEXT], frames[child, _WORDS], frames[child, _BITS] = kept, width, top
            frames[child, _MUST], frames[child, _MAY] = frames[depth, _MUST] + 1, optional

        state[DEPTH] = depth = depth + 1
        needed, optional = frames[depth, _MUST], frames[depth, _MAY]
        fixed, free = (needed + optional, 0) if whole else (needed, optional)
        is_within = kind == MAXIMAL and frames[depth, _END] > frames[depth, _FIRST]
        stands_for = 0.0 if is_within else _sets_of(fixed, free, smallest, largest)
        counts[nodes], sets[nodes] = count, stands_for
        musts[nodes], mays[nodes] = (fixed, free) if stands_for else (0, 0)
        for i in range(needed + optional if stands_for else 0):
            items[written] = must[i] if i < needed else may[i - needed]
            written += 1
        nodes += 1
    return nodes, written


@long_kernel
def expand(
    stop: Stop, nodes: Nodes, codes: Codes, smallest: int, largest: int, ends: Integers, counts: Codes, out: Codes
) -> None:
    """Write out each set of the nodes, as rising codes. ends[0] is where the first starts."""
    room = 1
    for node in range(len(nodes.counts)):
        room = max(room, nodes.must[node] + nodes.may[node] + 1)
    keys, taken = np.empty(room, np.int64), np.empty(room, np.int64)
    read, row, written = 0, 0, ends[0]
    for node in range(len(nodes.counts)):
        if nodes.sets[node] == 0.0:
            continue
        must, may = nodes.must[node], nodes.may[node]
        for i in range(must + may):
            keys[i] = 2 * np.int64(codes[nodes.items[read + i]]) + (i >= must)
        read += must + may
        sort(keys, 0, must + may)
        for extra in range(max(smallest - must, 0), min(may, largest - must) + 1):
            for i in range(extra):
                taken[i] = i
            taken[extra] = may
            while True:  # each choice of `extra` among the optional items
                if stopped(stop):
                    return
                passed = chosen = 0
                for i in range(must + may):
                    is_optional = keys[i] & 1
                    is_chosen = is_optional & (taken[chosen] == passed)
                    passed, chosen = passed + is_optional, chosen + is_chosen
                    if is_chosen or not is_optional:
                        out[written] = keys[i] >> 1
                        written += 1
                counts[row], ends[row + 1] = nodes.counts[node], written
                row += 1
                i = 0
                while i < extra and taken[i] + 1 == taken[i + 1]:
                    taken[i] = i
                    i += 1
                if i == extra:
                    break
                taken[i] += 1


@kernel
def items_in(nodes: Nodes, smallest: int, largest: int) -> int:
    """The summed sizes of the sets of the nodes."""
    total = 0.0
    for node in range(len(nodes.counts)):
        must, may = nodes.must[node], nodes.may[node]
        total += must * nodes.sets[node] + (may * _sets_of(must + 1, may - 1, smallest, largest) if may else 0.0)
    return int(total)
