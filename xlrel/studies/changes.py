"""Making a scenario's change to a table, as if it had been typed into the sheet."""

import re
from dataclasses import replace
from typing import NoReturn

from xlrel.cells.arguments import read_number
from xlrel.errors import InputError
from xlrel.language import joined, phrase
from xlrel.studies.tables.scenarios import SCENARIOS, Change
from xlrel.studies.tables.settings import SETTINGS
from xlrel.studies.value_columns import FINDERS, NAMES_REPEAT
from xlrel.tables.grid import Cell, Grid, Percent
from xlrel.tables.headers import read_heading
from xlrel.tables.numbers import parse_number
from xlrel.tables.reader import read_table
from xlrel.tables.schema import WHOLE, Schema
from xlrel.tables.text import name_key, name_of, quoted, suggestion

_BETWEEN_ENDS = ("-", " - ", "–", " – ", " to ")


class Draft:
    """A table that is being changed. Rows keep their places, so messages still point to the sheet.

    `rows` are the grid's rows of data, and `positions` its columns, by their declared names.
    """

    def __init__(self, grid: Grid, schema: Schema) -> None:
        self._values = FINDERS[schema](grid, schema) if schema in FINDERS else None
        self.schema = (self._values and self._values.schema) or schema
        if self._values:
            table = self._values.table
        else:
            table = read_table(grid, schema, allow_empty=True, arrange=False)
        self._grid, self._headings = table.grid, table.headings
        self.rows = [table.row_number(row) - table.grid.first_row for row in range(len(table))]
        # Footnotes are dropped, or a new row would land under them.
        end = self.rows[-1] + 1 if self.rows else None
        self.cells = [column[:end] for column in table.grid.columns]
        self.positions = {name: table.position(name) for name in table.headings}
        self._header = next(iter(table.header_rows), None)
        self._added: set[int] = set()
        declared = {column.name for column in self.schema.columns if column.required}
        self._naming = next((n for n in ("Name", "Setting", "Area") if n in declared), "Name")

    def grid(self) -> Grid:
        cells = self._values.with_total(self.cells) if self._values else self.cells
        return replace(self._grid, columns=cells)

    def apply(self, change: Change) -> None:
        if change.action == "remove":
            self._remove(change)
        elif change.action == "add":
            self._add(change)
        else:
            rows = self._rows(change)
            for column in self._columns(change):
                self._check_direction(change, rows, column)
                self._edit(change, rows, column)

    def _check_direction(self, change: Change, rows: list[int], column: str) -> None:
        """With B-A for a tie from A to B whose limits differ, either limit could be meant."""
        if not change.row or "Reverse capacity" not in self.positions:
            return
        for row in rows:
            own = self.cells[self.positions["Reverse capacity"]][row] is not None
            backward = self._labels(row)[-len(_BETWEEN_ENDS) :]
            directed = column == "Reverse capacity" or (column == "Capacity" and own)
            if directed and name_key(change.row) in map(name_key, backward):
                forward = quoted(self._labels(row)[-2 * len(_BETWEEN_ENDS)])
                _refuse(
                    change,
                    "Row",
                    phrase(
                        "this tie has a limit each way, so name it as {forward}.", forward=forward
                    ),
                )

    def _edit(self, change: Change, rows: list[int], column: str) -> None:
        cells = self.cells[self.positions[column]]
        if change.action in ("set", "add"):
            for row in rows:
                cells[row] = change.value
            return
        amount = read_number(change.value, change.place + ", " + SCENARIOS["Value"].label)
        filled = [row for row in rows if cells[row] is not None or column == "Count"]
        if not filled:
            _refuse(
                change,
                "Column",
                phrase("{column} is blank there. Use set to give it a value.", column=column),
            )
        if change.action == "increase" and _is_percent(change.value):
            _refuse(change, "Value", phrase("increase adds an amount. For 5% more, scale by 1.05."))
        for row in filled:
            number, unit = self._number(change, row, column)
            new = number * amount if change.action == "scale" else number + amount
            # Without rounding, 150 times 1.1 would lie a little above a capacity of 165.
            new = float(f"{new:.15g}")
            cells[row] = Percent(new) if unit == "%" else f"{new!r} {unit}" if unit else new

    def _number(self, change: Change, row: int, column: str) -> tuple[float, str]:
        """A cell's number, and the unit that is typed in the cell itself."""
        cell = self.cells[self.positions[column]][row]
        if (
            isinstance(cell, str)
            and (number := parse_number(cell))
            and number.unit not in ("", "%")
        ):
            return number.value, number.unit
        place = phrase(
            "{place}: {schema}, row {row}, {column}",
            place=change.place,
            schema=self.schema.label,
            row=self._grid.first_row + row,
            column=column,
        )
        return read_number(1 if cell is None else cell, place), "%" * _is_percent(cell)

    def _add(self, change: Change) -> None:
        if not change.row:
            _refuse(change, "Row", phrase("give the new row's name, or its two ends as A-B."))
        found = self._matches(change.row)
        if found and not change.column:
            self._recount(change, found, 1)
            return
        rows = [row for row in found if row in self._added][-1:]
        column = self._columns(change)[0]
        # The same column again begins another row, such as a second circuit.
        if not rows or self.cells[self.positions[column]][rows[0]] is not None:
            if found and "From" not in self.positions and self.schema not in NAMES_REPEAT:
                _refuse(
                    change,
                    "Row",
                    phrase("{row} is there already. Use set to change it.", row=quoted(change.row)),
                )
            rows = [self._new_row(change)]
        self._edit(change, rows, column)

    def _new_row(self, change: Change) -> int:
        names = {column.name for column in self.schema.columns}
        labels = {self._naming: change.row}
        if {"From", "To"} <= names:
            ends = re.split(" - | – | to ", change.row)
            ends = ends if len(ends) == 2 else re.split("[-–]", change.row)
            if len(ends) != 2:
                _refuse(
                    change, "Row", phrase("give the two ends of the new row, as A-B or A to B.")
                )
            labels = {"From": ends[0].strip(), "To": ends[1].strip()}
        for name in labels:
            self._ensure(change, name)
        row = len(self.cells[0])
        for cells in self.cells:
            cells.append(None)
        for name, label in labels.items():
            self.cells[self.positions[name]][row] = label
        self.rows.append(row)
        self._added.add(row)
        return row

    def _remove(self, change: Change) -> None:
        if change.column:
            _refuse(
                change, "Column", phrase("remove acts on rows. To clear a cell, set it to a blank.")
            )
        rows = self._rows(change)
        if change.value is not None:
            self._recount(change, rows, -1)
            return
        for row in rows:
            for cells in self.cells:
                cells[row] = None
        self.rows = sorted(set(self.rows) - set(rows))

    def _recount(self, change: Change, rows: list[int], sign: int) -> None:
        if "Count" not in {column.name for column in self.schema.columns}:
            remedy = (
                phrase("Give the new row's Column and Value.")
                if sign > 0
                else phrase("Leave Value blank.")
            )
            _refuse(
                change,
                "Value",
                phrase("{schema} has no Count. {remedy}", schema=self.schema.label, remedy=remedy),
            )
        if len(rows) != 1:
            _refuse(
                change,
                "Row",
                phrase("it stands for {count} rows. To change a Count, name one.", count=len(rows)),
            )
        self._ensure(change, "Count")
        many = (
            1
            if change.value is None
            else read_number(change.value, change.place + ", " + SCENARIOS["Value"].label, WHOLE)
        )
        count = self._number(change, rows[0], "Count")[0]
        if count + sign * many < 0:
            _refuse(
                change,
                "Value",
                phrase("{row} has a Count of only {count:g}.", row=quoted(change.row), count=count),
            )
        self.cells[self.positions["Count"]][rows[0]] = count + sign * many

    def _rows(self, change: Change) -> list[int]:
        found = self._matches(change.row) if change.row else self.rows
        if not found:
            names = [name for row in self.rows for name in self._labels(row)]
            hint = suggestion(change.row, names) or phrase(
                " Give its Name, its ends as A-B, or 'row 7'."
            )
            _refuse(
                change,
                "Row",
                phrase(
                    "{schema} has no row {row}.{hint}",
                    schema=self.schema.label,
                    row=quoted(change.row),
                    hint=hint,
                ),
            )
        return found

    def _matches(self, text: str) -> list[int]:
        wanted = name_key(text)
        found = [row for row in self.rows if wanted in map(name_key, self._labels(row))]
        if not found and (place := re.fullmatch(r"(?:row|строка) (\d{1,7})", text.casefold())):
            return [row for row in self.rows if self._grid.first_row + row == int(place[1])]
        return found

    def _labels(self, row: int) -> list[str]:
        texts = {
            name: name_of(cell)
            for name in (self._naming, "From", "To")
            if name in self.positions
            and (cell := self.cells[self.positions[name]][row]) is not None
        }
        ends = [texts.pop(end) for end in ("From", "To") if end in texts]
        both_ways = (ends, ends[::-1]) if len(ends) == 2 else ()
        return [*texts.values(), *(mark.join(way) for way in both_ways for mark in _BETWEEN_ENDS)]

    def _columns(self, change: Change) -> list[str]:
        if self.schema is SETTINGS:
            self._ensure(change, "Value")
            return ["Value"]
        if not change.column:
            if not self._values:
                _refuse(change, "Column", phrase("the cell is blank. Name the column to change."))
            if self._values.rivals:
                _refuse(
                    change,
                    "Column",
                    phrase(
                        "there is both a {names}. Name one.",
                        names=joined(self._values.names, phrase(" and a ")),
                    ),
                )
            if self._values.in_parts and change.action != "scale" and not change.row:
                cause = phrase(
                    "the load is in parts, so an amount could be for each or for their sum."
                )
                _refuse(change, "Change", joined([cause, phrase("Use scale, or name a column.")]))
            return self._values.names
        for name, heading in self._headings.items():
            if name_key(change.column) in (name_key(name), name_key(heading.text)):
                return [name]
        typed = read_heading(change.column, self.schema)
        if typed is None:
            names = [*self.positions, *(column.name for column in self.schema.columns)]
            cause = phrase(
                "{schema} has no column {column}.",
                schema=self.schema.label,
                column=quoted(change.column),
            )
            _refuse(change, "Column", cause + suggestion(change.column, names))
        name = typed.column.name
        own = self._headings.get(name)
        if typed.strange or (own and typed.size and typed.size != (own.size or 1)):
            _refuse(
                change,
                "Column",
                phrase(
                    "its unit is not that of {name} in {schema}. Leave it out.",
                    name=name,
                    schema=self.schema.label,
                ),
            )
        self._ensure(change, name, change.column if typed.size else "")
        return [name]

    def _ensure(self, change: Change, name: str, header: str = "") -> None:
        """Add a declared column that the table does not have."""
        if name in self.positions:
            return
        column = next((each for each in self.schema.columns if each.name == name), None)
        if column is None:
            _refuse(
                change,
                "Change",
                phrase(
                    "rows cannot be added to {schema}, which has no {name}.",
                    schema=self.schema.label,
                    name=name,
                ),
            )
        if not self.cells:
            self._header = 0
        if self._header is None:
            _refuse(
                change,
                "Table",
                phrase(
                    "{schema} needs a header row to gain a column {name}.",
                    schema=self.schema.label,
                    name=name,
                ),
            )
        with_units = any(heading.size for heading in self._headings.values())
        cells: list[Cell] = [None] * (len(self.cells[0]) if self.cells else 1)
        cells[self._header] = header or (column.header if with_units else name)
        self.positions[name] = len(self.cells)
        self.cells.append(cells)


def _is_percent(cell: Cell) -> bool:
    return isinstance(cell, Percent) or (isinstance(cell, str) and cell.endswith("%"))


def _refuse(change: Change, column: str, cause: str) -> NoReturn:
    raise InputError(
        phrase(
            "{place}, {column}: {cause}",
            place=change.place,
            column=SCENARIOS[column].label,
            cause=cause,
        )
    )
