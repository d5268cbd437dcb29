"""Capacities that stand in for those of Units, and the usual slips in them."""

from collections.abc import Sequence

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats
from xlrel.tables.table import Table

# Ratings pass the nameplate a little in the cold, but never by half.
_MOST_SHARE = 1.5
_SMALLEST_CLEAR_MW = 5
_KILOWATTS_FROM = 100


def check_capacities(table: Table, column: str, fleet: Fleet, units: Sequence[int]) -> None:
    """Refuses shares, kW and a group's total. `units` has the row of Units for each row."""
    values = table.numbers(column, np.nan)
    usual, counts = fleet.capacity[list(units)], fleet.count[list(units)]
    given = (values > 0) & (usual > 0)
    if not given.any():
        return
    if not table.headings[column].size:
        for row in np.flatnonzero(given & _not_megawatts(values, usual, given)):
            cause = phrase(
                "{value:g} is unlikely to be MW, as the unit's Capacity is {capacity:g} MW. Give "
                "MW, not shares or kW. If these are MW, add (MW) to the header.",
                value=values[row],
                capacity=usual[row],
            )
            table.refuse(row, column, cause)
    # A unit that is rebuilt may gain more than half, which is still far from three units' total.
    most = np.where(counts > 2, 2, _MOST_SHARE) * usual
    for row in np.flatnonzero(given & (counts > 1) & (values > most)):
        cause = phrase(
            "{value:g} MW looks like the total of {count:g} units of {capacity:g} MW. Give the MW "
            "of one unit. If it is that, give each unit a row of its own in Units.",
            value=values[row],
            count=counts[row],
            capacity=usual[row],
        )
        table.refuse(row, column, cause)


def _not_megawatts(values: Floats, usual: Floats, given: Bools) -> Bools:
    shares = bool(values[given].max() <= _MOST_SHARE) & (usual >= _SMALLEST_CLEAR_MW)
    return shares | (values >= _KILOWATTS_FROM * usual)
