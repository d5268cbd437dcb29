"""Competing failure modes."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np

from xlrel.cells.arguments import Text
from xlrel.cells.output import Rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import A_TIME, UNIT_RESULTS, Result, Results
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase, some
from xlrel.life.bounds import FISHER, FitBounds
from xlrel.life.data import Confidence
from xlrel.life.fitting import FAMILIES
from xlrel.probability.arrays import Floats
from xlrel.subjects.life.functions.charts import line_rows, point_rows
from xlrel.subjects.life.functions.life_data import CATEGORY, FIT, Level, family_among, with_bounds
from xlrel.subjects.life.functions.side_by_side import (
    SortedData,
    beside,
    fit_columns,
    fitted_sets,
)
from xlrel.subjects.life.functions.titles import (
    FAILURES,
    MODE,
    bounded_titles,
)
from xlrel.systems.failure_modes import FailureModes, ModesInSeries
from xlrel.tables.text import name_key, quoted, suggestion

#: A mode is one population.
MODE_FAMILIES = [name for name, (_, names) in FAMILIES.items() if "share" not in names]

ALL_MODES = phrase("All modes")


@dataclass(frozen=True, eq=False)
class ModeQuery:
    modes: FailureModes
    mode: str
    confidence: Confidence

    @property
    def named(self) -> str:
        if not self.mode:
            names = some([quoted(name) for name in self.modes.samples])
            raise NoAnswerError(phrase("mode: this result needs one of {names}.", names=names))
        return self.mode

    @cached_property
    def bounds(self) -> FitBounds:
        return FitBounds(self.modes.of(self.named), self.confidence)

    @cached_property
    def whole(self) -> ModesInSeries:
        return self.modes.in_series()

    @cached_property
    def rest(self) -> ModesInSeries:
        return self.modes.in_series(without=self.named)

    @cached_property
    def shares(self) -> dict[str, Floats]:
        return dict(zip(self.modes.samples, self.whole.shares(self.confidence).T, strict=True))

    def rows(self) -> Rows:
        modes = self.modes
        try:
            shares = self.shares
        except NoAnswerError:
            shares = dict.fromkeys(modes.samples, np.full(3, math.nan))
        names = [self.mode] if self.mode else [*modes.samples]
        counts: list[list[Any]] = [[MODE, FAILURES, *bounded_titles("share")]]
        counts += [[name, modes.samples[name].failures, *shares[name]] for name in names]
        fits = fit_columns((modes.fits[name] for name in names), modes.family, self.confidence)
        return beside(counts, fits)

    def lines(self) -> Rows:
        modes = self.modes
        sets = {**fitted_sets(modes.samples, modes.fits)}
        with suppress(NoAnswerError):
            sets |= {ALL_MODES: (modes.records.data, self.whole.law)} if len(sets) > 1 else {}
        return line_rows(MODE, modes.family, sets)

    def points(self) -> Rows:
        modes = self.modes
        return point_rows(MODE, modes.family, fitted_sets(modes.samples, modes.fits))


def _of_series(end: str, series: Callable[[ModeQuery], ModesInSeries]) -> list[Result[ModeQuery]]:
    def b10(query: ModeQuery) -> Floats:
        return series(query).b10

    return [
        Result(f"law{end}", _HELP[f"law{end}"], lambda q: series(q).law, time_unit=A_TIME),
        *with_bounds(
            f"B10{end}",
            _HELP[f"B10{end}"],
            b10,
            lambda q: series(q).life_bounds(b10(q), q.confidence),
        ),
        *with_bounds(
            f"MTTF{end}",
            _HELP[f"MTTF{end}"],
            lambda q: series(q).law.mean,
            lambda q: series(q).mean_bounds(q.confidence),
        ),
    ]


_HELP = {
    "law": "The life distribution with all failure modes, or that of the named mode acting alone.",
    "B10": "The B10 life, by which 10% fail: by any mode, or by the named mode acting alone.",
    "MTTF": "The mean life: with all modes, or with the mode acting alone.",
    "law without": "The distribution if the mode were designed out.",
    "B10 without": "The B10 life if the mode were designed out.",
    "MTTF without": "The mean life if the mode were designed out.",
}
_OF_ALL = {result.name: result for result in _of_series("", lambda query: query.whole)}
_OF_ALL |= {
    name: replace(FIT.by_name[name], get=get)
    for name, get in {
        "bounds": lambda q: q.confidence.label(FISHER),
        "failures": lambda q: q.modes.records.data.failures,
        "units": lambda q: q.modes.records.data.units,
    }.items()
}


def _of_fit(result: Result[FitBounds]) -> Result[ModeQuery]:
    """A result of REL_FIT for the mode. Some have a meaning for all modes together too."""
    whole = _OF_ALL.get(result.name)

    def get(query: ModeQuery) -> object:
        return whole.get(query) if whole and not query.mode else result.get(query.bounds)

    like: Result[Any] = whole or result
    return replace(like, get=get, applies=None)


_Table = partial(Result[ModeQuery], listed=False)
_OF_ONE_POPULATION = (
    result
    for name, result in FIT.by_name.items()
    if name not in UNIT_RESULTS and not {"share", "1", "2"} & {*name.split()}
)
MODES = Results[ModeQuery](
    _Table("table", "Each mode's failures, share and fit, with bounds.", ModeQuery.rows),
    *map(_of_fit, _OF_ONE_POPULATION),
    *with_bounds(
        "share",
        "The probability that the mode is what ends a life.",
        lambda q: q.shares[q.named][0],
        lambda q: q.shares[q.named][1:],
    ),
    *_of_series(" without", lambda query: query.rest),
    _Table("points", "The failures of each mode, for one probability plot.", ModeQuery.points),
    _Table(
        "lines",
        "The line of each mode, and of all together, for a probability plot.",
        ModeQuery.lines,
    ),
    default="table",
    timed=True,
)


@cell_function(
    CATEGORY,
    (
        '=REL_FIT_MODES({"Time","Mode";10,"seal";20,"seal";30,"shaft";40,"seal"}, "share", '
        '"seal", "exponential")',
        0.75,
    ),
    MODES,
)
def fit_modes(
    life_data: SortedData,
    mode: Annotated[
        str,
        Text("One failure mode, as it is named in the column Mode. Default: all modes together."),
    ] = "",
    family: Annotated[str, family_among([*MODE_FAMILIES, "best"])] = "Weibull",
    confidence: Level = 0.95,
) -> ModeQuery:
    """Fits a life distribution to each competing failure mode, and combines them into the life of
    the unit.

    The column Mode names how each unit failed. A mode is fitted with the other modes' failures as
    suspensions, so the modes are taken to be independent. One with fewer failures than parameters
    is named in the table, and the results that need it are #N/A. Bounds are Fisher's, two-sided.
    """
    modes = FailureModes(life_data.records, life_data.modes, family)
    names = {name_key(name): name for name in modes.samples}
    if mode and name_key(mode) not in names:
        raise InputError(
            phrase(
                "mode: {mode} is not one of {names}.{hint}",
                mode=quoted(mode),
                names=some([*map(quoted, names.values())]),
                hint=suggestion(mode, names.values()),
            )
        )
    return ModeQuery(modes, names.get(name_key(mode), ""), Confidence(confidence))
