"""Interconnected areas: exact risk, flows on ties, and the sharing of a deficit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated

import numpy as np

from xlrel.adequacy.areas import sharing
from xlrel.adequacy.areas.indices import Interconnection
from xlrel.adequacy.areas.system import AreaImbalances
from xlrel.adequacy.indices import one_area_indices
from xlrel.adequacy.power_system import Rule, SharingRule, pooled
from xlrel.cells.arguments import Choice, Number, Range, TableOf, Text
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, ratio
from xlrel.probability.normal import NormalMixture
from xlrel.subjects.adequacy.functions.adequacy import CommonLoadSd, LoadScale, Maintenance, Units
from xlrel.subjects.adequacy.functions.area_models import solved
from xlrel.subjects.adequacy.functions.area_results import (
    AREAS,
    FLOW,
    IMBALANCE_AREAS,
    AreasQuery,
    TieQuery,
)
from xlrel.subjects.adequacy.functions.area_rules import SHARING_RULES, AreaCosts, AreaRule
from xlrel.subjects.adequacy.functions.arguments import Summer, UnitRatings
from xlrel.subjects.adequacy.tables.areas import AREA_LOADS
from xlrel.subjects.adequacy.tables.imbalances import (
    BALANCES,
    IMBALANCES,
    balances_of,
    imbalances_of,
)
from xlrel.subjects.adequacy.tables.profiles import PROFILES, unless_unfilled
from xlrel.subjects.adequacy.tables.ties import TIES, area_numbers, circuits_of
from xlrel.tables.grid import Grid
from xlrel.tables.schema import POSITIVE
from xlrel.tables.table import Table

CATEGORY = "Interconnected areas"

_EXTREME_RULE = Choice(
    'The area\'s priority: "last" gets only the help that no other area can use; "first" has '
    "first call on every surplus.",
    ("last", "first"),
)
COST = Number(
    "The cost of a MWh of unserved energy (the value of lost load), in your currency.", POSITIVE
)
RESOLUTION = Number(
    "A step in MW to round outages and help to, keeping their means; coarser is faster. Default: "
    "exact, unless the capacities have many decimals.",
    POSITIVE,
)
_TIES = TableOf(
    "The tie lines between areas: a table of From, To and Capacity in MW, and optionally FOR "
    "and Reverse capacity, with a row for each circuit.",
    TIES,
    None,
    True,
)

AreaLoads = Annotated[
    Grid,
    Range(
        "The loads in MW: a column for each area, headed by its name, with a row for each "
        "hour or other step of time.",
        lambda g, _: g,
        AREA_LOADS,
    ),
]
Profiles = Annotated[
    Grid | None,
    Range(
        "Wind and solar output in MW, to take off the loads: a column for each area, headed "
        "by its name. Default: none.",
        unless_unfilled,
        PROFILES,
    ),
]
Ties = Annotated[Table | None, _TIES]
Imbalances = Annotated[
    dict[str, NormalMixture],
    TableOf(
        "Each area's load minus generation in MW: a table of Area, Mean, Probability and SD, "
        "with one row or several for each area.",
        IMBALANCES,
        imbalances_of,
    ),
]
AreaName = Annotated[
    str,
    Text(
        "The name of the area whose results are wanted. Default: the whole system.",
        zero_is_text=True,
    ),
]
Sender = Annotated[str, Text("The name of the area that the flow leaves.", zero_is_text=True)]
Receiver = Annotated[str, Text("The name of the area that the flow enters.", zero_is_text=True)]
Resolution = Annotated[float, RESOLUTION]

_UNITS = '{"Capacity","FOR","Area";100,0.1,"A";100,0.1,"B"}'
_PAIR = f'{_UNITS}, {{"A","B";40,40}}, {{"A","B",50}}'
_SERIES = '{"A",-40,0.9;"A",60,0.1;"B",-70,0.8;"B",30,0.2}, {"A","B",50}'


@cell_function(CATEGORY, (f'=REL_AREAS({_PAIR}, "LOLP")', 0.01), AREAS, result_after="ties")
def areas(
    units: Units,
    loads: AreaLoads,
    ties: Ties = None,
    area: AreaName = "",
    rule: AreaRule = "last",
    profiles: Profiles = None,
    load_scale: LoadScale = 1,
    cost: Annotated[float, COST] = 0,
    resolution: Resolution = 0,
    maintenance: Maintenance = None,
    load_sd: CommonLoadSd = 0,
    area_costs: AreaCosts = None,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> AreasQuery:
    """Whether interconnected areas have enough generation and ties: exact LOLE, unserved energy
    (EENS) and other indices, for the whole system or one area.

    Ties are lossless, and power may pass through an area. The system has a loss of load when any
    load is left unserved after all possible help, which does not depend on the rule. Under
    proportional and least damage, an area may give up load to help another. Under the other rules
    it exports only its own surplus, and with two areas those agree.

    An area of over 18 units whose capacities have many decimals goes on a grid. The results
    resolution and error bound then say how fine it is, and how far off the indices can be.

    Load uncertainty in steps is exact. So is a normal load error, for one area and for small
    systems. For others it is a numerical integral, and the result error bound is a cautious
    estimate of its error. Results by row, day and month are then good to about 1%.

    Under the rule "last" an area gets only the help that no other can use, and under "first" it has
    first call on every surplus. Under the other rules, which are those of REL_SHARE_DEFICIT, the
    areas' EENS add up to the system's. A normal load error is the same in all hours, and the areas
    share it in proportion to their peaks.
    """
    if cost and area_costs:
        raise InputError(phrase("Give one cost for all areas or the table Area costs, not both."))
    found = solved(
        units,
        loads,
        ties,
        resolution,
        profiles=profiles,
        maintenance=maintenance,
        load_scale=load_scale,
        load_sd=load_sd,
        area_costs=area_costs or None,
        unit_ratings=unit_ratings,
        summer=summer,
    )
    chosen = _chosen(area, found.model.names, phrase("Loads"))
    as_one = cache(lambda: one_area_indices(pooled(found.model), resolution))
    return AreasQuery(found.interconnection, chosen, rule, cost, found, as_one)


@cell_function(CATEGORY, (f'=REL_TIE_FLOW({_PAIR}, "A", "B", "mean")', 3.6), FLOW)
def tie_flow(
    units: Units,
    loads: AreaLoads,
    ties: Ties,
    sender: Sender,
    receiver: Receiver,
    profiles: Profiles = None,
    load_scale: LoadScale = 1,
    resolution: Resolution = 0,
    maintenance: Maintenance = None,
    load_sd: CommonLoadSd = 0,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> TieQuery:
    """The emergency flow from one area to another, how often it fills the tie, and how much
    unserved energy a stronger tie would save.

    Power flows only to relieve a shortfall. In a network without loops, each branch balances itself
    before it turns to the middle, and rival branches take turns. With loops, the shortest paths are
    used first. Those of equal length take turns in a triangle, and else fill at the same rate.
    Names and the order of rows never matter.

    A series of over 20,000 values is shared onto a grid, keeping its mean. With a normal load error
    there is no series, and for a large system the other results are numerical integrals, within 1%.
    """
    found = solved(
        units,
        loads,
        ties,
        resolution,
        profiles=profiles,
        maintenance=maintenance,
        load_scale=load_scale,
        load_sd=load_sd,
        unit_ratings=unit_ratings,
        summer=summer,
    )
    return replace(_between(found.interconnection, sender, receiver, phrase("Loads")), kept=found)


@cell_function(
    CATEGORY, (f'=REL_IMBALANCE_AREAS({_SERIES}, "EPNS", "A")', 2), IMBALANCE_AREAS, "ties"
)
def imbalance_areas(
    imbalances: Imbalances,
    ties: Ties = None,
    area: AreaName = "",
    rule: Annotated[Rule, _EXTREME_RULE] = "last",
    resolution: Resolution = 0,
) -> AreasQuery:
    """Exact LOLP and expected power not supplied of interconnected areas, each given by the
    distribution of its load minus generation (imbalance).

    Series are exact. Normal distributions are integrated numerically to nine digits, also where one
    SD is 100,000 times another. A loop of four normal areas needs a resolution. Beside series with
    over 5,000 joint states, they go on a grid with about six digits. The result resolution is its
    step.

    Any other way of sharing surplus lies between the rules "first" and "last".
    """
    interconnection = _of_imbalances(imbalances, ties, resolution)
    return AreasQuery(
        interconnection, _chosen(area, interconnection.system.names, IMBALANCES.label), rule
    )


@cell_function(CATEGORY, (f'=REL_IMBALANCE_FLOW({_SERIES}, "B", "A", "mean")', 4), FLOW)
def imbalance_flow(
    imbalances: Imbalances,
    ties: Ties,
    sender: Sender,
    receiver: Receiver,
    resolution: Resolution = 0,
) -> TieQuery:
    """The emergency flow from one area to another, for areas given by the distribution of their
    load minus generation (imbalance). The period is one hour.
    """
    return _between(
        _of_imbalances(imbalances, ties, resolution), sender, receiver, IMBALANCES.label
    )


@dataclass(frozen=True, eq=False)
class _Shares:
    balances: sharing.Balances
    rule: SharingRule
    deficits: Floats
    area: str | None

    def total(self, values: Floats) -> float:
        chosen = [self.area in (None, name) for name in self.balances.names]
        return float(values[chosen].sum())

    def rows(self) -> Rows:
        names, load = self.balances.names, self.balances.load
        columns = {"Area": names, "Rule": [self.rule] * len(names), "Deficit": self.deficits}
        share = np.nan_to_num(ratio(self.deficits, load))
        return table(
            columns | {"Share of load": share, "Damage": self.deficits * self.balances.cost}
        )


SHARES = Results[_Shares](
    Result("areas", "A table of each area's shortfall and its cost.", _Shares.rows, listed=False),
    Result(
        "deficit",
        "The load not supplied, in the area or in the whole system.",
        lambda s: s.total(s.deficits),
        "MW",
    ),
    Result(
        "damage",
        "The cost of one hour of the shortfall.",
        lambda s: s.total(s.deficits * s.balances.cost),
    ),
    Result("rule", "The rule that was used.", lambda s: s.rule),
    default="areas",
)
_SHARING_RULE = Choice(
    'Who goes short: all areas "proportional" to load, the cheapest loads ("least damage"), or '
    'no helper ("own load first").',
    SHARING_RULES,
)


@cell_function(
    CATEGORY,
    ('=REL_SHARE_DEFICIT({"A",100,130;"B",200,140}, {"A","B",100}, "deficit", "B")', 20),
    SHARES,
    result_after="ties",
)
def share_deficit(
    balances: Annotated[
        sharing.Balances,
        TableOf(
            "The areas at one time: a table of Area, Load and available Generation in MW, "
            "and optionally the Cost of a MWh not supplied.",
            BALANCES,
            balances_of,
        ),
    ],
    ties: Ties = None,
    area: AreaName = "",
    rule: Annotated[SharingRule, _SHARING_RULE] = "proportional",
) -> _Shares:
    """How a shortfall is shared among areas, when each area's load and generation are known and all
    ties are in service.

    The total is always the least possible. Proportional cuts the same share of every load, as far
    as the ties allow. Least damage serves the costliest loads first. Own load first never cuts an
    area to help another. Whatever these two leave open is settled in proportion to load.
    """
    circuits = circuits_of(ties, balances.names, BALANCES.label) if ties else ()
    deficits = sharing.share_deficit(balances, circuits, rule)
    return _Shares(balances, rule, deficits, _chosen(area, balances.names, BALANCES.label))


def _of_imbalances(
    laws: dict[str, NormalMixture], ties: Table | None, step: float
) -> Interconnection:
    circuits = circuits_of(ties, list(laws), IMBALANCES.label) if ties else ()
    return Interconnection(AreaImbalances.of_imbalances(laws, circuits, step))


def _chosen(area: str, names: Sequence[str], listed_in: str) -> str | None:
    # A 0 is a skipped argument, unless an area has that name.
    if not area or (area == "0" and area not in names):
        return None
    return names[area_numbers([area], names, ["area"], "", listed_in)[0]]


def _between(
    interconnection: Interconnection, sender: str, receiver: str, listed_in: str
) -> TieQuery:
    names = interconnection.system.names
    ends = area_numbers([sender, receiver], names, ["sender", "receiver"], "", listed_in)
    return TieQuery(interconnection, names[ends[0]], names[ends[1]])
