"""The uncertainty of the load forecast, as factors with their probabilities."""

import numpy as np

from xlrel.adequacy.load_factors import LoadFactors
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import SUM_TOLERANCE
from xlrel.subjects.series.tables.series import PROBABILITY_COLUMN
from xlrel.tables.account import rows_named
from xlrel.tables.grid import Grid
from xlrel.tables.headers import is_heading
from xlrel.tables.looks import Values
from xlrel.tables.measures import PROBABILITY
from xlrel.tables.schema import POSITIVE, Column, Schema
from xlrel.tables.table import Table

_LARGEST_FACTOR = 5
# If no step is above this, they are the errors themselves.
_LARGEST_ERROR = 0.3

LOAD_UNCERTAINTY = Schema(
    "Load uncertainty",
    "Steps of the error in the load forecast. One of them holds for a whole year, in all areas.",
    (
        Column(
            "Factor",
            "The factor on the demand, such as 1.02 or 102%. Wind and solar are not scaled.",
            PROBABILITY,
            POSITIVE,
            "Multiplier, Load multiplier, Scale, Load level, Множитель, Коэффициент",
            required=True,
        ),
        PROBABILITY_COLUMN,
    ),
    synonyms="Load forecast uncertainty, LFU, Неопределённость нагрузки",
)


def load_factors_of(table: Table) -> LoadFactors:
    factors, probabilities = table.numbers("Factor"), table.numbers("Probability")
    for row in np.flatnonzero((factors > _LARGEST_FACTOR) | (factors <= _LARGEST_ERROR).all()):
        table.refuse(
            row,
            "Factor",
            phrase(
                "{value:g} would multiply the load. For 2% more, type 1.02 or 102%.",
                value=factors[row],
            ),
        )
    if abs(probabilities.sum() - 1) > SUM_TOLERANCE:
        raise InputError(
            phrase(
                "{label}, {rows}, Probability: they add up to {sum:.9g}, not 1.",
                label=table.label,
                rows=rows_named([table.row_number(row) for row in range(len(table))]),
                sum=probabilities.sum(),
            )
        )
    return LoadFactors.of(factors, probabilities)


def holds_factors(grid: Grid) -> bool:
    """Whether a range is such a table, and not standard deviations to try one by one."""
    grid = grid.trimmed()
    if grid.width < 2:
        return False
    if any(is_heading(cell) for _, _, cell in grid.filled()):
        return True
    if grid.width > 2 or grid.height < 2:
        return False
    factors, chances = (Values.of(column).by_row for column in grid.columns)
    typed = any(str(cell).endswith("%") for column in grid.columns for cell in column)
    return typed or not ((factors > 2).any() or (chances > 1).any())
