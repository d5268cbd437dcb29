"""Named results: one calculation, from which the `result` argument picks."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from xlrel.cells.arguments import Choice
from xlrel.cells.output import UNDEFINED, Output, Rows, to_cell, to_rows
from xlrel.errors import NoAnswerError
from xlrel.language import declared, joined, phrase
from xlrel.tables.time_units import Timed, per

Solved = TypeVar("Solved")

#: The `time_unit` of a result that is a time, and of one that is a rate.
A_TIME, A_RATE = "{0}", "{1}"


@dataclass(frozen=True)
class Result(Generic[Solved]):
    """`get` raises `NoAnswerError` if the input does not determine the result.

    Tables, and figures that are costly or rarely wanted, are not `listed` among all results.
    `synonyms` are separated by commas.
    """

    name: str
    help: str
    get: Callable[[Solved], object]
    unit: str = ""
    listed: bool = True
    synonyms: str = ""
    #: A quick test that spares the list of all results from asking for one that has no answer.
    applies: Callable[[Solved], bool] | None = None
    #: Its unit in terms of the input's unit of time, {0}, and of one over that, {1}.
    time_unit: str = ""
    #: Whether it gives a phrase that formulas show, so that a template must ask for a translation.
    in_words: bool = False

    def unit_in(self, name: str) -> str:
        if self.unit or not name:
            return declared(self.unit)
        units = {A_TIME: name, A_RATE: per(name)}
        return joined((units.get(part, part) for part in re.split(r"(\{\d\})", self.time_unit)), "")


#: For functions of a table of times. They are picked from that table, and need no calculation.
UNIT_RESULTS = {
    result.name: result
    for result in (
        Result[Timed](
            "table unit",
            "The unit that the table names, if any.",
            lambda t: t.unit.name,
            listed=False,
            in_words=True,
        ),
        Result[Timed](
            "table unit size",
            "Divide a resulting time by this to have it in that unit: 24 for Time (days).",
            lambda t: t.unit.size,
            listed=False,
        ),
        Result[Timed](
            "in table unit",
            "The clean table, which gives results in its own unit in place of hours.",
            Timed.in_own_unit,
            listed=False,
        ),
    )
}


def in_hours(rows: Rows) -> Rows:
    """A table with a last column that says so."""
    return [[*row, phrase("h") if index else phrase("Unit")] for index, row in enumerate(rows)]


class Results(Generic[Solved]):
    """Without a `default`, a function gives all listed results as a table.

    That of a `timed` function has the unit of each, if its table was converted to hours.
    """

    def __init__(self, *results: Result[Solved], default: str = "", timed: bool = False) -> None:
        self.by_name: dict[str, Result[Any]] = {result.name: result for result in results}
        self.by_name |= UNIT_RESULTS if timed else {}
        self.default = default or "all"
        self._has_units = any(result.unit for result in results)
        options = {name: result.synonyms for name, result in self.by_name.items()}
        if any(result.listed for result in results):
            options["all"] = ""
        self.choice = Choice(
            "The result to return." + " Default: a table of the main ones." * (not default), options
        )

    def _applying(self, solved: Solved) -> list[Result[Solved]]:
        results = self.by_name.values()
        return [r for r in results if r.listed and (not r.applies or r.applies(solved))]

    def listing(self, solved: Solved) -> list[tuple[Result[Solved], Output]]:
        """Each listed result that this input determines."""
        found, reasons = [], []
        for result in self._applying(solved):
            try:
                value = to_cell(result.get(solved))
            except NoAnswerError as reason:
                reasons.append(reason.with_traceback(None))
            else:
                found += [(result, value)] * (value is not UNDEFINED)
        if not found:
            raise (
                reasons[0]
                if reasons
                else NoAnswerError(phrase("No result is defined for this input."))
            )
        return found

    def rows(self, solved: Solved, name: str, converted: bool = False) -> Rows:
        if name != "all":
            rows = to_rows(self.by_name[name].get(solved))
            return in_hours(rows) if converted and name == "table" else rows
        header: list[Output] = [phrase("Result"), phrase("Value")]
        listing, hours = self.listing(solved), phrase("h")
        if not (converted or self._has_units):
            return [header, *([result.name, value] for result, value in listing)]
        rows = [[result.name, value, result.unit_in(hours)] for result, value in listing]
        return [[*header, phrase("Unit")], *rows]
