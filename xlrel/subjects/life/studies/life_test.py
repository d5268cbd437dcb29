"""The study of failures that were counted at inspections, and its template."""

from collections.abc import Iterator

from xlrel.language import phrase
from xlrel.sheets.blocks import (
    Answer,
    AnyBlock,
    Check,
    KeyFigures,
    Line,
    Method,
    Plot,
    ResultTable,
    When,
    figures,
)
from xlrel.sheets.calls import REL
from xlrel.sheets.sentences import sentence
from xlrel.studies.given import Given
from xlrel.studies.live import Sample, template
from xlrel.studies.settings import Setting
from xlrel.studies.study import study
from xlrel.subjects.life.functions.life_tests import ITEMS
from xlrel.subjects.life.studies.own_unit import OwnUnit
from xlrel.subjects.life.tables.life_tests import INSPECTIONS

ON_TEST = Setting("Items on test", ITEMS)


@study("Life test", needs=(INSPECTIONS,), settings=(ON_TEST,))
def life_test(given: Given) -> Iterator[AnyBlock]:
    items = given.setting(ON_TEST, needed=True)
    as_given = REL.LIFE_TEST(given.table(INSPECTIONS), items)
    own = OwnUnit(as_given)
    test = REL.LIFE_TEST(own.table, items)
    yield Check(as_given["reliability"])
    names = ("reliability", "unreliability", "density", "hazard")
    yield KeyFigures(figures(test, *names, time_unit=own.unit), listed=test, time_unit=own.unit)
    yield Answer(
        sentence(
            "Of the items on test, {share:%} survive to the last inspection.",
            share=test["reliability"],
        )
    )
    yield Method(
        phrase("Failed items are not replaced. Hazard divides by an interval's average survivors.")
    )
    yield When(
        lambda: given.inputs.table(INSPECTIONS).has("Suspensions"),
        Method(phrase("Suspended items leave at the end of their interval.")),
    )
    yield Method(own.sentence)
    about, heads = phrase("The indices of each interval."), own.heads([0, 1], [7, 8])
    intervals = ResultTable(phrase("Intervals"), test["table"], 10, about=about, finish=heads)
    yield intervals
    curves = (phrase("Reliability"), 4), (phrase("Density"), 7), (phrase("Hazard"), 8)
    reliability, density, hazard = (
        Line(name, intervals.column(1), intervals.column(index), points=True)
        for name, index in curves
    )
    time = own.axis(phrase("Time"))
    yield Plot(
        phrase("The share surviving"),
        time,
        reliability.name,
        [reliability],
        y_range=(0, 1),
        y_format="0%",
    )
    axes = own.axis(phrase("End of the interval")), own.axis(phrase("Rate"), True)
    yield Plot(phrase("Density and hazard"), *axes, [density, hazard])


@template("life-test", "Life test", life_test)
def sample() -> Sample:
    """Reliability, density and hazard from failures counted at inspections."""
    failures = (34, 18, 11, 9, 9, 10, 13, 19, 28, 41)
    rows = [[500 * number, count] for number, count in enumerate(failures, 1)]
    return Sample(
        phrase(
            "How does the failure rate change with age? Start some items together, do not replace "
            "those that fail, and list on the sheet Inspections the failures found since the "
            "inspection before. The sheet Intervals has every index. The figures here are made up."
        ),
        {INSPECTIONS: [["Time (h)", "Failures"], *rows]},
        {ON_TEST: 400},
    )
