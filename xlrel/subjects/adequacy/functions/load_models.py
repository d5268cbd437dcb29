"""Functions that make a load, for any function that takes one."""

from dataclasses import replace
from typing import Annotated, Literal

from xlrel.adequacy import load_models
from xlrel.adequacy.load import Load, duration_curve, in_time_order
from xlrel.adequacy.load import load_series as series_of_load
from xlrel.adequacy.load_factors import seven_steps
from xlrel.cells.arguments import Choice, Number, Range, TableOf
from xlrel.cells.output import Rows, table
from xlrel.cells.registry import cell_function
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.normal import NormalMixture
from xlrel.probability.series import ProbabilitySeries
from xlrel.subjects.adequacy.tables.load import DAILY_CYCLE, LOAD, read_load, steps_of
from xlrel.subjects.adequacy.tables.profiles import Profile, read_profiles
from xlrel.subjects.adequacy.tables.timed_load import time_columns
from xlrel.subjects.series.functions.series import Rule
from xlrel.subjects.series.tables.series import SERIES, read_series
from xlrel.tables.measures import TIME
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, POSITIVE, Bounds

CATEGORY = "Load models"

Loads = Annotated[
    Load,
    Range(
        "The load in MW: hourly or dated rows, one number, a probability series or a load "
        "duration curve.",
        read_load,
        LOAD,
    ),
]
Low = Annotated[float, Number("The load at which the first bin starts, in MW.")]
High = Annotated[float, Number("The load at which the last bin ends, in MW.")]
Width = Annotated[float, Number("The width of a bin, in MW.", POSITIVE)]
Tails = Annotated[
    Literal["fold", "drop"],
    Choice(
        'What to do with loads outside the bins: "fold" adds them to the end bins, and '
        '"drop" leaves them out and rescales the rest.',
        ("fold", "drop"),
    ),
]
_WITH_FREQUENCIES = ["Value", "Probability", "Frequency up", "Frequency down", "Frequency in"]


@cell_function(
    CATEGORY,
    (
        "=REL_LOAD_NORMAL(900, 50, 800, 1000, 100)",
        [["Value", "Probability"], [850, 0.5], [950, 0.5]],
    ),
)
def load_normal(
    mean: Annotated[float, Number("The mean load, in MW.")],
    sd: Annotated[float, Number("The standard deviation of the load, in MW.", POSITIVE)],
    low: Low,
    high: High,
    resolution: Width,
    tails: Tails = "fold",
) -> ProbabilitySeries:
    """A normally distributed load as a probability series of bins, each at its midpoint.

    Bins overstate EPNS. For exact indices, give the mean as the load and the SD as load_sd.
    """
    return load_models.normal_load(mean, sd, low, high, resolution, tails)


@cell_function(
    CATEGORY,
    (
        "=REL_LOAD_TWO_LEVEL(60, 100, 5, 20)",
        [_WITH_FREQUENCIES, [60, 0.75, 0.05, 0, 0], [100, 0.25, 0, 0.05, 0.05]],
    ),
)
def load_two_level(
    base: Annotated[float, Number("The base load between peaks, in MW.")],
    peaks: Annotated[
        ProbabilitySeries,
        Range(
            "The peak load in MW, or a probability series of possible peaks.", read_series, SERIES
        ),
    ],
    peak_hours: Annotated[
        float | None,
        Number(
            "The mean length of a peak, in hours. Give either this or load_factor.", POSITIVE, TIME
        ),
    ] = None,
    cycle_hours: Annotated[
        float, Number("The time from one peak to the next, in hours. Default 24.", POSITIVE, TIME)
    ] = 24,
    load_factor: Annotated[
        float | None,
        Number(
            "The mean load divided by the highest peak, from 0 to 1. Give either this or "
            "peak_hours.",
            BETWEEN_ZERO_AND_ONE,
        ),
    ] = None,
) -> ProbabilitySeries:
    """A two-level load model, which goes from a base load to a peak and back, as a probability
    series with frequencies. With several possible peaks it is the star model.
    """
    if peak_hours is None and load_factor is not None:
        peak_hours = load_models.peak_hours(base, peaks, load_factor, cycle_hours)
    elif peak_hours is None or load_factor is not None:
        raise InputError("Give either peak_hours or load_factor.")
    return load_models.two_level_load(base, peaks, peak_hours, cycle_hours)


@cell_function(
    CATEGORY,
    (
        "=REL_LOAD_CYCLE({1,15,60;2,5,100})",
        [_WITH_FREQUENCIES, [60, 0.75, 0.05, 0, 0], [100, 0.25, 0, 0.05, 0.05]],
    ),
)
def load_cycle(
    steps: Annotated[
        list[tuple[float, NormalMixture]],
        TableOf(
            "The steps of a day, in order: a table of Step, Hours and Load, with Probability "
            "or SD where the load is uncertain.",
            DAILY_CYCLE,
            steps_of,
        ),
    ],
    rule: Rule = "exact",
    resolution: Annotated[
        float,
        Number(
            "The width in MW of the bins for a level that has an SD. Default: 1 MW, or less "
            "if the SD is small.",
            POSITIVE,
        ),
    ] = 0,
) -> ProbabilitySeries:
    """A daily load cycle as a probability series with frequencies. Each step of the day has one
    level or several possible ones.

    Frequencies are per hour. For several types of day, mix their series with REL_PS_MIX.

    A level with an SD is normal, and is drawn anew each day. It goes into bins between multiples of
    the resolution. If the capacities are such multiples, LOLP and LOLF are exact, and EPNS is
    slightly overstated. If not, the available capacity acts as the nearest multiple.
    """
    return load_models.daily_cycle(load_models.normal_steps(steps, resolution), rule)


@cell_function(
    CATEGORY,
    (
        "=REL_LOAD_SERIES({60;60;60;100})",
        [_WITH_FREQUENCIES, [60, 0.75, 0.25, 0, 0], [100, 0.25, 0, 0.25, 0.25]],
    ),
)
def load_series(load: Loads) -> ProbabilitySeries:
    """An hourly load as a probability series: each level's share of the time, and how often per
    hour the load moves from it.
    """
    return series_of_load(load)


@cell_function(
    CATEGORY,
    (
        "=REL_LOAD_DURATION({60;100;80}, 3)",
        [["Load", "Time exceeded"], [100, 0], [80, 0.5], [60, 1]],
    ),
)
def load_duration(
    load: Loads,
    points: Annotated[
        int,
        Number("The number of points on the curve. Default 101.", Bounds(2, 100_001, whole=True)),
    ] = 101,
) -> Rows:
    """The load duration curve: the net load that is exceeded for each share of the time."""
    curve = duration_curve(load, points)
    return table({"Load": curve.levels[::-1], "Time exceeded": curve.exceeded[::-1]})


@cell_function(
    CATEGORY,
    (
        "=REL_LOAD_UNCERTAINTY(0.02)",
        [
            ["Factor", "Probability"],
            *([0.94, 0.006], [0.96, 0.061], [0.98, 0.242], [1, 0.382]),
            *([1.02, 0.242], [1.04, 0.061], [1.06, 0.006]),
        ],
    ),
)
def load_uncertainty(
    share: Annotated[
        float,
        Number(
            "The standard deviation of the forecast error as a share of the load, such as 2%.",
            Bounds(least=0, below=1 / 3),
        ),
    ],
) -> Rows:
    """The customary seven-step table of load forecast uncertainty, to give to an adequacy function
    as load_sd.

    They stand for a normal error, from three standard deviations under the forecast to three over.
    """
    factors, probabilities = seven_steps(share)
    return table({phrase("Factor"): factors, phrase("Probability"): probabilities})


@cell_function(
    CATEGORY, ("=REL_NET_LOAD({100;120}, {30;0})", [["Load", "Net load"], [100, 70], [120, 120]])
)
def net_load(
    load: Loads,
    *profiles: Annotated[
        Profile,
        Range(
            "Wind, solar or other output in MW: a table with dates, or a column with one row for "
            "each row of the load.",
            read_profiles,
        ),
    ],
) -> Rows:
    """The net load: the load less wind, solar or other output that never fails, row by row."""
    hourly = in_time_order(load, "Taking off a profile")
    for profile in profiles:
        hourly = replace(hourly, must_take=hourly.must_take + profile.beside(hourly))
    return table(
        {"Load": hourly.demand, "Net load": hourly.levels} | time_columns(hourly, with_months=True)
    )
