"""Accelerated life tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np

from xlrel.cells.arguments import Argument, Choice
from xlrel.cells.output import Rows, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results, in_hours
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import in_a_list, joined, phrase
from xlrel.life.accelerated import ACCELERATED_FAMILIES, MODELS, AcceleratedTest
from xlrel.life.bounds import FitBounds
from xlrel.life.data import Confidence
from xlrel.life.fitting import stretched
from xlrel.life.groups import MOST_SETS
from xlrel.life.law import Law
from xlrel.probability.arrays import Floats, floats
from xlrel.subjects.life.functions.charts import TIME, line_rows, point_rows
from xlrel.subjects.life.functions.life_data import CATEGORY, FIT, Level, family_among, with_bounds
from xlrel.subjects.life.functions.side_by_side import (
    SortedData,
    beside,
    fit_columns,
)
from xlrel.subjects.life.functions.titles import (
    FACTOR,
    FAILURES,
    LEVEL,
    MEDIAN,
    MODEL_B10,
    UNITS,
    bounded_titles,
)
from xlrel.subjects.life.tables.conditions import STRESSES, StressColumn
from xlrel.subjects.life.tables.life_data import SortedLives
from xlrel.tables.doubts import ignored
from xlrel.tables.grid import Cell, Grid
from xlrel.tables.text import quoted
from xlrel.tables.time_units import time_unit

MODEL = Choice(
    'The life-stress model: "Arrhenius" or "Eyring" (temperature), "inverse power" (stress), '
    '"Arrhenius power" (both) or "Peck" (with humidity).',
    {
        "Arrhenius": "Аррениус",
        "Eyring": "Эйринг",
        "inverse power": "inverse power law, IPL, power, power law, степенная",
        "Arrhenius power": "temperature non-thermal, T-NT, power exponential",
        "Peck": "Hallberg-Peck, Пек",
    },
)
ALT_FAMILY = family_among(ACCELERATED_FAMILIES)

IN_USE = phrase("In use")

_CURVE_POINTS = 21


@dataclass(frozen=True, eq=False)
class UseLevels(Argument):
    """Cells that can be read only beside the table. One text may hold two, as "55 °C; 12 V"."""

    def read(self, grid: Grid, label: str) -> Sequence[Cell]:
        cells = [cell for _, _, cell in grid.filled()]
        if len(cells) == 1 and isinstance(cells[0], str):
            parts = (part.strip() for part in cells[0].split(";"))
            return [part for part in parts if part and not part.endswith("=")]
        return cells


@dataclass(frozen=True, eq=False)
class AcceleratedQuery:
    """`use` is in the units of the `columns`. `hours` tells that the times were converted."""

    test: AcceleratedTest
    columns: Sequence[StressColumn]
    use: Floats
    confidence: Confidence
    hours: bool

    @cached_property
    def bounds(self) -> FitBounds:
        return FitBounds(self.test.fit, self.confidence)

    @property
    def shape_name(self) -> str:
        return "sigma" if self.test.family == "lognormal" else "shape"

    def coefficient(self, hot: bool) -> Floats:
        """That of temperature or of the other stress, with its bounds."""
        for index, column in enumerate(self.columns):
            if (column.name == "Temperature") == hot:
                return self._coefficients[:, index]
        raise NoAnswerError(
            phrase("The {model} model has no activation energy.", model=self.test.model)
            if hot
            else phrase("The {model} model has no exponent.", model=self.test.model)
        )

    @cached_property
    def _coefficients(self) -> Floats:
        return np.vstack([self.test.coefficients, self.test.coefficient_bounds(self.confidence)])

    def label(self, stresses: Floats) -> str:
        named = zip(self.columns, stresses.tolist(), strict=True)
        return joined([f"{value:.6g} {column.unit}".strip() for column, value in named], "; ")

    @cached_property
    def levels(self) -> Floats:
        return floats([column.shown[self.test.level_rows] for column in self.columns])

    @cached_property
    def labels(self) -> list[str]:
        return [self.label(level) for level in self.levels.T]

    @cached_property
    def laws(self) -> list[Law]:
        """The model's, at each level."""
        factors = self.test.acceleration(self.test.levels, self.confidence)[0].tolist()
        return [stretched(self.test.fit.law, 1 / factor) for factor in factors]

    def _in_hours(self, rows: Rows) -> Rows:
        return in_hours(rows) if self.hours else rows

    def level_rows(self) -> Rows:
        test = self.test
        factors = test.acceleration(test.levels, self.confidence)
        titles = [LEVEL, *(c.header for c in self.columns), UNITS, FAILURES]
        factor = FACTOR, phrase("Factor lower"), phrase("Factor upper")
        model = np.vstack([factors, test.fit.law.life(0.9) / factors[0]])
        counts: list[list[Any]] = [[*titles, *factor, MODEL_B10]]
        counts += [
            [self.labels[j], *self.levels[:, j], data.units, data.failures, *model[:, j]]
            for j, data in enumerate(test.samples)
        ]
        return self._in_hours(
            beside(counts, fit_columns(test.own_fits, test.family, self.confidence))
        )

    def points(self) -> Rows:
        sets = zip(self.labels, self.test.samples, self.laws, strict=True)
        return point_rows(LEVEL, self.test.family, {name: (d, law) for name, d, law in sets})

    def lines(self) -> Rows:
        laws = zip([IN_USE, *self.labels], [self.test.fit.law, *self.laws], strict=True)
        return line_rows(LEVEL, self.test.family, {name: (None, law) for name, law in laws})

    def failures(self) -> Rows:
        """Each at its level of one stress, with its time carried to the use of the other."""
        rows: list[list[Any]] = [[phrase("Stress"), LEVEL, TIME]]
        failed = self.test.records.failed & (self.test.records.count > 0)
        tested = floats([column.shown[failed] for column in self.columns])
        for index, column in enumerate(self.columns):
            shown = np.where(np.arange(len(tested))[:, None] == index, tested, self.use[:, None])
            before, after = (
                self.test.acceleration(_for_model(self.columns, each), self.confidence)[0]
                for each in (tested, shown)
            )
            times = self.test.records.time[failed] * before / after
            rows += [[column.header, *pair] for pair in zip(tested[index], times, strict=True)]
        return self._in_hours(to_rows(rows))

    def curve(self) -> Rows:
        """For each stress from its use to its tested levels, while the other is at use."""
        rows: list[list[Any]] = [[phrase("Stress"), LEVEL, *bounded_titles("B10"), MEDIAN]]
        for index, column in enumerate(self.columns):
            known = np.append(self.levels[index], self.use[index])
            shown = np.repeat(self.use[:, None], _CURVE_POINTS, axis=1)
            shown[index] = np.linspace(known.min(), known.max(), _CURVE_POINTS)
            stresses = _for_model(self.columns, shown)
            early, median = (self.test.life(stresses, s, self.confidence) for s in (0.9, 0.5))
            rows += [[column.header, *row] for row in np.vstack([shown[index], early, median[0]]).T]
        return self._in_hours(to_rows(rows))


def _for_model(columns: Sequence[StressColumn], shown: Floats) -> Floats:
    return floats([column.for_model(row) for column, row in zip(columns, shown, strict=True)])


def _at_use(*names: str) -> list[Result[AcceleratedQuery]]:
    """Results of REL_FIT, each with its bounds if it has any."""

    def of(result: Result[Any]) -> Result[AcceleratedQuery]:
        get = result.get
        return replace(result, get=lambda query: get(query.bounds), listed=True, applies=None)

    return [
        of(result)
        for name, result in FIT.by_name.items()
        if name.removesuffix(" lower").removesuffix(" upper") in names
    ]


def _shape(query: AcceleratedQuery) -> float:
    return query.test.fit.parameters.get(query.shape_name, 1.0)


def _coefficient(name: str, help: str, hot: bool, synonyms: str) -> list[Result[AcceleratedQuery]]:
    return with_bounds(
        name,
        help,
        lambda query: query.coefficient(hot)[0],
        lambda query: query.coefficient(hot)[1:],
        synonyms=synonyms,
    )


_Table = partial(Result[AcceleratedQuery], listed=False)
ALT = Results[AcceleratedQuery](
    replace(
        _at_use("law")[0],
        help="The life distribution at the stress in use, for any function that takes one.",
    ),
    Result("use", "The stress in use, as it was read.", lambda q: q.label(q.use)),
    *_at_use("family", "bounds"),
    *with_bounds(
        "shape",
        "The shape that all stress levels share: the Weibull shape, or the lognormal sigma.",
        _shape,
        lambda q: q.bounds.parameter(q.shape_name),
        synonyms="beta",
    ),
    *_coefficient("activation energy", "The activation energy Ea, in eV.", True, "Ea"),
    *_coefficient(
        "exponent",
        "The exponent n: life is in proportion to the stress to the power -n.",
        False,
        "n",
    ),
    *_at_use("eta", "rate", "mu", "sigma", "MTTF", "B10"),
    Result(
        "log likelihood",
        "The log likelihood of the data under the model.",
        lambda q: q.test.log_likelihood,
    ),
    Result(
        "shape p",
        "The p-value of the test that all levels share a shape. Below 0.05, suspect another "
        "failure mechanism.",
        lambda q: q.test.common_shape.p,
        applies=lambda q: q.test.levels.shape[1] <= MOST_SETS,
    ),
    *_at_use("failures", "units"),
    _Table(
        "levels",
        "Each level's acceleration factor, its B10 under the model, and its own fit.",
        AcceleratedQuery.level_rows,
        synonyms="table",
    ),
    _Table(
        "points", "The failures of each level, for one probability plot.", AcceleratedQuery.points
    ),
    _Table(
        "lines",
        "The model's line in use and at each level, for a probability plot.",
        AcceleratedQuery.lines,
    ),
    _Table(
        "life against stress",
        "A table of the B10 life with bounds, and the median life, over the range of each "
        "stress. Any other stress is as in use.",
        AcceleratedQuery.curve,
    ),
    _Table(
        "failures against stress",
        "The failures, for a chart of life against stress. With two stresses, each time is "
        "converted to the use level of the other.",
        AcceleratedQuery.failures,
    ),
    timed=True,
)


@cell_function(
    CATEGORY,
    (
        '=REL_ALT({"Time","Voltage";400,10;1200,10;100,20;300,20}, "inverse power", 5, "MTTF", '
        '"exponential")',
        3200,
    ),
    ALT,
)
def alt(
    life_data: SortedData,
    model: Annotated[str, MODEL],
    use: Annotated[
        Sequence[Cell],
        UseLevels(
            "The stress in service, in the unit of its column; two go in the model's order. "
            'Or text such as "55 °C; 12 V" or "Temperature=55".'
        ),
    ],
    family: Annotated[str, ALT_FAMILY] = "Weibull",
    confidence: Level = 0.95,
) -> AcceleratedQuery:
    """The life at the stress in service, from an accelerated life test (ALT), with confidence
    bounds.

    The shape is the same at all levels. With T in kelvins, the logarithm of the scale is a + Ea/kT
    (Arrhenius), a - ln T + Ea/kT (Eyring), a - n ln S (inverse power), or a + Ea/kT - n ln S
    (Arrhenius power, and Peck with humidity for S). Levels without failures count, but two must
    have some. Bounds are two-sided Fisher bounds, and do not allow for a wrong model.
    """
    columns = [StressColumn.of(life_data.table, name) for name in MODELS[model]]
    _refuse_other_stresses(life_data, model)
    if len(use) != len(columns):
        wanted = in_a_list([column.header for column in columns])
        raise InputError(
            phrase("use: for the {model} model, give {wanted}.", model=model, wanted=wanted)
        )
    try:
        shown = floats([column.read(cell) for column, cell in zip(columns, use, strict=True)])
    except InputError as error:
        raise InputError(phrase("use: {reason}", reason=str(error))) from None
    stresses = _for_model(columns, floats([column.shown for column in columns]))
    test = AcceleratedTest(life_data.records, model, stresses, _for_model(columns, shown), family)
    test.fit  # noqa: B018  So that the reason for no fit is not lost in a list of all results.
    hours = time_unit(life_data.table).converted
    return AcceleratedQuery(test, columns, shown, Confidence(confidence), hours)


def _refuse_other_stresses(lives: SortedLives, model: str) -> None:
    for name in (name for name in STRESSES if name not in MODELS[model] and lives.varies(name)):
        header = lives.table.headings[name].text
        lives.table.unclear(
            phrase(
                "{header} varies too, but the {model} model leaves it out. Choose a model that has "
                "it, or head it {ignored}.",
                header=quoted(header),
                model=model,
                ignored=ignored(header),
            )
        )
