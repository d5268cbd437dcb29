"""A study gives times in the unit of its table, where a cell function would give hours."""

from collections.abc import Callable, Sequence

from xlrel.cells.output import Rows
from xlrel.language import phrase
from xlrel.life.fitting import stretched
from xlrel.life.law import Law
from xlrel.sheets.calls import Call
from xlrel.sheets.terms import SHEET, Later
from xlrel.systems.redundancy.composite import Series
from xlrel.tables.labels import unit_label, with_unit
from xlrel.tables.time_units import per


class OwnUnit:
    """`table` is the input of a call, as one that gives results in its own `unit`."""

    def __init__(self, call: Call) -> None:
        self.table = call["in table unit"]
        typed = SHEET.IFERROR(call["table unit"] & "", "").named("Time unit")
        self.unit = Later(lambda: unit_label(typed.value), typed)
        self.hours = call["table unit size"]
        self.sentence = Later(self._sentence)

    def axis(self, title: str, is_rate: bool = False) -> Later:
        unnamed = phrase("per unit of time") if is_rate else phrase("in the table's unit")
        live = phrase("{name} ({unit})", name=title, unit=unnamed)
        return Later(lambda: self._titled(title, is_rate) if self.unit.value else live, live)

    def _titled(self, title: str, is_rate: bool) -> str:
        return with_unit(title, per(self.unit.value) if is_rate else self.unit.value)

    def heads(self, times: Sequence[int], rates: Sequence[int] = ()) -> Callable[[Rows], Rows]:
        """Names the unit in the header of these columns."""

        def finish(rows: Rows) -> Rows:
            unit = self.unit.value
            units = dict.fromkeys(times, unit) | dict.fromkeys(rates, per(unit))
            return [[with_unit(str(c), units.get(j, "")) for j, c in enumerate(rows[0])], *rows[1:]]

        return finish

    def _sentence(self) -> str:
        if not (unit := self.unit.value):
            return phrase("Times are in the input's own unit.")
        if self.hours.value == 1:
            return phrase("Times are in {unit}, as in the input.", unit=unit)
        return phrase(
            "Times are in {unit}, as in the input; the cell functions give them in hours.",
            unit=unit,
        )

    def law_note(self, name: str, laws: Sequence[Law]) -> str:
        """Of fitted laws in series. Its text is for cell functions, so it is in their unit."""
        in_hours = tuple(stretched(law, self.hours.value) for law in laws)
        law = (Series(in_hours) if in_hours[1:] else in_hours[0]).text
        if self.hours.value != 1:
            return phrase(
                "{name} is {law}. Unlike the figures above, it is in hours, as the cell functions "
                "take it.",
                name=name,
                law=law,
            )
        if unit := self.unit.value:
            return phrase("{name} is {law}, with times in {unit}.", name=name, law=law, unit=unit)
        return phrase("{name} is {law}.", name=name, law=law)
