"""The columns that sort life data: its failure modes, its groups and its stresses.

They are looked for last, among the columns that have no other role, and their cells are checked
only by the analyses that use them. So they never change how the lives themselves are read.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel.cells.arguments import read_number
from xlrel.errors import InputError
from xlrel.language import in_a_list, phrase
from xlrel.life.accelerated import ZERO_CELSIUS
from xlrel.probability.arrays import Bools, Floats, floats
from xlrel.subjects.life.tables.header_words import GROUP, HUMIDITY, STRESS, TEMPERATURE
from xlrel.subjects.life.tables.statuses import FAILED, STATUS
from xlrel.tables.codes import meanings
from xlrel.tables.doubts import is_ignored
from xlrel.tables.grid import Cell
from xlrel.tables.headers import BY_SIGN, Heading, missing_column
from xlrel.tables.labels import with_unit
from xlrel.tables.looks import NOTHING, Values, numeric, remark_of, says, stem
from xlrel.tables.measures import NUMBER
from xlrel.tables.numbers import parse_number
from xlrel.tables.roles import is_headed
from xlrel.tables.schema import Column, Sign
from xlrel.tables.table import Table
from xlrel.tables.text import key, name_key, name_of, quoted, words

CELSIUS = "°C"

_SCALES = {
    spelling: scale
    for scale, spellings in {
        CELSIUS: "c с oc ºc degc degreesc celsius centigrade",
        "K": "k к degk kelvin kelvins",
        "°F": "f of degf degreesf fahrenheit",
    }.items()
    for spelling in spellings.split()
}
_MOST_NAMES = 30
_NOT_THE_LEVEL = (
    r"use|usage|rated|rating|nominal|design|limit|rise|delta|inverse|reciprocal|log|ln|^1|"
    r"breakdown|failure|hours|time|cycles|id|code|type|номин\w+"
)


class _FoundLast(Column):
    """It has no spellings, by which it would take a column from another role or raise a doubt."""

    @cached_property
    def spellings(self) -> list[str]:
        return []


CONDITIONS = (
    _FoundLast(
        "Mode",
        "How a unit failed, for REL_FIT_MODES. Also headed Failure mode, Mechanism or Cause.",
        synonyms="Вид отказа",
    ),
    _FoundLast(
        "Group",
        "The group that a unit is in, for REL_COMPARE. Also headed Lot, Batch, Supplier or Design.",
        synonyms="Группа",
    ),
    _FoundLast(
        "Temperature",
        "The temperature of an accelerated test, for REL_ALT: in °C, unless the header says K or "
        "°F.",
        synonyms="Температура",
    ),
    _FoundLast(
        "Humidity",
        "Relative humidity, in per cent or as a fraction. Also headed RH.",
        synonyms="Влажность",
    ),
    _FoundLast(
        "Stress",
        "Any other stress, in any unit. Also headed Voltage, Load, Pressure or Current.",
        synonyms="Нагрузка",
    ),
)
STRESSES = ("Temperature", "Humidity", "Stress")

_COLUMNS = {column.name: column for column in CONDITIONS}


def _anything(_: Values) -> bool:
    return True


def _few_names(values: Values) -> bool:
    """Some of which repeat, unlike remarks and serial numbers."""
    filled = len(values.rows) - int(values.blanks.sum())
    return 1 < len(values.distinct) <= min(_MOST_NAMES, 0.7 * filled)


def _levels(values: Values) -> bool:
    bare = [re.sub("[°º]", "", c) if isinstance(c, str) else c for c in values.distinct[:100]]
    return numeric(Values.of(bare)) and not says(values.header, _NOT_THE_LEVEL)


def _in_degrees(values: Values) -> bool:
    """A stress in C or F may be a rate of charge, or a capacitance."""
    letter = says(values.header, "^stress [cf]$") and "°" not in values.header
    return bool(_scale_of(values.header, "")) and not letter and _levels(values)


_MODE = r"^(?:fail\w* )?modes?(?: of failure)?$|^вид отказа$"
_CAUSE = (
    r"^(?:fail\w* |root )?(?:mechanism|cause|mode \w+)(?: of failure)?$|"
    r"^(?:fail\w*|fault|defect) (?:type|code|reason|category)$|^type of failure$|"
    r"^причина(?: отказа)?$"
)
# Of two columns that show a sign, none is taken.
_SIGNS = (
    Sign("Mode", _MODE, _anything),
    Sign("Mode", _CAUSE, _few_names),
    Sign("Mode", "^subset(?: id)?$", lambda values: values.has_blanks and _few_names(values)),
    Sign("Group", "^(?:group|группа)$", _anything),
    Sign("Group", GROUP, lambda values: not values.has_blanks and _few_names(values)),
    Sign("Temperature", "^(?:temperature|температура)$", _anything),
    Sign("Temperature", TEMPERATURE, _levels),
    Sign("Temperature", r"^(?:t|т|stress)(?: [ckf\d])?$", _in_degrees),
    Sign("Humidity", "^(?:humidity|влажность)$", _anything),
    Sign("Humidity", HUMIDITY, _levels),
    Sign("Stress", "^(?:stress|нагрузка)$", _anything),
    Sign("Stress", STRESS, _levels),
)


def add_conditions(table: Table) -> None:
    free = {
        index: Values(name_of(cell), index, table.grid.columns[index], table.rows, {}, ())
        for index, cell in enumerate(table.header)
        if cell is not None and index not in table.roles and not is_ignored(cell)
    }
    for sign in _SIGNS if free else ():
        if sign.role not in table.headings:
            found = [v for v in free.values() if is_headed(v.header, sign) and sign.look(v)]
            if len(found) == 1:
                _take(table, sign.role, free.pop(found[0].place))
    if "Status" in table.headings and not table.has("Mode"):
        _modes_in_status(table)
    if pooled := [table.named(name) for name in _COLUMNS if table.has(name)]:
        table.notes.append(
            phrase(
                "An accelerated test, or a fit by mode or group, can tell rows apart by their "
                "{columns}; a single fit pools them.",
                columns=in_a_list(pooled),
            )
        )


def _take(table: Table, role: str, values: Values) -> None:
    unit = remark_of(values.header) * (role == "Stress")
    unit = _scale_of(values.header, "") if role == "Temperature" else unit
    heading = Heading(_COLUMNS[role], values.header, BY_SIGN, unit=unit)
    table.derive(heading, values.cells)
    if role in STRESSES:
        try:
            numbers, unit = _numbers(table, role)
        except InputError:
            pass  # The cells stay as they are, to be refused if they are used.
        else:
            heading = replace(heading, column=replace(heading.column, measure=NUMBER), unit=unit)
            table.derive(heading, numbers)
    table.roles[values.place] = heading


def _modes_in_status(table: Table) -> None:
    """One column may name the mode of each failure, and mark the suspensions too."""
    heading = table.headings["Status"]
    if not says(f"{heading.text} {heading.remark}", r"modes?|mechanism|cause|reason|other failed"):
        return
    cells = table.cells("Status")
    texts = {cell: name_of(cell) for cell in set(cells) if cell is not None}
    read = meanings(STATUS, heading.remark, texts.values())
    if len(modes := {cell for cell, text in texts.items() if read[text] == FAILED}) > 1:
        table.derive(Heading(_COLUMNS["Mode"]), [c if c in modes else None for c in cells])


def _scale_of(header: str, default: str = CELSIUS) -> str:
    """Of a temperature, from the end of its header."""
    named = (_SCALES.get(key(remark_of(header))), *map(_SCALES.get, words(stem(header))[-1:]))
    return next(filter(None, named), default)


def _without_unit(cell: Cell) -> tuple[Cell, str]:
    """Text such as 85 °C as its number, still in text, and its unit."""
    if not isinstance(cell, str):
        return cell, ""
    text = re.sub("(?i)% ?rh$", "%", re.sub("[°º]", "", cell.replace("℃", "C")))
    if (number := parse_number(text)) is None:
        return cell, ""
    return text.removesuffix(number.unit).strip(), number.unit


def _numbers(table: Table, column: str) -> tuple[Floats, str]:
    """With their one unit, which the header or the cells name."""
    cells, unit, bare = table.cells(column), table.unit(column), {}
    for cell in (cell for cell in dict.fromkeys(cells) if isinstance(cell, str)):
        bare[cell], own = _without_unit(cell)
        try:
            if own := own and _known_unit(column, own):
                _require_same(own, unit := unit or own)
        except InputError as error:
            table.refuse(cells.index(cell), column, str(error))
    unit = unit or CELSIUS * (column == "Temperature")
    if set(map(type, cells)) <= {float, int, type(None)} and not bare:
        with suppress(OverflowError):
            if not np.isinf(numbers := floats(cells)).any():  # type: ignore[arg-type]
                return numbers, unit
    # A copy, so that the other columns settle what 1.200 means here, and not the other way round.
    copy = Table(table.label, table.grid, table.roles, table.rows)
    heading = Heading(replace(_COLUMNS[column], measure=NUMBER))
    copy.derive(heading, [bare.get(c, c) if isinstance(c, str) else c for c in cells])
    return copy.numbers(column, np.nan), unit


def _known_unit(column: str, unit: str) -> str:
    if column == "Stress" or (column == "Humidity" and unit == "%"):
        return unit
    if column == "Temperature" and key(unit) in _SCALES:
        return _SCALES[key(unit)]
    raise InputError(phrase("{unit} is not a unit of {column}.", unit=quoted(unit), column=column))


def _require_same(own: str, unit: str) -> None:
    # Letter case is all that tells mV from MV.
    if own != unit and (key(own) != key(unit) or key(own).startswith("m")):
        raise InputError(
            phrase("it is in {own}, but the column is in {unit}. Use one unit.", own=own, unit=unit)
        )


def _celsius(values: Floats, scale: str) -> Floats:
    return {CELSIUS: values, "K": values - ZERO_CELSIUS, "°F": (values - 32) / 1.8}[scale]


@dataclass(frozen=True, eq=False)
class StressColumn:
    """`shown` is in the table's `unit`, but humidity is in per cent."""

    name: str
    shown: Floats
    unit: str

    @classmethod
    def of(cls, table: Table, name: str) -> "StressColumn":
        _require(table, name)
        if not table.headings[name].column.measure:
            _numbers(table, name)  # to refuse the cell that is no number
        values, unit = table.numbers(name), table.unit(name)
        if name == "Humidity":
            values, unit = values * (100 if values.max() <= 1 else 1), "%"
        column = cls(name, values, unit)
        for row in np.flatnonzero(~column.allows(values)):
            table.refuse(row, name, column.fault(values[row]))
        return column

    @property
    def header(self) -> str:
        return with_unit(_COLUMNS[self.name].label, self.unit)

    def for_model(self, shown: Floats) -> Floats:
        return _celsius(shown, self.unit) if self.name == "Temperature" else shown

    def allows(self, shown: Floats) -> Bools:
        if self.name == "Temperature":
            return self.for_model(shown) > -ZERO_CELSIUS
        return (shown > 1) & (shown <= 100) if self.name == "Humidity" else shown > 0

    def fault(self, value: float) -> str:
        if self.name == "Temperature":
            return phrase(
                "{value:g} {unit} is not above absolute zero.", value=value, unit=self.unit
            )
        if self.name == "Humidity":
            return phrase(
                "{value:g} is not a humidity from 1% to 100%. Give all in per cent, or all as "
                "fractions.",
                value=value,
            )
        return phrase("{value:g} is not above 0, as a power law needs.", value=value)

    def read(self, cell: Cell) -> float:
        """One more value, such as that in service, as `shown`. A bare number is in the `unit`."""
        if isinstance(cell, str) and "=" in cell:
            name, _, cell = map(str.strip, cell.partition("="))
            if key(name) != key(self.name):
                raise InputError(
                    phrase(
                        "{name} stands where {column} should.", name=quoted(name), column=self.name
                    )
                )
        number, unit = _without_unit(cell)
        value, unit = read_number(number, self.name), unit and _known_unit(self.name, unit)
        if self.name == "Humidity":
            value *= 100 if value <= 1 and not unit else 1
        elif self.name == "Stress":
            _require_same(unit or self.unit, self.unit or unit)
        elif unit:
            zero, one = _celsius(floats([0, 1]), self.unit)
            value = float((_celsius(floats(value), unit) - zero) / (one - zero))
        elif self.unit == "K" and value < 200 < self.shown.min():
            raise InputError(
                phrase(
                    'the table is in kelvins, so {value:g} is unclear. Type "{value:g} °C" or '
                    '"{value:g} K".',
                    value=value,
                )
            )
        if not self.allows(floats(value)):
            raise InputError(self.fault(value))
        return value


def names_in(table: Table, column: str, needed: Bools) -> list[str]:
    """Each name as it is first spelt. Only the rows that are not `needed` may be blank."""
    _require(table, column)
    (cells, spelt), first = table.spellings(column, ""), dict[str, str]()
    read = {
        cell: "" if name in NOTHING else first.setdefault(name_key(name), name)
        for cell, name in spelt.items()
    }
    names = list(map(read.__getitem__, cells))
    blank = needed & ~np.array(list(map(bool, names))) if "" in read.values() else []
    for row in np.flatnonzero(blank):
        table.refuse(row, column, phrase('the cell is blank. If it is not known, type "unknown".'))
    return names


def _require(table: Table, column: str) -> None:
    if not table.has(column):
        raise missing_column(table.label, column, table.header)
