"""The outage data of units, ties and storage: as a forced outage rate, or as rates and times."""

from dataclasses import replace

import numpy as np

from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.tables.columns import RATES_AND_TIMES, rate_or_time
from xlrel.tables.looks import shares
from xlrel.tables.schema import Sign, probability_column
from xlrel.tables.table import Table

OUTAGE_RATE = probability_column(
    "FOR",
    "Forced outage rate: the probability of being out. It wins over MTTF if both are given.",
    "Forced outage rate, Outage rate, EFOR, EFORd, Unavailability, Outage probability, q, "
    "Аварийность, Коэффициент аварийности, Коэффициент вынужденного простоя, "
    "Коэффициент неготовности, Вероятность отказа, Вероятность аварийного простоя, Кав",
    required=True,
    replaceable=True,
)
AVAILABILITY = replace(
    probability_column(
        "Availability",
        "The probability of being available: 1 - FOR. Used where a row has no FOR and no MTTF.",
        "Коэффициент готовности, Готовность, Кг",
    ),
    look=shares,
    ambiguous=True,
)
OUTAGE_RATE_SIGN = Sign(
    "FOR",
    r"[wx]?efor[dp]?|^(?:unit|annual|line|tie) for$|forced outage|"
    r"(?:un|non) ?avail(?:ability)?|^availability loss$",
    shares,
    r"partial|hours|time|count|number|duration|per (?!cent)\w+|^1|planned|scheduled",
    without=("MTTF", "Failure rate"),
)
AVAILABILITY_SIGN = Sign(
    "Availability",
    r"availability|avail|eaf|^1 e?ford?$|готовност\w+",
    shares,
    r"mw|kw|hours|date|non?|not|un|loss|losses|lost",
    without=("FOR", "MTTF", "Failure rate"),
)
_OTHERS = frozenset(column.name for column in RATES_AND_TIMES)


def with_one_outage_model(table: Table) -> Table:
    """Without the outage data that a row's FOR overrules."""
    if {"FOR", "MTTF"} <= table.headings.keys() and {0, "0"} & set(cells := table.cells("MTTF")):
        # Exports fill every column with 0 for a unit that never fails.
        unused = (table.values("MTTF").by_row == 0) & (table.numbers("FOR", np.nan) == 0)
        kept = [None if out else cell for cell, out in zip(cells, unused, strict=True)]
        table.derive(table.headings["MTTF"], kept)
    # Availability often includes planned outages, so it gives way.
    if "Availability" in table.headings:
        failure = rate_or_time(table, "Failure rate", "MTTF")
        known = ~np.isnan(failure + rate_or_time(table, "Repair rate", "MTTR"))
        if (known | ~np.isnan(table.numbers("FOR", np.nan))).all():
            table.drop("Availability", used=False)
    return table


def outage_model(table: Table, default: float | None = None) -> tuple[Floats, Floats]:
    """Each row's outage rate and mean repair time, from FOR or from rates and times.

    The repair time is NaN where the row does not settle it. `default` is the outage rate of a row
    that gives nothing at all.
    """
    if "FOR" in table.headings and _OTHERS.isdisjoint(table.headings):
        given = table.numbers("FOR", np.nan)
        if not np.count_nonzero(np.isnan(given)):
            return given, np.full(len(given), np.nan)
    failure = rate_or_time(table, "Failure rate", "MTTF")
    repair = rate_or_time(table, "Repair rate", "MTTR")
    given = table.numbers("FOR", np.nan)
    if "Availability" in table.headings:
        lacking = np.isnan(given) & (np.isnan(failure) | np.isnan(repair))
        # Rounded, since 1 - 0.9 is not quite 0.1.
        given[lacking] = np.round(1 - table.numbers("Availability", np.nan), 15)[lacking]
    with np.errstate(all="ignore"):
        implied = np.where(failure == 0, 0, failure / (failure + repair))
        outage_rate = np.where(np.isnan(given), implied, given)
        from_failures = outage_rate / (1 - outage_rate) / failure
        repair_time = np.where(np.isnan(repair), from_failures, 1 / repair)
    if default is not None:
        outage_rate[np.isnan(given) & np.isnan(failure)] = default
    for row in np.flatnonzero(np.isnan(outage_rate)):
        if not np.isnan(failure[row]):
            table.refuse(
                row, "MTTR", phrase("a failure rate or MTTF needs MTTR or Repair rate beside it.")
            )
        if not {"MTTF", "Failure rate"} & set(table.headings):
            table.numbers("FOR")
        table.refuse(row, "FOR", phrase("the cell is blank. Give FOR, or MTTF and MTTR."))
    return outage_rate, np.where(np.isfinite(repair_time), repair_time, np.nan)
