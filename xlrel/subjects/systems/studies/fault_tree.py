"""The study of a fault tree, and its template."""

from collections.abc import Iterator

from xlrel.language import phrase
from xlrel.sheets.blocks import AnyBlock, ResultTable, WorkedOut
from xlrel.sheets.calls import REL, Call
from xlrel.studies.given import Given
from xlrel.studies.inputs import Inputs
from xlrel.studies.live import Rows, Sample, template
from xlrel.studies.settings import Setting
from xlrel.studies.study import study
from xlrel.subjects.systems.functions import structures as functions
from xlrel.subjects.systems.studies.model_blocks import TARGET_SIL
from xlrel.subjects.systems.studies.system_blocks import (
    CUTOFF,
    FAILURE_COLUMNS,
    MAX_ORDER,
    MOST,
    NOT_LIVE,
    TIME,
    system_blocks,
    unused_rows,
)
from xlrel.subjects.systems.studies.system_drawings import tree_drawing
from xlrel.subjects.systems.tables.sequences import SEQUENCES
from xlrel.subjects.systems.tables.structures import EVENTS, GATES, gates_of
from xlrel.systems.subsystems import top_gates

TOP = Setting("Top event", functions.TOP, is_name=True)

_TOPS = phrase("Top events")


def _is_wanted(inputs: Inputs) -> bool:
    """The gates of an event tree are several trees, of which none need be solved by itself."""
    return not inputs.has(SEQUENCES) or inputs.given(TOP)


def _top_events(tree: Call, given: Given) -> Iterator[AnyBlock]:
    gates = gates_of(given.inputs.table(GATES))
    tops = top_gates(gates)
    if len(tops) > 1:
        rows = [[gate.name, tree.but(top=gate.name)["probability"].value] for gate in tops]
        about = phrase(
            "Each gate that feeds no other. The other results are for the one that Settings names."
        )
        yield ResultTable(_TOPS, [[phrase("Name"), phrase("Probability")], *rows], about=about)


@study(
    "Fault tree",
    needs=(GATES, EVENTS),
    settings=(TOP, TIME, MOST, TARGET_SIL, MAX_ORDER, CUTOFF),
    when=_is_wanted,
)
def fault_tree(given: Given) -> Iterator[AnyBlock]:
    top, time, most, max_order, cutoff = map(given.setting, (TOP, TIME, MOST, MAX_ORDER, CUTOFF))
    gates, events = given.table(GATES), given.table(EVENTS)
    tree = REL.FAULT_TREE(
        gates, events, time=time, top=top, most=most, max_order=max_order, cutoff=cutoff
    )
    yield unused_rows(given, tree, EVENTS)
    yield from system_blocks(tree, given, top_event=True)
    yield WorkedOut(lambda: _top_events(tree, given), _TOPS)
    yield tree_drawing(tree, gates, events, top)


@template("fault-tree", "Fault tree", fault_tree)
def sample() -> Sample:
    """The exact probability of a top event, with its minimal cut sets and main causes."""
    gates: Rows = [
        ["Name", "Type", "Inputs", "K"],
        ["No cooling", "or", "No flow, No signal, Tank leaks", None],
        ["No flow", "and", "Train A, Train B", None],
        ["Train A", "or", "Pump A, No power", None],
        ["Train B", "or", "Pump B, No power, B in maintenance", None],
        ["No power", "and", "Grid, Diesel", None],
        ["No signal", "atleast", "Sensor 1, Sensor 2, Sensor 3", 2],
    ]
    rates = [("Pump A", 5e-5, 48), ("Pump B", 5e-5, 48), ("Grid", 1e-4, 2), ("Diesel", 4e-5, 24)]
    rates += [*((f"Sensor {n}", 1e-5, 6) for n in (1, 2, 3)), ("Tank leaks", 5e-7, 120)]
    events: Rows = [
        ["Name", "Probability", *FAILURE_COLUMNS[2:], "MTTR (h)"],
        *([name, None, rate, None, None, repair] for name, rate, repair in rates),
        ["B in maintenance", False, None, None, None, None],
    ]
    return Sample(
        phrase(
            "How likely is the top event, and what causes it? List the gates on the sheet Gates "
            "and the basic events on the sheet Events. For each event fill in one of the "
            "probability, the rate, the MTTF or the law (the life distribution); TRUE or FALSE as "
            "a probability makes a house event. The MTTF needs rates or laws, and results with "
            "repair need the MTTR too. More columns add common cause. For proof tests, use the "
            "template safety-function."
        ),
        {GATES: gates, EVENTS: events},
        {TOP: None, TIME: 1000},
        without=NOT_LIVE,
    )
