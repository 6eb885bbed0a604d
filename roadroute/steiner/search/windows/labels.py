"""The inner loop of labelling: extends the partial tours of one level by one leg each.

A label remembers groups as bits. If it remembers them all, the search is exact. If it keeps only
those near its last point (an ng-route), it may serve a group twice, and the search gives a bound.

Where duty is paid, a label's value holds for any start from its time until its ``UNTIL``, by leaving
later. A start after that takes paid waiting.
"""

import math
from typing import NamedTuple

from roadroute.arrays import Bools, Floats, Ints
from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.search.instance import NEVER
from roadroute.steiner.search.waiting import first_start

WORD_BITS = 62
WORD = (1 << WORD_BITS) - 1
FULL_COUNT, OVERFULL = 0x7F, 0x808080808080  # of the bytes of a tally
POINT, PARENT, LEG, NEXT, TALLY = range(5)  # columns of Labels.links
TIME, TICK, VALUE, SPEND, LOAD, ESTIMATE, UNTIL = range(7)  # columns of Labels.sums
STEPS_PER_LEG, STEPS_PER_LABEL = 2, 12
UNTIL_GRAIN = 0.125  # of the grain of time; finer, as any slack in it is waiting left unpaid


class Labels(NamedTuple):
    """A row for each label. A dominated one has an infinite estimate."""

    links: Ints
    sums: Floats
    bits: Ints


class Transitions(NamedTuple):
    """The legs by tail, and the windows and range of levels of each point."""

    first: Ints
    head: Ints
    time: Floats
    slowest: Floats  # of the legs that a move stands for
    opens: Floats
    closes: Floats
    due: Floats  # the last close, without the allowance for rounding
    levels: Ints
    last_opening: float  # nothing is waited for after it


class Tallies(NamedTuple):
    """A label counts its visits to each cluster in one byte, which is full once all its stops are served."""

    unit: Ints  # what each point adds
    start: int
    full: int


class Masks(NamedTuple):
    """Sets of groups: the first four for each point, the others for all."""

    own: Ints  # its group, which must not have been served
    needs: Ints  # must have been served
    keeps: Ints  # still remembered once it is served
    marks: Ints  # remembered from then on
    lasting: Ints  # never forgotten
    urgent: Ints  # have a deadline
    tallies: Tallies


class Deadlines(NamedTuple):
    """For each point, the groups that are out of reach once its service starts after ``time``, by time."""

    first: Ints
    time: Floats
    group: Ints


class LabelPrices(NamedTuple):
    """What each leg adds to a label, and what counts against it."""

    value: Floats
    spend: Floats
    load: Floats
    forfeit: Floats  # for each group, the value of leaving it out
    budget: float
    capacity: float
    per_spend: float
    per_load: float
    offset: float
    grain: float  # times in the same multiple of it count as equal; 0 for none
    per_wait: float


class Completions(NamedTuple):
    """Labels from the other end, by level and point, and then by value."""

    first: Ints
    time: Floats
    until: Floats
    value: Floats
    bits: Ints
    tally: Ints  # what a label must have before its last point, or -1 for any
    cover: Ints  # groups that either a label or its completion must hold
    fewest: int  # legs of a whole tour
    most: int


@inlined
def _admits(masks: Masks, bits: Ints, label: int, point: int) -> bool:
    for word in range(len(masks.lasting)):
        held = bits[label, word]
        if held & masks.own[point, word] or masks.needs[point, word] & ~held:
            return False
    return True


@inlined
def _remember(masks: Masks, old: Ints, parent: int, new: Ints, label: int, point: int) -> bool:
    """Fill in a label's memory, and say whether a deadline may still lie ahead of it."""
    waiting = 0
    for word in range(len(masks.lasting)):
        new[label, word] = (old[parent, word] & masks.keeps[point, word]) | masks.marks[point, word]
        waiting |= masks.urgent[word] & ~new[label, word]
    return waiting != 0


@inlined
def _expire(
    deadlines: Deadlines, prices: LabelPrices, bits: Ints, label: int, point: int, time: float
) -> float:
    """Write off the groups that are now out of reach, and return what that forfeits."""
    forfeit = 0.0
    for entry in range(deadlines.first[point], deadlines.first[point + 1]):
        if deadlines.time[entry] >= time or forfeit == math.inf:
            break
        group = deadlines.group[entry]
        word, bit = group // WORD_BITS, 1 << (group % WORD_BITS)
        if not bits[label, word] & bit:
            bits[label, word] |= bit
            forfeit += prices.forfeit[group]
    return forfeit


@inlined
def _completion(
    table: Completions, masks: Masks, new: Labels, label: int, level: int, most: float, per_wait: float
) -> tuple[float, int]:
    """The least value, if below ``most``, at which a label can be finished, and the steps taken."""
    point, time, steps = new.links[label, POINT], new.sums[label, TIME], 0
    best, tally = math.inf, new.links[label, TALLY] - masks.tallies.unit[point]
    for rest in range(max(0, table.fewest - level), table.most - level + 1):
        cell = rest * len(masks.own) + point
        for entry in range(table.first[cell], table.first[cell + 1]):
            steps += 1
            if table.value[entry] >= most:
                break
            if time + table.time[entry] > 0 or 0 <= table.tally[entry] != tally:
                continue
            clash = 0
            for word in range(len(masks.lasting)):
                ours, theirs = new.bits[label, word], table.bits[entry, word]
                clash |= (ours & theirs & ~masks.own[point, word]) | (table.cover[word] & ~(ours | theirs))
            if not clash:
                wait = -table.until[entry] - new.sums[label, UNTIL] if per_wait else 0.0
                value = table.value[entry] + per_wait * max(wait, 0.0)
                if value < most:
                    best = most = value
    return best, steps


@inlined
def _slot(masks: Masks, new: Labels, label: int, slots: int) -> int:
    code: int = (new.links[label, POINT] + (new.links[label, TALLY] << 10)) * 0x1F3D5B79A1C3E5 & WORD
    for word in range(len(masks.lasting)):
        code = (code ^ (new.bits[label, word] & masks.lasting[word])) * 0x2545F4914F6CDD1D & WORD
        code ^= code >> 31
    return code & (slots - 1)


@inlined
def _dominates(masks: Masks, new: Labels, one: int, other: int, prices: LabelPrices) -> bool:
    """Whether ``one`` can stand in for ``other``. If so it takes over better times within its grain."""
    sums = new.sums
    if sums[one, VALUE] > sums[other, VALUE] or sums[one, TICK] > sums[other, TICK]:
        return False
    until = sums[one, UNTIL]
    if until < sums[other, UNTIL]:
        # It may wait for as long as it is cheaper.
        reach = until + (sums[other, VALUE] - sums[one, VALUE]) / prices.per_wait
        if reach < sums[other, UNTIL]:
            grain = UNTIL_GRAIN * prices.grain
            if not grain or reach // grain < sums[other, UNTIL] // grain:
                return False
            until += sums[other, UNTIL] - reach
    for word in range(len(masks.lasting)):
        ours, theirs = new.bits[one, word], new.bits[other, word]
        if ours & ~theirs or theirs & ~ours & masks.lasting[word]:
            return False
    if sums[one, SPEND] > sums[other, SPEND] or sums[one, LOAD] > sums[other, LOAD]:
        return False
    if new.links[one, POINT] != new.links[other, POINT] or new.links[one, TALLY] != new.links[other, TALLY]:
        return False
    sums[one, TIME], sums[one, UNTIL] = min(sums[one, TIME], sums[other, TIME]), until
    sums[one, ESTIMATE] = min(sums[one, ESTIMATE], sums[other, ESTIMATE])
    return True


@inlined
def _insert(masks: Masks, new: Labels, label: int, slots: Ints, prices: LabelPrices) -> tuple[bool, int]:
    """File a label unless it is dominated, and drop those that it dominates. Also counts the steps."""
    slot = _slot(masks, new, label, len(slots))
    previous, rival, steps = -1, slots[slot], 0
    while rival >= 0:
        steps += 2 if steps < 500 else 12  # a long list no longer fits the processor's cache
        if _dominates(masks, new, rival, label, prices):
            return False, steps
        following = new.links[rival, NEXT]
        if not _dominates(masks, new, label, rival, prices):
            previous = rival
        else:
            new.sums[rival, ESTIMATE] = math.inf
            if previous < 0:
                slots[slot] = following
            else:
                new.links[previous, NEXT] = following
        rival = following
    if previous < 0:  # the oldest come first, as they are the likeliest to dominate
        slots[slot] = label
    else:
        new.links[previous, NEXT] = label
    new.links[label, NEXT] = -1
    return True, steps


def extend(
    moves: Transitions,
    masks: Masks,
    deadlines: Deadlines,
    prices: LabelPrices,
    table: Completions,
    old: Labels,
    new: Labels,
    slots: Ints,
    used: Bools,
    level: int,
    cutoff: float,
    parent: int,
    filed: int,
    count: int,
    most_steps: int,
) -> tuple[int, int, int]:
    """Extend ``old`` from ``parent`` on, until ``new`` is full or the steps are spent.

    ``new`` holds ``count`` labels, the first ``filed`` of them already in ``slots``. Legs that give
    an estimate below ``cutoff`` are marked as ``used``. Returns the next parent, the count and the steps.
    """
    for label in range(filed, count):
        slot = _slot(masks, new, label, len(slots))
        new.links[label, NEXT], slots[slot] = slots[slot], label
    steps = 0
    while parent < len(old.links) and steps < most_steps:
        tail = old.links[parent, POINT]
        if count + moves.first[tail + 1] - moves.first[tail] > len(new.links):
            break
        for leg in range(moves.first[tail], moves.first[tail + 1]):
            steps += STEPS_PER_LEG
            point = moves.head[leg]
            if not moves.levels[point, 0] <= level <= moves.levels[point, 1]:
                continue
            tally = old.links[parent, TALLY] + masks.tallies.unit[point]
            if tally & OVERFULL or not _admits(masks, old.bits, parent, point):
                continue
            time = first_start(moves.opens, moves.closes, point, old.sums[parent, TIME] + moves.time[leg])
            spend, load = (
                old.sums[parent, SPEND] + prices.spend[leg],
                old.sums[parent, LOAD] + prices.load[leg],
            )
            if time == math.inf or spend > prices.budget or load > prices.capacity:
                continue
            steps += STEPS_PER_LABEL
            value, until = old.sums[parent, VALUE] + prices.value[leg], 0.0
            if prices.per_wait:
                until = old.sums[parent, UNTIL] + moves.slowest[leg]
                value += prices.per_wait * max(time - until, 0.0)
                until = max(time, min(until, moves.due[point]))
                until = NEVER if until >= moves.last_opening else until
            if not _remember(masks, old.bits, parent, new.bits, count, point):
                time = -NEVER  # the clock no longer tells labels apart
            value += _expire(deadlines, prices, new.bits, count, point, time)
            so_far = value + prices.per_spend * spend + prices.per_load * load + prices.offset
            if so_far == math.inf:
                continue
            new.links[count, POINT], new.links[count, TALLY], new.sums[count, TIME] = point, tally, time
            new.sums[count, UNTIL] = until
            rest, looked = _completion(table, masks, new, count, level, cutoff - so_far, prices.per_wait)
            steps += looked
            if rest == math.inf:
                continue
            used[leg] = True
            new.links[count, PARENT], new.links[count, LEG] = parent, leg
            new.sums[count, VALUE], new.sums[count, ESTIMATE] = value, so_far + rest
            new.sums[count, SPEND], new.sums[count, LOAD] = spend, load
            ticking = prices.grain > 0 and abs(time) < 1e15 * prices.grain
            new.sums[count, TICK] = math.floor(time / prices.grain) * prices.grain if ticking else time
            kept, looked = _insert(masks, new, count, slots, prices)
            count += kept
            steps += looked
        parent += 1
    return parent, count, steps
