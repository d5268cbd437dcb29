"""What unserved energy costs in each area."""

from collections.abc import Sequence
from dataclasses import replace

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.subjects.adequacy.tables.imbalances import BALANCES
from xlrel.subjects.adequacy.tables.ties import area_numbers
from xlrel.tables.schema import Schema
from xlrel.tables.table import Table
from xlrel.tables.text import quoted

_COST = BALANCES["Cost"]

AREA_COSTS = Schema(
    "Area costs",
    "The damage that unserved energy does in each area. The rule least damage serves the costliest "
    "loads first.",
    (
        BALANCES["Area"],
        replace(
            _COST,
            help="The cost of a MWh of unserved energy in the area, in your currency. A cost per "
            "kWh is converted.",
            synonyms=f"{_COST.synonyms}, Cost of deficit, Cost per MWh",
            required=True,
        ),
    ),
    synonyms="Area cost, Area damage, Ущерб по районам, Ущерб по зонам",
    arrange=BALANCES.arrange,
)


def costs_of(table: Table, names: Sequence[str], listed_in: str) -> tuple[float, ...]:
    """The cost in each area of the table `listed_in`."""
    table.index("Area")
    places = [table.place(row) for row in range(len(table))]
    areas = area_numbers(table.names("Area"), names, places, table.named("Area"), listed_in)
    costs = dict(zip(areas, table.numbers("Cost").tolist(), strict=True))
    for name in (name for area, name in enumerate(names) if area not in costs):
        raise InputError(
            phrase(
                "{label}: the area {name} has no row. Give every area its Cost.",
                label=table.label,
                name=quoted(name),
            )
        )
    return tuple(costs[area] for area in range(len(names)))
