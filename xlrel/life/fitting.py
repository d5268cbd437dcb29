"""From life data to a law: by maximum likelihood, by rank regression, and the choice of family."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal

import numpy as np

from xlrel.errors import InputError, NoAnswerError
from xlrel.language import joined, phrase
from xlrel.life import likelihood, populations
from xlrel.life.data import LifeData
from xlrel.life.law import Law
from xlrel.life.laws import Lognormal, check_positive
from xlrel.life.maximum import Likelihood, no_estimate
from xlrel.life.paper import LINEAR_PAPERS, Ranks, needs_law, regression
from xlrel.probability.arrays import Floats, floats

Method = Literal["maximum likelihood", "regression on X", "regression on Y"]

#: Each family's model, and the names of its parameters.
FAMILIES: dict[str, tuple[type[Likelihood], tuple[str, ...]]] = {
    "Weibull": (likelihood.WeibullLikelihood, ("shape", "eta")),
    "exponential": (likelihood.ExponentialLikelihood, ("rate",)),
    "lognormal": (likelihood.LognormalLikelihood, ("mu", "sigma")),
    "normal": (likelihood.NormalLikelihood, ("mean", "sd")),
    "gamma": (likelihood.GammaLikelihood, ("shape", "rate")),
    "Weibull 3": (likelihood.ShiftedWeibullLikelihood, ("shape", "eta", "location")),
    "loglogistic": (likelihood.LoglogisticLikelihood, ("shape", "eta")),
    "smallest extreme value": (likelihood.ExtremeValueLikelihood, ("mu", "sigma")),
    "Weibull mixture": (
        populations.MixtureLikelihood,
        ("share", "shape 1", "eta 1", "shape 2", "eta 2"),
    ),
    "defective Weibull": (populations.DefectiveLikelihood, ("share", "shape", "eta")),
}
#: Those that "best" chooses from. Saved workbooks rely on its choice, so this list is fixed.
BASIC_FAMILIES = ("Weibull", "exponential", "lognormal", "normal", "gamma", "Weibull 3")

_STEP = 1e-6
_TIME_POWERS = dict.fromkeys(("eta", "location", "mean", "sd", "mu", "sigma"), 1)
_TIME_POWERS |= {"rate": -1, "shape": 0, "share": 0}
_FIX_THE_SHAPE = phrase("Fix the Weibull shape, or use the exponential family.")


@dataclass(frozen=True, eq=False)
class LikelihoodMaximum:
    """The top of a likelihood, from which bounds are worked out."""

    model: Likelihood
    point: Floats
    hessian: Floats

    @cached_property
    def frame(self) -> tuple[Floats, Floats]:
        """The moves to take slopes along, and the covariance's root in those moves."""
        moves = self.model.axes(self.point).take(self.model.free, 0)
        root = _inverse_root(-moves.dot(self.hessian).dot(moves.T))
        if root is None:
            raise NoAnswerError(phrase("The likelihood is too flat at its maximum to give bounds."))
        return moves, root

    @cached_property
    def _neighbours(self) -> list[tuple[Law, Law]]:
        law, point, moves = self.model.law, self.point, _STEP * self.frame[0]
        try:
            return list(zip(map(law, point + moves), map(law, point - moves), strict=True))
        except InputError:
            reason = phrase("The estimate is too large or too small to give bounds.")
            raise NoAnswerError(reason) from None

    def errors(self, quantity: Callable[[Law], Floats]) -> Floats:
        """By the delta method: a row of independent standard errors for each free coordinate."""
        return self.frame[1] @ self.slopes(quantity)

    def slopes(self, quantity: Callable[[Law], Floats]) -> Floats:
        """Along each move of the frame."""
        return _slopes([quantity(up) - quantity(down) for up, down in self._neighbours])

    def point_errors(self, quantity: Callable[[Floats], Floats]) -> Floats:
        """As `errors`, for what the law alone does not tell."""
        point, moves = self.point, _STEP * self.frame[0]
        return self.frame[1] @ _slopes([quantity(point + m) - quantity(point - m) for m in moves])


def _inverse_root(information: Floats) -> Floats | None:
    """Rows whose outer products add up to the inverse, if it is positive definite."""
    if len(information) == 2:  # as in most fits, of which `eigh` would take a twentieth
        (aa, _), (ab, bb) = information.tolist()
        if not (0 < aa < math.inf and 0 < (rest := bb - ab * (ab / aa)) < math.inf):
            return None
        return floats([[aa**-0.5, 0], [-ab / aa * rest**-0.5, rest**-0.5]])
    known = math.isfinite(information.sum())
    sizes, axes = np.linalg.eigh(information if known else np.zeros((1, 1)))
    return floats((axes / np.sqrt(sizes)).T) if sizes[0] > 0 else None


def _slopes(changes: list[Floats]) -> Floats:
    slopes = floats(changes) / (2 * _STEP)
    # A quantity that is infinite, as at time 0, is so for the neighbours too.
    slopes[~np.isfinite(slopes)] = 0
    return slopes


@dataclass(frozen=True, eq=False)
class Fit:
    """A regression has a `correlation`, and a maximum-likelihood fit a `summit`."""

    data: LifeData
    family: str
    law: Law
    method: Method
    shape_is_fixed: bool
    summit: LikelihoodMaximum | None = None
    correlation: float = math.nan

    @cached_property
    def parameters(self) -> dict[str, float]:
        return {name: parameter_of(self.law, name) for name in FAMILIES[self.family][1]}

    @property
    def top(self) -> LikelihoodMaximum:
        """The summit, if large-sample bounds hold there."""
        if self.summit is None:
            raise NoAnswerError(phrase("Bounds need the method maximum likelihood."))
        if self.parameters.get("location") == 0:
            raise NoAnswerError(
                phrase(
                    "The location is at its limit of 0, where these bounds do not hold. Use the "
                    "two-parameter Weibull, which is the same law."
                )
            )
        return self.summit

    @property
    def linear(self) -> bool:
        """Whether its lives can be below 0."""
        return self.family in LINEAR_PAPERS

    @cached_property
    def log_likelihood(self) -> float:
        if self.summit is None:
            return self.data.log_likelihood(self.law)
        with np.errstate(all="ignore"):
            return self.summit.model.log_likelihood(self.summit.point)

    @property
    def estimated(self) -> int:
        return len(FAMILIES[self.family][1]) - self.shape_is_fixed

    @property
    def aicc(self) -> float:
        """NaN unless there are two more units, suspended ones included, than parameters."""
        k, spare = self.estimated, self.data.units - self.estimated - 1
        return 2 * (k - self.log_likelihood + k * (k + 1) / spare) if spare > 0 else math.nan

    @property
    def bic(self) -> float:
        return self.estimated * math.log(self.data.units) - 2 * self.log_likelihood


def parameter_of(law: Law, name: str) -> float:
    return float(getattr(law, name.replace(" ", "_")))


def stretched(law: Law, factor: float) -> Law:
    """A law of one of the fitted families, for lives that are `factor` times as long."""
    if isinstance(law, Lognormal):
        return Lognormal(law.mu + math.log(factor), law.sigma)
    powers = {each.name: _TIME_POWERS[each.name.partition("_")[0]] for each in fields(law)}
    return replace(law, **{n: getattr(law, n) * factor**power for n, power in powers.items()})


def fit(
    data: LifeData,
    family: str = "Weibull",
    method: Method = "maximum likelihood",
    shape: float = 0,
    ranks: Ranks = "Benard",
) -> Fit:
    """`family` is a key of `FAMILIES`, or "best" for the lowest AICc. A `shape` is held fixed.

    >>> data = LifeData.of([2, 8, 9, 20, 20], [1, 1, 1, 1, 0], [1, 9, 5, 10, 75])
    >>> {name: round(value, 5) for name, value in fit(data).parameters.items()}
    {'shape': 1.80936, 'eta': 40.07245}
    """
    if family == "best":
        if shape or method != "maximum likelihood":
            raise InputError(
                phrase("family: best compares free fits by maximum likelihood. Name one.")
            )
        return best_of(ranking(data))
    if family not in FAMILIES:
        raise InputError(
            phrase("family: it must be best or one of {families}.", families=joined(FAMILIES, ", "))
        )
    kind, names = FAMILIES[family]
    if shape:
        check_positive("The fit", shape=shape)
        if "shape" not in names:
            raise InputError(
                phrase("shape: the {family} law has none to fix. Leave it out.", family=family)
            )
    require_estimate(data, family, bool(shape) or family == "exponential")
    with np.errstate(all="ignore"):
        if method != "maximum likelihood":
            on_x, anchor = method == "regression on X", plotting_law(data, family, shape)
            law, correlation = regression(data, family, on_x, shape, ranks, anchor)
            return Fit(data, family, law, method, bool(shape), correlation=correlation)
        return likeliest(kind(data, shape), family, bool(shape))


def likeliest(model: Likelihood, family: str, shape_is_fixed: bool = False) -> Fit:
    summit = LikelihoodMaximum(model, *model.maximum())
    try:
        law = model.law(summit.point)
    except InputError:
        raise no_estimate(phrase("a parameter is too large or too small.")) from None
    return Fit(model.data, family, law, "maximum likelihood", shape_is_fixed, summit)


def plotting_law(data: LifeData, family: str, shape: float = 0) -> Law | None:
    """The law that places the plotted points, if there are ages at which nobody was watched."""
    return fit(data, family, shape=shape).law if needs_law(data) else None


def ranking(
    data: LifeData, families: Iterable[str] = BASIC_FAMILIES
) -> dict[str, Fit | InputError]:
    """The families from the lowest AICc up, and last those with no fit, each with its reason."""
    fits: dict[str, Fit] = {}
    failures: dict[str, InputError] = {}
    for family in families:
        try:
            fits[family] = fit(data, family)
        except NoAnswerError as reason:
            failures[family] = reason
    if not fits:
        raise next(iter(failures.values()))
    ordered = sorted(fits.values(), key=lambda each: np.nan_to_num(each.aicc, nan=np.inf))
    return {**{each.family: each for each in ordered}, **failures}


def best_of(ranked: dict[str, Fit | InputError]) -> Fit:
    best = next(iter(ranked.values()))
    if not isinstance(best, Fit) or math.isnan(best.aicc):
        raise NoAnswerError(phrase("There are too few units to compare families. Name one."))
    return best


def require_estimate(data: LifeData, family: str, known_spread: bool) -> None:
    """The ways in which a likelihood can keep rising towards the edge of its family."""
    if not data.failures:
        raise no_estimate(
            phrase(
                "nothing has failed. REL_WEIBAYES, REL_MTBF and REL_DEMONSTRATED give lower bounds."
            )
        )
    if not data.last_working:
        raise no_estimate(
            phrase("no unit was seen working after it entered.")
            if len(data.entered)
            else phrase("no unit was seen working after time 0.")
        )
    linear = family in LINEAR_PAPERS
    if not (data.first_failure or linear or family == "exponential"):
        raise NoAnswerError(
            phrase(
                "The data has no finite estimate in the {family} family: a unit failed at time 0. "
                "Leave it out as dead on arrival, or give the time it was found, with 0 as Last "
                "seen working.",
                family=family,
            )
        )
    if known_spread:
        return
    if data.last_working <= data.first_failure * (1 + 1e-13):
        cause = (
            phrase("every unit could have failed at the same time, or on entry")
            if len(data.entered)
            else phrase("every unit could have failed at the same time")
        )
        raise no_estimate(cause + phrase(", so nothing shows the spread. ") + _FIX_THE_SHAPE)
    if not len(data.failed) and not data.after.any() and not len(data.entered):
        axis = (lambda t: t / data.longest) if linear else np.log
        seen = (data.suspended > 0) | linear
        working = np.average(axis(data.suspended[seen]), weights=data.suspended_counts[seen])
        if np.average(axis(data.by), weights=data.interval_counts) <= working + 1e-13:
            cause = phrase("the units found failed are no older than those found working. ")
            raise no_estimate(cause + _FIX_THE_SHAPE)
