"""The table of an event tree."""

from dataclasses import replace

from xlrel.language import phrase
from xlrel.systems.event_tree import AccidentSequence
from xlrel.tables.codes import usual_meaning
from xlrel.tables.columns import NAME
from xlrel.tables.doubts import ignored, is_ignored
from xlrel.tables.headers import Heading, read_heading
from xlrel.tables.looks import NOTHING, says
from xlrel.tables.measures import NUMBER
from xlrel.tables.schema import FROM_ZERO, Column, Schema
from xlrel.tables.table import Table
from xlrel.tables.text import name_key, name_of, quoted

SUCCESS, FAILURE = "success", "failure"

# Yes, no, 1 and 0 are left out: they may answer "Does it work?" or "Does it occur?".
_ASKED = Column(
    "",
    "Whether the gate or event of this name fails in the sequence.",
    choices={
        SUCCESS: "S, succeeds, works, W, OK, успех, работает",
        FAILURE: "F, fail, fails, failed, отказ",
    },
)
_REMARKS = r"^(?:description|comments?|notes?|remarks?|описание|примечание|комментарий)$"


def _with_asked_columns(table: Table) -> Table:
    """Every other column is a gate or an event, so that a slip in its header cannot hide it."""
    headings, seen = dict(table.roles), set[str]()
    for index, cells in enumerate(table.grid.columns):
        header = table.header[index] if table.header else None
        name = "" if header is None else name_of(header)
        if index in headings or is_ignored(header) or says(name, _REMARKS):
            continue
        if not name:
            for row in (row for row, at in enumerate(table.rows) if _state(cells[at])):
                cause = phrase("it has no header. Head it with the name of a gate or an event.")
                number = table.grid.first_column + index
                table.refuse(row, phrase("column {number}", number=number), cause)
        elif name_key(name) in seen or is_reserved(name):
            table.unclear(
                phrase(
                    "{name} repeats another column. Rename it, or head it {ignored}.",
                    name=quoted(name),
                    ignored=ignored(name),
                )
            )
        else:
            seen.add(name_key(name))
            headings[index] = Heading(replace(_ASKED, name=name), name)
    return Table(table.label, table.grid, headings, table.rows, table.header, table.header_rows)


def _state(cell: object) -> str:
    return usual_meaning(_ASKED, name_of(cell)) or ""


def is_reserved(name: str) -> bool:
    """Whether a column with this header would not be taken for a gate or an event."""
    return bool(read_heading(name, SEQUENCES)) or says(name, _REMARKS)


SEQUENCES = Schema(
    "Sequences",
    "The sequences of an event tree. Add a column for each gate or event that is asked, headed "
    "with its name and holding success, failure or a blank.",
    (
        replace(
            NAME,
            help="The name of the sequence.",
            synonyms=f"Sequence, Sequence name, {NAME.synonyms}, Последовательность",
            required=True,
        ),
        Column(
            "Frequency",
            "The frequency of the initiating event, in any unit. The results are in that unit.",
            NUMBER,
            FROM_ZERO,
            "Initiating frequency, Initiating event frequency, Initiator frequency, IE frequency, "
            "Частота, Частота исходного события",
            required=True,
        ),
        Column(
            "End state",
            "The outcome of the sequence. Sequences with the same end state are added up.",
            synonyms="Consequence, Outcome, Конечное состояние, Последствие",
        ),
        Column(
            "Initiating event",
            "The name of the initiating event, if the table has several.",
            synonyms="Initiator, Исходное событие",
        ),
    ),
    synonyms="Accident sequences, Последовательности",
    arrange=_with_asked_columns,
    by_position=3,
)


def asked_columns(table: Table) -> list[str]:
    return [name for name, each in table.headings.items() if each.column not in SEQUENCES.columns]


def sequences_of(table: Table) -> list[AccidentSequence]:
    table.index("Name")
    states = {name: _states(table, name) for name in asked_columns(table)}
    columns = zip(
        table.names("Name"),
        table.numbers("Frequency").tolist(),
        table.names("End state", ""),
        table.names("Initiating event", ""),
        strict=True,
    )
    return [
        AccidentSequence(
            name,
            frequency,
            {asked: each[row] == FAILURE for asked, each in states.items() if each[row]},
            end_state,
            initiator,
            table.place(row),
        )
        for row, (name, frequency, end_state, initiator) in enumerate(columns)
    ]


def _states(table: Table, column: str) -> list[str]:
    texts = ["" if text in NOTHING else text for text in table.names(column, "")]
    states = {text: _state(text) for text in set(texts)}
    for row in (row for row, text in enumerate(texts) if text and not states[text]):
        cause = phrase(
            "{text} is neither success nor failure. Leave the cell blank if it is not asked. If "
            "the column is no gate or event, head it {ignored}.",
            text=quoted(texts[row]),
            ignored=ignored(column),
        )
        table.refuse(row, column, cause)
    return [states[text] for text in texts]
