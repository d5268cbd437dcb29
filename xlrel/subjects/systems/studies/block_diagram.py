"""The study of a reliability block diagram, and its template."""

from collections.abc import Iterator

from xlrel.language import joined, phrase
from xlrel.sheets.blocks import AnyBlock
from xlrel.sheets.calls import REL
from xlrel.studies.given import Given
from xlrel.studies.live import Rows, Sample, template
from xlrel.studies.settings import Setting
from xlrel.studies.study import study
from xlrel.subjects.systems.functions import structures as functions
from xlrel.subjects.systems.studies.model_blocks import TARGET_SIL
from xlrel.subjects.systems.studies.system_blocks import (
    FAILURE_COLUMNS,
    MOST,
    NOT_LIVE,
    TIME,
    WHAT_IT_TAKES,
    system_blocks,
    unused_rows,
)
from xlrel.subjects.systems.studies.system_drawings import diagram_drawing
from xlrel.subjects.systems.tables.structures import ELEMENTS

STRUCTURE = Setting("Structure", functions.STRUCTURE, is_name=True)


@study(
    "Block diagram",
    needs=(ELEMENTS,),
    settings=(STRUCTURE, TIME, MOST, TARGET_SIL),
    title="Reliability block diagram (RBD)",
)
def block_diagram(given: Given) -> Iterator[AnyBlock]:
    structure, elements = given.setting(STRUCTURE, needed=True), given.table(ELEMENTS)
    time = given.setting(TIME)
    system = REL.SYSTEM(structure, elements, time=time, most=given.setting(MOST))
    yield unused_rows(given, system, ELEMENTS)
    yield from system_blocks(system, given)
    yield diagram_drawing(system, structure)


@template("block-diagram", "Reliability block diagram (RBD)", block_diagram)
def sample() -> Sample:
    """Reliability, mean life, availability and weakest parts of blocks in series and parallel."""
    pump = "Weibull(shape=1.8; eta=12000)"
    elements: Rows = [
        ["Name", *FAILURE_COLUMNS, "MTTR (h)"],
        ["Power", None, None, 1e-5, None, None, 4],
        ["Pump 1", None, None, None, None, pump, 48],
        ["Pump 2", None, None, None, None, pump, 48],
        *([f"Fan {n}", None, None, None, 30000, None, 8] for n in (1, 2, 3)),
        ["Valve", None, None, 4e-6, None, None, 12],
    ]
    text = "series(Power, Valve, parallel(Pump 1, Pump 2), kofn(2, Fan 1, Fan 2, Fan 3))"
    about = phrase(
        "How reliable is the system, and which parts matter most? List its parts on the sheet "
        "Elements, and write how they are connected under Settings."
    )
    return Sample(
        joined([about, WHAT_IT_TAKES]),
        {ELEMENTS: elements},
        {STRUCTURE: text, TIME: 4000},
        without=NOT_LIVE,
    )
