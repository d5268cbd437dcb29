"""Forecasts of failures, and warranty charts as life data."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from xlrel.cells.arguments import Choice, Number, Range, TableOf
from xlrel.cells.output import Rows, table, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.life.data import Confidence, LifeData
from xlrel.life.forecast import Forecast, fit_behind, overall_bounds
from xlrel.probability.arrays import Floats, floats
from xlrel.subjects.life.functions.laws import AnyLaw
from xlrel.subjects.life.tables.life_data import LIFE_DATA
from xlrel.subjects.life.tables.running import running_of
from xlrel.subjects.life.tables.warranty_chart import WARRANTY_CHART, WarrantyChart, read_chart
from xlrel.tables.labels import labelled
from xlrel.tables.measures import TIME
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, POSITIVE, Bounds
from xlrel.tables.time_units import time_unit

CATEGORY = "Forecasts and fleets"

MOST_PERIODS = 1000
_WHOLE_PERIODS, _ELSE_PERIODS = 60, 10


@dataclass(frozen=True, eq=False)
class Outlook:
    forecast: Forecast
    data: LifeData
    horizon: float
    confidence: Confidence
    periods: int

    @cached_property
    def bounds(self) -> Floats:
        return self.forecast.bounds(self.horizon, 0, self.confidence)

    @cached_property
    def overall(self) -> Floats:
        return self._overall(floats([self.horizon]))[:, 0]

    @cached_property
    def rows(self) -> Rows:
        ends = np.linspace(0, self.horizon, self.periods + 1)
        own, so_far = self._between(ends[:-1], ends[1:]), self._between(0 * ends[1:], ends[1:])
        names = phrase("Failures"), phrase("Lower"), phrase("Upper")
        totals = phrase("Cumulative"), phrase("Cumulative lower"), phrase("Cumulative upper")
        columns = {phrase("Period"): np.arange(1, len(ends)), phrase("Time ahead"): ends[1:]}
        columns |= dict(zip((*names, *totals), (*own, *so_far), strict=True))
        try:
            lower, upper = self._overall(ends[1:])
        except NoAnswerError:
            lower = upper = np.full(self.periods, np.nan)
        return table(columns | {phrase("Overall lower"): lower, phrase("Overall upper"): upper})

    def _overall(self, ends: Floats) -> Floats:
        fitted = fit_behind(self.forecast.law, self.data)
        return overall_bounds(self.forecast, fitted, ends, self.confidence)

    def _between(self, starts: Floats, ends: Floats) -> Floats:
        rows = [
            [self.forecast.failures(end, start), *self.forecast.bounds(end, start, self.confidence)]
            for start, end in zip(starts, ends, strict=True)
        ]
        return floats(rows).T


FORECAST = Results[Outlook](
    Result(
        "failures",
        "The expected number of failures within the horizon.",
        lambda o: o.forecast.failures(o.horizon),
    ),
    Result(
        "lower",
        "The lower prediction bound on the failures, if the distribution is right.",
        lambda o: o.bounds[0],
    ),
    Result(
        "upper",
        "The upper prediction bound on the failures, if the distribution is right.",
        lambda o: o.bounds[1],
    ),
    Result(
        "overall lower",
        "The lower prediction bound on the failures, with the uncertainty of the fit.",
        lambda o: o.overall[0],
    ),
    Result(
        "overall upper",
        "The upper prediction bound on the failures, with the uncertainty of the fit.",
        lambda o: o.overall[1],
    ),
    Result("units", "The units still running, within warranty.", lambda o: o.forecast.units),
    Result(
        "table",
        "The failures of each period and their running total, with bounds.",
        lambda o: o.rows,
        listed=False,
    ),
    default="failures",
)
HORIZON = Number("How far ahead to look, in the unit of the ages.", POSITIVE, TIME)
WARRANTY = Number(
    "The length of the warranty: failures at a greater age are not counted. Default: all are "
    "counted.",
    POSITIVE,
    TIME,
)


@cell_function(
    CATEGORY,
    (
        '=REL_FORECAST(REL_WEIBULL(2, 1000), {"Time","Status","Count";500,"S",40}, 100)',
        4.166634588,
    ),
    FORECAST,
)
def forecast(
    law: AnyLaw,
    life_data: Annotated[
        tuple[LifeData, Floats, Floats],
        TableOf(
            "The life data: a table of Time (each unit's age) and Status, in which the units "
            "still running are suspensions.",
            LIFE_DATA,
            running_of,
            unit=time_unit,
        ),
    ],
    horizon: Annotated[float, HORIZON],
    warranty: Annotated[float, WARRANTY] = math.inf,
    confidence: Annotated[
        float,
        Number(
            "The two-sided confidence level of the prediction bounds. Default 0.95.",
            BETWEEN_ZERO_AND_ONE,
        ),
    ] = 0.95,
    periods: Annotated[
        int,
        Number(
            'The number of periods in the result "table". Default: one for each unit of time if '
            f"the horizon is a whole number up to {_WHOLE_PERIODS}, and otherwise {_ELSE_PERIODS}.",
            Bounds(least=1, most=MOST_PERIODS, whole=True),
        ),
    ] = 0,
) -> Outlook:
    """How many of the units still running will fail within a time ahead, with prediction bounds.

    Each unit counts once, as its replacement is not followed. A suspended unit is taken to be
    running, unless its date of removal or its status shows that it was taken out.

    The results lower and upper are from the exact distribution of the count, and take the life
    distribution as known. If it was fitted to the same data, use overall lower and overall upper,
    which allow for the uncertainty of that fit, and can be much wider.
    """
    whole = horizon <= _WHOLE_PERIODS and horizon % 1 == 0
    periods = periods or (int(horizon) if whole else _ELSE_PERIODS)
    data, ages, counts = life_data
    ahead = Forecast(law, ages, counts, warranty)
    return Outlook(ahead, data, horizon, Confidence(confidence), periods)


RETURN_AGES = Choice(
    'When a returned unit failed: at the "end of period", as is customary, or "within period", '
    "which is sounder.",
    {"end of period": "exact, end", "within period": "interval, intervals, within"},
)


@cell_function(
    CATEGORY,
    (
        '=REL_NEVADA({"Month","Shipped","Feb";"Jan",100,3})',
        [["Time", "Status", "Count"], [1, "failed", 3], [1, "suspended", 97]],
    ),
)
def nevada(
    chart: Annotated[
        WarrantyChart,
        Range(
            "The warranty chart: a row for each period of shipment, with Period, Shipped, and a "
            "column of returns for each later period.",
            read_chart,
            WARRANTY_CHART,
        ),
    ],
    return_ages: Annotated[str, RETURN_AGES] = "end of period",
) -> Rows:
    """Turns a warranty chart (Nevada chart) into life data for REL_FIT and REL_FORECAST, with ages
    counted in periods.

    The period after shipment is age 1. If any unit is returned in its period of shipment, that
    period is age 1 instead, for all. Units not returned are suspended at the last period that has a
    figure.

    With few periods, "end of period" makes the fitted shape too steep and forecasts too high.
    """
    within = return_ages == "within period"
    failed = [[age, "failed", n, age - 1] for age, n in enumerate(chart.returned, 1) if n]
    running = [[age, "suspended", n, None] for age, n in enumerate(chart.running) if n]
    rows = [["Time", "Status", "Count", "Last seen working"], *failed, *running]
    return to_rows(labelled(LIFE_DATA, [row[: 3 + within] for row in rows]))
