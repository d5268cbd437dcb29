"""Parts count, allocation of spares, branching systems and the duplex with imperfect coverage."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Annotated, TypeVar

import numpy as np

from xlrel.cells.arguments import Choice, Number, NumberList, TableOf
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import A_RATE, A_TIME, Result, Results
from xlrel.errors import LimitError, NoAnswerError
from xlrel.language import phrase
from xlrel.life.laws import Exponential
from xlrel.probability.arrays import Floats
from xlrel.subjects.life.functions.laws import Times
from xlrel.subjects.systems.functions.redundancy import CATEGORY, MissionTime
from xlrel.subjects.systems.tables.redundancy import (
    BRANCHES,
    PARTS,
    STAGES,
    delivery_of,
    parts_of,
    stages_of,
)
from xlrel.systems.redundancy import allocation
from xlrel.systems.redundancy.branching import Delivery, symmetric_branching
from xlrel.systems.redundancy.chances import Chance
from xlrel.systems.redundancy.duplex import MODELS, Duplex, Model
from xlrel.systems.redundancy.parts import PartsCount
from xlrel.tables.measures import RATE
from xlrel.tables.schema import (
    BETWEEN_ZERO_AND_ONE,
    FROM_ZERO,
    POSITIVE,
    WHOLE_FROM_ONE,
    ZERO_TO_ONE,
)
from xlrel.tables.table import Table

MOST_LEVELS = 1000
CURVE_POINTS = 31

Solved = TypeVar("Solved")

BASE_RATE = Number(
    "The failure rate of the base part, which a Relative rate multiplies.", POSITIVE, RATE
)
TARGET = Number("The least reliability that the system must have.", BETWEEN_ZERO_AND_ONE)


def both_tails(get: Callable[[Solved], Chance], what: str, failure: str) -> list[Result[Solved]]:
    return [
        Result("reliability", f"The probability that {what}.", lambda s: get(s).reliability),
        Result("unreliability", f"The probability that {failure}.", lambda s: get(s).unreliability),
    ]


def _row_names(rows: Table) -> list[str]:
    return [
        name or f"Row {rows.row_number(row)}" for row, name in enumerate(rows.names("Name", ""))
    ]


@dataclass(frozen=True, eq=False)
class NamedParts:
    names: list[str]
    parts: PartsCount
    time: float | None

    def chance(self) -> Chance:
        if self.time is None:
            raise NoAnswerError(
                phrase("time: it is needed for a probability. Give the mission time.")
            )
        return self.parts.at(self.time)

    def ranking(self) -> Rows:
        order = np.argsort(-self.parts.rates, kind="stable")
        names = [self.names[row] for row in order]
        rates, shares = self.parts.rates[order], self.parts.shares[order]
        return table(
            {phrase("Name"): names, phrase("Failure rate"): rates, phrase("Share"): shares}
        )

    def curve(self) -> Rows:
        if (end := 3 * (self.time or self.parts.mttf)) == np.inf:
            raise NoAnswerError(
                phrase("time: no part ever fails, so the curve needs the mission time.")
            )
        times = np.linspace(0, end, CURVE_POINTS)
        law = Exponential(self.parts.failure_rate)
        return table({phrase("Time (h)"): times, phrase("Reliability"): law.reliability(times)})


PARTS_COUNT = Results[NamedParts](
    Result(
        "failure rate",
        "The failure rate of the whole.",
        lambda c: c.parts.failure_rate,
        time_unit=A_RATE,
    ),
    Result("MTTF", "The mean time to failure.", lambda c: c.parts.mttf, time_unit=A_TIME),
    *both_tails(
        NamedParts.chance, "no part fails in the mission", "some part fails in the mission"
    ),
    Result(
        "law",
        "The life distribution of the whole.",
        lambda c: Exponential(c.parts.failure_rate),
        listed=False,
    ),
    Result(
        "ranking", "The types of part by their share of failures.", NamedParts.ranking, listed=False
    ),
    Result(
        "curve",
        "A table of the reliability up to three times the mission time or, without one, three "
        "times the MTTF.",
        NamedParts.curve,
        listed=False,
    ),
)


@cell_function(
    CATEGORY,
    ('=REL_PARTS_COUNT({"Relay",2,0.000001;"Diode",4,0.000002}, "MTTF")', 1e5),
    PARTS_COUNT,
)
def parts_count(
    parts: Annotated[
        Table,
        TableOf(
            "The types of part: a table of Name, Count and the Failure rate of one part, with "
            "any factors such as Quality factor.",
            PARTS,
        ),
    ],
    time: MissionTime = None,
    base_rate: Annotated[float | None, BASE_RATE] = None,
) -> NamedParts:
    """A parts count prediction: the failure rate, MTTF and reliability of parts in series, from the
    sum of count × rate × factors.
    """
    return NamedParts(_row_names(parts), parts_of(parts, base_rate), time)


Allocated = tuple[list[str], allocation.Allocation]


def _spares(allocated: Allocated) -> Rows:
    names, found = allocated
    chances = {
        phrase("Reliability"): found.stages.reliability,
        phrase("Unreliability"): found.stages.unreliability,
    }
    return table(
        {phrase("Name"): names, phrase("Spares"): found.spares, phrase("Cost"): found.costs}
        | chances
    )


ALLOCATION = Results[Allocated](
    Result("cost", "The cost of all the spares.", lambda a: a[1].cost),
    Result("spares", "The number of spares in all.", lambda a: a[1].spares.sum()),
    *both_tails(
        lambda a: a[1].system,
        "the system works with these spares",
        "the system fails with these spares",
    ),
    Result("table", "The spares of each stage, and what they give.", _spares, listed=False),
    default="table",
)


@cell_function(
    CATEGORY, ('=REL_ALLOCATE_SPARES({"Pump",5,0.9;"Valve",1,0.8}, 0.98, "cost")', 7), ALLOCATION
)
def allocate_spares(
    stages: Annotated[
        Table,
        TableOf(
            "The stages in series: a table of Name, the Cost of one spare and the Reliability of "
            "one unit.",
            STAGES,
        ),
    ],
    target: Annotated[float, TARGET],
    time: MissionTime = None,
) -> Allocated:
    """The cheapest spares with which stages in series reach a target reliability, found exactly.

    Of equally cheap allocations it gives the most reliable. A stage with cold spares is taken to
    have a constant failure rate.
    """
    return stages.names("Name"), allocation.allocate_spares(stages_of(stages, time), target)


DELIVERY = Results[Delivery](
    *both_tails(lambda d: d.any_leaf, "at least one leaf delivers", "no leaf delivers"),
    Result(
        "all deliver",
        "The probability that every leaf delivers.",
        lambda d: d.every_leaf.reliability,
    ),
    Result(
        "output", "The expected output.", lambda d: d.expected_output, synonyms="expected output"
    ),
    Result(
        "output share",
        "The expected output as a share of the full output.",
        lambda d: np.divide(d.expected_output, d.full_output) if d.full_output < np.inf else np.nan,
    ),
)


@cell_function(
    CATEGORY,
    (
        '=REL_BRANCHING({"Name","Parent","Reliability";"Hub","",0.9;'
        '"A","Hub",0.8;"B","Hub",0.8}, "output")',
        1.44,
    ),
    DELIVERY,
)
def branching(
    branches: Annotated[
        Table,
        TableOf(
            "The nodes of the tree: a table of Name, Parent and Reliability, and optionally "
            "Output.",
            BRANCHES,
        ),
    ],
    time: MissionTime = None,
) -> Delivery:
    """The reliability and expected output of a branching (tree) system, in which a node delivers
    only if it and all the nodes above it work.
    """
    return delivery_of(branches, time)


@cell_function(
    CATEGORY, ('=REL_BRANCHING_LEVELS({0.9,0.9,0.9}, {2,3}, "reliability")', 0.890837271), DELIVERY
)
def branching_levels(
    reliabilities: Annotated[
        Floats,
        NumberList("The reliability of a node at each level, from the root down.", ZERO_TO_ONE),
    ],
    branches: Annotated[
        Floats,
        NumberList(
            "The number of branches from each node, level by level from the root down.",
            WHOLE_FROM_ONE,
        ),
    ],
) -> Delivery:
    """The reliability and expected output of a symmetric branching (tree) system, given level by
    level. Each end node (leaf) has an output of 1.
    """
    if len(reliabilities) > MOST_LEVELS:
        raise LimitError(
            phrase("reliabilities: there can be {most:,} levels at most.", most=MOST_LEVELS)
        )
    return symmetric_branching(list(map(Chance.of, reliabilities)), list(map(int, branches)))


Mission = tuple[Duplex, Floats, Model]


def _term(index: int, mission: Mission) -> Floats:
    return mission[0].terms(mission[1])[index]


def _duplex_mttf(mission: Mission) -> float:
    if mission[2] != "ordered":
        raise NoAnswerError(
            phrase("MTTF is given for the ordered model only. Leave the model out.")
        )
    return mission[0].mttf


_TERMS = (
    "a fault of the primary that the monitor misses",
    "a false transfer to a spare that has failed",
    "a detected fault when the spare has failed",
    "a detected fault when the transfer is stuck",
)
_Unlisted = partial(Result[Mission], listed=False)
DUPLEX = Results[Mission](
    _Unlisted(
        "unreliability", "The probability of failure.", lambda m: m[0].unreliability(m[1], m[2])
    ),
    _Unlisted(
        "reliability", "The probability of no failure.", lambda m: m[0].reliability(m[1], m[2])
    ),
    _Unlisted("MTTF", "The mean time to failure, under the ordered model.", _duplex_mttf),
    *(
        _Unlisted(
            f"term {index + 1}",
            f'In the model "four terms", the probability of {cause}.',
            partial(_term, index),
        )
        for index, cause in enumerate(_TERMS)
    ),
    default="unreliability",
)


@cell_function(CATEGORY, ("=REL_DUPLEX(0.0002, 0.0002, 0.85, 20)", 6.123473251e-4), DUPLEX)
def duplex(
    primary_rate: Annotated[
        float, Number("The failure rate of the primary unit.", FROM_ZERO, RATE)
    ],
    spare_rate: Annotated[float, Number("The failure rate of the hot spare.", FROM_ZERO, RATE)],
    coverage: Annotated[
        float,
        Number(
            "The fault coverage: the share of the primary unit's faults that the monitor "
            "detects, from 0 to 1.",
            ZERO_TO_ONE,
        ),
    ],
    time: Times,
    model: Annotated[
        Model,
        Choice(
            "The exact model, or an approximation.",
            MODELS,
        ),
    ] = "ordered",
    false_alarm: Annotated[
        float, Number("The rate of the monitor's false alarms. Default 0.", FROM_ZERO, RATE)
    ] = 0,
    false_switch: Annotated[
        float,
        Number(
            "The rate at which the switch moves to the spare without a command. Default 0.",
            FROM_ZERO,
            RATE,
        ),
    ] = 0,
    stuck_monitor: Annotated[
        float,
        Number(
            "The rate at which the monitor fails so that it always shows good. Default 0.",
            FROM_ZERO,
            RATE,
        ),
    ] = 0,
    stuck_switch: Annotated[
        float,
        Number(
            "The rate at which the switch fails so that it cannot move. Default 0.", FROM_ZERO, RATE
        ),
    ] = 0,
) -> Mission:
    """The probability of failure of a primary unit with a hot spare, when the monitor misses some
    faults (imperfect coverage) and the switch can fail.

    The ordered model respects the order of events and is exact. The others can be too hopeful.
    "ideal" ignores the monitor and the switch, and is 38 times too low for the example. "coverage"
    adds missed faults, and "end states" adds the other failures; both let a later detected fault
    make up for a missed one. "four terms" is for short missions: with these rates it is 16% too low
    at 5000 h, and it later falls to 0.
    """
    extras = false_alarm, false_switch, stuck_monitor, stuck_switch
    return Duplex(primary_rate, spare_rate, coverage, *extras), time, model
