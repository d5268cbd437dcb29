"""The single values of a study, which it reads from a table named Settings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlrel.cells.arguments import Argument, Choice, Number
from xlrel.cells.general.translation import A_LANGUAGE
from xlrel.language import ENGLISH, LANGUAGES, declared, phrase, translated
from xlrel.sheets.layout import BODY, INPUT, NOTE, Rule, Sheet, SheetRange
from xlrel.studies.tables.settings import SETTINGS
from xlrel.tables.grid import Grid
from xlrel.tables.labels import labelled
from xlrel.tables.text import key


@dataclass(frozen=True)
class Setting:
    """It is read and checked as `argument` is in a cell. `unit` may follow its name in brackets.

    If it `is_name`, a template keeps room for a long one.
    """

    name: str
    argument: Argument
    default: Any = None
    unit: str = ""
    is_name: bool = False

    @property
    def label(self) -> str:
        name = declared(self.name)
        return phrase("{name} ({unit})", name=name, unit=declared(self.unit)) if self.unit else name

    @property
    def keys(self) -> set[str]:
        """Of its name in any language, with and without its unit."""
        names = declared(self.name), self.label
        return {key(translated(name, language)) for name in names for language in LANGUAGES}


LANGUAGE = Setting(
    "Language",
    replace(A_LANGUAGE, help="The language in which xlrel study answers: en or ru."),
    ENGLISH,
)


def language_named(text: object, place: str = "--language") -> str:
    """The code of a language, from that or from its name."""
    return str(A_LANGUAGE.read(Grid.of(text), place))


def lay_out_settings(
    sheet: Sheet, settings: Sequence[Setting], values: Mapping[str, Any] | None = None
) -> dict[str, SheetRange]:
    """Put a Settings table on a sheet. Returns the cell of each setting, by name."""
    rows = [
        [s.label, (values or {}).get(s.name, s.default), declared(s.argument.help)]
        for s in settings
    ]
    block = sheet.rows(
        labelled(SETTINGS, [["Setting", "Value", phrase("Meaning")], *rows]), (BODY, INPUT, NOTE)
    )
    names_and_values = replace(block.area, right=block.area.left + 1)
    sheet.tables.append(SheetRange(block.sheet, names_and_values, SETTINGS.name))
    cells = {setting.name: block.cell(row, 1) for row, setting in enumerate(settings, 1)}
    for setting in settings:
        area, argument = cells[setting.name].area, setting.argument
        if isinstance(argument, Number) and not argument.measure:  # which may be "365 days"
            sheet.rules.append(Rule(area, argument.bounds))
        elif isinstance(argument, Choice):
            sheet.rules.append(Rule(area, words=list(argument.options)))
        elif setting.is_name:
            sheet.keep_room_for_name(cells[setting.name], lines=2)
    return cells
