"""Columns that several tables share."""

import numpy as np

from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.tables.measures import COUNT as PIECES
from xlrel.tables.measures import RATE, TIME
from xlrel.tables.schema import FROM_ZERO, POSITIVE, WHOLE, Column
from xlrel.tables.table import Table

NAME = Column("Name", "A name of your choice.", synonyms="ID, Label, Название, Наименование, Имя")
AREA = Column(
    "Area",
    "The area that the item belongs to.",
    synonyms="Region, Zone, Район, Зона, Регион, Область, Узел, Энергосистема",
)
COUNT = Column(
    "Count",
    "How many like items the row stands for; 1 if blank.",
    PIECES,
    WHOLE,
    "Quantity, Qty, Number, N, Units, Number of units, No of units, Unit count, Num units, "
    "Количество, Кол-во, Число, Число агрегатов, Количество агрегатов, Число блоков",
)
HOURS = Column(
    "Hours",
    "How long the row lasts; 1 if the column is left out.",
    TIME,
    FROM_ZERO,
    "Duration, Часы, Часов, Длительность, Продолжительность, Число часов",
)
MTTF = Column(
    "MTTF",
    "Mean time to failure.",
    TIME,
    POSITIVE,
    "Mean time to failure, MTBF, Mean up time, Средняя наработка до отказа, Наработка до отказа, "
    "Средняя наработка на отказ, Наработка на отказ",
)
MTTR = Column(
    "MTTR",
    "Mean time to repair.",
    TIME,
    FROM_ZERO,
    "Mean time to repair, Repair time, Mean repair time, Outage duration, Mean down time, τ, "
    "Время восстановления, Среднее время восстановления, Время ремонта, Тв",
)
FAILURE_RATE = Column(
    "Failure rate",
    "Failures per unit of time in service.",
    RATE,
    FROM_ZERO,
    "Lambda, λ, Интенсивность отказов, Интенсивность отказа, Частота отказов, "
    "Параметр потока отказов",
)
REPAIR_RATE = Column(
    "Repair rate",
    "Repairs per unit of time under repair.",
    RATE,
    POSITIVE,
    "Mu, μ, Интенсивность восстановления, Интенсивность восстановлений",
)
RATES_AND_TIMES = (MTTF, MTTR, FAILURE_RATE, REPAIR_RATE)


def rate_or_time(table: Table, rate: str, time: str) -> Floats:
    """A rate, given as itself or as a mean time; NaN where a row has neither."""
    if rate not in table.headings and time not in table.headings:
        return table.numbers(rate, np.nan)
    with np.errstate(divide="ignore", over="ignore"):
        given, implied = table.numbers(rate, np.nan), 1 / table.numbers(time, np.nan)
    if rate not in table.headings:
        return implied
    both = ~np.isnan(given) & ~np.isnan(implied)
    # Published tables often carry both, rounded.
    for row in np.flatnonzero(both & ~np.isclose(given, implied, 0.05, 0)):
        table.refuse(
            row,
            rate,
            phrase(
                "it does not agree with {column}. Check their units, or keep one.",
                column=table.named(time),
            ),
        )
    return np.where(np.isnan(implied), given, implied)
