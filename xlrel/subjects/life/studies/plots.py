"""Probability paper, and tables of several fits, for the studies of life data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from xlrel.cells.output import Rows
from xlrel.language import filled_in, joined, phrase
from xlrel.life.fitting import Fit
from xlrel.sheets.blocks import AnyBlock, Figure, Line, Plot, ResultTable, Text, thinned
from xlrel.sheets.calls import Call
from xlrel.sheets.layout import PALETTE
from xlrel.sheets.terms import SHEET, Later, Term
from xlrel.subjects.life.functions.titles import LAW, NOTE, RATES, TIMES
from xlrel.subjects.life.studies.own_unit import OwnUnit

MOST_PLOTTED = 2000
#: The modes, groups or levels on one plot: each has a colour of its own.
MOST_LINES = len(PALETTE)


def with_ends(name: str) -> tuple[str, str, str]:
    return name, f"{name} lower", f"{name} upper"


def thinning(count: int) -> str:
    stride = count // MOST_PLOTTED + 1
    return phrase("One failure in {stride} is shown.", stride=stride) * (stride > 1)


def on_paper(
    name: str,
    lines: Sequence[Line],
    family: Term,
    fit: Callable[[], Fit],
    own: OwnUnit,
    main: bool = False,
) -> Plot:
    """`family` is as results name it. `fit` is of all the data, for a study to look at."""
    is_normal, is_logistic = SHEET.RIGHT(family, 6).equals("normal"), family.equals("loglogistic")

    def height(failed: float) -> Term:
        other = SHEET.IF(
            is_logistic, SHEET.LN(failed / (1 - failed)), SHEET.LN(-SHEET.LN(1 - failed))
        )
        return SHEET.IF(is_normal, SHEET.NORMSINV(failed), other)

    log_x = Later(lambda: not fit().linear and fit().data.first_failure > 0, True)
    time = own.axis(phrase("Time"))
    return Plot(name, time, phrase("Failed"), lines, main=main, paper=height, log_x=log_x)


def lines_of_each(
    call: Call, names: Sequence[Text], titles: tuple[str, str], own: OwnUnit, together: str = ""
) -> tuple[list[AnyBlock], list[Line]]:
    """The tables of a call's points and lines, and what to draw of them for each name.

    `together` names one more line, which has no points.
    """
    about = phrase("Y is the height on the probability plot.")
    points = ResultTable(
        titles[0],
        call["points"],
        4,
        about=Later(lambda: joined([about, thinning(len(call["points"].value) - 1)]), about),
        finish=lambda rows: own.heads([1])(thinned(rows, MOST_PLOTTED)),
    )
    lines = ResultTable(titles[1], call["lines"], 4, 500, about=about, finish=own.heads([1]))

    def drawn(table: ResultTable, name: Text, colour: str) -> Iterator[Line]:
        x, y = table.column(1), table.column(3, where=(0, name))
        yield Line(name if table is lines else "", x, y, table is points, colour)

    shown = [*drawn(lines, together, "000000")] if together else []
    for name, colour in zip(names, PALETTE, strict=False):
        shown += [*drawn(points, name, colour), *drawn(lines, name, colour)]
    return [points, lines], shown


def fit_table(own: OwnUnit, *first: str) -> Callable[[Rows], Rows]:
    """With these columns first, times named by their unit, and no law text, which is too wide.

    A column is known by its very title, which a user's own header of the same words is not.
    """

    def finish(rows: Rows) -> Rows:
        def places(titles: Iterable[str]) -> list[int]:
            return [j for title in titles for j, each in enumerate(rows[0]) if each is title]

        left_out = places([LAW] if any(row[-1] for row in rows[1:]) else [LAW, NOTE])
        order = places(first)
        order += [j for j in range(len(rows[0])) if j not in order + left_out]
        times, rates = (list(map(order.index, places(each))) for each in (TIMES, RATES))
        return own.heads(times, rates)([[row[j] for j in order] for row in rows])

    return finish


def renamed(figure: Figure, wording: str) -> Figure:
    """To tell it from the same result of the pooled fit. `wording` has the field {result}."""
    result, space, end = figure.name.partition(" ")
    return replace(figure, name=filled_in(wording, result=result) + space + end)
