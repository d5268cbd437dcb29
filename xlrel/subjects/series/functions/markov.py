"""Markov models of repairable systems."""

import math
import re
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated

import numpy as np

from xlrel.cells.arguments import Argument, Number, NumberList, Range, TableOf, Text
from xlrel.cells.output import Rows, table, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Bools, Floats, floats, ratio
from xlrel.probability.markov import Chain
from xlrel.subjects.series.tables.markov import STATE_GROUPS, TRANSITIONS, read_chain
from xlrel.tables.grid import Grid
from xlrel.tables.measures import RATE, TIME
from xlrel.tables.schema import FROM_ZERO
from xlrel.tables.table import Table
from xlrel.tables.text import name_key, name_of, quoted, suggestion

CATEGORY = "Markov models"


@dataclass(frozen=True, eq=False)
class _StateNames(Argument):
    def read(self, grid: Grid, label: str) -> list[str]:
        return [name_of(cell) for _, _, cell in grid.filled()]


Transitions = Annotated[
    Chain,
    Range(
        "The Markov chain: a table of From, To and Rate, or a square matrix of transition rates.",
        read_chain,
        TRANSITIONS,
    ),
]
Start = Annotated[
    str,
    Text("The name of the state at time 0. Default: the first state listed.", zero_is_text=True),
]
When = Annotated[
    float,
    Number(
        "The time since the start, in the time unit of the rates. Default: the long run (steady "
        "state).",
        FROM_ZERO,
        TIME,
    ),
]

_PAIR = '{"both","one",0.02;"one","both",1;"one","none",0.01;"none","one",1}'
_ITEM = '{"up","down",1;"down","up",9}'


@to_rows.register
def _(value: Chain) -> Rows:
    sources, targets = ([value.names[i] for i in ends] for ends in (value.sources, value.targets))
    return table({phrase("From"): sources, phrase("To"): targets, phrase("Rate"): value.rates})


def _flags(chain: Chain, names: list[str], label: str) -> Bools:
    numbers = {name_key(name): number for number, name in enumerate(chain.names)}
    flags = np.zeros(len(numbers), dtype=bool)
    for text in names:
        for name in [text] if name_key(text) in numbers else map(name_of, re.split("[,;]", text)):
            if name_key(name) not in numbers:
                hint = suggestion(name, chain.names[:1000])
                raise InputError(
                    phrase(
                        "{label}: {name} is not a state of the chain.{hint}",
                        label=label,
                        name=quoted(name),
                        hint=hint,
                    )
                )
            flags[numbers[name_key(name)]] = True
    return flags


def _start(chain: Chain, name: str) -> Floats | None:
    # Some hosts pass a skipped argument as 0.
    if not name or (name == "0" and name not in chain.names):
        return None
    if (flags := _flags(chain, [name], "start")).sum() > 1:
        raise InputError(phrase("start: give one state."))
    return floats(flags)


@dataclass(frozen=True, eq=False)
class StateSet:
    chain: Chain
    inside: Bools
    start: Floats | None
    time: float

    @cached_property
    def now(self) -> Floats:
        return self.chain.at(self.time, self.start)

    @cached_property
    def unrepaired(self) -> Floats:
        if self.time == math.inf:
            raise NoAnswerError(phrase("time: reliability and unreliability need one."))
        return self.chain.stopped_at(self.inside).at(self.time, self.start)

    def share(self, probabilities: Floats, inside: bool = True) -> float:
        return min(float(probabilities[self.inside == inside].sum()), 1.0)

    def stay(self, inside: bool) -> float:
        if not (frequency := self.chain.frequency(self.inside)):
            raise NoAnswerError(phrase("In the long run the set is never entered. Ask for MTTF."))
        return self.share(self.chain.stationary, inside) / frequency


MARKOV = Results[StateSet](
    Result(
        "probability",
        "The probability of being in one of the given states: the unavailability, if they are "
        "the failed states.",
        lambda s: s.share(s.now),
    ),
    Result(
        "probability outside",
        "The probability of being in any other state: the availability, if the given states "
        "are the failed ones.",
        lambda s: s.share(s.now, False),
    ),
    Result(
        "frequency",
        "How often the set of given states is entered, per unit of time.",
        lambda s: s.chain.frequency(s.inside, s.now),
    ),
    Result(
        "duration",
        "The mean length of a stay in the set of given states, in the long run.",
        lambda s: s.stay(True),
    ),
    Result(
        "duration outside",
        "The mean length of a stay outside the given states, in the long run.",
        lambda s: s.stay(False),
    ),
    Result(
        "cycle",
        "The mean time from one entry into the given states to the next, in the long run.",
        lambda s: s.stay(True) + s.stay(False),
    ),
    Result(
        "entry rate",
        "The equivalent transition rate into the given states, such as a system's failure rate.",
        lambda s: 1 / s.stay(False),
    ),
    Result(
        "exit rate",
        "The equivalent transition rate out of the given states, such as a system's repair rate.",
        lambda s: 1 / s.stay(True),
    ),
    Result(
        "MTTF",
        "The mean time from the start until one of the given states is first entered.",
        lambda s: s.chain.mean_time_to(s.inside, s.start),
    ),
    Result(
        "reliability",
        "The probability that none of the given states has been entered by the given time.",
        lambda s: s.share(s.unrepaired, False),
    ),
    Result(
        "unreliability",
        "The probability that one of the given states has been entered by the given time.",
        lambda s: s.share(s.unrepaired),
    ),
)


@cell_function(CATEGORY, (f'=REL_MARKOV({_PAIR}, "none", "MTTF")', 5150), MARKOV)
def markov(
    transitions: Transitions,
    states: Annotated[
        list[str],
        _StateNames(
            "The states to ask about, such as the failed ones: one name, a range of names, "
            "or names separated by commas."
        ),
    ],
    start: Start = "",
    time: When = math.inf,
) -> StateSet:
    """How likely a Markov chain is to be in given states, how often and how long it is there, and
    how soon it gets there.

    Give the failed states to get unavailability, failure frequency, down time, MTTF and
    reliability. If the header of Rate names a unit, times are in hours.
    """
    inside = _flags(transitions, states, "states")
    return StateSet(transitions, inside, _start(transitions, start), time)


@cell_function(
    CATEGORY,
    (
        f"=REL_MARKOV_STATES({_ITEM})",
        [
            ["State", "Probability", "Frequency", "Duration"],
            ["up", 0.9, 0.9, 1],
            ["down", 0.1, 0.9, 1 / 9],
        ],
    ),
)
def markov_states(transitions: Transitions, start: Start = "", time: When = math.inf) -> Rows:
    """A table of each state of a Markov chain: its probability, how often it is left, and the mean
    length of a stay.
    """
    now, exits = transitions.at(time, _start(transitions, start)), transitions.exit_rates
    columns = {
        phrase("State"): transitions.names,
        phrase("Probability"): now,
        phrase("Frequency"): now * exits,
    }
    return table(columns | {phrase("Duration"): np.where(exits > 0, ratio(1, exits), np.inf)})


@cell_function(
    CATEGORY,
    (
        f'=REL_MARKOV_MERGE({_PAIR}, {{"both","up";"one","up"}})',
        [["From", "To", "Rate"], ["up", "none", 0.0002 / 1.02], ["none", "up", 1]],
    ),
)
def markov_merge(
    transitions: Transitions,
    groups: Annotated[
        Table,
        TableOf(
            "The states to merge: a table of State and the Group that the state joins.",
            STATE_GROUPS,
        ),
    ],
) -> Chain:
    """A smaller Markov chain, as a table of transitions, in which each group of states is merged
    into one state.

    Long-run probabilities and frequencies stay exact. Probabilities at a given time and the MTTF in
    general do not.
    """
    rows, names = groups.index("State"), groups.names("Group")
    _flags(transitions, groups.names("State"), "Groups")
    merged = [names[rows[k]] if (k := name_key(n)) in rows else n for n in transitions.names]
    spellings: dict[str, str] = {}
    return transitions.merged([spellings.setdefault(name_key(name), name) for name in merged])


_Rates = partial(NumberList, bounds=FROM_ZERO, measure=RATE)


@cell_function(CATEGORY, ('=REL_MARKOV(REL_BIRTH_DEATH({0.02,0.01}, 1), 2, "MTTF")', 5150))
def birth_death(
    up_rates: Annotated[
        Floats,
        _Rates(
            "The transition rates from state 0 to 1, from 1 to 2, and so on, such as failure rates."
        ),
    ],
    down_rates: Annotated[
        Floats,
        _Rates(
            "The transition rates from state 1 to 0, from 2 to 1, and so on, such as repair "
            "rates; or one rate for all."
        ),
    ],
) -> Chain:
    """The transitions of a birth-death Markov chain, for REL_MARKOV. Its states 0, 1, 2 … may count
    the failed items.
    """
    return Chain.birth_death(up_rates, down_rates)
