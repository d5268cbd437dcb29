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
    "Who goes without. last (the default): the area gets only the help that no other can use. "
    "first: it has first call on every surplus. Under proportional, least damage and own load "
    "first, as in REL_SHARE_DEFICIT, the areas' EENS add up to the system's.",
    {"last": "", "first": "", **SHARING_RULES},
)

AreaRule = Annotated[Rule, RULE]
AreaCosts = Annotated[
    Table | None,
    TableOf(
        "Each Area and its Cost per MWh not supplied, for the rule least damage. Left out, all "
        "areas are alike.",
        AREA_COSTS,
        allow_empty=True,
    ),
]
