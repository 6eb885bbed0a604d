"""The rows that both exact models have."""

import numpy as np
from scipy import sparse

from roadroute.arrays import Bools, Ints
from roadroute.steiner.search.fleet.fleet import Fleet
from roadroute.steiner.solvers import Rows


def membership(owner: Ints, owners: int, weight: object = 1.0) -> sparse.csr_array:
    """A row for each owner, with the weight of each of its columns. Owners past the last have no row."""
    columns = np.flatnonzero(owner < owners)
    weights = np.broadcast_to(np.asarray(weight, dtype=float), owner.shape)[columns]
    return sparse.csr_array((weights, (owner[columns], columns)), shape=(owners, len(owner)))


def cover_rows(fleet: Fleet, serves: sparse.csr_array, kind: Ints, departs: Bools) -> Rows:
    """Each choice is served once, or at most once, by enough vehicles and no more than there are.

    Each column serves some customers, belongs to a kind, and may stand for a vehicle's departure.
    """
    choices, kinds = len(fleet.choices), len(fleet.kinds)
    counts = np.array([len(of_kind.members) for of_kind in fleet.kinds], dtype=float)
    return Rows.stack(
        [
            Rows(
                membership(fleet.choice_of, choices) @ serves, fleet.required.astype(float), np.ones(choices)
            ),
            Rows(membership(kind, kinds, departs), np.zeros(kinds), counts),
            Rows(
                membership(0 * kind, 1, departs),
                np.array([float(fleet.fewest_vehicles())]),
                np.array([np.inf]),
            ),
        ]
    )
