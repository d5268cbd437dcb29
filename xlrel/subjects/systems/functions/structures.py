"""Block diagrams, networks and fault trees."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Generic, TypeVar, get_args

from xlrel.cells.arguments import Argument, Choice, Number, Numbers, TableOf, Text, one_cell
from xlrel.cells.registry import cell_function
from xlrel.probability.arrays import Floats
from xlrel.subjects.systems.functions.model_results import FAULT_TREE, SYSTEM, ModelQuery
from xlrel.subjects.systems.tables import structures as tables
from xlrel.systems.block_diagram import block_diagram
from xlrel.systems.fault_tree import Gate, fault_tree
from xlrel.systems.models.common_cause import check_members
from xlrel.systems.networks.named import NamedLink, network_system
from xlrel.systems.solver.bounds import Method
from xlrel.systems.solver.element import Element
from xlrel.systems.solver.monte_carlo import SAMPLES, SEED
from xlrel.systems.solver.system import LISTED, BinarySystem
from xlrel.systems.subsystems import subsystems
from xlrel.tables.grid import Grid
from xlrel.tables.measures import TIME
from xlrel.tables.schema import FROM_ZERO, WHOLE, WHOLE_FROM_ONE, ZERO_TO_ONE, Schema
from xlrel.tables.table import Table
from xlrel.tables.text import name_key, name_of

CATEGORY = "Block diagrams, networks and fault trees"

_Row = TypeVar("_Row")


class _SystemTable(Generic[_Row]):
    """A table's rows. It keeps the system last made of them, for cells at other times."""

    def __init__(self, rows: Sequence[_Row]) -> None:
        self.rows = rows
        self._last: tuple[Hashable, BinarySystem] | None = None

    def system(self, rest: Hashable, make: Callable[[], BinarySystem]) -> BinarySystem:
        last = self._last
        if last is None or last[0] != rest:
            last = self._last = (rest, make())
        return last[1]


def _system_table(
    help: str, schema: Schema, build: Callable[[Table], Sequence[object]], allow_empty: bool = False
) -> TableOf:
    return TableOf(help, schema, lambda table: _SystemTable(build(table)), allow_empty)


@dataclass(frozen=True, eq=False)
class NameList(Argument):
    """The text of each cell of a range, for `listed_names`."""

    zero_is_name: bool = True

    def read(self, grid: Grid, label: str) -> tuple[str, ...]:
        return tuple(name_of(one_cell(Grid([[cell]]), label)) for _, _, cell in grid.filled())

    @property
    def takes_zero(self) -> bool:
        return self.zero_is_name


def listed_names(texts: Sequence[str], known: Collection[str]) -> list[str]:
    """A text that is not itself a known name may be a list of names."""
    keys = set(map(name_key, known))
    lists = ([text] if name_key(text) in keys else tables.split_names(text) for text in texts)
    return [name for names in lists for name in names]


def _network_of(
    links: Sequence[NamedLink],
    source: Sequence[str],
    target: Sequence[str],
    nodes: Sequence[Element],
) -> BinarySystem:
    known = {name for link in links for name in (link.start, link.end)}
    return network_system(links, listed_names(source, known), listed_names(target, known), nodes)


def _tree_of(gates: Sequence[Gate], events: Sequence[Element], top: str) -> BinarySystem:
    tree = fault_tree(gates, events, top)
    check_members(events, (name for gate in gates for name in gate.inputs))
    return tree


def _query(
    system: BinarySystem,
    time: Floats | None,
    most: int,
    method: Method,
    removed: Sequence[str],
    samples: int,
    seed: int,
    max_order: int,
    cutoff: float,
) -> ModelQuery:
    names = listed_names(removed, [element.name for element in system.elements] if removed else ())
    return ModelQuery(system, time, most, samples, seed, method, names, max_order, cutoff)


STRUCTURE = Text(
    "The reliability block diagram (RBD) as text, such as series(A, parallel(B, C), kofn(2, "
    "D, E, A))."
)
SOURCE = NameList("The node that feeds the network, or several, of which any will do.")
TARGET = NameList("The node to reach, or several, of which any will do.")
TOP = Text("The name of the gate to solve as the top event. Default: the gate that feeds no other.")
MOST = Number(
    f"The largest number of minimal cut sets or path sets to list. Default {LISTED:,}.",
    WHOLE_FROM_ONE,
)
MAX_ORDER = Number(
    "Keep only the minimal cut sets of at most this many events. The system's probability stays "
    "exact. Default: no limit.",
    WHOLE,
)
CUTOFF = Number(
    "Keep only the minimal cut sets with at least this probability. The system's probability "
    "stays exact. Default: no limit.",
    ZERO_TO_ONE,
)

Time = Annotated[
    Floats | None,
    Numbers(
        "The mission time, which failure rates and distributions need. A range of times "
        "gives a curve.",
        FROM_ZERO,
        TIME,
    ),
]
_Most = Annotated[int, MOST]
_MaxOrder = Annotated[int, MAX_ORDER]
_Cutoff = Annotated[float, CUTOFF]
_Method = Annotated[
    Method,
    Choice(
        "The method of a lower or upper bound; best is the tightest.",
        get_args(Method),
    ),
]
_Removed = Annotated[
    Sequence[str],
    NameList(
        'For the method "modified": the elements of the minimal path or cut set that it treats '
        "apart. Default: a likely set is chosen.",
        False,
    ),
]
Samples = Annotated[
    int,
    Number(
        "The number of Monte Carlo samples, for the results that are simulated. Default "
        f"{SAMPLES:,}.",
        WHOLE_FROM_ONE,
    ),
]
Seed = Annotated[
    int,
    Number(
        f"The seed of the random numbers, for the results that are simulated. Default {SEED}.",
        WHOLE_FROM_ONE,
    ),
]


@cell_function(
    CATEGORY, ('=REL_SYSTEM("series(A, parallel(B, C))", {"A",0.8;"B",0.8;"C",0.8})', 0.768), SYSTEM
)
def system(
    structure: Annotated[str, STRUCTURE],
    elements: Annotated[
        _SystemTable[Element],
        _system_table(
            "The elements of the diagram: a table of Name with a Reliability, Failure rate, MTTF "
            "or Law (distribution), and MTTR for availability.",
            tables.ELEMENTS,
            tables.components_of,
        ),
    ],
    time: Time = None,
    most: _Most = LISTED,
    method: _Method = "best",
    removed: _Removed = (),
    samples: Samples = SAMPLES,
    seed: Seed = SEED,
    max_order: _MaxOrder = 0,
    cutoff: _Cutoff = 0,
) -> ModelQuery:
    """The exact reliability, availability, MTTF and weakest parts of a reliability block diagram
    (RBD).

    The blocks are series, parallel, kofn, not and xor. A name that appears twice is one element.
    Put a name in quotes if it holds a bracket or a comma.
    """
    made = elements.system(structure, lambda: block_diagram(structure, elements.rows))
    return _query(made, time, most, method, removed, samples, seed, max_order, cutoff)


@cell_function(
    CATEGORY,
    ("=REL_NETWORK({1,2,0.9;1,3,0.9;2,3,0.9;2,4,0.9;3,4,0.9}, 1, 4)", 0.97848),
    SYSTEM,
)
def network(
    links: Annotated[
        _SystemTable[NamedLink],
        _system_table(
            "The links of the network: a table of From and To with a Reliability, Failure "
            "rate, MTTF or Law (distribution).",
            tables.LINKS,
            tables.links_of,
        ),
    ],
    source: Annotated[Sequence[str], SOURCE],
    target: Annotated[Sequence[str], TARGET],
    time: Time = None,
    nodes: Annotated[
        _SystemTable[Element] | None,
        _system_table(
            "The nodes that can fail: a table of Name with a Reliability, Failure rate, MTTF or "
            "Law (distribution). Default: no node fails.",
            tables.NODES,
            tables.components_of,
            True,
        ),
    ] = None,
    most: _Most = LISTED,
    method: _Method = "best",
    removed: _Removed = (),
    samples: Samples = SAMPLES,
    seed: Seed = SEED,
    max_order: _MaxOrder = 0,
    cutoff: _Cutoff = 0,
) -> ModelQuery:
    """The exact probability that a network connects a source to a target, and its weakest parts.

    Links work both ways unless they are directed. For several sources, give a range or a list such
    as "North, South".
    """
    failing = nodes.rows if nodes else ()
    made = links.system(
        (source, target, nodes), lambda: _network_of(links.rows, source, target, failing)
    )
    return _query(made, time, most, method, removed, samples, seed, max_order, cutoff)


@cell_function(
    CATEGORY, ('=REL_FAULT_TREE({"Top","or","A, B"}, {"A",0.1;"B",0.2})', 0.28), FAULT_TREE
)
def fault_tree_(
    gates: Annotated[
        _SystemTable[Gate],
        _system_table(
            "The gates: a table of Name, Type (such as and, or, atleast) and Inputs, with K "
            "for an atleast gate.",
            tables.GATES,
            tables.gates_of,
        ),
    ],
    events: Annotated[
        _SystemTable[Element],
        _system_table(
            "The basic events: a table of Name with a Probability, Failure rate, MTTF or Law "
            "(distribution).",
            tables.EVENTS,
            tables.events_of,
        ),
    ],
    time: Time = None,
    top: Annotated[str, TOP] = "",
    most: _Most = LISTED,
    method: _Method = "best",
    removed: _Removed = (),
    samples: Samples = SAMPLES,
    seed: Seed = SEED,
    max_order: _MaxOrder = 0,
    cutoff: _Cutoff = 0,
) -> ModelQuery:
    """The exact probability of a fault tree's top event, its minimal cut sets and main causes.

    The probability is found without the cut sets, so nothing is truncated. An event that is
    certain, with a probability of 0 or 1, is in no cut set. With not or xor gates, a cut set names
    only the events that occur.

    More columns of Events add common-cause groups, proof tests and error factors. With proof tests,
    "probability" is for one moment, just before any test that is due; ask for "mean probability".
    """
    made = gates.system((events, top), lambda: _tree_of(gates.rows, events.rows, top))
    query = _query(made, time, most, method, removed, samples, seed, max_order, cutoff)
    return replace(query, subsystems=partial(subsystems, gates.rows, events.rows, top))
