"""What runs in LibreOffice's Python: the functions, and the repair of formulas that call them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import unohelper
from com.sun.star.sheet.CellFlags import FORMULA
from org.xlrel import XShim
from xlrel_client import Worker
from xlrel_dialogs import Dialogs
from xlrel_menu import Requests

SERVICE = "org.xlrel.Functions"

SETTINGS = json.loads(Path(__file__).with_name("settings.json").read_text("utf-8"))
FUNCTIONS = SETTINGS["functions"]
WORKER = Worker(SETTINGS["command"])

# Text in quotes, or a call with whatever Excel or LibreOffice has put before its name.
CALL = re.compile(
    r"""("(?:[^"]|"")*")|(?<![\w.])(?:\[\d+\]!|'(?:[^']|'')*'[!#]|xlrel\.xlam!|_xludf\.|_xldudf_"""
    r"|org\.xlrel\.functions\.)?(rel_\w+)(?=\()",
    re.IGNORECASE,
)
# Calc reads Units[[#All]], but not Excel's shorter Units[#All].
TABLE_PART = re.compile(r"""("(?:[^"]|"")*")|(?<=\w)(\[#[a-z ]+\])""", re.IGNORECASE)


def repaired(formula: str) -> str:
    """With the long names, by which every version knows the functions. Others stay as they are."""

    def long_name(match: re.Match[str]) -> str:
        name = (match[2] or "").upper()
        return f"{SERVICE.upper()}.{name}" if name in FUNCTIONS else match[0]

    return TABLE_PART.sub(lambda match: match[1] or f"[{match[2]}]", CALL.sub(long_name, formula))


def calls(formula: str) -> list[str]:
    return [name for _, name in CALL.findall(formula) if name.upper() in FUNCTIONS]


def formula_block(cell: Any) -> Any:
    """The cell, or all of the array formula that it is part of."""
    cursor = cell.Spreadsheet.createCursorByRange(cell)
    if cell.getArrayFormula():
        cursor.collapseToCurrentArray()
    return cursor


def enter_again(block: Any) -> None:
    cell = block.getCellByPosition(0, 0)
    # Not the text of getArrayFormula, whose separators are those of the user's language.
    formula = repaired(cell.getFormula())
    if formula.startswith("{"):
        block.setArrayFormula(formula[1:-1])
    else:
        cell.setFormula(formula)


def formula_blocks(sheet: Any) -> Iterator[Any]:
    """Each formula that may call a REL_ function. An array of many cells is looked at once."""
    search = sheet.createSearchDescriptor()
    search.SearchString = "rel_"
    # The search spares other people's large workbooks a look at every cell.
    found = sheet.findAll(search)
    ends: dict[tuple[int, int], int] = {}
    for part in found.queryContentCells(FORMULA).RangeAddresses if found else ():
        for column in range(part.StartColumn, part.EndColumn + 1):
            row = part.StartRow
            while row <= part.EndRow:
                if (column, row) not in ends:
                    block = formula_block(sheet.getCellByPosition(column, row))
                    area = block.RangeAddress
                    for each in range(area.StartColumn, area.EndColumn + 1):
                        ends[each, row] = area.EndRow
                    yield block
                row = ends[column, row] + 1


def repair(document: Any, everything: bool) -> int:
    """Enter the REL_ formulas again, or only those whose functions Calc did not recognise."""
    blocks = {}
    for sheet in (each for each in document.Sheets if not each.isProtected()):
        for block in formula_blocks(sheet):
            formula = block.getCellByPosition(0, 0).getFormula()
            if calls(formula) and (everything or repaired(formula) != formula):
                blocks[block.AbsoluteName] = block
    if blocks:
        automatic = document.isAutomaticCalculationEnabled()
        document.enableAutomaticCalculation(False)
        try:
            for block in blocks.values():
                enter_again(block)
        finally:
            document.enableAutomaticCalculation(automatic)
        if not automatic:
            document.calculateAll()
    return len(blocks)


class Shim(unohelper.Base, XShim):
    """What gate.bas calls."""

    def __init__(self, context: Any = None) -> None:
        self.is_busy = False

    def calculate(self, call: Any) -> Any:
        rows = WORKER.call(call.MethodName, call.Arguments)
        return rows[0][0] if FUNCTIONS[call.MethodName]["one_text"] else rows

    def opened(self, document: Any, late: bool) -> None:
        """It is `late` if the document was calculated before the functions were there."""
        changed = document.isModified()
        if repair(document, everything=late):
            document.UndoManager.clear()
        # An array formula from an xlsx file waits to be calculated until it is seen. Until then it
        # passes on no change, so on a hidden sheet it would leave others with their old values.
        if document.isAutomaticCalculationEnabled():
            document.calculate()
        document.setModified(changed)

    def menu(self, context: Any, document: Any, command: str) -> None:
        dialogs = Dialogs(context, document)
        if self.is_busy:
            dialogs.say("Another command of xlrel is still at work, in another window.")
        elif command == "mend":
            dialogs.say(f"Formulas entered again: {repair(document, everything=True)}.")
        else:
            self.is_busy = True
            try:
                Requests(dialogs, repaired).serve(WORKER, command)
            finally:
                self.is_busy = False


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Shim, "org.xlrel.Shim", ("org.xlrel.Shim",))
