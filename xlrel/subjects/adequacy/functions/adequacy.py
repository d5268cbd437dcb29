"""Outage tables and the loss-of-load indices of one area."""

from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from xlrel.adequacy import precision, targets
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.generation import Generation
from xlrel.adequacy.imbalance import imbalance_series, outage_series
from xlrel.adequacy.indices import Indices, one_area_indices
from xlrel.adequacy.load import (
    HourlyLoad,
    SeriesLoad,
    dates_of,
    in_time_order,
    with_hours,
    year_starts,
)
from xlrel.adequacy.load_factors import LoadFactors
from xlrel.adequacy.outage_table import poisson_outage_table
from xlrel.cells.arguments import Choice, Number, TableOf
from xlrel.cells.cache import CACHE
from xlrel.cells.output import Rows, table, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import Result, Results
from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import ratio
from xlrel.probability.reshaping import coarsen
from xlrel.probability.series import FrequencyRule, ProbabilitySeries
from xlrel.subjects.adequacy.functions.arguments import Summer, UnitRatings, or_factors
from xlrel.subjects.adequacy.functions.load_models import Loads
from xlrel.subjects.adequacy.functions.risk_tables import (
    WORST_ROWS,
    duration_table,
    month_and_hour_table,
    monthly_table,
    worst_hours_table,
)
from xlrel.subjects.adequacy.tables.maintenance import MAINTENANCE
from xlrel.subjects.adequacy.tables.power_system import system_of
from xlrel.subjects.adequacy.tables.timed_load import start_times
from xlrel.subjects.adequacy.tables.units import UNITS, fleet_of
from xlrel.subjects.series.functions.series import Rule, Series
from xlrel.tables.schema import FROM_ZERO, POSITIVE
from xlrel.tables.table import Table

CATEGORY = "Generation adequacy"

MOST_OUTAGE_ROWS = 5000

_UNITS_HELP = (
    "The generating units: a table with Capacity in MW and FOR (forced outage rate), and "
    "optionally Count, MTTR and other columns."
)
Units = Annotated[Fleet, TableOf(_UNITS_HELP, UNITS, fleet_of)]
# A Generation keeps its outage tables, so functions that take the same range build them once.
Supplies = Annotated[Generation, TableOf(_UNITS_HELP, UNITS, lambda t: Generation(fleet_of(t)))]
Maintenance = Annotated[
    Table | None,
    TableOf(
        "Planned outages and changes of capacity or FOR: a table of each unit's Name with "
        "its first and last date or week. Default: none.",
        MAINTENANCE,
        allow_empty=True,
    ),
]

LOAD_SD = Number(
    "The standard deviation of the load forecast error in MW: one normal error, the same in "
    "every hour. Default 0.",
    FROM_ZERO,
)
COMMON_LOAD_SD = Number(
    "The standard deviation in MW of the total load's forecast error: one normal error for a "
    "whole year, shared by the areas in proportion to their peaks. Default 0.",
    FROM_ZERO,
)
LOAD_SCALE = Number(
    "A factor that multiplies the load, but not wind and solar: 1.05 for 5% growth. Default 1.",
    POSITIVE,
)
RESOLUTION = Number(
    "A step in MW to round outages to, keeping their mean; coarser is faster. Default: exact "
    "where that is feasible.",
    POSITIVE,
)
LoadSd = Annotated[float | LoadFactors, or_factors("of a normal load forecast error")]
CommonLoadSd = Annotated[float | LoadFactors, or_factors("of the total load's forecast error")]
LoadScale = Annotated[float, LOAD_SCALE]
Resolution = Annotated[float, RESOLUTION]
Target = Annotated[
    float,
    Number(
        "The reliability target: the highest risk allowed over the period of the load, as a "
        "plain number in the unit of the index (hours, days or MWh).",
        FROM_ZERO,
    ),
]
Index = Annotated[
    targets.Index,
    Choice(
        'The index that the target is for: "LOLE" in hours, "LOLE days" in days, or "EENS" in MWh.',
        ("LOLE", "LOLE days", "EENS"),
    ),
]


@cell_function(
    CATEGORY,
    (
        "=REL_OUTAGE_TABLE({100,0.1,2})",
        [["Value", "Probability"], [0, 0.81], [100, 0.18], [200, 0.01]],
    ),
)
def outage_table(
    units: Units,
    resolution: Resolution = 0,
    model: Annotated[
        Literal["binomial", "Poisson"],
        Choice(
            'The distribution of the number of failed units: "binomial" is exact, and '
            '"Poisson" a textbook approximation.',
            ("binomial", "Poisson"),
        ),
    ] = "binomial",
) -> ProbabilitySeries | Rows:
    """The capacity outage probability table (COPT): how likely each amount of capacity is to be on
    forced outage, as a probability series.

    It has frequencies if every unit has a repair time. The binomial model is exact. The Poisson
    model is close only near the mean: for 20 units with a FOR of 0.1 it is 36% too high at 6 out,
    and its error grows without limit beyond.

    Over about 20 units whose capacities have many decimals make too long a table. Their outages are
    then shared onto a grid, which keeps the mean but blurs each value by a few steps, and a last
    column, Resolution, gives its step. REL_ADEQUACY gives the risk without that blur.
    """
    if model == "Poisson":
        series = poisson_outage_table(units)
        return coarsen(series, resolution) if resolution else series
    outages = outage_series(units, resolution)
    if resolution or not outages.resolution:
        return outages.series
    header, *rows = to_rows(outages.series)
    return [[*header, phrase("Resolution (MW)")], *([*row, outages.resolution] for row in rows)]


def _hourly(indices: Indices) -> dict[str, Any]:
    risks = {"LOLP": indices.row_lolp, "EPNS": indices.row_epns}
    load = indices.load
    if isinstance(load, HourlyLoad):
        rows = {phrase("Hour"): load.starts + 1, phrase("Load"): load.levels}
        return rows | risks | start_times(load)
    assert isinstance(load, SeriesLoad)  # a duration curve has no risks by row
    return {phrase("Hours"): load.hours, phrase("Load"): load.levels} | risks


def _yearly(indices: Indices) -> Rows:
    load = in_time_order(indices.load, phrase("Risk by year"))
    with_hours(load, phrase("Risk by year"))
    if (dates := dates_of(load)) is None:
        raise NoAnswerError(phrase("Risk by year needs a load with dates."))
    first = year_starts(load)
    rows = {
        phrase("Hours"): np.ones(len(dates)),
        "LOLE": indices.row_lolp,
        "EENS": indices.row_epns,
    }
    sums = {name: np.add.reduceat(load.hours * each, first) for name, each in rows.items()}
    return table({phrase("From"): np.datetime_as_string(dates[first], "D").tolist()} | sums)


def likely_outages(indices: Indices) -> tuple[Rows, int]:
    """The table of forced outages down to a risk of 1E-12, and one in how many rows it keeps."""
    series = indices.generation.supply().outages.series
    shown = np.flatnonzero(series.above_cuts[1:] >= 1e-12)
    stride = len(shown) // MOST_OUTAGE_ROWS + 1
    shown = shown[::stride] if len(shown) else np.arange(1)
    columns = {
        phrase("Outage (MW)"): series.values[shown],
        phrase("Probability"): series.probabilities[shown],
        phrase("Probability of more"): series.above_cuts[1:][shown],
    }
    return table(columns), stride


def _peak_curve(indices: Indices) -> Rows:
    found = {
        s: each for s, each in targets.at_other_peaks(indices).items() if each.error_bound <= 0.01
    }
    return table(
        {
            phrase("Scale"): list(found),
            phrase("Peak load (MW)"): [each.load.peak for each in found.values()],
            phrase("LOLE (h)"): [each.lole for each in found.values()],
        }
    )


def _period(indices: Indices) -> float:
    with_hours(indices.load, phrase("The period"))
    return indices.load.period


def _grid(indices: Indices) -> float:
    if not indices.resolution:
        raise NoAnswerError(phrase("No grid was used: the indices are exact."))
    return indices.resolution


_Unlisted = partial(Result[Indices], listed=False)

ADEQUACY = Results[Indices](
    Result("LOLP", "The probability of loss of load, averaged over the period.", lambda i: i.lolp),
    Result(
        "LOLE",
        "Expected hours of loss of load.",
        lambda i: i.lole,
        "h",
        synonyms="LOLH, LOLE hours",
    ),
    Result(
        "EPNS", "Expected power not supplied, averaged over the period.", lambda i: i.epns, "MW"
    ),
    Result("EENS", "Expected energy not supplied.", lambda i: i.eens, "MWh", synonyms="EUE"),
    Result(
        "NEENS",
        "EENS as a share of the energy demanded.",
        lambda i: i.neens,
        "ppm",
        synonyms="normalised EENS, normalized EENS, NEUE",
    ),
    Result(
        "LOLF",
        "Loss-of-load frequency: the expected number of shortfalls.",
        lambda i: i.lolf,
        "events",
    ),
    Result("duration", "The mean length of a shortfall.", lambda i: i.duration, "h"),
    Result("depth", "The mean size of a shortfall while it lasts.", lambda i: i.depth, "MW"),
    Result(
        "LOLE days",
        "Expected days, not hours, with loss of load at the daily peak.",
        lambda i: i.lole_days,
        "days",
        synonyms="daily LOLE",
    ),
    Result("resolution", "The step that outages were rounded to, if they were.", _grid, "MW"),
    Result(
        "error bound",
        "The most that LOLP, LOLE, EPNS and EENS can be off, as a share of each; 0 if exact.",
        lambda i: i.error_bound,
    ),
    _Unlisted("period", "The length of time that the load covers.", _period, "h"),
    _Unlisted("peak load", "The highest load, before wind and solar.", lambda i: i.load.peak, "MW"),
    _Unlisted(
        "installed",
        "The installed capacity of all units, without seasonal ratings or other changes.",
        lambda i: i.generation.fleet.installed,
        "MW",
    ),
    _Unlisted("hourly", "A table of the net load, LOLP and EPNS in each row.", _hourly),
    _Unlisted(
        "monthly", "A table of LOLE and EENS in each month.", lambda i: monthly_table(i.monthly)
    ),
    _Unlisted("yearly", "A table of the hours, LOLE and EENS of each year of the dates.", _yearly),
    _Unlisted(
        "outage table",
        "A table of the capacity on forced outage without maintenance or changed ratings, down "
        f"to a probability of 1E-12. It is thinned to {MOST_OUTAGE_ROWS:,} rows; REL_OUTAGE_TABLE "
        "gives all.",
        lambda i: likely_outages(i)[0],
    ),
    _Unlisted(
        "duration curve",
        "The load duration curve: a table of the scaled net load by the share of time exceeded.",
        lambda i: duration_table(i.load),
    ),
    _Unlisted(
        "mean available",
        "The mean capacity that is not on forced outage, without maintenance or changed ratings.",
        lambda i: i.generation.supply().available.mean,
        "MW",
    ),
    _Unlisted(
        "month and hour",
        "A table of LOLE in each hour of the day and each month, for a heat map.",
        lambda i: month_and_hour_table(i.load, i.row_lolp),
    ),
    _Unlisted(
        "worst hours",
        f"A table of the {WORST_ROWS} rows of the load with the highest LOLP.",
        lambda i: worst_hours_table(i.load, i.row_lolp, i.row_epns),
    ),
    _Unlisted(
        "peak curve",
        "A table of LOLE as the load is scaled to other peaks, where it is known within 1%.",
        _peak_curve,
    ),
)


@cell_function(CATEGORY, ('=REL_ADEQUACY({100,0.1,2}, {150;50}, "EENS")', 11), ADEQUACY)
def adequacy(
    units: Supplies,
    load: Loads,
    load_sd: LoadSd = 0,
    maintenance: Maintenance = None,
    load_scale: LoadScale = 1,
    resolution: Resolution = 0,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> Indices:
    """Whether there is enough generation for the load: exact LOLE, LOLP, unserved energy (EENS) and
    other indices over the period of the load.

    Loss of load is load strictly above available capacity. LOLF and duration need MTTRs. They count
    failures in continuous time and steps of the load, whose last row leads to its first.
    """

    def solve() -> Indices:
        system = system_of(
            units.fleet,
            load,
            maintenance=maintenance,
            load_scale=load_scale,
            load_sd=load_sd,
            unit_ratings=unit_ratings,
            summer=summer,
        )
        indices = one_area_indices(system, resolution)
        indices.generation.tables = units.tables
        return indices

    # The same ranges are read into the same objects, so functions that call this share its sums.
    key = Indices, units, load, load_sd, maintenance, load_scale, resolution, unit_ratings, summer
    CACHE.note_use([key], 0)
    indices: Indices = CACHE.get(key, solve)
    return indices


def _precise(*arguments: Any) -> Indices:
    indices = adequacy(*arguments)
    if indices.error_bound:
        precision.require_small(indices.error_bound, indices.lolp)
    return indices


@cell_function(CATEGORY, ("=REL_LOLP({100,0.1,2}, 150)", 0.19))
def lolp(
    units: Supplies,
    load: Loads,
    load_sd: LoadSd = 0,
    maintenance: Maintenance = None,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> float:
    """Loss-of-load probability (LOLP): the probability that load exceeds available generation,
    averaged over the period of the load.
    """
    return _precise(units, load, load_sd, maintenance, 1, 0, unit_ratings, summer).lolp


@cell_function(CATEGORY, ("=REL_LOLE({100,0.1,2}, {150;50})", 0.2))
def lole(
    units: Supplies,
    load: Loads,
    load_sd: LoadSd = 0,
    maintenance: Maintenance = None,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> float:
    """Loss-of-load expectation (LOLE): the expected hours in which load exceeds available
    generation, over the period of the load.
    """
    return _precise(units, load, load_sd, maintenance, 1, 0, unit_ratings, summer).lole


@cell_function(CATEGORY, ("=REL_EENS({100,0.1,2}, 150)", 10.5))
def eens(
    units: Supplies,
    load: Loads,
    load_sd: LoadSd = 0,
    maintenance: Maintenance = None,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> float:
    """Expected energy not supplied (EENS, or expected unserved energy), in MWh over the period of
    the load.
    """
    return _precise(units, load, load_sd, maintenance, 1, 0, unit_ratings, summer).eens


@cell_function(CATEGORY, ("=REL_MAX_PEAK({100,0.1,2}, {150;50}, 0.1)", 100))
def max_peak(
    units: Supplies,
    load: Loads,
    target: Target,
    index: Index = "LOLE",
    load_sd: LoadSd = 0,
    maintenance: Maintenance = None,
    resolution: Resolution = 0,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> float:
    """The highest peak load in MW that the units can carry within a reliability target, when the
    whole load is scaled with its peak.
    """
    indices = adequacy(units, load, load_sd, maintenance, 1, resolution, unit_ratings, summer)
    return targets.largest_peak(indices, target, index)


@cell_function(CATEGORY, ("=REL_FIRM_NEEDED({100,0.1,2}, {150;50}, 0.1)", 50))
def firm_needed(
    units: Supplies,
    load: Loads,
    target: Target,
    index: Index = "LOLE",
    load_sd: LoadSd = 0,
    maintenance: Maintenance = None,
    load_scale: LoadScale = 1,
    resolution: Resolution = 0,
    unit_ratings: UnitRatings = None,
    summer: Summer = (),
) -> float:
    """How many MW of firm capacity, which never fails, must be added to meet a reliability target.
    Negative for a surplus.
    """
    indices = adequacy(
        units, load, load_sd, maintenance, load_scale, resolution, unit_ratings, summer
    )
    return targets.firm_capacity_needed(indices, target, index)


@cell_function(
    CATEGORY, ("=REL_IMBALANCE({100,0.1}, 60)", [["Value", "Probability"], [-40, 0.9], [60, 0.1]])
)
def imbalance(units: Units, load: Loads) -> ProbabilitySeries:
    """The distribution of load minus available generation in MW, as a probability series. It has
    frequencies if the units have repair times.

    Outages go on a grid where REL_OUTAGE_TABLE puts them on one. If that could move LOLP or EPNS by
    over 0.1%, the series is refused. Each unit has its Capacity, whatever the season.
    """
    return imbalance_series(units, load)


def _state_frequency(series: ProbabilitySeries) -> float:
    return float(series.leaving[series.cut(0) :].sum())


DEFICIT = Results[tuple[ProbabilitySeries, FrequencyRule]](
    Result(
        "LOLP", "The probability of loss of load: of an imbalance above 0.", lambda d: d[0].above(0)
    ),
    Result("EPNS", "Expected power not supplied.", lambda d: d[0].excess(0)),
    Result(
        "depth",
        "The mean size of a shortfall while it lasts.",
        lambda d: ratio(d[0].excess(0), d[0].above(0)),
    ),
    Result(
        "frequency",
        "The number of shortfalls per unit of time.",
        lambda d: d[0].frequency_above(0, d[1]),
    ),
    Result("duration", "The mean length of a shortfall.", lambda d: d[0].duration_above(0, d[1])),
    Result(
        "state frequency",
        "Shortfalls per unit of time, counting each change of size within a shortfall as a new "
        "one.",
        lambda d: _state_frequency(d[0]),
        listed=False,
    ),
    Result(
        "state duration",
        "The mean time for which a shortfall keeps one size.",
        lambda d: ratio(d[0].above(0), _state_frequency(d[0])),
        listed=False,
    ),
)


@cell_function(CATEGORY, ('=REL_DEFICIT({-40,0.9;60,0.1}, "EPNS")', 6), DEFICIT)
def deficit(imbalance: Series, rule: Rule = "exact") -> tuple[ProbabilitySeries, FrequencyRule]:
    """LOLP, expected power not supplied, and the frequency and duration of shortfalls, from a
    probability series of load minus generation. Results are in the units of the series.
    """
    return imbalance, rule
