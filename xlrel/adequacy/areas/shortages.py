"""The shortage of each set of areas: its imbalance, less all that its ties can bring in."""

from collections.abc import Sequence

import numpy as np

from xlrel.adequacy.areas.layout import Capacities
from xlrel.probability.arrays import Floats


def shortages(areas: Sequence[int], imbalances: Floats, ties: Capacities) -> Floats:
    """`imbalances` has a line of states for each of the `areas`.

    The table has an axis for each area, with 1 for the sets that hold it, and last the states.

    >>> shortages([0, 1], np.array([[5.0], [-2.0]]), {(0, 1): 1, (1, 0): 3})[..., 0].tolist()
    [[0.0, -3.0], [2.0, 3.0]]
    """
    held = dict(zip(areas, np.indices((2,) * len(areas), sparse=True), strict=True))
    imports = sum((most * (1 - held[a]) * held[b] for (a, b), most in ties.items()), np.zeros(1))
    table = np.zeros(imbalances.shape[1])
    for imbalance in imbalances[::-1]:
        table = np.stack([table, table + imbalance])
    table -= imports[..., None]
    return table
