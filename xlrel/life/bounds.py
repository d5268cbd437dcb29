"""Confidence bounds on whatever a maximum-likelihood fit implies."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from xlrel.errors import InputError, LimitError, NoAnswerError
from xlrel.language import phrase
from xlrel.life.contour import ConfidenceRegion, Quantity, region_of
from xlrel.life.data import Confidence
from xlrel.life.fitting import Fit, LikelihoodMaximum, parameter_of
from xlrel.life.law import Law, log_complement
from xlrel.life.monotone import LARGEST, first_true
from xlrel.probability.arrays import Bools, Floats, floats, vector

BoundsMethod = Literal["Fisher", "likelihood ratio"]

#: Values to bound by likelihood ratio, times rows of data, times the family's cost.
MOST_PROFILE_WORK = 2_500_000

FISHER = phrase("Fisher")

# The fixed cost of a likelihood, in rows.
_OVERHEAD = 2000
# In standard errors: a likelihood that has not fallen by here sets no bound.
_HORIZON = 1e6
_EITHER_SIDE = floats([-1, 1])

#: A way onto the scale on which an estimate is taken to be normal, and the way back.
Scale = tuple[Callable[[Any], Floats], Callable[[Any], Floats]]

_LOGARITHMIC: Scale = np.log, np.exp
_SCALES: dict[str, Scale] = dict.fromkeys(("mean", "mu", "location"), (floats, floats))
_SCALES["share"] = special.logit, special.expit
# For the logarithm of a reliability.
_WEIBULL_PAPER: Scale = lambda logs: -np.log(-logs), lambda heights: -np.exp(-heights)
_PAPERS: dict[str, Scale] = {
    "normal": (special.ndtri_exp, special.log_ndtr),
    "lognormal": (special.ndtri_exp, special.log_ndtr),
    "loglogistic": (lambda logs: logs - log_complement(logs), special.log_expit),
}


def fisher_ends(centre: Floats, errors: Floats, confidence: Confidence) -> Floats:
    """The lower bounds and the upper bounds, from rows of independent standard errors."""
    margin = confidence.z * np.hypot.reduce(errors, axis=0, initial=0)
    return floats([centre - margin, centre + margin])


@dataclass(frozen=True, eq=False)
class FitBounds:
    """Each method gives the lower bounds and the upper bounds.

    >>> from xlrel.life.data import LifeData
    >>> from xlrel.life.fitting import fit
    >>> hours = [54, 187, 216, 240, 244, 335, 361, 373, 375, 386, 500]
    >>> nist = fit(LifeData.of(hours, [1] * 10 + [0], [1] * 10 + [10]))
    >>> FitBounds(nist).parameter("eta").round(4).tolist()
    [405.0893, 908.1348]
    """

    fit: Fit
    confidence: Confidence = field(default_factory=Confidence)
    method: BoundsMethod = "Fisher"

    @property
    def label(self) -> str:
        self._require_summit()
        return self.confidence.label(
            FISHER if self.method == "Fisher" else phrase("likelihood ratio")
        )

    def parameter(self, name: str) -> Floats:
        if name not in self.fit.parameters or (name == "shape" and self.fit.shape_is_fixed):
            raise NoAnswerError(
                phrase(
                    "This {family} fit does not estimate {name}.", family=self.fit.family, name=name
                )
            )
        return self._parameters[name]

    @cached_property
    def _parameters(self) -> dict[str, Floats]:
        names = [n for n in self.fit.parameters if n != "shape" or not self.fit.shape_is_fixed]
        scales = {name: _SCALES.get(name, _LOGARITHMIC) for name in names}
        summit = self._require_summit()
        if self.method == "Fisher" and (
            errors := summit.model.standard_errors(summit.point, summit.hessian)
        ):
            margin = self.confidence.z * _EITHER_SIDE
            with np.errstate(over="ignore"):
                return {
                    name: back(onto(self.fit.parameters[name]) + errors[name] * margin)
                    for name, (onto, back) in scales.items()
                }

        def values(law: Law) -> Floats:
            return floats([onto(parameter_of(law, name)) for name, (onto, _) in scales.items()])

        ends = dict(zip(names, self._ends(values).T, strict=True))
        if "location" in ends:
            ends["location"] = np.clip(ends["location"], 0, self.fit.data.first_failure)
        with np.errstate(over="ignore"):
            return {name: back(ends[name]) for name, (_, back) in scales.items()}

    def mean(self) -> Floats:
        low, high = self._times(lambda law: floats([law.mean]))[:, 0]
        if self.fit.family == "loglogistic" and not self.fit.shape_is_fixed:
            # The mean is infinite up to a shape of 1. There it has no slope, and so no lower bound.
            least, most = self.parameter("shape")
            low = math.nan if self.fit.parameters["shape"] <= 1 < most else low
            high = high if least > 1 else math.inf
        return floats([low, high])

    def life(self, surviving: ArrayLike) -> Floats:
        shares = vector("The share that survives", surviving, 0, 1)
        if self.fit.family != "defective Weibull":
            return self._times(lambda law: law.life(shares))

        # Its lives run off to infinity, so they are read from the bounds on its reliability.
        def reached(side: int, times: Floats) -> Bools:
            ends = self.reliability(np.minimum(times, LARGEST).ravel())
            return floats(ends[side]).reshape(times.shape) <= shares[:, None]

        return floats([first_true(partial(reached, side), len(shares)) for side in (0, 1)])

    def log_reliability(self, time: ArrayLike) -> Floats:
        """Bounded on the scale of the probability paper, so they stay between 0 and 1."""
        t = vector("Time", time, 0)
        onto, back = _PAPERS.get(self.fit.family, _WEIBULL_PAPER)
        with np.errstate(over="ignore"):
            return back(self._ends(lambda law: onto(law.log_reliability(t))))

    def reliability(self, time: ArrayLike) -> Floats:
        return np.exp(self.log_reliability(time))

    def _times(self, quantity: Quantity) -> Floats:
        if self.fit.linear:
            return self._ends(quantity)
        with np.errstate(over="ignore"):
            return np.exp(self._ends(lambda law: np.log(quantity(law))))

    def _require_summit(self) -> LikelihoodMaximum:
        if self.method != "Fisher" and "share" in self.fit.parameters:
            raise NoAnswerError(
                phrase("A fit of two populations has Fisher bounds only. Leave out bounds.")
            )
        return self.fit.top

    def _ends(self, quantity: Quantity) -> Floats:
        summit = self._require_summit()
        with np.errstate(all="ignore"):
            centre, errors = quantity(self.fit.law), summit.errors(quantity)
            if self.method == "Fisher":
                return fisher_ends(centre, errors, self.confidence)
            if len(centre) * (self.fit.data.rows + _OVERHEAD) * summit.model.cost > (
                MOST_PROFILE_WORK
            ):
                raise LimitError(
                    phrase(
                        "That is too much work for likelihood-ratio bounds. Ask for fewer values "
                        "at once, or use Fisher bounds, which are as good with much data."
                    )
                )
            if len(self.fit.data.entered) and self.fit.estimated > 1 and self.confidence.z:
                return self._region.extremes(quantity, centre)
            rows = [
                [self._extreme(quantity, i, sign, sign * errors[:, i]) for i in range(len(centre))]
                for sign in (-1, 1)
            ]
        return floats(rows)

    @cached_property
    def _region(self) -> ConfidenceRegion:
        summit = self.fit.top
        return region_of(summit.model, summit.point, self.confidence.z**2 / 2)

    def _extreme(self, quantity: Quantity, index: int, sign: int, heading: Floats) -> float:
        """The furthest value on the rim of the region that the likelihood ratio allows.

        `heading` is where Fisher's ellipse has it; the search turns away from there.
        """
        from scipy.optimize import minimize, minimize_scalar

        summit = self.fit.top
        moves, root = summit.frame
        centre = float(quantity(self.fit.law)[index])
        if not heading.any() and self.fit.family == "Weibull 3":
            heading = sign * root[:, -1]  # before the location, only the location matters
        if not heading.any() or not self.confidence.z:
            return centre
        heading = heading / abs(heading).max()
        heading = heading / np.linalg.norm(heading)
        across = np.linalg.svd(heading[None])[2][1:]

        def shortfall(turn: Floats) -> float:
            angle = float(np.linalg.norm(turn))
            direction = math.cos(angle) * heading + np.sinc(angle / np.pi) * (turn @ across)
            rim = self._rim(direction @ root @ moves)
            try:
                value = sign * float(quantity(summit.model.law(rim))[index])
            except InputError:  # the rim is beyond what floats can hold
                value = math.inf
            return -float(np.clip(np.nan_to_num(value, nan=sign * centre), -1e300, 1e300))

        if not len(across):
            least = shortfall(np.zeros(0))
        elif len(across) == 1:
            search = {"bounds": (-math.pi / 2, math.pi / 2), "options": {"xatol": 1e-7}}
            least = minimize_scalar(lambda angle: shortfall(floats([angle])), **search).fun
        else:
            start = [[0, 0], [0.3, 0], [0, 0.3]]
            options = {"initial_simplex": start, "xatol": 1e-4, "fatol": math.inf, "maxfev": 300}
            least = minimize(shortfall, start[0], method="Nelder-Mead", options=options).fun
        furthest = max(-float(least), sign * centre)
        return sign * (furthest if abs(furthest) < 1e300 else furthest * math.inf)

    @cached_property
    def _top(self) -> float:
        summit = self.fit.top
        return summit.model.value(summit.point)

    def _rim(self, direction: Floats) -> Floats:
        """Where the likelihood first falls to its limit along a ray, or the family ends."""
        from scipy.optimize import brentq

        summit, z = self.fit.top, self.confidence.z

        def beyond(distance: float) -> float:
            drop = self._top - summit.model.value(summit.point + distance * direction)
            return min(math.sqrt(2 * max(drop, 0)) - z, 10) if drop == drop else 10

        # b must stay above 0, and a location from 0 to the first failure.
        walls = [_HORIZON, *(-summit.point / direction)[1:], *((1 - summit.point) / direction)[2:]]
        end = min(wall for wall in walls if wall > 0) * (1 - 1e-12)
        near, far = 0.0, min(z, 0.9 * end)
        while beyond(far) < 0:
            if far == end:
                return floats(summit.point + end * direction)
            near, far = far, min(1.5 * far, end if end - far < 1e-3 * end else (far + end) / 2)
        return floats(summit.point + brentq(beyond, near, far, xtol=1e-11, disp=False) * direction)
