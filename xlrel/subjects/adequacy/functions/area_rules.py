"""The arguments that say who goes without, for the exact sum and the simulation alike."""

from typing import Annotated

from xlrel.adequacy.power_system import Rule
from xlrel.cells.arguments import Choice, TableOf
from xlrel.subjects.adequacy.tables.area_costs import AREA_COSTS
from xlrel.tables.table import Table

SHARING_RULES = {
    "proportional": "in proportion to load",
    "least damage": "least cost",
    "own load first": "local",
}
RULE = Choice(
    'How areas share a shortage: each is helped "last" or "first", or by "proportional", '
    '"least damage" or "own load first".',
    {"last": "", "first": "", **SHARING_RULES},
)

AreaRule = Annotated[Rule, RULE]
AreaCosts = Annotated[
    Table | None,
    TableOf(
        'The cost of unserved energy by area, for the rule "least damage": a table of Area and '
        "Cost per MWh. Default: all areas cost alike.",
        AREA_COSTS,
        allow_empty=True,
    ),
]
