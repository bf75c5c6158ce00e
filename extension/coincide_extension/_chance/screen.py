"""Counts pairs, and keeps only those that could be a finding, so that memory grows with the findings.

No pair is tested here. Each gets a lower bound on its p-value, and from that the least rank at which it could pass any
correction: bound x family / max_q. A first pass counts the pairs by that rank, which bounds the number of findings. A
second keeps the pairs within it, and among them are all that decide a finding's q-value. The first keeps those of low
rank too, which mostly spares the second its counting.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from coincide_extension._base.arrays import Codes, Floats, Integers, Lists, as_lists
from coincide_extension._base.checks import MOST_CODES, MOST_PARTS, require, require_same_length, require_within
from coincide_extension._base.handover import leave, taken
from coincide_extension._base.jit import Stop, bit_count, long_kernel, stopped
from coincide_extension._baskets.counting import in_turns
from coincide_extension._baskets.packed import gathered
from coincide_extension._chance.profiles import Profiles, columns_of, mark, pair_sums, profiles_of
from coincide_extension._tables.bounds import least_p, surprise_needed

_STEPS = 8  # of the histogram, for each doubling of the rank
_BINS = 64 * _STEPS
_KEPT_BIN = 21 * _STEPS  # two million findings
_ID, _COUNT, _N, _FAMILY, _LEADS, _GROUP, _REACH = range(7)


class _Words(NamedTuple):
    """Cells whose block is a basket, or a word of up to 64."""

    items: Codes  # rising within a block
    bits: Integers
    ends: Codes  # of each cell's block
    item_starts: Codes
    cells: Codes  # of each item


class _Items(NamedTuple):
    margins: Floats  # a row for each id. No pair is expected to meet more than the product of its items' reach
    by_reach: Integers  # group by group, the greatest first
    places: Integers  # where each item's group starts there


class _Terms(NamedTuple):
    max_q: float
    shrinks: bool  # whether a design effect may make the table smaller
    wants_apart: bool


class _Job(NamedTuple):
    words: _Words
    profiles: Profiles
    items: _Items
    terms: _Terms
    shares: list[Integers]
    ranks: Integers  # a histogram for each part
    kept: dict[int, Codes]  # and its pairs up to _KEPT_BIN, each with its bin


@long_kernel
def _screen(
    stop: Stop,
    words: _Words,
    profiles: Profiles,
    items: _Items,
    terms: _Terms,
    ranks: Integers,
    last_bin: int,
    firsts: Integers,
    out: Codes,
) -> tuple[int, int]:
    """Add each hopeful pair to `ranks`, and write it if its bin is `last_bin` or earlier."""
    margins, max_q = items.margins, terms.max_q
    tally, seen = np.zeros(len(margins), np.int32), np.zeros(len(margins) + 1, np.int32)
    rows = np.full(profiles.n_strata, -1, np.int64)
    needed, (starts, strata, values, _) = surprise_needed(max_q, terms.shrinks), profiles
    done = written = 0
    while done < len(firsts) and written + len(tally) <= out.shape[1] and not stopped(stop):
        first, met = firsts[done], 0
        for own in words.cells[words.item_starts[first] : words.item_starts[first + 1]]:
            bits = words.bits[own]
            for cell in range(own + 1, words.ends[own]):
                second, both = np.uint64(words.items[np.uint64(cell)]), bit_count(bits & words.bits[np.uint64(cell)])
                seen[np.uint64(met)] = second
                met += (tally[second] == 0) & (both > 0)
                tally[second] += both
        # The p-value of never meeting is at least 1 - expected, by Markov's inequality.
        for other in items.by_reach[items.places[first] : len(margins) * terms.wants_apart]:
            if margins[other, _GROUP] != margins[first, _GROUP]:
                break
            if 1.000001 * margins[first, _REACH] * margins[other, _REACH] < 1 - max_q:
                break
            seen[met] = other
            met += other > first and tally[other] == 0
        mark(profiles, first, rows)
        n_a, n, family = margins[first, _COUNT], margins[first, _N], margins[first, _FAMILY]
        for other in seen[:met]:
            n_ab, tally[other] = tally[other], 0
            mean, _ = pair_sums(starts, strata, values, first, other, rows)
            if n_ab <= mean and not terms.wants_apart and max_q <= 0.25:  # its p-value is above that
                continue
            bound = least_p(float(n_ab), n_a, margins[other, _COUNT], n, mean, terms.shrinks, needed)
            if bound <= max_q:
                rank = max(bound * family / max_q, 1.0) if bound else 1.0
                place = np.int64(min(_STEPS * np.log2(rank), _BINS - 1.0))
                ranks[place] += 1
                out[0, written], out[1, written], out[2, written], out[3, written] = first, other, n_ab, place
                written += int(place <= last_bin)
        done += 1
    return done, written


def _words(blocks: Codes, ids: Codes, bits: Integers, room: int) -> _Words:
    places = np.arange(len(ids), dtype=np.int32)
    by_item = gathered(ids, places, room)[1]
    starts, order = gathered(blocks[by_item], by_item, blocks.max() + 1)
    return _Words(ids[order], bits[order], starts[blocks[order] + 1], *gathered(ids[order], places, room))


def plan(
    blocks: Lists,
    ids: Lists,
    bits: Lists,
    profiled: Lists,
    strata: Lists,
    values: Lists,
    margins: Lists,
    terms: Lists,
    parts: Integers,
) -> Integers:
    """For one row of cells, profiles and margins, a ticket that each part gives to `survey` and then to `screened`."""
    require_same_length(blocks[1], ids[1], bits[1])
    require_within(parts, 1, MOST_PARTS, "a number of parts")
    described = columns_of(margins)
    require(len(parts) == 1 and described.shape[1] == 7 and len(terms[1]) == 3, "one row of margins and terms")
    require_within(terms[1], 0, 1, "terms")
    require(np.isfinite(described).all() and (described[:, _FAMILY] >= 0).all(), "finite margins")
    for codes in (blocks[1], ids[1], profiled[1], described[:, _ID]):
        require_within(codes, 0, MOST_CODES, "codes")
    room = int(max(ids[1].max(), profiled[1].max(), described[:, _ID].max())) + 1
    items = np.zeros((room, 7), np.float64)
    items[described[:, _ID].astype(np.int64)] = described
    by_reach = np.lexsort((-items[:, _REACH], items[:, _GROUP])).astype(np.int64)
    places = np.searchsorted(items[by_reach, _GROUP], items[:, _GROUP]).astype(np.int64)
    firsts = np.flatnonzero(items[:, _LEADS])
    job = _Job(
        _words(blocks[1], ids[1], bits[1], room),
        profiles_of(profiled, strata, values, room),
        _Items(items, by_reach, places),
        _Terms(float(terms[1][0]), bool(terms[1][1]), bool(terms[1][2])),
        [firsts[part :: parts[0]].copy() for part in range(parts[0])],
        np.zeros((parts[0], _BINS), np.int64),
        {},
    )
    return np.array([leave(job, 2 * parts[0])], np.int64)


def _pass(job: _Job, part: int, ranks: Integers, last_bin: int) -> Codes:
    work = partial(_screen, job.words, job.profiles, job.items, job.terms, ranks, last_bin)
    return in_turns(work, job.shares, part, len(job.items.margins), 4, np.int32)


def survey(tickets: Integers, parts: Integers) -> Integers:
    """Counts each part's pairs by rank, and gives the tickets back."""
    for ticket, part in zip(tickets, parts, strict=True):
        with taken(ticket, _Job) as job:
            job.kept[part] = _pass(job, part, ranks := np.zeros(_BINS, np.int64), _KEPT_BIN)
            job.ranks[part] = ranks
    return tickets


def screened(tickets: Integers, parts: Integers) -> Lists:
    """For each part, the pairs that could be findings: both items, and their count."""
    rows = []
    for ticket, part in zip(tickets, parts, strict=True):
        with taken(ticket, _Job) as job:
            reached = np.flatnonzero(
                np.cumsum(job.ranks.sum(0), dtype=np.int64) >= 2 ** (np.arange(_BINS, dtype=np.float64) / _STEPS)
            )
            pairs, last_bin = job.kept.pop(part, None), int(reached.max(initial=0))
            if pairs is None or last_bin > _KEPT_BIN:
                pairs = _pass(job, part, np.zeros(_BINS, np.int64), last_bin)
            rows.append(tuple(pairs[:3, pairs[3] <= last_bin]))
    return as_lists(rows)
