"""Records of repaired equipment: time in operation, repairs, and the failures of a growth test."""

from dataclasses import replace

import numpy as np

from xlrel.errors import LimitError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.subjects.life.tables import signs as life_signs
from xlrel.subjects.life.tables.date_looks import dated
from xlrel.subjects.life.tables.header_words import FAILURES, START
from xlrel.subjects.life.tables.life_data import USE
from xlrel.subjects.life.tables.statuses import STATUS, SUSPENDED
from xlrel.tables.columns import COUNT
from xlrel.tables.headers import missing_column
from xlrel.tables.looks import (
    Values,
    counts,
    from_zero,
    holds_words,
    not_all,
    running_numbers,
    says,
    whole,
    yes_or_no,
)
from xlrel.tables.schema import FROM_ZERO, POSITIVE, Column, Schema, Sign
from xlrel.tables.signs import COUNTED, LABELS, NAMED_COUNTS, TRAITS
from xlrel.tables.table import Table
from xlrel.tables.text import words

MOST_GROWTH_FAILURES = 1_000_000

SPANS = (
    r"\w*time|times|duration|hours?|hrs?|seconds|minutes|mins?|days?|weeks?|months?|years?|\w*cycles|km|"
    r"miles|mileage|distance|время|наработка|пробег|часы|часов|длительность|продолжительность"
)
_ANY_TIME = "Times, Hours, Minutes, Days, Duration, Время, Часы, Длительность"
_OPERATING = r"operating|operation|operated|run|running|runtime|uptime|up|service|test|наработка"
_REPAIRING = r"repairs?|ttr|restor\w+|fix|ремонт\w*|восстановлени\w+"
_DOWN = r"down|downtime|outage|простоя?|простой"
_NOT_A_SPAN = (
    r"date|start|end|finish|stop|wait\w*|delay|lead|response|labou?r|man|cost|per|rate|дата"
)
CUMULATIVE = r"cum|cumul\w*|accumulated|odometer|meter|reading|so far|to date|накоплен\w+"
_A_LIFE = r"ttf|life|age|(?:to|at|until) fail\w*"
_CREW = (
    r"technicians?|techs?|workers?|people|persons|men|staff|^wo$|"
    r"(?:repair|wo|work order) (?:no|number)"
)
BETWEEN_FAILURES = r"between|tbf|inter ?arrival|since (?:last|previous)|между"


def is_a_span(values: Values) -> bool:
    return from_zero(values) and not dated(values) and life_signs.is_a_time(values)


def is_measured(values: Values) -> bool:
    """1, 2, 3 are the numbers of tests or repairs, unless the header names a time."""
    return is_a_span(values) and (says(values.header, SPANS) or not running_numbers(values))


def time_signs(subject: str, unless: str, role: str = "Time") -> tuple[Sign, ...]:
    """By the words of its subject, which rival a bare Hours; else by any word for a time."""
    return (
        Sign(
            role, subject, is_measured, f"{unless}|id|no|number|count|type|code|order", over=SPANS
        ),
        Sign(role, SPANS, is_measured, f"{unless}|^(?:day|week|month|year)(?: no| number)?$"),
    )


def _like_the_time(values: Values) -> bool:
    """Hours 2021 beside Hours."""
    first = [words(each.header)[:1] for each in (values, values.beside["Time"])]
    return is_a_span(values) and first[0] == first[1]


def _several(values: Values) -> bool:
    return 1 < len(values.distinct) < len(values.rows)


OPERATING_LOG = Schema(
    "Operating log",
    "Time in operation and failures, by item or by period, for REL_MTBF.",
    (
        Column(
            "Time",
            "The operating time of each item of the row, in hours or any other measure of use.",
            USE,
            FROM_ZERO,
            f"Operating time, Operating hours, Run time, Uptime, TTF, TBF, Time between failures, "
            f"Cycles, km, Miles, Наработка, Пробег, {_ANY_TIME}",
            required=True,
            replaceable=True,
            summable=True,
            look=life_signs.is_a_time,
        ),
        COUNT,
        replace(
            COUNT,
            name="Failures",
            help="The failures of the whole row, if the table is given for failures too.",
            synonyms="Number of failures, Failure count, Breakdowns, Отказы, Число отказов",
        ),
        replace(STATUS, help="In place of Failures: failed or suspended."),
    ),
    ignored="Unit",
    signs=(
        *time_signs(_OPERATING, f"{_NOT_A_SPAN}|{_REPAIRING}|{_DOWN}|{CUMULATIVE}|fail\\w*|status"),
        Sign("Failures", rf"{FAILURES}|faults|trips", whole, f"{SPANS}|{LABELS}|mode"),
        Sign(
            words=rf"entry|trunc\w*|{START}",
            look=lambda v: is_measured(v) and not_all(0)(v),
            beside=("Time",),
            doubt=phrase(
                "seems to be where each row's count of {Time} began. If it is, give the "
                "differences as the times."
            ),
        ),
        Sign(
            words=CUMULATIVE,
            look=is_a_span,
            without=("Time", "Failures"),
            doubt=phrase(
                "seems to hold readings or running totals, which must not be added up. If it "
                'does, give the last less the first for each item, headed "Time".'
            ),
        ),
        Sign(
            look=_like_the_time,
            unless=f"{_NOT_A_SPAN}|{_REPAIRING}|{_DOWN}|{CUMULATIVE}",
            beside=("Time",),
            doubt=phrase(
                "may hold more operating time. If it does, put it under {Time} in one column."
            ),
        ),
        *COUNTED,
    ),
    by_position=1,
    synonyms="Наработка и отказы",
)
_UNFINISHED = phrase(
    "seems to mark repairs that were not finished, whose times would count as too short. If it "
    "does, give the table to REL_FIT, with those as suspensions."
)
REPAIR_LOG = Schema(
    "Repair log",
    "Finished repairs, for REL_MAINTAINABILITY.",
    (
        Column(
            "Repair time",
            "How long the repair took.",
            USE,
            FROM_ZERO,
            f"Time, Time to repair, TTR, Downtime, Down time, Время ремонта, Время восстановления, "
            f"{_ANY_TIME}",
            required=True,
            look=life_signs.is_a_time,
        ),
        replace(COUNT, synonyms=COUNT.synonyms + ", Frequency, Repairs, Jobs, Number of repairs"),
    ),
    ignored="Unit, Repair, Job",
    signs=(
        *time_signs(
            f"{_REPAIRING}|{_DOWN}",
            f"{_NOT_A_SPAN}|{_OPERATING}|{BETWEEN_FAILURES}|{_A_LIFE}",
            "Repair time",
        ),
        Sign(
            look=holds_words(
                r"^(?:open|ongoing|unfinished|incomplete|in progress|pending|censored)$"
            ),
            doubt=_UNFINISHED,
        ),
        Sign(
            words=r"status|finished|completed?|closed|done|cens\w*|event",
            look=lambda values: yes_or_no(values) and len(values.distinct) > 1,
            doubt=_UNFINISHED,
        ),
        *(replace(sign, unless=f"{TRAITS}|{_CREW}") if sign.doubt else sign for sign in COUNTED),
    ),
    by_position=1,
    synonyms="Времена восстановления",
)
GROWTH_TEST = Schema(
    "Growth test",
    "The failures of one repaired system, in order, for REL_GROWTH.",
    (
        Column(
            "Time",
            "The total time at the failure.",
            USE,
            POSITIVE,
            f"Cumulative time, Total time, Failure time, Failure times, Age, Cycles, km, Miles, "
            f"Наработка, Пробег, {_ANY_TIME}",
            required=True,
            replaceable=True,
            look=life_signs.is_a_time,
        ),
        replace(COUNT, help="How many failures there were at that very time; 1 if blank."),
        Column(
            "Time between failures",
            "In place of Time: the time since the failure before.",
            USE,
            FROM_ZERO,
            "Times between failures, TBF, Interarrival time, Наработка между отказами",
        ),
    ),
    ignored="Unit",
    signs=(
        Sign("Time between failures", BETWEEN_FAILURES, is_a_span, r"mean|mtbf"),
        *time_signs(
            f"{CUMULATIVE}|{_OPERATING}",
            f"{_NOT_A_SPAN}|{_REPAIRING}|{_DOWN}|failures|mtbf|mean|status",
        ),
        Sign(
            words=r"^(?:system|unit|vehicle|machine|serial|asset|prototype)(?: (?:id|no|number))?$",
            look=_several,
            doubt=phrase(
                "seems to name several systems, but the model is of one. If it does, give as Time "
                "the total of all systems at each failure."
            ),
        ),
        Sign(
            words=r"status|event|state|failed|cens\w*",
            look=lambda values: _several(values) and len(values.distinct) == 2,
            doubt=phrase(
                "seems to mark rows that are not failures. If it does, remove those rows, and "
                "give the end of the test as end_time."
            ),
        ),
        Sign(
            "Count",
            FAILURES,
            lambda values: counts(values) or 0 in values.distinct[:100],
            rf"{SPANS}|{LABELS}|mode|type|cause|code",
            doubt=phrase(
                "seems to count the failures of each interval, but the model needs the time of "
                "each. If they came at the very times given, head it {role}."
            ),
        ),
        *NAMED_COUNTS,
        COUNTED[-1],
    ),
    by_position=1,
    synonyms="Испытания на рост надёжности",
)


def operating_times_of(table: Table) -> Floats:
    if not table.has("Time"):
        raise missing_column(table.label, table.named("Time"), table.header)
    return table.numbers("Time") * table.numbers("Count", 1)


def failures_of(table: Table) -> Floats:
    if table.has("Failures"):
        return table.numbers("Failures", 0)
    if not table.has("Status"):
        raise missing_column(table.label, table.named("Failures"), table.header)
    return table.numbers("Count", 1) * ~table.marked("Status", SUSPENDED)


def repairs_of(table: Table) -> Floats:
    """The durations, over how many repairs took each."""
    if not (repairs := table.numbers("Count", 1)).any():
        table.refuse(0, "Count", phrase("there are no repairs. Give a row with a count above 0."))
    return np.array([table.numbers("Repair time"), repairs])


def failure_times_of(table: Table) -> Floats:
    if table.has("Time"):
        times = table.numbers("Time")
        for row in np.flatnonzero(np.diff(times) < 0):
            table.refuse(
                row + 1,
                "Time",
                phrase(
                    "it is before the row above. Sort the rows by time; or if these are not "
                    'totals, head the column "Time between failures".'
                ),
            )
    elif table.has("Time between failures"):
        times = np.cumsum(table.numbers("Time between failures"))
    else:
        raise missing_column(table.label, table.named("Time"), table.header)
    if (failures := table.numbers("Count", 1)).sum() > MOST_GROWTH_FAILURES:
        raise LimitError(
            phrase(
                "{label}, Count: it adds up to over {most:,} failures. Check Count.",
                label=table.label,
                most=MOST_GROWTH_FAILURES,
            )
        )
    return np.repeat(times, failures.astype(np.intp))
