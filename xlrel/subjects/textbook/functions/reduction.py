"""The textbook's ways to take an area out of a network."""

from dataclasses import astuple
from functools import partial
from typing import Annotated, Literal

import numpy as np

from xlrel.adequacy.textbook import elimination
from xlrel.adequacy.textbook.elimination import Elimination
from xlrel.adequacy.textbook.joint_states import JointStates
from xlrel.adequacy.textbook.matching import EquivalentFit, NodeEquivalent
from xlrel.adequacy.textbook.passage import Passage
from xlrel.adequacy.textbook.shares import ShareRule
from xlrel.adequacy.textbook.star import StarToMesh
from xlrel.cells.arguments import Choice, Flag, NumberList, Range, Text
from xlrel.cells.output import Rows, table, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError
from xlrel.probability.arrays import Floats
from xlrel.probability.censored import Moments
from xlrel.probability.series import ProbabilitySeries
from xlrel.subjects.adequacy.functions.areas import Imbalances
from xlrel.subjects.series.tables.series import SERIES, read_series
from xlrel.subjects.textbook.functions.censored import CATEGORY, moment_results
from xlrel.subjects.textbook.functions.networks import Ties, area_in, imbalance_network_of
from xlrel.tables.schema import FROM_ZERO, ZERO_TO_ONE

Node = Annotated[str, Text("The name of the area to take out of the network.", zero_is_text=True)]
Near = Annotated[
    str,
    Text(
        "The name of the node's neighbour whose results are wanted. The other neighbour is the "
        "far area.",
        zero_is_text=True,
    ),
]
Shares = Annotated[
    Floats | None,
    NumberList(
        "Two numbers from 0 to 1: the near area's share of the node's surplus, then of its "
        "deficit. Default: by the rule, or by tie capacity.",
        ZERO_TO_ONE,
    ),
]
_SHARE_RULES = dict.fromkeys(("capacity", "demand", "mean demand", "mirrored"), "")
_CHAIN = '{"A",40,1,30;"B",80,1,20;"C",-50,1,30}, {"A","C",50;"C","B",50}, "C", "B"'


def _numbers(given: Floats | None, count: int, label: str) -> list[float] | None:
    # A skipped argument may arrive as 0.
    if given is None or given.tolist() == [0]:
        return None
    if len(given) != count:
        raise InputError(f"{label}: give {count} numbers, not {len(given)}.")
    return list(given.tolist())


def _shares(given: Floats | None) -> tuple[float, float] | None:
    both = _numbers(given, 2, "shares")
    return (both[0], both[1]) if both else None


ELIMINATED = Results[Elimination](
    Result("surplus share", "The near area's share of the node's surplus.", lambda e: e.shares[0]),
    Result("deficit share", "The near area's share of the node's deficit.", lambda e: e.shares[1]),
    *moment_results(
        "injection", "what the node adds to the near area's imbalance", lambda e: e.injections[0]
    ),
    Result(
        "covariance",
        "The covariance of the injections at the near and far areas.",
        lambda e: e.covariance,
        "MW²",
    ),
    Result(
        "correlation",
        "The correlation of the injections at the near and far areas.",
        lambda e: e.correlation,
    ),
    *moment_results("tie", "the equivalent tie's capacity towards the near area", lambda e: e.tie),
    *moment_results(
        "action", "what the node and the far area bring to the near area", lambda e: e.action
    ),
    *moment_results(
        "node",
        "the node's imbalance, held within what its ties can carry",
        lambda e: e.clipped,
        False,
    ),
    *moment_results(
        "surplus",
        "the part of the near injection that comes from the node's surpluses",
        lambda e: e.surplus,
        False,
    ),
    *moment_results(
        "deficit",
        "the part of the near injection that comes from the node's deficits",
        lambda e: e.deficit,
        False,
    ),
    *moment_results("carried", "what the equivalent tie carries", lambda e: e.carried, False),
    *moment_results(
        "rough tie",
        "the equivalent tie's capacity, judged by the tighter of its two parts",
        lambda e: e.rough_tie,
        False,
    ),
    Result(
        "rough variance",
        "The variance of the near injection, if it were a fixed share of the node's imbalance.",
        lambda e: e.rough_variance,
        "MW²",
        listed=False,
    ),
)


@cell_function(CATEGORY, (f'=REL_ELIMINATE_NODE({_CHAIN}, "action mean")', -13.8435733), ELIMINATED)
def eliminate_node(
    imbalances: Imbalances,
    ties: Ties,
    node: Node,
    near: Near,
    rule: Annotated[
        elimination.SharingRule,
        Choice(
            "How the two neighbours share the node's imbalance.",
            _SHARE_RULES | {"levelling": "leveling"},
        ),
    ] = "capacity",
    method: Annotated[
        elimination.EliminationMethod,
        Choice(
            '"exact" goes state by state; "linear" and "moments" are the textbook\'s '
            "approximations, which REL_HELP describes.",
            ("exact", "linear", "moments"),
        ),
    ] = "exact",
    shares: Shares = None,
) -> Elimination:
    """Network reduction: replaces an area (the node) that has two neighbours by an added imbalance
    (injection) at each and an equivalent tie between them.

    Name the other neighbour as `near` for its figures. A direct tie between the two is added to the
    equivalent one.

    "capacity" shares by the ties' limits. "demand" sends a surplus where the deficits are, and a
    deficit where the surpluses are. "mean demand" is a short cut to that, which fails when the
    means are tiny: 1.00 for 0.69 in the textbook's example. "mirrored" keeps the more even of its
    two shares and mirrors it: 0.59 there. "levelling" evens out the neighbours' imbalances. Given
    `shares` replace the rule.

    "exact" goes state by state: when one tie is full the other takes the rest, and the action is
    the same under every rule. "linear" lets no tie fill, and "moments" then limits the injection
    that is nearer to filling. Both use mean capacities, and under levelling both average over the
    neighbours' states. In the textbook's example "moments" overstates the action's mean by 19% and
    its variance by 15%.
    """
    network = imbalance_network_of(imbalances, ties)
    ends = area_in(network, node, "node"), area_in(network, near, "near")
    return Elimination(network, *ends, rule, method, _shares(shares))


def _joint_table(states: JointStates) -> Rows:
    columns = {"Far": states.far, "Node": states.node, "Probability": states.probabilities}
    if states.frequencies is not None:
        columns["Frequency"] = states.frequencies
    return table(
        columns
        | {
            "Far injection": states.far_injection,
            "Near injection": states.near_injection,
            "Capacity": states.forward,
            "Reverse capacity": states.back,
            "Total": states.total,
            "Carried": states.carried,
            "Action": states.action,
        }
    )


JOINT = Results[JointStates](
    Result(
        "states",
        "A table with a row for each pair of states of the far area and the node.",
        _joint_table,
        listed=False,
    ),
    Result(
        "series",
        "The imbalance that the far area and the node bring to the near area (the action), "
        "as a probability series.",
        lambda s: s.series,
        listed=False,
    ),
    *moment_results(
        "",
        "the imbalance brought to the near area",
        lambda s: Moments.mixed(s.probabilities, s.action),
    ),
    Result(
        "carried correlation",
        "The correlation between the columns Total and Carried of the table of states.",
        lambda s: s.correlation(s.carried),
    ),
    Result(
        "action correlation",
        "The correlation between the columns Total and Action of the table of states.",
        lambda s: s.correlation(s.action),
    ),
    default="states",
)


def _both_ways(limits: Floats, label: str) -> tuple[float, float]:
    if len(limits) not in (1, 2):
        raise InputError(f"{label}: give one capacity, or two, not {len(limits)}.")
    return float(limits[0]), float(limits[-1])


@cell_function(
    CATEGORY,
    ('=REL_JOINT_STATES({-20,0.1;20,0.3;60,0.6}, {-40,0.3;10,0.6;60,0.1}, 50, 50, "mean")', 26.2),
    JOINT,
)
def joint_states(
    far: Annotated[
        ProbabilitySeries,
        Range(
            "The far area's imbalance (load minus generation) in MW, as a probability series.",
            read_series,
            SERIES,
        ),
    ],
    node: Annotated[
        ProbabilitySeries,
        Range(
            "The imbalance in MW of the area to take out (the node), as a probability series.",
            read_series,
            SERIES,
        ),
    ],
    far_tie: Annotated[
        Floats,
        NumberList(
            "The tie's capacity in MW from the far area to the node, then the capacity back "
            "if it differs.",
            FROM_ZERO,
        ),
    ],
    near_tie: Annotated[
        Floats,
        NumberList(
            "The tie's capacity in MW from the node to the near area, then the capacity back "
            "if it differs.",
            FROM_ZERO,
        ),
    ],
    shares: Shares = None,
) -> JointStates:
    """For a chain of three areas, the exact imbalance that the far area and the middle one (the
    node) bring to the near area, state by state.

    The two injections and the equivalent tie all come from one state of the node, so they must not
    be convolved. Total is the far imbalance with its injection, Carried is what the equivalent tie
    passes of it, and Action adds the near injection. Shares go by capacity unless given, and do not
    change the action. The table has frequencies if both series do.
    """
    forward, back = zip(
        _both_ways(far_tie, "far_tie"), _both_ways(near_tie, "near_tie"), strict=True
    )
    return JointStates.of(far, node, Passage(*forward, *back), _shares(shares))


def _fitted(index: int, match: EquivalentFit) -> float:
    return float(astuple(match.equivalent)[index])


def _residual(index: int, match: EquivalentFit) -> float:
    return float(match.residuals[index])


MATCHED = Results[EquivalentFit](
    Result("near mean", "The mean injection at the near area.", partial(_fitted, 0), "MW"),
    Result("far mean", "The mean injection at the far area.", partial(_fitted, 1), "MW"),
    Result(
        "near variance",
        "The variance of the injection at the near area.",
        partial(_fitted, 2),
        "MW²",
    ),
    Result(
        "far variance", "The variance of the injection at the far area.", partial(_fitted, 3), "MW²"
    ),
    Result("correlation", "The correlation of the two injections.", partial(_fitted, 4)),
    Result(
        "capacity",
        "The equivalent tie's capacity towards the near area.",
        partial(_fitted, 5),
        "MW",
    ),
    Result(
        "reverse capacity",
        "The equivalent tie's capacity towards the far area.",
        partial(_fitted, 6),
        "MW",
    ),
    *moment_results(
        "near target",
        "the action (imbalance brought in) to match at the near area",
        lambda m: m.targets[0],
    ),
    *moment_results(
        "far target",
        "the action (imbalance brought in) to match at the far area",
        lambda m: m.targets[1],
    ),
    Result(
        "near mean residual",
        "The misfit of the mean action at the near area: target less fitted.",
        partial(_residual, 0),
        "MW",
    ),
    Result(
        "near variance residual",
        "The misfit of the action's variance at the near area: target less fitted.",
        partial(_residual, 1),
        "MW²",
    ),
    Result(
        "far mean residual",
        "The misfit of the mean action at the far area: target less fitted.",
        partial(_residual, 2),
        "MW",
    ),
    Result(
        "far variance residual",
        "The misfit of the action's variance at the far area: target less fitted.",
        partial(_residual, 3),
        "MW²",
    ),
)


@cell_function(
    CATEGORY, (f'=REL_MATCH_EQUIVALENT({_CHAIN}, "near target mean")', -14.05234528), MATCHED
)
def match_equivalent(
    imbalances: Imbalances,
    ties: Ties,
    node: Node,
    near: Near,
    method: Annotated[
        Literal["fit", "uncorrelated", "start"],
        Choice(
            '"fit" fits all seven parameters, "uncorrelated" holds the correlation at 0, and '
            '"start" keeps the starting values.',
            ("fit", "uncorrelated", "start"),
        ),
    ] = "fit",
    start: Annotated[
        Floats | None,
        NumberList(
            "Seven starting values, in the order of the first seven results. Default: from "
            "REL_ELIMINATE_NODE, sharing by capacity."
        ),
    ] = None,
) -> EquivalentFit:
    """Network reduction by fitting: the two injections and the tie that best match the effect of an
    area (the node) on its two neighbours.

    There are five equations in seven unknowns, so the answer depends on the start, which is
    REL_ELIMINATE_NODE's by capacity unless given. Judge it by its residuals. The targets are
    themselves by moments: in the textbook's example their means are off by 0.2 and 0.4 MW, and
    their variances by 0.4% and 4%.
    """
    network = imbalance_network_of(imbalances, ties)
    taken = Elimination(network, area_in(network, node, "node"), area_in(network, near, "near"))
    given = _numbers(start, 7, "start")
    match = (
        EquivalentFit(taken, NodeEquivalent(*given)) if given else EquivalentFit.by_shares(taken)
    )
    return match if method == "start" else match.solved(method == "uncorrelated")


def _names(star: StarToMesh) -> list[str]:
    return [star.network.names[area] for area in star.neighbours]


def _mesh(star: StarToMesh) -> Rows:
    names, (starts, ends) = np.array(_names(star)), np.triu_indices(len(star.neighbours), 1)
    limits = {"Capacity": star.mesh[starts, ends], "Reverse capacity": star.mesh[ends, starts]}
    return table({"From": names[starts], "To": names[ends]} | limits)


def _injections(star: StarToMesh) -> Rows:
    means, covariances = star.injections
    return table(
        {
            "Area": _names(star),
            "Mean": means,
            "Variance": covariances.diagonal(),
            "Surplus share": star.shares[0],
            "Deficit share": star.shares[1],
            "Most sent": star.bounds[0],
            "Most received": star.bounds[1],
        }
    )


def _covariances(star: StarToMesh) -> Rows:
    rows = zip(_names(star), star.injections[1].tolist(), strict=True)
    return to_rows([["Area", *_names(star)], *([name, *row] for name, row in rows)])


MESH = Results[StarToMesh](
    Result(
        "ties",
        "A table of the new ties among the neighbours, to add to any that they have.",
        _mesh,
        listed=False,
    ),
    Result(
        "injections",
        "A table of the part of the node's imbalance that each neighbour takes on.",
        _injections,
        listed=False,
    ),
    Result(
        "covariances",
        "A table of the covariances between the neighbours' injections.",
        _covariances,
        listed=False,
    ),
    Result(
        "slack",
        "The sum of squares of the spare capacity that the mesh leaves unused.",
        lambda star: star.slack,
        listed=False,
    ),
    default="ties",
)


@cell_function(
    CATEGORY,
    (
        '=REL_STAR_TO_MESH({"A",0;"B",0;"C",0;"D",100}, {"A","D",80;"B","D",60;"C","D",60}, "D")',
        [
            ["From", "To", "Capacity", "Reverse capacity"],
            ["A", "B", 20, 40 / 3],
            ["A", "C", 20, 40 / 3],
            ["B", "C", 50 / 3, 50 / 3],
        ],
    ),
    MESH,
)
def star_to_mesh(
    imbalances: Imbalances,
    ties: Ties,
    node: Node,
    rule: Annotated[
        ShareRule,
        Choice(
            "How the neighbours share the node's imbalance.",
            _SHARE_RULES,
        ),
    ] = "capacity",
    unclipped: Annotated[
        bool,
        Flag(
            "TRUE shares the node's whole imbalance, without first limiting it to what its ties "
            "can carry. Default FALSE."
        ),
    ] = False,
) -> StarToMesh:
    """Star-mesh network reduction: replaces an area (the node) by an added imbalance (injection) at
    each neighbour and ties among them.

    The mesh uses as much as it can, in least squares, of the capacity that the mean injections
    leave. Of all such meshes it is the most even. This is a heuristic: the limits are fixed where
    the true ones vary with the node, and the injections are strongly correlated. In the textbook's
    example an area may send a fixed 40 MW, where the true limit has a mean of 40 and an SD of 20.
    """
    network = imbalance_network_of(imbalances, ties)
    return StarToMesh(network, area_in(network, node, "node"), rule, unclipped)
