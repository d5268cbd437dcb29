"""How the studies of adequacy show their indices."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from xlrel.adequacy import precision
from xlrel.cells.output import Rows
from xlrel.errors import LimitError, NoAnswerError
from xlrel.language import declared, joined, phrase
from xlrel.sheets.blocks import Answer, AnyBlock, Figure, KeyFigures, When, WorkedOut, figures
from xlrel.sheets.calls import Call
from xlrel.sheets.sentences import sentence
from xlrel.sheets.terms import Term, answer
from xlrel.studies.given import Given
from xlrel.studies.tables.scenarios import SCENARIOS
from xlrel.subjects.adequacy.functions.area_results import AREAS
from xlrel.tables.labels import with_unit

_IF_UNDEFINED = {
    **dict.fromkeys(("LOLE", "EENS", "NEENS", "period"), phrase("needs Hours")),
    **dict.fromkeys(("LOLE as one area", "EENS as one area"), phrase("needs Hours")),
    **dict.fromkeys(("duration", "CVaR"), phrase("not defined")),
    "LOLE days": phrase("needs whole days"),
    "LOLF": phrase("needs MTTR"),
    "depth": phrase("no shortfall"),
    "cost": phrase("needs a cost"),
}
_BY_AREA = {"LOLE": phrase("h"), "EENS": phrase("MWh")}


def indices(risk: Call, *names: str) -> list[Figure]:
    """Sound input need not determine every index, and a template then says so in words."""
    return [replace(f, otherwise=_IF_UNDEFINED.get(f.name, "")) for f in figures(risk, *names)]


def estimates(run: Call, *names: str) -> list[Figure]:
    return [replace(each, error=run[f"{each.name} error"]) for each in indices(run, *names)]


def cost_figure(value: object, error: Term | None = None) -> Figure:
    return Figure("cost", value, meaning=declared(AREAS.by_name["cost"].help), error=error)


def of_each_area(given: Given, areas: Term) -> When:
    """Scenarios are compared by their figures alone, so each area's risk then stands among them."""

    def listed() -> Iterator[KeyFigures]:
        header, *rows = areas.value
        for row in (dict(zip(header, row, strict=True)) for row in rows):
            names = {i: phrase("{index} in {area}", index=i, area=row["Area"]) for i in _BY_AREA}
            rule = phrase("Under the rule {rule}.", rule=row["Rule"])
            yield KeyFigures([Figure(names[i], row[i], unit, rule) for i, unit in _BY_AREA.items()])

    return When(lambda: given.inputs.has(SCENARIOS), WorkedOut(listed, phrase("Risk by area")))


def details(given: Given, *blocks: AnyBlock) -> When:
    """Tables and charts, which the run of a scenario would work out for no one to see."""
    return When(lambda: not given.inputs.of_a_scenario, *blocks)


def expected_loss(risk: Call) -> Answer:
    return Answer(
        sentence(
            "Loss of load is expected for {lole} h out of {period} h, with {eens} MWh unserved.",
            lole=risk["LOLE"],
            period=risk["period"],
            eens=risk["EENS"],
        ),
        sentence("The probability of loss of load is {lolp}.", lolp=risk["LOLP"]),
    )


def inexact(risk: Call) -> str:
    """What must be said of figures from a grid."""
    grid = answer(risk["resolution"]) or 0
    try:
        return joined(precision.notes(grid, risk["error bound"].value))
    except (NoAnswerError, LimitError):
        return phrase(
            "The figures are not exact: outages were put on a grid of {grid:.3g} MW.", grid=grid
        )


def with_units(**units: str) -> Callable[[Rows], Rows]:
    """Adds these columns' units to a header, and to that of their standard errors.

    >>> with_units(LOLE="h")([["Area", "LOLE", "LOLE error"], ["A", 2, 0.1]])[0]
    ['Area', 'LOLE (h)', 'LOLE error (h)']
    """

    def labelled(name: Any) -> Any:
        return with_unit(name, units.get(name.removesuffix(" error"), ""))

    return lambda rows: [list(map(labelled, rows[0])), *rows[1:]]
