"""Event trees."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, NamedTuple

from xlrel.cells.arguments import TableOf, Text
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, floats, ratio
from xlrel.subjects.systems.functions.model_results import (
    at_each,
    time_average,
    uncertainty_results,
    uncertainty_table,
)
from xlrel.subjects.systems.functions.structures import CATEGORY, Samples, Seed, Time
from xlrel.subjects.systems.tables.sequences import SEQUENCES, asked_columns, sequences_of
from xlrel.subjects.systems.tables.structures import EVENTS, GATES, events_of, gates_of
from xlrel.systems.event_tree import AccidentSequence, EventTree
from xlrel.systems.fault_tree import Gate
from xlrel.systems.models.component import Component
from xlrel.systems.models.uncertainty import Uncertainty, uncertain_components, uncertainty
from xlrel.systems.solver.element import Element
from xlrel.systems.solver.monte_carlo import SAMPLES, SEED
from xlrel.tables.table import Table


class SequenceTable(NamedTuple):
    """`asked` are the gates and events that head its columns, and `unit` is that of Frequency."""

    rows: Sequence[AccidentSequence]
    asked: Sequence[str]
    unit: str

    @classmethod
    def of(cls, found: Table) -> "SequenceTable":
        return cls(sequences_of(found), asked_columns(found), found.unit("Frequency"))


@dataclass(frozen=True, eq=False)
class EventTreeQuery:
    tree: EventTree
    given: SequenceTable
    time: Floats | None
    sequence: str
    samples: int
    seed: int

    @property
    def moment(self) -> float | None:
        if self.time is not None and self.time.size > 1:
            raise InputError(phrase("time: this result needs one time, not a range."))
        return None if self.time is None else self.time.item()

    @property
    def chosen(self) -> list[int]:
        if not self.sequence:
            raise NoAnswerError(phrase("sequence: name the sequence or the end state."))
        return self.tree.leading_to(self.sequence)

    def probability(self, number: int, mean: bool) -> Floats:
        """Of a sequence, given its initiating event. It is shaped like the time."""
        system = self.tree.system(number)
        if not mean:
            return system.unreliability(self.time)
        return at_each(self.time, lambda time: time_average(system, time).probability)

    def frequency(self, mean: bool) -> Floats:
        rows = self.tree.sequences
        return floats(sum(rows[n].frequency * self.probability(n, mean) for n in self.chosen))

    @property
    def uncertain(self) -> bool:
        return any(uncertain_components(self.tree.system(number)) for number in self.chosen)

    @cached_property
    def uncertainty(self) -> Uncertainty:
        return self.drawn(mean=False)

    def drawn(self, mean: bool) -> Uncertainty:
        systems = [self.tree.system(number) for number in self.chosen]
        weights = [self.tree.sequences[number].frequency for number in self.chosen]
        return uncertainty(systems, self.moment, self.samples, self.seed, weights, mean)

    def of_each(self, numbers: Sequence[int], mean: bool) -> tuple[Floats, Floats]:
        """The probabilities and the frequencies of some sequences."""
        _ = self.moment  # to refuse a range
        chances = floats([self.probability(number, mean).item() for number in numbers])
        return chances, chances * [self.tree.sequences[number].frequency for number in numbers]

    @property
    def frequency_header(self) -> str:
        unit = self.given.unit
        return phrase("Frequency ({unit})", unit=unit) if unit else phrase("Frequency")


def _sequences(query: EventTreeQuery, mean: bool) -> Rows:
    numbers = query.chosen if query.sequence else range(len(query.tree.sequences))
    rows = [query.tree.sequences[number] for number in numbers]
    chances, frequencies = query.of_each(numbers, mean)
    return table(
        {
            phrase("Sequence"): [each.name for each in rows],
            query.frequency_header: frequencies,
            phrase("Probability"): chances,
            phrase("End state"): [each.end_state for each in rows],
        }
    )


def _end_states(query: EventTreeQuery, mean: bool) -> Rows:
    states = query.tree.end_states
    if query.sequence:
        raise InputError(
            phrase('sequence: this table has all end states. Leave it out, or ask for "frequency".')
        )
    if not any(states):
        raise NoAnswerError(phrase("Sequences: no row has an End state."))
    for numbers in states.values():
        query.tree.check_exclusive(numbers)
    totals = floats([query.of_each(numbers, mean)[1].sum() for numbers in states.values()])
    return table(
        {
            phrase("End state"): [name or phrase("(none)") for name in states],
            query.frequency_header: totals,
            phrase("Share"): ratio(totals, totals.sum()),
        }
    )


_Result = partial(Result[EventTreeQuery], listed=False)
EVENT_TREE = Results(
    _Result(
        "sequences",
        "A table of each sequence's frequency, and its probability given the initiating event. "
        "With a sequence or end state named, it has only those.",
        partial(_sequences, mean=False),
    ),
    _Result(
        "end states",
        "A table of the frequency of each end state.",
        partial(_end_states, mean=False),
    ),
    _Result(
        "frequency",
        "The frequency of the sequence or end state that is named.",
        lambda q: q.frequency(mean=False),
    ),
    _Result(
        "mean sequences",
        "A table of each sequence's frequency averaged from 0 to the time, for safeguards with "
        "proof tests.",
        partial(_sequences, mean=True),
    ),
    _Result(
        "mean end states",
        "A table of each end state's frequency averaged from 0 to the time, for safeguards "
        "with proof tests.",
        partial(_end_states, mean=True),
    ),
    _Result(
        "mean frequency",
        "The frequency of the named sequence or end state, averaged from 0 to the time.",
        lambda q: q.frequency(mean=True),
    ),
    _Result("unit", "The unit that the header of Frequency names.", lambda q: q.given.unit),
    _Result(
        "tested events",
        "How many events have proof tests or diagnostics. If any has, the means are what to ask "
        "for.",
        lambda q: sum(isinstance(each, Component) and each.maintained for each in q.tree.events),
    ),
    *uncertainty_results(lambda q: q.uncertainty),
    _Result(
        "mean frequency uncertainty",
        "A table of the mean, median and 5th and 95th percentiles of the time-averaged "
        "frequency, from the error factors.",
        lambda q: uncertainty_table(q.drawn(mean=True)),
    ),
    default="sequences",
)
SEQUENCE = Text("The name of a sequence or an end state, to have results for that alone.")


@cell_function(
    CATEGORY,
    (
        '=REL_EVENT_TREE({"Name","Frequency","Alarm","Cooling";"Fire",0.5,"success","failure"}, '
        '{"Cooling","or","Alarm, Pump"}, {"Alarm",0.1;"Pump",0.2}, "frequency", 0, "Fire")',
        0.09,
    ),
    EVENT_TREE,
    result_after="events",
)
def event_tree(
    sequences: Annotated[
        SequenceTable,
        TableOf(
            "The sequences: a table of Name, Frequency (of the initiating event), End state, and "
            "success or failure under each gate or event.",
            SEQUENCES,
            SequenceTable.of,
        ),
    ],
    gates: Annotated[
        Sequence[Gate],
        TableOf(
            "The fault trees of the safeguards: a table of gates with Name, Type and Inputs. "
            "It is needed only if a column of the sequences names a gate.",
            GATES,
            gates_of,
            True,
        ),
    ] = (),
    events: Annotated[
        Sequence[Element],
        TableOf(
            "The basic events: a table of Name with a Probability, Failure rate, MTTF or Law "
            "(distribution).",
            EVENTS,
            events_of,
            True,
        ),
    ] = (),
    time: Time = None,
    sequence: Annotated[str, SEQUENCE] = "",
    samples: Samples = SAMPLES,
    seed: Seed = SEED,
) -> EventTreeQuery:
    """The exact frequency of each accident sequence and end state of an event tree.

    In a sequence, failure means that the gate or event occurs, and success that it does not. Events
    that several safeguards share are taken into account, in their successes too.
    """
    tree = EventTree(sequences.rows, gates, events)
    return EventTreeQuery(tree, sequences, time, sequence, samples, seed)
