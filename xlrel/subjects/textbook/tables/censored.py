"""Normal laws between limits, and the weights by which areas share an imbalance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlrel.language import phrase
from xlrel.probability.censored import CensoredNormal
from xlrel.subjects.adequacy.tables.ties import area_numbers
from xlrel.subjects.series.tables.series import NORMAL_MIXTURE, mixture_of
from xlrel.tables.measures import POWER
from xlrel.tables.schema import FROM_ZERO, Bounds, Column, Schema
from xlrel.tables.table import Table

_LIMIT = replace(NORMAL_MIXTURE["Mean"], bounds=Bounds(infinite=True), required=False)

CENSORED_NORMAL = Schema(
    "Censored normal",
    "A normal mixture whose components are each held between limits: what lies beyond a limit "
    "becomes that limit.",
    (
        *NORMAL_MIXTURE.columns,
        replace(
            _LIMIT,
            name="Low",
            help="The lower limit; none if blank.",
            synonyms="Low limit, Lower limit, Minimum, Нижний предел",
        ),
        replace(
            _LIMIT,
            name="High",
            help="The upper limit; none if blank.",
            synonyms="High limit, Upper limit, Maximum, Верхний предел",
        ),
    ),
    synonyms="Ограниченное нормальное",
)

AREA_WEIGHTS = Schema(
    "Area weights",
    "The proportions in which areas share an imbalance.",
    (
        Column("Area", "An area.", synonyms="Region, Name, Зона, Район, Узел", required=True),
        Column(
            "Weight",
            "The area's load, or its load times its frequency response.",
            replace(POWER, base="", strict=False, family=""),
            FROM_ZERO,
            "Load, Frequency response, Вес, Нагрузка",
            required=True,
        ),
    ),
    synonyms="Веса районов",
)


def censored_of(table: Table) -> CensoredNormal:
    lows, highs = table.numbers("Low", -np.inf), table.numbers("High", np.inf)
    for row in np.flatnonzero(lows > highs):
        table.refuse(
            row,
            "High",
            phrase("{high:g} is below Low, {low:g}. Swap them.", high=highs[row], low=lows[row]),
        )
    return CensoredNormal.by_state(mixture_of(table), lows, highs)


def weights_of(table: Table, names: Sequence[str], listed_in: str) -> dict[int, float]:
    """The weight of each area that the table names, by its position among `names`."""
    table.index("Area")
    places = [table.place(row) for row in range(len(table))]
    areas = area_numbers(table.names("Area"), names, places, "Area", listed_in)
    return dict(zip(areas, table.numbers("Weight").tolist(), strict=True))
