"""Open and short failures, self-nested systems, and modules with bounds."""

from typing import Annotated

from xlrel.cells.arguments import Number, TableOf
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.subjects.systems.functions.redundancy import CATEGORY, MissionTime
from xlrel.subjects.systems.functions.structures import STRUCTURE
from xlrel.subjects.systems.tables.redundancy import FAILURE_MODES, MODULES, bounds_of, modes_of
from xlrel.subjects.systems.tables.structures import ELEMENTS, elements_of
from xlrel.systems.block_diagram import block_diagram
from xlrel.systems.redundancy import modules as engine
from xlrel.systems.solver.element import Element
from xlrel.systems.solver.structure import Chances, StructureFunction
from xlrel.tables.schema import WHOLE_FROM_ONE
from xlrel.tables.table import Table
from xlrel.tables.text import name_key

StructureText = Annotated[str, STRUCTURE]


def _wiring(text: str, table: Table) -> tuple[StructureFunction, list[int]]:
    """The structure, and the row of each element that it names."""
    rows = table.index("Name")
    system = block_diagram(text, [Element(name, 0.5) for name in table.names("Name")])
    return system.structure, [rows[name_key(element.name)] for element in system.elements]


OPEN_SHORT = Results[engine.TwoModes](
    Result(
        "reliability", "The probability of being neither open nor shorted.", lambda m: m.reliability
    ),
    Result("unreliability", "The probability of being open or shorted.", lambda m: m.unreliability),
    Result("open", "The probability that no current can pass.", lambda m: m.open),
    Result("short", "The probability of a short from end to end.", lambda m: m.short),
    default="reliability",
)


@cell_function(
    CATEGORY,
    ('=REL_OPEN_SHORT("parallel(A, B)", {"A",0.07,0.03;"B",0.07,0.03})', 0.936),
    OPEN_SHORT,
)
def open_short(
    structure: StructureText,
    failure_modes: Annotated[
        Table,
        TableOf(
            "The elements: a table of Name and the probabilities Open and Short, or Open "
            "rate and Short rate.",
            FAILURE_MODES,
        ),
    ],
    time: MissionTime = None,
) -> engine.TwoModes:
    """The reliability of a circuit whose elements can fail open or short, such as diodes.

    The structure is the wiring. The circuit must conduct, and must not be shorted from end to end.
    So more elements can make it less reliable.
    """
    wiring, rows = _wiring(structure, failure_modes)
    opens, shorts = ([each[row] for row in rows] for each in modes_of(failure_modes, time))
    return engine.open_and_short(wiring, opens, shorts)


NESTED = Results[Chances](
    Result("reliability", "The probability that the whole works.", lambda c: c.reliability),
    Result(
        "unreliability", "The probability that the whole has failed.", lambda c: c.unreliability
    ),
    default="reliability",
)


@cell_function(
    CATEGORY, ('=REL_SELF_NESTED("parallel(A, B)", {"A",0.9;"B",0.9}, 2)', 0.9999), NESTED
)
def self_nested(
    structure: StructureText,
    elements: Annotated[
        list[Element],
        TableOf(
            "The innermost elements: a table of Name with a Reliability, Failure rate, MTTF "
            "or Law (distribution).",
            ELEMENTS,
            elements_of,
        ),
    ],
    depth: Annotated[
        int, Number("The number of levels of nesting; 1 is the plain system.", WHOLE_FROM_ONE)
    ],
    time: MissionTime = None,
) -> Chances:
    """The reliability of a self-similar system, in which every element is replaced by a copy of the
    whole structure, to a given depth.
    """
    return engine.self_nested(block_diagram(structure, elements), depth, time)


BOUNDS = Results[tuple[Chances, Chances]](
    Result("lower", "The lower bound on the system's reliability.", lambda b: b[0].reliability),
    Result("upper", "The upper bound on the system's reliability.", lambda b: b[1].reliability),
    Result(
        "most unreliability",
        "The upper bound on the system's unreliability.",
        lambda b: b[0].unreliability,
    ),
    Result(
        "least unreliability",
        "The lower bound on the system's unreliability.",
        lambda b: b[1].unreliability,
    ),
)


@cell_function(
    CATEGORY,
    ('=REL_MODULE_BOUNDS("parallel(A, B)", {"A",0.8,0.9;"B",0.7,0.75}, "lower")', 0.94),
    BOUNDS,
)
def module_bounds(
    structure: StructureText,
    modules: Annotated[
        Table,
        TableOf(
            "The modules: a table of Name and the Lower and Upper bounds on each one's "
            "reliability.",
            MODULES,
        ),
    ],
) -> tuple[Chances, Chances]:
    """Bounds on the reliability of a system from bounds on its modules, which share no element."""
    wiring, rows = _wiring(structure, modules)
    lower, upper = ([each[row] for row in rows] for each in bounds_of(modules))
    return engine.module_bounds(wiring, lower, upper)
