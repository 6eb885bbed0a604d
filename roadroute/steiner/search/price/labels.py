"""The inner loops: labelling of ng-routes, and the listing of routes that serve no stop twice.

A label is a partial route. It can be at its node from ``CLOCK`` on, and until ``FREE`` without paying for a
wait. Either loop runs backwards on a mirrored ``Course``, in which times are negated.
"""

import math
from typing import NamedTuple

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.engine import inlined

COST, CLOCK, FREE, LOAD, VALUE = range(5)  # Store.real. The cost is reduced, and the value is not.
NODE, PARENT, NEXT, MEMORY, ODD = range(5)  # Store.whole. From ODD on, a bit for each subset row.
WORDS, BITS = 2, 62
MODULUS = 67  # the powers of two up to 2**65 leave different remainders
COUNT, CURSOR = range(2)  # Store.state
DONE, PAUSED, FULL = range(3)
BUCKETS = 512
_NOISE = 1e-13


class Course(NamedTuple):
    first: Ints  # the arcs of a node start here
    head: Ints
    felt: Ints  # the bits of the tail's memory that bar the head or live on there; arcs with none come last
    arc: Floats  # the columns are those of a label
    opens: Floats
    closes: Floats
    load: Floats
    origin: float
    free: float  # at the start
    horizon: float
    last_opening: float  # no wait comes after it
    rate: float
    slack: float
    grain: float  # a label that gains no more over another is dropped; exact only at zero


class LabelRules(NamedTuple):
    """What a label remembers."""

    near: Ints  # [node, k]: the nodes that are remembered there; itself first
    bit: Ints  # [node, other]: the other's bit in that memory, or 0
    members: Ints  # [node, word]: the subset rows that count it
    kept: Ints  # and those that are not forgotten there
    price: Floats  # [word, bit % MODULUS]


class Store(NamedTuple):
    real: Floats
    whole: Ints
    state: Ints
    waiting: Ints  # the first label of each bucket of time; for listing, of each hash
    best: Ints  # [node, bucket]
    front: Ints  # [node, k]: the labels that may yet beat others, cheapest first, and their memories
    front_real: Floats  # their costs, and until when they are free
    width: Ints
    excess: Ints  # see `_nearly_beaten`


@inlined
def _toll(price: Floats, word: int, bits: int) -> float:
    total = 0.0
    while bits:
        lowest = bits & -bits
        total += price[word, lowest % MODULUS]
        bits ^= lowest
    return total


@inlined
def _bucket(course: Course, elapsed: float) -> int:
    return max(
        0, min(int(elapsed / (abs(course.horizon - course.origin) + course.slack) * BUCKETS), BUCKETS - 1)
    )


@inlined
def _drive(course: Course, real: Floats, rest: Floats, label: int, arc: int, new: int) -> float:
    """Write the new label's amounts, and return the least cost of a route that begins so."""
    head = course.head[arc]
    clock = max(real[label, CLOCK] + course.arc[arc, CLOCK], course.opens[head])
    load = real[label, LOAD] + course.load[head]
    if clock > course.closes[head] + course.slack or load > 1:
        return math.inf
    free = real[label, FREE] + course.arc[arc, FREE]
    wait = course.rate * max(course.opens[head] - free, 0.0)
    cost = real[label, COST] + course.arc[arc, COST] + wait
    free = min(max(free, course.opens[head]), course.closes[head], course.last_opening)
    real[new, COST], real[new, CLOCK], real[new, FREE], real[new, LOAD] = cost, clock, free, load
    real[new, VALUE] = real[label, VALUE] + course.arc[arc, VALUE] + wait
    if not head:
        return float(cost)
    left = _bucket(course, course.horizon - clock + 2 * course.slack)
    return float(cost + max(rest[head, left, 0], rest[head, left, 1] - course.rate * free))


@inlined
def _count(rules: LabelRules, whole: Ints, label: int, head: int, new: int) -> float:
    """Every second member of a subset costs that row's price."""
    toll = 0.0
    for word in range(WORDS):
        odd = whole[label, ODD + word] & rules.kept[head, word]
        toll += _toll(rules.price, word, odd & rules.members[head, word])
        whole[new, ODD + word] = odd ^ rules.members[head, word]
    return toll


@inlined
def _cheaper(rules: LabelRules, real: Floats, whole: Ints, one: int, other: int, wait: float) -> bool:
    """Whether one label stays the cheaper, whichever subsets come."""
    room = real[other, COST] - real[one, COST] - wait
    for word in range(WORDS):
        if room >= 0:
            room -= _toll(rules.price, word, whole[one, ODD + word] & ~whole[other, ODD + word])
    return bool(room >= 0)


@inlined
def _wait(course: Course, real: Floats, one: int, other: int) -> float:
    """The most that one label may come to pay for waiting, beyond what the other does."""
    return float(course.rate * max(real[other, FREE] - real[one, FREE], 0.0))


@inlined
def _sooner(course: Course, real: Floats, one: int, other: int) -> bool:
    return bool(real[one, CLOCK] <= real[other, CLOCK] + _NOISE * (course.horizon - course.origin))


@inlined
def _covers(course: Course, rules: LabelRules, store: Store, one: int, other: int, wait: float) -> bool:
    """Whether one label is as good as the other in all but its memory."""
    real = store.real
    if real[one, LOAD] > real[other, LOAD] + _NOISE or not _sooner(course, real, one, other):
        return False
    return _cheaper(rules, real, store.whole, one, other, wait)


@inlined
def _beaten(course: Course, rules: LabelRules, store: Store, node: int, label: int, exact: bool) -> bool:
    cost, free, forgotten = store.real[label, COST], store.real[label, FREE], ~store.whole[label, MEMORY]
    for place in range(store.width[node]):
        room = cost - store.front_real[node, place, 0] + course.grain
        if room < 0:
            break
        if exact and store.front[node, place, 1] & forgotten:
            continue
        wait = course.rate * max(free - store.front_real[node, place, 1], 0.0)
        if wait <= room and (
            not exact
            or _covers(course, rules, store, store.front[node, place, 0], label, wait - course.grain)
        ):
            return True
    return False


@inlined
def _nearly_beaten(course: Course, rules: LabelRules, store: Store, node: int, label: int) -> int:
    """Note what the labels that would beat it remember besides, and say how many there are.

    Over an arc that feels none of that, such a label does all that this one could.
    """
    cost, free, count = store.real[label, COST], store.real[label, FREE], 0
    for place in range(store.width[node]):
        room = cost - store.front_real[node, place, 0]
        if room <= 0 or count == store.excess.shape[0]:
            break
        wait = course.rate * max(free - store.front_real[node, place, 1], 0.0)
        excess, known = store.front[node, place, 1] & ~store.whole[label, MEMORY], wait > room
        for other in range(count):
            known = known or not store.excess[other] & ~excess
        if not known and _covers(course, rules, store, store.front[node, place, 0], label, wait):
            store.excess[count], count = excess, count + 1
    return count


@inlined
def _move(store: Store, node: int, source: int, place: int) -> None:
    for column in range(2):
        store.front[node, place, column] = store.front[node, source, column]
        store.front_real[node, place, column] = store.front_real[node, source, column]


@inlined
def _admit(course: Course, rules: LabelRules, store: Store, node: int, label: int, exact: bool) -> None:
    """Labels to come are no sooner than this one, so a rival that is no better by then leaves the front."""
    real, whole, front, amounts = store.real, store.whole, store.front, store.front_real
    cost, free, memory, kept = real[label, COST], real[label, FREE], whole[label, MEMORY], 0
    now = min(real[label, CLOCK], free)
    for place in range(store.width[node]):
        rival, until = front[node, place, 0], amounts[node, place, 1]
        wait = course.rate * (max(until - free, 0.0) - max(now - until, 0.0))
        stays = cost + wait > amounts[node, place, 0]
        if exact and not stays:
            stays = memory & ~front[node, place, 1] != 0 or real[label, LOAD] > real[rival, LOAD] + _NOISE
            stays = stays or not _cheaper(rules, real, whole, label, rival, wait)
        if stays:
            _move(store, node, place, kept)
            kept += 1
        elif until >= now and (not exact or _sooner(course, real, label, rival)):
            whole[rival, NODE] = -node
    place = kept = min(kept, front.shape[1] - 1)
    while place and amounts[node, place - 1, 0] > cost:
        _move(store, node, place - 1, place)
        place -= 1
    front[node, place, 0], front[node, place, 1], store.width[node] = label, memory, kept + 1
    amounts[node, place, 0], amounts[node, place, 1] = cost, free


@inlined
def _queue(
    course: Course, rules: LabelRules, store: Store, come: Floats, label: int, new: int, exact: bool
) -> bool:
    """Finish a new label, and put it in its bucket unless another beats it."""
    real, whole = store.real, store.whole
    node, head, cost = whole[label, NODE], whole[new, NODE], real[new, COST]
    slot = _bucket(course, real[new, CLOCK] - course.origin)
    if exact:
        come[head, slot, 0] = min(come[head, slot, 0], cost)
        come[head, slot, 1] = min(come[head, slot, 1], cost - course.rate * real[new, FREE])
    real[new, COST] += _count(rules, whole, label, head, new)
    memory, old, place = 1, whole[label, MEMORY], 0
    while old:
        memory |= (old & 1) * rules.bit[head, rules.near[node, place]]
        old, place = old >> 1, place + 1
    whole[new, MEMORY], rival = memory, store.best[head, slot]
    if _beaten(course, rules, store, head, new, exact):
        return False
    wait = _wait(course, real, rival, new)
    if not rival or real[new, COST] < real[rival, COST]:
        store.best[head, slot] = new
    elif real[rival, COST] + wait <= real[new, COST] and (
        not exact or (not whole[rival, MEMORY] & ~memory and _covers(course, rules, store, rival, new, wait))
    ):
        return False
    whole[new, NEXT], store.waiting[slot] = store.waiting[slot], new
    return True


def spread(
    course: Course,
    rules: LabelRules,
    store: Store,
    rest: Floats,
    come: Floats,
    through: Floats,
    limit: float,
    until: int,
    exact: bool,
    steps: int,
) -> int:
    """Extend the labels of the buckets before ``until`` into all routes that may cost under ``limit``.

    ``rest`` bounds what is left from each node with so much time to spare, and ``come`` gets the same for
    the mirrored course. ``through`` gets a bound on the routes over each arc. Unless ``exact``, a cheaper
    label beats another whatever it remembers. It pauses after about so many ``steps``.
    """
    real, whole, state = store.real, store.whole, store.state
    while state[CURSOR] < until:
        bucket = state[CURSOR]
        label = batch = store.waiting[bucket]
        store.waiting[bucket] = -1
        if batch < 0:
            state[CURSOR] += 1
            continue
        while label >= 0:
            node = whole[label, NODE]
            steps -= store.width[abs(node)] // 4
            if node > 0 and _beaten(course, rules, store, node, label, exact):
                whole[label, NODE] = -node
            elif node > 0:
                _admit(course, rules, store, node, label, exact)
            label = whole[label, NEXT]
        while batch >= 0:
            label, batch = batch, whole[batch, NEXT]
            node = whole[label, NODE]
            if node < 0:
                continue
            rivals = _nearly_beaten(course, rules, store, node, label) if exact else 0
            for arc in range(course.first[node], course.first[node + 1]):
                head, new, felt = course.head[arc], state[COUNT], course.felt[arc]
                if rivals and not felt:
                    break
                idle = whole[label, MEMORY] & rules.bit[node, head] != 0
                for rival in range(rivals):
                    idle = idle or not store.excess[rival] & felt
                steps -= 1
                least = math.inf if idle else _drive(course, real, rest, label, arc, new)
                if least >= limit:
                    continue
                through[arc] = min(through[arc], least)
                whole[new, NODE], whole[new, PARENT] = head, label
                steps -= store.width[head] // 4
                if head and not _queue(course, rules, store, come, label, new, exact):
                    continue
                state[COUNT] += 1
                if state[COUNT] == real.shape[0]:
                    return FULL
        if steps < 0:
            return PAUSED
    return DONE


def list_all(
    course: Course,
    rules: LabelRules,
    store: Store,
    served: Ints,
    keys: Ints,
    rest: Floats,
    limit: float,
    steps: int,
) -> int:
    """Every route under ``limit`` that serves no node twice, or one with the same nodes that is no worse.

    Labels are extended in the order of their making, so by length. Their memory is a hash of ``served``.
    """
    real, whole, state, words = store.real, store.whole, store.state, served.shape[1]
    while state[CURSOR] < state[COUNT]:
        label = state[CURSOR]
        node = whole[label, NODE]
        if steps < 0:
            return PAUSED
        state[CURSOR] += 1
        if label and node <= 0:
            continue
        steps -= course.first[node + 1] - course.first[node]
        for arc in range(course.first[node], course.first[node + 1]):
            head, new = course.head[arc], state[COUNT]
            if served[label, head // BITS] >> head % BITS & 1:
                continue
            if _drive(course, real, rest, label, arc, new) >= limit:
                continue
            real[new, COST] += _count(rules, whole, label, head, new)
            whole[new, NODE], whole[new, PARENT] = head, label
            whole[new, MEMORY] = whole[label, MEMORY] ^ keys[head]
            for word in range(words):
                served[new, word] = served[label, word]
            served[new, head // BITS] |= (head > 0) << head % BITS
            slot = (whole[new, MEMORY] ^ keys[head] >> 7) % store.waiting.shape[0]
            rival, beaten = store.waiting[slot], False
            while rival > label and not beaten:
                steps -= 1
                alike = whole[rival, NODE] == head
                for word in range(words):
                    alike = alike and served[rival, word] == served[new, word]
                if alike and _as_good(course, rules, store, rival, new, head):
                    beaten = True
                elif alike and _as_good(course, rules, store, new, rival, head):
                    whole[rival, NODE] = -1
                rival = whole[rival, NEXT]
            if not beaten:
                whole[new, NEXT], store.waiting[slot] = store.waiting[slot], new
                state[COUNT] += 1
                if state[COUNT] == real.shape[0]:
                    return FULL
    return DONE


@inlined
def _as_good(course: Course, rules: LabelRules, store: Store, one: int, other: int, node: int) -> bool:
    """In value, and in reduced cost too, or the limit could cut off what takes the other's place."""
    real = store.real
    if not node:
        return bool(real[one, VALUE] <= real[other, VALUE])
    wait = _wait(course, real, one, other)
    return real[one, VALUE] + wait <= real[other, VALUE] and _covers(course, rules, store, one, other, wait)
