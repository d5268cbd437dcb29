"""What modes, groups and levels of stress share: their input, and their fits in one table."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import numpy as np

from xlrel.cells.arguments import TableOf
from xlrel.cells.output import Rows, to_rows
from xlrel.errors import NoAnswerError
from xlrel.life.bounds import FitBounds
from xlrel.life.data import Confidence, LifeData
from xlrel.life.fitting import FAMILIES, Fit
from xlrel.life.groups import Attempt
from xlrel.probability.arrays import floats
from xlrel.subjects.life.functions.charts import Sets
from xlrel.subjects.life.functions.titles import LAW, NOTE, bounded_titles
from xlrel.subjects.life.tables.life_data import LIFE_DATA, SortedLives
from xlrel.tables.time_units import time_unit

SortedData = Annotated[
    SortedLives,
    TableOf(
        "The life data: a table of Time and Status (failed or suspended), with Mode, Group, "
        "Temperature, Humidity or Stress as needed.",
        LIFE_DATA,
        SortedLives.of,
        unit=time_unit,
    ),
]


def fit_columns(
    attempts: Iterable[Attempt], family: str, confidence: Confidence
) -> list[list[Any]]:
    """A header, and a row for each fit: its estimates with bounds, or why there are none."""
    names = FAMILIES[family][1] if family in FAMILIES else ()
    titles = [title for name in (*names, "B10") for title in bounded_titles(name)]
    rows: list[list[Any]] = [[*titles, LAW, NOTE]]
    for each in attempts:
        if not isinstance(each, Fit):
            rows.append([*[math.nan] * (len(titles) + 1), str(each)])
            continue
        estimates, note = (
            [*(each.parameters[name] for name in names), each.law.life(0.9).item()],
            "",
        )
        try:
            bounds = FitBounds(each, confidence)
            ends = floats([*map(bounds.parameter, names), bounds.life(0.9)[:, 0]])
        except NoAnswerError as reason:
            ends, note = np.full((len(estimates), 2), np.nan), str(reason)
        rows.append([*np.column_stack([estimates, ends]).ravel().tolist(), each.law, note])
    return rows


def beside(*parts: list[list[Any]]) -> Rows:
    """Tables of one height as one."""
    return to_rows([[cell for part in row for cell in part] for row in zip(*parts, strict=True)])


def fitted_sets(samples: Mapping[str, LifeData], fits: Mapping[str, Attempt]) -> Sets:
    laws = {name: each.law for name, each in fits.items() if isinstance(each, Fit)}
    return {name: (data, laws.get(name)) for name, data in samples.items()}
