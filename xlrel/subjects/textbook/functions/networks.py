"""The risk of interconnected areas by the textbook's moment methods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated

from xlrel.adequacy.textbook import chord_flows, chords, radial
from xlrel.adequacy.textbook.imbalance_network import HelpedArea, ImbalanceNetwork
from xlrel.adequacy.textbook.triangle import Contract, helped_in_triangle
from xlrel.cells.arguments import Choice, Flag, Number, TableOf, Text
from xlrel.cells.output import Rows, table, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.probability.censored import Moments
from xlrel.probability.normal import NormalMixture
from xlrel.subjects.adequacy.functions.areas import Imbalances, Receiver, Sender
from xlrel.subjects.adequacy.tables.imbalances import IMBALANCES
from xlrel.subjects.adequacy.tables.ties import TIES, area_numbers, circuits_of
from xlrel.subjects.textbook.functions.censored import CATEGORY, Solved, moment_results
from xlrel.subjects.textbook.tables.censored import AREA_WEIGHTS, weights_of
from xlrel.tables.schema import Bounds
from xlrel.tables.table import Table

Ties = Annotated[
    Table,
    TableOf(
        "The tie lines between areas: a table of From, To and Capacity in MW, with a row for "
        "each circuit.",
        TIES,
        allow_empty=True,
    ),
]
AreaName = Annotated[str, Text("The name of the area whose risk is wanted.", zero_is_text=True)]
FlowRule = Annotated[
    chord_flows.FlowRule,
    Choice(
        'How a tie\'s ends share: "levelling" (equal imbalances), "proportional" (by weights) '
        'or "own load first" (surplus only).',
        {"levelling": "leveling", "proportional": "", "own load first": "local egoism"},
    ),
]
Weights = Annotated[
    Table | None,
    TableOf(
        'Only for the rule "proportional": a table of Area and Weight, such as each area\'s load.',
        AREA_WEIGHTS,
    ),
]
Unlimited = Annotated[
    bool,
    Flag(
        "TRUE lets the flow on a chord (a tie that closes a loop) exceed its capacity, as the "
        "textbook does. Default FALSE."
    ),
]

_PAIR = '{"A",-100,1,100;"B",-300,1,125}, {"A","B",100}'
_TRIANGLE = '{"A",40,1,30;"B",20,1,40;"C",-50,1,40}, {"A","B",50;"B","C",50;"A","C",50}'


def imbalance_network_of(imbalances: dict[str, NormalMixture], ties: Table) -> ImbalanceNetwork:
    names = list(imbalances)
    circuits = circuits_of(ties, names, IMBALANCES.name) if ties else ()
    return ImbalanceNetwork(names, list(imbalances.values()), circuits)


def area_in(network: ImbalanceNetwork, name: str, argument: str) -> int:
    return area_numbers([name], network.names, [argument], "", IMBALANCES.name)[0]


def _risk(get: Callable[[Solved], HelpedArea]) -> tuple[Result[Solved], ...]:
    return (
        Result("LOLP", "The probability of loss of load in the area.", lambda s: get(s).lolp),
        Result("EPNS", "Expected power not supplied.", lambda s: get(s).deficit.mean, "MW"),
        Result(
            "deficit variance",
            "The variance of the power not supplied.",
            lambda s: get(s).deficit.variance,
            "MW²",
        ),
        Result(
            "depth", "The mean size of a shortfall while it lasts.", lambda s: get(s).depth, "MW"
        ),
        Result(
            "import",
            "The mean emergency import: the fall in EPNS that the other areas' help brings.",
            lambda s: get(s).relief,
            "MW",
        ),
        *moment_results(
            "",
            "the area's imbalance (load minus generation) after help",
            lambda s: get(s).imbalance,
        ),
        *moment_results(
            "help",
            "the help from other areas, which is negative for an import",
            lambda s: get(s).help,
        ),
    )


RISK = Results[HelpedArea](*_risk(lambda area: area))


@cell_function(CATEGORY, (f'=REL_AREAS_APPROX({_PAIR}, "A", "LOLP")', 0.02515367291), RISK)
def areas_approx(
    imbalances: Imbalances,
    ties: Ties,
    area: AreaName,
    method: Annotated[
        radial.RadialMethod,
        Choice(
            'The approximation: "radial", "unclipped" or "refit" for networks without loops, '
            'or "pooled rest" for any network.',
            ("radial", "unclipped", "refit", "pooled rest"),
        ),
    ] = "radial",
) -> HelpedArea:
    """One area's loss-of-load risk, approximated from the means and variances of the areas'
    imbalances. REL_IMBALANCE_AREAS is exact.

    "radial" suits two areas, a chain, a star or a tree. It works inward from the leaves, takes each
    sum for normal, and mixes over the states of ties that can fail. Each branch serves its own
    deficits first. "unclipped" does not first hold inner areas within their ties, and "refit" gives
    the summed help the shape of a censored normal distribution.

    In a chain of three areas with SDs near 100 MW, LOLP is within 5% for ties of 100 MW. For ties
    of 200 MW it is off by up to 54%, and by up to 19% with "refit".

    "pooled rest" suits any network: ties among the other areas are unlimited, and the area's own
    have their mean capacity. It approximates the rule "last", and is no bound either way. In two
    triangles with ties of 50 MW its LOLP is from 40% too low to 2% too high.

    Imbalances that are far from normal fare worse: for areas of three and four units LOLP is 11
    times too high.
    """
    network = imbalance_network_of(imbalances, ties)
    return radial.helped_area(network, area_in(network, area, "area"), method)


@cell_function(CATEGORY, (f'=REL_TRIANGLE({_TRIANGLE}, "B", "C", "LOLP")', 0.4786849662), RISK)
def triangle(
    imbalances: Imbalances,
    ties: Ties,
    area: AreaName,
    partner: Annotated[
        str, Text("The name of the neighbouring area that holds the reserve.", zero_is_text=True)
    ],
    contract: Annotated[
        Contract,
        Choice(
            "The contract for emergency help between the areas.",
            ("pooled", "pooled unlimited", "bilateral", "priority", "transit"),
        ),
    ] = "pooled",
) -> HelpedArea:
    """The approximate loss-of-load risk of one of three areas tied in a triangle, under a contract
    for emergency help.

    "pooled": the other two cover each other first, which is the rule "last" of REL_IMBALANCE_AREAS.
    "pooled unlimited" is the textbook's form of it, with no import limit. "bilateral": only the
    partner helps, over their own tie. "priority": all reserves go to the area, which is the rule
    "first". "transit": the third area takes what it needs of the help that passes through it; this
    has no exact counterpart.

    In the textbook's example, with risks of 0.08 to 0.55, "pooled" and "priority" are within 4% of
    the exact LOLP. In a triangle with risks of 0.002 to 0.08, "pooled" is up to 15% too low and
    "priority" up to twice too high.
    """
    network = imbalance_network_of(imbalances, ties)
    ends = area_in(network, area, "area"), area_in(network, partner, "partner")
    return helped_in_triangle(network, *ends, contract)


def _weights(
    given: Table | None, network: ImbalanceNetwork, rule: chord_flows.FlowRule, areas: Sequence[int]
) -> list[float]:
    if (given is None) == (rule == "proportional"):
        raise InputError('Weights: give them for the rule "proportional", and for no other.')
    if given is None:
        return [1] * len(areas)
    found = weights_of(given, network.names, IMBALANCES.name)
    for area in (area for area in areas if area not in found):
        raise InputError(f"Weights: there is no row for {network.names[area]}. Add one.")
    return [found[area] for area in areas]


CHORD_FLOW = Results[tuple[Moments, float]](
    *moment_results("", "the net flow from the sender to the receiver", lambda f: f[0]),
    Result(
        "quick mean",
        "A short cut to the mean flow under own load first, from the approximate fall in each "
        "area's EPNS.",
        lambda f: f[1],
        "MW",
        listed=False,
    ),
)


@cell_function(CATEGORY, (f'=REL_CHORD_FLOW({_PAIR}, "B", "A", "mean")', 68.23005424), CHORD_FLOW)
def chord_flow(
    imbalances: Imbalances,
    ties: Ties,
    sender: Sender,
    receiver: Receiver,
    rule: FlowRule = "levelling",
    weights: Weights = None,
    unlimited: Unlimited = False,
    correlation: Annotated[
        float,
        Number(
            "The correlation between the two areas' imbalances, from -1 to 1. Default 0.",
            Bounds(-1, 1),
        ),
    ] = 0,
) -> tuple[Moments, float]:
    """The mean and variance of the flow on one tie, from the imbalances of its two ends alone.

    They are exact for two normal areas; other areas and ties are ignored. REL_CHORD_METHOD takes
    them in, and REL_IMBALANCE_FLOW is exact under own load first. The quick mean is 5% too low for
    two areas with a LOLP of 0.04 each.
    """
    network = imbalance_network_of(imbalances, ties)
    ends = area_in(network, sender, "sender"), area_in(network, receiver, "receiver")
    if ends[1] not in network.neighbours[ends[0]]:
        raise InputError(f"Ties: there is no tie between {sender} and {receiver}.")
    if correlation and rule == "own load first":
        raise InputError('correlation: the rule "own load first" needs independent imbalances.')
    first, second = (network.moments[end] for end in ends)
    weight, other = _weights(weights, network, rule, ends)
    tie = chord_flows.UNLIMITED if unlimited else network.tie_states(*ends)
    covariance = correlation * first.sd * second.sd
    flow = chord_flows.chord_flow(first, second, tie, rule, (weight, other), covariance)
    return flow, chord_flows.quick_mean(first, second, tie)


@dataclass(frozen=True)
class _ByChords:
    solution: chords.ChordSolution
    area: int | None

    @property
    def helped(self) -> HelpedArea:
        if self.area is None:
            raise NoAnswerError("area: this result needs the name of an area.")
        return self.solution.areas[self.area]

    def areas(self) -> Rows:
        areas = self.solution.areas
        return table(
            {
                "Area": self.solution.names,
                "LOLP": [area.lolp for area in areas],
                "EPNS": [area.deficit.mean for area in areas],
                "Imbalance mean": [area.imbalance.mean for area in areas],
                "Imbalance variance": [area.imbalance.variance for area in areas],
            }
        )

    def chords(self) -> Rows:
        found = self.solution
        return table(
            {
                "From": [found.names[start] for start, _ in found.chords],
                "To": [found.names[end] for _, end in found.chords],
                "Mean": [flow.mean for flow in found.flows],
                "Variance": [flow.variance for flow in found.flows],
                "Next mean": [flow.mean for flow in found.next_flows],
                "Next variance": [flow.variance for flow in found.next_flows],
            }
        )

    def tree(self) -> Rows:
        names, branches = self.solution.names, self.solution.branches
        return to_rows([["From", "To"], *([names[start], names[end]] for start, end in branches)])


BY_CHORDS = Results[_ByChords](
    Result(
        "areas",
        "A table of each area's LOLP and EPNS, and the mean and variance of its imbalance.",
        _ByChords.areas,
        listed=False,
    ),
    Result(
        "chords",
        "A table of the flow on each chord, and of what one more iteration would make of it.",
        _ByChords.chords,
        listed=False,
    ),
    *_risk(lambda found: found.helped),
    Result(
        "passes", "The number of iterations that were needed.", lambda found: found.solution.passes
    ),
    Result(
        "tree", "A table of the ties that form the spanning tree.", _ByChords.tree, listed=False
    ),
    default="areas",
)


@cell_function(CATEGORY, (f'=REL_CHORD_METHOD({_TRIANGLE}, "LOLP", "B")', 0.3160226158), BY_CHORDS)
def chord_method(
    imbalances: Imbalances,
    ties: Ties,
    area: Annotated[
        str, Text('The name of an area. Only the results for one area, such as "LOLP", need it.')
    ] = "",
    rule: FlowRule = "levelling",
    weights: Weights = None,
    unlimited: Unlimited = False,
    damping: Annotated[
        float,
        Number(
            "The share of each iteration's correction to apply. Lower it if the flows do not "
            "settle. Default 0.5.",
            Bounds(0.001, 1),
        ),
    ] = 0.5,
    tolerance: Annotated[
        float,
        Number(
            "The relative change in the flows at which the iteration stops. Default 1E-6.",
            Bounds(1e-12, 1),
        ),
    ] = 1e-6,
) -> _ByChords:
    """The approximate loss-of-load risk of each area in any network, by iterating the flows on the
    ties that close loops (chords).

    The strongest ties form a spanning tree, and the rest are the chords. Among equal ties the
    areas' data decide, and "tree" lists the choice. Each chord's flow follows from what the tree
    brings to its two ends. If the flows do not settle, the result is #N/A.

    This is a heuristic with no exact counterpart; compare it with the rules "first" and "last" of
    REL_IMBALANCE_AREAS. In the textbook's example each LOLP lies between those two. In a triangle
    with risks of 0.002 to 0.08 it lies above both, by up to 60%, and under own load first by 90%.
    """
    network = imbalance_network_of(imbalances, ties)
    shares = _weights(weights, network, rule, range(len(network.names)))
    number = area_in(network, area, "area") if area else None
    return _ByChords(
        chords.chord_method(network, rule, shares, unlimited, damping, tolerance), number
    )
