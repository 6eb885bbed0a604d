"""Compulsory breaks that may be taken anywhere along a leg. The schedule and the heuristic share this.

A vehicle's *stage* is the set of halts that it has taken. Stages are numbered from none, 0, to all.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from roadroute.arrays import Floats
from roadroute.steiner.jit.engine import inlined
from roadroute.steiner.problem import Halt, Vehicle, lenient

SOURCE, TARGET, HALT, DURATION, LOADS = range(5)  # the columns of a move from one stage to another
CLOCKS = 4  # for each stage: its own, and three to work in


@lru_cache(1024)
def _moves(halts: tuple[Halt, ...]) -> list[tuple[int, int, int]]:
    """Sorted by their sources, each of which is below its target."""
    stages, numbers, moves = [frozenset[int]()], dict[frozenset[int], int](), []
    for source, taken in enumerate(stages):
        for number, halt in enumerate(halts):
            if number not in taken and halt.after <= taken:
                target = numbers.setdefault(taken | {number}, len(stages))
                stages += [taken | {number}] * (target == len(stages))
                moves.append((source, target, number))
    return moves


def last_stage(vehicle: Vehicle) -> int:
    return _moves(vehicle.halts)[-1][TARGET] if vehicle.halts else 0


def halt_tables(fleet: Sequence[Vehicle], units: int) -> tuple[Floats, Floats]:
    """For each vehicle, its moves and the windows of its halts. Spare moves have no finite source."""
    moves = np.full((len(fleet), max(1, *(len(_moves(v.halts)) for v in fleet)), LOADS + units), np.inf)
    widest = max((len(halt.windows) for vehicle in fleet for halt in vehicle.halts), default=1)
    windows = np.full((len(fleet), max(1, *(len(v.halts) for v in fleet)), widest, 2), -np.inf)
    for kind, vehicle in enumerate(fleet):
        for number, halt in enumerate(vehicle.halts):
            windows[kind, number, : len(halt.windows)] = [(a, lenient(b)) for a, b in halt.windows]
        for number, move in enumerate(_moves(vehicle.halts)):
            halt = vehicle.halts[move[HALT]]
            row = *move, halt.duration, *(most if vehicle.exact else lenient(most) for most in halt.max_loads)
            moves[kind, number, : len(row)] = row
    return moves, windows


@inlined
def drive_leg(
    clocks: Floats,
    moves: Floats,
    windows: Floats,
    kind: int,
    last: int,
    cargo: Floats,
    row: int,
    leg: int,
    drive: float,
) -> None:
    """``clocks[k]`` is the earliest time at stage k: before the leg, and afterwards on arrival.

    ``moves`` and ``windows`` are those of `halt_tables`. ``cargo[row, leg, :, 0]`` is aboard.
    """
    # From one stage to another, the order of halts that ends first also arrives first.
    ends, arrivals, before = last + 1, 2 * (last + 1), 3 * (last + 1)
    for stage in range(last, -1, -1):
        clock, furthest = clocks[stage], stage
        clocks[stage], clocks[before + stage], clocks[ends + stage] = clock + drive, clock, math.inf
        if stage == last or clock == math.inf:
            continue
        clocks[ends + stage], clocks[arrivals + stage] = clock, clock + drive
        for move in range(stage, moves.shape[1]):  # every earlier stage has a move
            if moves[kind, move, SOURCE] > furthest:
                break
            source, target = int(moves[kind, move, SOURCE]), int(moves[kind, move, TARGET])
            if source < stage or clocks[ends + source] == math.inf:
                continue
            clock, halt, start = clocks[ends + source], int(moves[kind, move, HALT]), math.inf
            for number in range(windows.shape[2]):
                if clock <= windows[kind, halt, number, 1]:
                    start = max(clock, windows[kind, halt, number, 0])
                    break
            for unit in range(cargo.shape[2]):
                if cargo[row, leg, unit, 0] > moves[kind, move, LOADS + unit]:
                    start = math.inf
            duration = moves[kind, move, DURATION]
            end, arrival = start + duration, max(clocks[arrivals + source], start) + duration
            # It is of no use if the halts could as well have been taken before the leg.
            if end < clocks[ends + target] and arrival < clocks[before + target] + drive:
                clocks[ends + target], clocks[arrivals + target] = end, arrival
                clocks[target], furthest = min(clocks[target], arrival), max(furthest, target)
        for later in range(stage, furthest + 1):
            clocks[ends + later] = math.inf
