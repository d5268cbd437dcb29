"""What the studies of adequacy show of the load, and of when the risk falls."""

from collections.abc import Iterator

from xlrel.adequacy.load import HourlyLoad, Load, dates_of
from xlrel.language import joined, phrase
from xlrel.sheets.blocks import AnyBlock, Level, Line, Plot, ResultTable, Text
from xlrel.sheets.calls import Call
from xlrel.sheets.terms import Term
from xlrel.subjects.adequacy.functions.risk_tables import WORST_ROWS
from xlrel.subjects.adequacy.studies.indices import with_units

CURVES = phrase("Curves")
HEAT_MAP, WORST_HOURS = phrase("Month and hour"), phrase("Worst hours")
DURATION_CURVE = phrase("Duration curve")


def by_month(risk: Call, about: Text, width: int = 3) -> Iterator[AnyBlock]:
    months = ResultTable(
        phrase("By month"),
        risk["monthly"],
        width=width,
        room=12,
        fixed=True,
        about=about,
        heading=phrase("By month (h, MWh)"),
        sheet=CURVES,
        finish=with_units(LOLE="h", EENS="MWh"),
        what=phrase("Risk by month"),
    )
    line = Line("LOLE", months.column(0), months.column(1))
    yield months
    yield Plot(phrase("Risk by month"), phrase("Month"), phrase("LOLE (h)"), [line], kind="column")


def about_months(load: Load) -> str:
    dated = isinstance(load, HourlyLoad) and (load.calendar or dates_of(load) is not None)
    undated = phrase(" With no dates, the load is taken to begin on 1 January.")
    return phrase("The risk in each month of the calendar.") + undated * (not dated)


def when_short(
    risk: Call, basis: str = "", width: int = 5, skipped: Term | None = None
) -> Iterator[AnyBlock]:
    """`basis` says what the tables are the risk of, and `width` is that of the worst hours."""
    undated = phrase("A load with no dates is taken to begin at midnight on 1 January.")
    yield ResultTable(
        HEAT_MAP,
        risk["month and hour"],
        width=13,
        room=24,
        heat=True,
        heading=phrase("LOLE by month and hour of the day (h)"),
        about=joined(
            [
                basis,
                phrase("LOLE is in hours."),
                phrase("The darker the cell, the higher the risk."),
                undated,
            ]
        ),
        skipped=skipped,
        what=phrase("Risk by month and hour"),
    )
    about = phrase("The rows of the load in which loss of load is likeliest.")
    yield ResultTable(
        WORST_HOURS,
        risk["worst hours"],
        width,
        WORST_ROWS,
        about=joined([basis, about]),
        skipped=skipped,
        what=phrase("The list of the worst hours"),
    )


def duration_curve(risk: Call) -> Iterator[AnyBlock]:
    curve = ResultTable(
        DURATION_CURVE,
        risk["duration curve"],
        width=2,
        room=101,
        fixed=True,
        about=phrase("The net load that is exceeded for each share of the time."),
        sheet=CURVES,
    )
    yield curve
    yield Plot(
        phrase("Load duration curve against capacity"),
        phrase("Share of the time exceeded"),
        phrase("Power (MW)"),
        [Line(phrase("Net load"), curve.column(1), curve.column(0))],
        levels=[
            Level(phrase("Mean available"), risk["mean available"]),
            Level(phrase("Installed"), risk["installed"]),
        ],
        x_range=(0, 1),
        x_format="0%",
    )
