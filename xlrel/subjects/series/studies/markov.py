"""The study of a Markov chain."""

from collections.abc import Iterator

from xlrel.language import phrase
from xlrel.sheets.blocks import (
    Answer,
    AnyBlock,
    Check,
    Figure,
    KeyFigures,
    Method,
    ResultTable,
    WorkedOut,
    ranked_bars,
)
from xlrel.sheets.calls import REL
from xlrel.sheets.sentences import sentence
from xlrel.studies.given import Given
from xlrel.studies.study import study
from xlrel.subjects.series.tables.markov import TRANSITIONS


@study("Markov chain", needs=(TRANSITIONS,))
def markov_chain(given: Given) -> Iterator[AnyBlock]:
    states = REL.MARKOV_STATES(given.table(TRANSITIONS))

    def likeliest() -> Iterator[AnyBlock]:
        rows = sorted(states.value[1:], key=lambda row: -row[1])[:10]
        meaning = phrase("This state's long-run probability.")
        yield Answer(
            sentence(
                "In the long run the likeliest state is {name}, with a probability of {chance}.",
                name=rows[0][0],
                chance=rows[0][1],
            )
        )
        yield KeyFigures([Figure(name, chance, "", meaning) for name, chance, *_ in rows])

    yield Check(states)
    yield WorkedOut(likeliest)
    about = phrase("Every state in the long run.")
    yield (table := ResultTable(phrase("States"), states, about=about))
    yield ranked_bars(phrase("The likeliest states"), table, 0, 1, phrase("Probability"))
    yield Method(
        phrase(
            "Solved exactly, by eliminating states. Times are in hours if a header names a unit "
            "of time, and otherwise in the input's unit."
        )
    )
