"""What a worked example compares: a figure that a text prints, beside a live formula."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from xlrel.sheets.layout import BODY, NOTE, Formula, Sheet, Style
from xlrel.sheets.terms import Term

AGREES, DIFFERS = "agrees", "differs"

# A computed figure shows so many digits by itself.
_USUAL_DIGITS = 4


@dataclass(frozen=True, eq=False)
class Quantity:
    """`printed` has the digits that the text prints, or is empty if it prints none.

    The figures agree if they are within `slack` units of the last printed digit. Where they do
    not, `note` must say why. `exact` is the exact figure, if `computed` is an approximation.
    """

    label: str
    printed: str
    computed: Term
    note: str = ""
    exact: Term | None = None
    slack: float = 0.5


def lay_out_quantities(sheet: Sheet, quantities: Sequence[Quantity]) -> None:
    """The cells are left holding terms, which may refer to tables that are not yet placed."""
    exact = any(each.exact is not None for each in quantities)
    sheet.rows([["Quantity", "Printed", "Computed", *["Exact"] * exact, "Verdict", "Note"]])
    for each in quantities:
        printed, verdict, shown = _verdict(each, sheet.row)
        row = [each.label, printed, each.computed, *[each.exact] * exact, verdict, each.note]
        ours = [_finer(each.printed, shown)] * (1 + exact)
        sheet.rows([row], (BODY, shown, *ours, BODY, NOTE), header=False)


def _finer(printed: str, shown: Style) -> Style:
    """With no fewer digits than are printed, or two figures that differ would look alike."""
    is_long = shown is not BODY and len(Decimal(printed).as_tuple().digits) > _USUAL_DIGITS
    return replace(shown, shrinks=True) if is_long else BODY


def _verdict(quantity: Quantity, row: int) -> tuple[Any, Formula | None, Style]:
    """The printed figure as a value, the formula that judges it, and its own digits as a style."""
    if not quantity.printed:
        return None, None, BODY
    try:
        number = Decimal(quantity.printed)
    except ArithmeticError:
        same = Formula(f'=IF(B{row}=C{row},"{AGREES}","{DIFFERS}")')
        return quantity.printed, same, BODY
    mantissa, scientific, _ = quantity.printed.lower().partition("e")
    decimals = len(mantissa.partition(".")[2])
    form = "0" + "." * bool(decimals) + "0" * decimals + "E+00" * bool(scientific)
    tolerance = 1.0001 * quantity.slack * 10.0 ** int(number.as_tuple().exponent)
    close = f"IFERROR(ABS(C{row}-B{row})<={tolerance:.5G},FALSE)"
    verdict = Formula(f'=IF({close},"{AGREES}","{DIFFERS}")')
    return float(number), verdict, Style(ruled=True, number_format=form)
