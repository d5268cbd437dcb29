"""Fitting laws to life data, with bounds, and what the data says with no law assumed."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np

from xlrel.cells.arguments import Choice, Number, Numbers, TableOf
from xlrel.cells.output import Output, Rows, table, to_rows
from xlrel.cells.registry import cell_function
from xlrel.cells.results import A_RATE, A_TIME, Result, Results, Solved
from xlrel.errors import NoAnswerError
from xlrel.language import joined, phrase
from xlrel.life import fitting, paper
from xlrel.life.bounds import BoundsMethod, FitBounds
from xlrel.life.data import Confidence, LifeData
from xlrel.life.fitting import BASIC_FAMILIES, Fit
from xlrel.life.survival import KaplanMeier, condition
from xlrel.probability.arrays import Floats
from xlrel.subjects.life.functions import charts
from xlrel.subjects.life.functions.laws import Surviving, Times
from xlrel.subjects.life.tables.life_data import LIFE_DATA, life_data_of
from xlrel.tables.measures import TIME
from xlrel.tables.schema import BETWEEN_ZERO_AND_ONE, FROM_ZERO, POSITIVE
from xlrel.tables.time_units import time_unit

CATEGORY = "Life data"

_FAMILIES = {
    "Weibull": "Weibull 2, Weibull 2P, Вейбулл",
    "exponential": "exp, экспоненциальный",
    "lognormal": "логнормальный",
    "normal": "Gaussian, нормальный",
    "gamma": "гамма",
    "Weibull 3": "Weibull 3P, three-parameter Weibull, 3-parameter Weibull, 3P Weibull",
    "best": "",
    "loglogistic": "Fisk, логлогистический",
    "smallest extreme value": "SEV, extreme value, Gumbel minimum, minimum extreme value",
    "Weibull mixture": "mixed Weibull, mixture, two Weibulls, смесь Вейбулла",
    "defective Weibull": "defective, Weibull DS, defective subpopulation, limited failure "
    "population, LFP",
}


def family_among(names: Iterable[str]) -> Choice:
    about = "The family of distributions to fit."
    return Choice(about, {name: _FAMILIES[name] for name in names})


FAMILY = Choice(
    "The distribution to fit; best picks the lowest AICc of the first six.",
    _FAMILIES,
)
LEVEL = Number(
    "The confidence level of the bounds, between 0 and 1. Default 0.95.", BETWEEN_ZERO_AND_ONE
)
SIDES = Choice(
    '"two-sided" bounds hold together at the confidence level; "one-sided" bounds each hold at '
    "that level on their own.",
    {"two-sided": "two, 2, both", "one-sided": "one, 1, lower, upper"},
)
BOUNDS = Choice(
    'The method of the confidence bounds: "Fisher" matrix, or "likelihood ratio", which is '
    "sounder with few failures.",
    {"Fisher": "Fisher matrix, FM, Wald", "likelihood ratio": "LR, likelihood, profile"},
)
FIXED_SHAPE = Number(
    "A known Weibull, gamma or loglogistic shape to hold fixed. Default: the shape is estimated "
    "from the data.",
    POSITIVE,
)
_METHODS = {
    name: name
    for name in (phrase("maximum likelihood"), phrase("regression on X"), phrase("regression on Y"))
}
METHOD = Choice(
    "How to fit; rank regression gives no confidence bounds.",
    {
        "maximum likelihood": "MLE, ML",
        "regression on X": "RRX, rank regression, rank regression on X, regression",
        "regression on Y": "RRY, rank regression on Y",
    },
)

Lives = Annotated[
    LifeData,
    TableOf(
        "The life data: a table of Time and Status (failed or suspended), and optionally "
        "Count. Without Status, every row is a failure.",
        LIFE_DATA,
        life_data_of,
        unit=time_unit,
    ),
]
Family = Annotated[str, FAMILY]
Level = Annotated[float, LEVEL]
Sides = Annotated[str, SIDES]
Bounds = Annotated[BoundsMethod, BOUNDS]
FixedShape = Annotated[float, FIXED_SHAPE]
Ranks = Annotated[
    paper.Ranks,
    Choice(
        'The plotting positions: "Benard" is (rank - 0.3) / (n + 0.4), within 0.002 of the exact '
        '"median" rank; "mean" is rank / (n + 1).',
        {"Benard": "Bernard", "median": "exact", "mean": ""},
    ),
]

_FIVE = "{2500;3600;4000;4800;5500}"


def confidence_of(level: float, sides: str) -> Confidence:
    return Confidence(level, sides == "one-sided")


def _has(name: str, bounds: FitBounds) -> bool:
    return name in bounds.fit.parameters


def _parameter(name: str, bounds: FitBounds) -> float:
    if name not in (parameters := bounds.fit.parameters):
        raise NoAnswerError(
            phrase(
                "The {family} family has no {name}. It has {parameters}.",
                family=bounds.fit.family,
                name=name,
                parameters=joined(parameters, ", "),
            )
        )
    return parameters[name]


def with_bounds(
    name: str,
    help: str,
    value: Callable[[Solved], Any],
    ends: Callable[[Solved], Any],
    listed: bool = True,
    synonyms: str = "",
) -> list[Result[Solved]]:
    """An estimate, and its two bounds, which are `listed` or not."""

    def bound(side: str, index: int) -> Result[Solved]:
        about = f"The {side} bound on {name}."
        return Result(f"{name} {side}", about, lambda b: ends(b)[index], listed=listed)

    results = [Result(name, help, value, synonyms=synonyms), bound("lower", 0), bound("upper", 1)]
    return [replace(result, time_unit=_TIME_UNITS.get(name.split()[0], "")) for result in results]


def _aicc(bounds: FitBounds) -> float:
    if math.isnan(bounds.fit.aicc):
        raise NoAnswerError(_TOO_FEW)
    return bounds.fit.aicc


def _correlation(bounds: FitBounds) -> float:
    if math.isnan(bounds.fit.correlation):
        raise NoAnswerError(phrase("A correlation needs a regression through two or more times."))
    return bounds.fit.correlation


_TOO_FEW = phrase("AICc needs two more units than parameters.")
_TIME_UNITS = dict.fromkeys(("eta", "location", "mean", "sd", "MTTF", "B10"), A_TIME)
_TIME_UNITS |= {"rate": A_RATE, "mu": "ln {0}"}
_PARAMETERS = {
    "shape": "The shape parameter (beta). In a Weibull or gamma fit, above 1 means wear-out.",
    "eta": "The Weibull characteristic life; loglogistic median.",
    "location": "The time before which nothing fails, in Weibull 3.",
    "rate": "The exponential or gamma rate.",
    "mu": "The lognormal mean of ln t, or the time of the extreme value peak.",
    "sigma": "The lognormal standard deviation of ln t, or the extreme value scale.",
    "mean": "The mean of the normal distribution.",
    "sd": "The standard deviation of the normal distribution.",
    "share": "The share of the units in part 1 of a mixture or, in a defective Weibull, the share "
    "that can ever fail.",
    "shape 1": "The shape of part 1 of a mixture, which has the smaller eta.",
    "eta 1": "The characteristic life of part 1.",
    "shape 2": "The shape of part 2.",
    "eta 2": "The characteristic life of part 2.",
}


class _FitResults(Results[FitBounds]):
    @cached_property
    def _by_kind(self) -> dict[tuple[str, str], list[Result[FitBounds]]]:
        return {}

    def _applying(self, solved: FitBounds) -> list[Result[FitBounds]]:
        """Of its many results, the family and the method settle which apply."""
        if (kind := (solved.fit.family, solved.fit.method)) not in self._by_kind:
            self._by_kind[kind] = super()._applying(solved)
        return self._by_kind[kind]

    def listing(self, solved: FitBounds) -> list[tuple[Result[FitBounds], Output]]:
        """The mu and sigma of an extreme value fit are times, unlike those of a lognormal one."""
        found = super().listing(solved)
        if not solved.fit.linear:
            return found
        return [
            (
                replace(result, time_unit=A_TIME)
                if result.name.startswith(("mu", "sigma"))
                else result,
                value,
            )
            for result, value in found
        ]


FIT = _FitResults(
    Result(
        "law",
        "The fitted distribution, for any function that takes one.",
        lambda b: b.fit.law,
        time_unit=A_TIME,
    ),
    Result("family", "The family that was fitted.", lambda b: b.fit.family),
    Result("method", "The method of fitting.", lambda b: _METHODS[b.fit.method], in_words=True),
    Result(
        "bounds", "The method, level and sides of the bounds.", lambda b: b.label, in_words=True
    ),
    *(
        replace(result, applies=partial(_has, name))
        for name, help in _PARAMETERS.items()
        for result in with_bounds(
            name,
            help,
            partial(_parameter, name),
            partial(FitBounds.parameter, name=name),
            synonyms="beta" * (name == "shape"),
        )
    ),
    *with_bounds("MTTF", "The mean life.", lambda b: b.fit.law.mean, FitBounds.mean, False),
    *with_bounds(
        "B10",
        "The B10 life: the time by which 10% fail.",
        lambda b: float(b.fit.law.life(0.9)),
        lambda b: b.life(0.9),
        False,
    ),
    Result(
        "log likelihood",
        "The log likelihood of the data under the fitted distribution.",
        lambda b: b.fit.log_likelihood,
    ),
    Result("AICc", "Akaike's criterion for small samples: lower is better.", _aicc),
    Result("BIC", "The Bayesian criterion: lower is better.", lambda b: b.fit.bic),
    Result(
        "correlation",
        "The correlation coefficient of the plotted points, in a rank regression.",
        _correlation,
        applies=lambda b: b.fit.summit is None,
    ),
    Result("failures", "The number of failed units.", lambda b: b.fit.data.failures),
    Result("units", "The number of units, failed or suspended.", lambda b: b.fit.data.units),
    Result(
        "line", "The fit and its bounds on probability paper.", charts.fitted_line, listed=False
    ),
    Result(
        "curves", "Reliability, its bounds and hazard by age.", charts.fitted_curves, listed=False
    ),
    Result(
        "steps",
        "The Kaplan-Meier or Turnbull curve, corner by corner, to draw beside the fit.",
        lambda b: charts.observed_steps(b.fit),
        listed=False,
    ),
    timed=True,
)


@cell_function(
    CATEGORY,
    ('=REL_FIT({100,"F";300,"F";600,"S"}, "exponential", "rate")', 0.002),
    FIT,
    result_after="family",
)
def fit(
    life_data: Lives,
    family: Family = "Weibull",
    confidence: Level = 0.95,
    method: Annotated[fitting.Method, METHOD] = "maximum likelihood",
    shape: FixedShape = 0,
    bounds: Bounds = "Fisher",
    sides: Sides = "two-sided",
    ranks: Ranks = "Benard",
) -> FitBounds:
    """Fits a life distribution, such as the Weibull, to failures and suspensions, with confidence
    bounds on its parameters.

    Right, left and interval censoring and grouped counts can be mixed. Data with no finite
    estimate, such as no failures or all at one time, gives #N/A, and REL_WHY says why.
    """
    fitted = fitting.fit(life_data, family, method, shape, ranks)
    return FitBounds(fitted, confidence_of(confidence, sides), bounds)


@dataclass(frozen=True, eq=False)
class ConfidenceBand:
    """Estimates at some places, with bounds that are worked out only if they are asked for."""

    titles: tuple[str, str]
    places: Floats
    estimates: Floats
    bounds: FitBounds
    find: Callable[[Floats], Floats]

    @cached_property
    def ends(self) -> Floats:
        return self.find(self.places.ravel()).reshape(2, *self.places.shape)

    def rows(self, shown: Callable[[Floats], Floats] = np.asarray) -> Rows:
        values = (self.places, *map(shown, (self.estimates, *self.ends)))
        titles = (*self.titles, *bound_titles(self.bounds.label))
        return table({title: each.ravel() for title, each in zip(titles, values, strict=True)})


def bound_titles(label: str) -> tuple[str, str]:
    return phrase("Lower ({label})", label=label), phrase("Upper ({label})", label=label)


_OfBand = partial(Result[ConfidenceBand], listed=False)
_BAND_LABEL = _OfBand("bounds", FIT.by_name["bounds"].help, lambda b: b.bounds.label)
FIT_RELIABILITY = Results[ConfidenceBand](
    _OfBand("table", "Each time, its reliability and both bounds.", lambda b: b.rows(np.exp)),
    _OfBand(
        "reliability",
        "The estimated reliability.",
        lambda b: np.exp(b.estimates),
        synonyms="estimate",
    ),
    _OfBand("lower", "The lower bound on reliability.", lambda b: np.exp(b.ends[0])),
    _OfBand("upper", "The upper bound on reliability.", lambda b: np.exp(b.ends[1])),
    _OfBand("unreliability", "The probability of failing.", lambda b: -np.expm1(b.estimates)),
    _OfBand(
        "unreliability lower", "The lower bound on unreliability.", lambda b: -np.expm1(b.ends[1])
    ),
    _OfBand(
        "unreliability upper", "The upper bound on unreliability.", lambda b: -np.expm1(b.ends[0])
    ),
    _BAND_LABEL,
    default="table",
    timed=True,
)
FIT_LIFE = Results[ConfidenceBand](
    _OfBand("table", "Each share, its life and both bounds.", ConfidenceBand.rows),
    _OfBand("life", "The estimated life.", lambda b: b.estimates, synonyms="estimate"),
    _OfBand("lower", "The lower bound on the life.", lambda b: b.ends[0]),
    _OfBand("upper", "The upper bound on the life.", lambda b: b.ends[1]),
    _BAND_LABEL,
    default="table",
    timed=True,
)


def reliability_band(bounds: FitBounds, time: Floats) -> ConfidenceBand:
    logs = bounds.fit.law.log_reliability(time)
    return ConfidenceBand(("Time", "Reliability"), time, logs, bounds, bounds.log_reliability)


def life_band(bounds: FitBounds, surviving: Floats) -> ConfidenceBand:
    lives = bounds.fit.law.life(surviving)
    return ConfidenceBand(("Surviving", "Life"), surviving, lives, bounds, bounds.life)


@cell_function(
    CATEGORY,
    (f'=REL_FIT_RELIABILITY({_FIVE}, 2000, "Weibull", "lower")', 0.5994520051),
    FIT_RELIABILITY,
    result_after="family",
)
def fit_reliability(
    life_data: Lives,
    time: Times,
    family: Family = "Weibull",
    confidence: Level = 0.95,
    shape: FixedShape = 0,
    bounds: Bounds = "Fisher",
    sides: Sides = "two-sided",
) -> ConfidenceBand:
    """The reliability at a time, with confidence bounds, from a maximum-likelihood fit to life
    data.
    """
    fitted = fit(life_data, family, confidence, shape=shape, bounds=bounds, sides=sides)
    return reliability_band(fitted, time)


@cell_function(
    CATEGORY,
    (f'=REL_FIT_LIFE({_FIVE}, 0.9, "Weibull", "lower")', 1755.623456),
    FIT_LIFE,
    result_after="family",
)
def fit_life(
    life_data: Lives,
    surviving: Surviving,
    family: Family = "Weibull",
    confidence: Level = 0.95,
    shape: FixedShape = 0,
    bounds: Bounds = "Fisher",
    sides: Sides = "two-sided",
) -> ConfidenceBand:
    """The B10 life, or any other B-life or gamma-percent life, with confidence bounds, from a
    maximum-likelihood fit to life data.
    """
    fitted = fit(life_data, family, confidence, shape=shape, bounds=bounds, sides=sides)
    return life_band(fitted, surviving)


def _ranking_rows(ranking: dict[str, Any]) -> Rows:
    best = next(iter(ranking.values())).aicc
    rows: list[list[Any]] = [
        [
            phrase("Family"),
            "AICc",
            phrase("Above best"),
            phrase("Log likelihood"),
            phrase("Law"),
            phrase("Note"),
        ]
    ]
    for family, each in ranking.items():
        if isinstance(each, Fit):
            note = _TOO_FEW * math.isnan(each.aicc)
            rows.append([family, each.aicc, each.aicc - best, each.log_likelihood, each.law, note])
        else:
            rows.append([family, *[math.nan] * 4, str(each)])
    return to_rows(rows)


_OfRanking = partial(Result[dict[str, Any]], listed=False)
RANKING = Results[dict[str, Any]](
    _OfRanking("table", "Every family, from the lowest AICc up.", _ranking_rows),
    _OfRanking("family", "The best family.", lambda r: fitting.best_of(r).family),
    _OfRanking(
        "law", "The fitted distribution of the best family.", lambda r: fitting.best_of(r).law
    ),
    default="table",
    timed=True,
)


@cell_function(CATEGORY, ('=REL_FIT_RANKING({5;40;90;200;410}, "family")', "exponential"), RANKING)
def fit_ranking(
    life_data: Lives,
    families: Annotated[
        str,
        Choice(
            'The families to compare: the "basic" six, from Weibull to gamma, or "all" ten, with '
            "mixtures and others.",
            ("basic", "all"),
        ),
    ] = "basic",
) -> dict[str, Any]:
    """Which distribution fits life data best: fits each family and ranks them by AICc (Akaike's
    criterion), the best first.

    The data hardly tells apart families that are within 2 of the best. A family with no estimate
    has #N/A and the reason in its own row.

    The basic families are Weibull, exponential, lognormal, normal, gamma and Weibull 3. "all" adds
    loglogistic, smallest extreme value, Weibull mixture and defective Weibull.
    """
    return fitting.ranking(life_data, fitting.FAMILIES if families == "all" else BASIC_FAMILIES)


@cell_function(
    CATEGORY,
    (
        '=REL_PLOT_POINTS({10,"F";20,"S"}, "normal", "mean")',
        [["Time", "Unreliability", "X", "Y", "Rank"], [10, 1 / 3, 10, -0.4307272993, 1]],
    ),
)
def plot_points(life_data: Lives, family: Family = "Weibull", ranks: Ranks = "Benard") -> Rows:
    """The points of a probability plot, such as a Weibull plot: each failure's time, rank and share
    failed.

    X and Y place them on the family's paper. X is ln t, or t for the normal and extreme value
    families. Y is the normal score for the normal and lognormal, the log odds for the loglogistic,
    and otherwise ln(-ln R). Interval data has no ranks, and its points are Turnbull's estimate.
    With entry ages, the share that fails at ages when no unit was watched is taken from the
    family's maximum-likelihood fit.
    """
    family = fitting.fit(life_data, family).family if family == "best" else family
    points = paper.plot_points(life_data, ranks, fitting.plotting_law(life_data, family))
    columns = {charts.TIME: points.times, charts.FAILED: points.unreliability}
    columns["X"] = paper.paper_x(family, points.times)
    columns["Y"] = paper.paper_y(family, points.unreliability)
    return table(columns | ({} if len(life_data.by) else {phrase("Rank"): points.ranks}))


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    curve: KaplanMeier
    confidence: Confidence
    time: Floats | None = None

    @property
    def label(self) -> str:
        return self.confidence.label(phrase("Greenwood log-log"))

    def column(self, index: int) -> Floats:
        """The reliability, its lower bound or its upper bound."""
        values = (self.curve.reliability, *self.curve.bounds(self.confidence))[index]
        if self.time is None:
            return np.asarray(values)
        if np.isnan(found := self.curve.at(values, self.time)).all():
            reason = phrase(
                "Kaplan-Meier gives no value past the last unit seen, and no bounds once all "
                "have failed. Use REL_FIT_RELIABILITY."
            )
            raise NoAnswerError(joined([condition(self.curve), reason]))
        return found

    def rows(self) -> Rows:
        curve, titles = self.curve, (phrase("Reliability"), *bound_titles(self.label))
        columns = dict(
            zip(titles, (curve.reliability, *curve.bounds(self.confidence)), strict=True)
        )
        if self.time is None:
            counts = {phrase("At risk"): curve.at_risk, phrase("Failures"): curve.failures}
            rows = table({charts.TIME: curve.times} | columns | counts)
        else:
            times = self.time.ravel()
            rows = table({"Time": times} | {k: curve.at(v, times) for k, v in columns.items()})
        if note := condition(curve):
            notes = ["Note", note, *[""] * (len(rows) - 2)]
            return [[*row, text] for row, text in zip(rows, notes, strict=True)]
        return rows


_OfCurve = partial(Result[SurvivalCurve], listed=False)
KAPLAN_MEIER = Results[SurvivalCurve](
    _OfCurve(
        "table",
        "A table of the reliability and its bounds at each failure, or at the given times.",
        SurvivalCurve.rows,
    ),
    _OfCurve(
        "reliability", "The estimated reliability.", lambda s: s.column(0), synonyms="estimate"
    ),
    _OfCurve("lower", "The lower bound on reliability.", lambda s: s.column(1)),
    _OfCurve("upper", "The upper bound on reliability.", lambda s: s.column(2)),
    _OfCurve("bounds", FIT.by_name["bounds"].help, lambda s: s.label),
    _OfCurve(
        "median",
        "The median life: the first time with a reliability of 0.5 or less.",
        lambda s: s.curve.median,
    ),
    _OfCurve("MTTF", "The mean life, if the longest life is a failure.", lambda s: s.curve.mean),
    _OfCurve(
        "given age",
        "The age at which the curve starts: it is for the units that reach this age.",
        lambda s: s.curve.times[0],
    ),
    default="table",
    timed=True,
)


@cell_function(
    CATEGORY,
    ('=REL_KAPLAN_MEIER({1,"F";2,"S";3,"F";4,"S"}, "reliability", 0.95, "two-sided", 3)', 0.375),
    KAPLAN_MEIER,
)
def kaplan_meier(
    life_data: Lives,
    confidence: Level = 0.95,
    sides: Sides = "two-sided",
    time: Annotated[
        Floats | None,
        Numbers(
            "The times at which to read the curve. Default: at every failure.", FROM_ZERO, TIME
        ),
    ] = None,
    given_age: Annotated[
        float,
        Number(
            "For conditional reliability: an age that the units have survived, where the "
            "curve starts. Default: the earliest Entry age, or 0.",
            POSITIVE,
            TIME,
        ),
    ] = 0,
) -> SurvivalCurve:
    """The Kaplan-Meier estimate of reliability from life data, with confidence bounds. It assumes
    no distribution.

    If no unit was watched from new, it is the reliability of units that have reached the earliest
    entry age. It stops at an age at which no unit was watched. The table's Note says so.
    """
    return SurvivalCurve(
        KaplanMeier.of(life_data, given_age), confidence_of(confidence, sides), time
    )
