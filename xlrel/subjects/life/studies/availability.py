"""The study of repairable items in series or in parallel, and its template."""

from collections.abc import Iterator

from xlrel.language import phrase
from xlrel.sheets.blocks import (
    Answer,
    AnyBlock,
    Check,
    Columns,
    Figure,
    KeyFigures,
    Line,
    Method,
    Plot,
    ResultTable,
    When,
    WorkedOut,
    figures,
    ranked_bars,
)
from xlrel.sheets.calls import REL, Call
from xlrel.sheets.sentences import sentence
from xlrel.sheets.terms import Later, Term, answer, column_of
from xlrel.studies.given import Given
from xlrel.studies.live import Sample, template
from xlrel.studies.settings import Setting
from xlrel.studies.study import study
from xlrel.subjects.life.functions.repairable import ARRANGEMENT
from xlrel.subjects.life.tables.life_tests import REPAIRABLE_ITEMS
from xlrel.tables.time_units import hours_if_named

ARRANGED = Setting("Arrangement", ARRANGEMENT, "series")

_UNITS = phrase(
    "Times are in hours if a header names a unit of time, and otherwise in the input's unit."
)
_METHODS = {
    "series": phrase("The items are in series, and nothing more fails while the system is down."),
    "independent series": phrase("The items are in series, and fail even while it is down."),
    "parallel": phrase("The items are in parallel: the system is down only when all of them are."),
}


@study("Availability", needs=(REPAIRABLE_ITEMS,), settings=(ARRANGED,))
def availability(given: Given) -> Iterator[AnyBlock]:
    arrangement = given.setting(ARRANGED)
    item = REL.EQUIVALENT(given.table(REPAIRABLE_ITEMS), arrangement)
    unit = Later(lambda: hours_if_named(given.inputs.table(REPAIRABLE_ITEMS)).name, phrase("h"))
    yield Check(item["availability"])
    names = ("availability", "unavailability", "MTBF", "MTTR")
    yield KeyFigures(figures(item, *names, time_unit=unit), listed=item, time_unit=unit)
    yield Answer(
        sentence(
            "In the long run it is available {share:%} of the time.", share=item["availability"]
        )
    )
    yield Answer(
        sentence(
            "It runs {mtbf} {unit} between failures, and is then down for {mttr} {unit}.",
            mtbf=item["MTBF"],
            mttr=item["MTTR"],
            unit=unit,
        )
    )
    yield Method(Later(lambda: _METHODS[given.inputs.setting(ARRANGED)]))
    yield Method(_UNITS)

    yearly = [
        Figure(
            phrase("outages"),
            8760 * item["frequency"],
            phrase("1/yr"),
            phrase("Failures of the system in a year."),
        ),
        Figure(
            phrase("down time"),
            8760 * item["unavailability"],
            phrase("h/yr"),
            phrase("Hours down in a year."),
        ),
    ]
    rate, mttr = (
        item["failure rate"].named(phrase("Equivalent rate")),
        item["MTTR"].named(phrase("Equivalent MTTR")),
    )
    times = column_of(mttr * step / 4 for step in range(25))
    title = phrase("The equivalent item after a working start")
    curve = Columns(
        phrase("Curves"),
        {
            phrase("Time (h)"): times,
            phrase("Unavailability"): REL.AVAILABILITY(rate, mttr, "unavailability", times),
        },
        heading=title,
        about=phrase("How the chance of being down settles at its long-run value."),
    )
    line = Line(phrase("Unavailability"), curve.column(0), curve.column(1))
    plot = Plot(title, phrase("Time (h)"), line.name, [line])
    yield When(lambda: unit.value == "h", KeyFigures(yearly))
    yield WorkedOut(lambda: _causes(item) if answer(item["items"]) else ())
    yield When(lambda: unit.value == "h" and _is_finite(rate, mttr), curve, plot)


def _causes(item: Call) -> Iterator[AnyBlock]:
    """A template has no such table, which items in parallel would leave without a result."""
    about = phrase("What each row adds to the down time and to the failures of the system.")
    yield (shares := ResultTable(phrase("Down time"), item["items"], about=about))
    title, axis = phrase("What causes the down time"), phrase("Share of down time")
    yield ranked_bars(title, shares, 0, 2, axis, y_format="0%")


def _is_finite(*terms: Term) -> bool:
    return all(isinstance(value, float) and value > 0 for value in map(answer, terms))


@template("availability", "Availability of repairable equipment", availability)
def sample() -> Sample:
    """Availability, failure frequency and down time of items in series or in parallel."""
    header = ["Failure rate (1/yr)", "MTTR (h)", "Count", "Name"]
    return Sample(
        phrase(
            "How much of the time is this equipment down, how often and for how long? Fill in the "
            "sheet Repairable items and choose the arrangement below. It now holds a power line "
            "between two breakers."
        ),
        {REPAIRABLE_ITEMS: [header, [1, 8.76, 1, "Line"], [0.1, 26.28, 2, "Breaker"]]},
        {ARRANGED: None},
    )
