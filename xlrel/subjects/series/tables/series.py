"""Probability series and mixtures of normal laws."""

from dataclasses import replace

from xlrel.cells.output import Rows, to_rows
from xlrel.cells.output import table as headed
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import SUM_TOLERANCE, Floats
from xlrel.probability.convolution import Remainder
from xlrel.probability.normal import NormalMixture
from xlrel.probability.series import ProbabilitySeries
from xlrel.tables.account import Account, accounts_for
from xlrel.tables.grid import Grid
from xlrel.tables.measures import POWER, PROBABILITY, RATE
from xlrel.tables.reader import read_table
from xlrel.tables.schema import FROM_ZERO, Bounds, Column, Schema
from xlrel.tables.table import Table

# A series may be of anything, but one in kW must still come out in MW.
_ANY_UNIT = replace(POWER, base="", strict=False, family="")

PROBABILITY_COLUMN = Column(
    "Probability",
    "The probability of the value. The column must add up to 1.",
    PROBABILITY,
    Bounds(0, 1 + 1e-12),
    "Prob, p, Weight, Share, Вероятность, Вес, Доля",
    required=True,
)

FREQUENCY_COLUMNS = {
    "up": Column(
        "Frequency up",
        "How often the value is left for a larger one.",
        RATE,
        FROM_ZERO,
        "Freq up, Частота вверх",
    ),
    "down": Column(
        "Frequency down",
        "How often the value is left for a smaller one.",
        RATE,
        FROM_ZERO,
        "Freq down, Частота вниз",
    ),
    "in": Column(
        "Frequency in",
        "How often the value is entered from below. Default: Frequency down.",
        RATE,
        FROM_ZERO,
        "Freq in, Частота входа",
    ),
    "total": Column(
        "Frequency",
        "How often the value is left, where the direction is not known.",
        RATE,
        FROM_ZERO,
        "Freq, Частота",
    ),
}

SERIES = Schema(
    "Probability series",
    "The values that a random quantity can take. One number stands for a constant.",
    (
        Column(
            "Value",
            "A value.",
            _ANY_UNIT,
            synonyms="x, Outage, Capacity, Load, Imbalance, Значение, Величина, Мощность, Нагрузка",
            required=True,
            known_by_unit=True,
        ),
        PROBABILITY_COLUMN,
        *FREQUENCY_COLUMNS.values(),
    ),
    synonyms="Series, Вероятностный ряд, Ряд",
    ignored="Cumulative probability, Frequency at most, Frequency at least, Resolution, Error",
)

FIRST = replace(
    SERIES, name="First", help="The first of two series to combine.", synonyms="Первый ряд"
)
SECOND = replace(
    SERIES, name="Second", help="The second of two series to combine.", synonyms="Второй ряд"
)

NORMAL_MIXTURE = Schema(
    "Normal mixture",
    "Normal distributions, each with its probability. A probability series is a mixture with no "
    "SD.",
    (
        Column(
            "Mean",
            "The mean of a component.",
            _ANY_UNIT,
            synonyms="Value, Среднее, Математическое ожидание, Значение",
            required=True,
        ),
        replace(
            PROBABILITY_COLUMN,
            help="The probability of the component; 1 if there is only one.",
            replaceable=True,
        ),
        Column(
            "SD",
            "The standard deviation of the component; 0 if the column is left out.",
            _ANY_UNIT,
            FROM_ZERO,
            "Standard deviation, Std dev, Stdev, Sigma, σ, СКО, Среднеквадратическое отклонение",
        ),
    ),
    synonyms="Смесь нормальных распределений",
)


def probabilities_of(table: Table) -> Floats:
    probabilities = table.numbers("Probability")
    if abs(probabilities.sum() - 1) > SUM_TOLERANCE:
        raise InputError(
            phrase(
                "{label}, Probability: the column adds up to {sum:.9g}, not 1. Fix it, or rescale "
                "it with REL_PS_BUILD.",
                label=table.label,
                sum=probabilities.sum(),
            )
        )
    return probabilities


def series_of(table: Table) -> ProbabilitySeries:
    given = [key for key, column in FREQUENCY_COLUMNS.items() if table.has(column.name)]
    if set(given) - {"total"}:
        given = ["up", "down"] + ["in"] * ("in" in given)
    frequencies = {key: table.numbers(FREQUENCY_COLUMNS[key].name) for key in given}
    return ProbabilitySeries.of(table.numbers("Value"), probabilities_of(table), frequencies)


def read_series(source: object, label: str = "") -> ProbabilitySeries:
    return series_of(_series_table(source, label))


@accounts_for(SERIES)
def _account(grid: Grid, label: str) -> Account:
    return Account.of(_series_table(grid, label))


def _series_table(source: object, label: str) -> Table:
    grid = Grid.of(source).trimmed()
    if (grid.height, grid.width) == (1, 1):
        grid = replace(grid, columns=[*grid.columns, [1.0]])
    return read_table(grid, SERIES, label)


def mixture_of(table: Table) -> NormalMixture:
    single = len(table) == 1 and not table.has("Probability")
    return NormalMixture.of(
        1 if single else probabilities_of(table),
        table.numbers("Mean"),
        table.numbers("SD") if table.has("SD") else 0,
    )


@to_rows.register
def _(value: ProbabilitySeries) -> Rows:
    frequencies = {FREQUENCY_COLUMNS[key].name: each for key, each in value.frequencies.items()}
    return headed({"Value": value.values, "Probability": value.probabilities} | frequencies)


@to_rows.register
def _(value: Remainder) -> Rows:
    rows = to_rows(value.series)
    if value.is_exact:
        return rows
    return [row + last for row, last in zip(rows, headed({"Error": value.errors}), strict=True)]


@to_rows.register
def _(value: NormalMixture) -> Rows:
    return headed({"Mean": value.means, "Probability": value.probabilities, "SD": value.sds})
