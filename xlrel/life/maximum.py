"""What a family's likelihood supplies, and the search for its maximum.

Every family is described by a point (a, b), where b grows as the law narrows and a / b places it
on a standardised axis. In these terms the likelihood of the Weibull, lognormal and normal laws is
concave, so Newton's method cannot miss its top, and nothing depends on the unit of time.

Entry ages spoil that. For each b there is still one best a, but the profile likelihood that these
form can bend, and can rise all the way to b = 0. So the profile is walked first.
"""

import math
from abc import ABC, abstractmethod
from contextlib import suppress

import numpy as np

from xlrel.errors import NoAnswerError
from xlrel.language import phrase
from xlrel.life.data import LifeData
from xlrel.life.law import Law
from xlrel.probability.arrays import Floats, floats

#: A value with its first and second derivatives.
Slopes = tuple[float, Floats, Floats]

#: The least b that is tried. No amount of data tells a law this wide from the family's limit.
WIDEST = 2.0**-10

_UNCLEAR = phrase(
    "The data has no finite estimate in this family: its likelihood has no clear maximum."
)
_STEPS = 150
# A profile that has fallen by this much is not followed further.
_FALL = 15


def no_estimate(cause: str) -> NoAnswerError:
    return NoAnswerError(phrase("The data has no finite estimate: {cause}", cause=cause))


class Likelihood(ABC):
    """`free` are the coordinates of a point that are estimated; `shape` is 0 unless it is fixed."""

    #: Roughly the work of one value, against that of a Weibull law.
    cost = 1
    #: What data shows if, with entry ages, its likelihood rises to b = 0; and the ways out.
    too_wide = ""

    def __init__(self, data: LifeData, shape: float = 0) -> None:
        self.data, self.shape = data, shape
        self.free = [0] if shape else [0, 1]

    @abstractmethod
    def law(self, point: Floats) -> Law: ...

    @abstractmethod
    def value(self, point: Floats) -> float:
        """The log likelihood up to a constant; NaN or -inf outside the family."""

    @abstractmethod
    def slopes(self, point: Floats) -> Slopes: ...

    @abstractmethod
    def guess(self) -> Floats: ...

    def log_likelihood(self, point: Floats) -> float:
        return self.data.log_likelihood(self.law(point))

    def axes(self, point: Floats) -> Floats:
        """Rows of moves that each change the law by about its own spread."""
        return floats([[1, 0], point.tolist()])

    def standard_errors(self, point: Floats, hessian: Floats) -> dict[str, float]:
        """Of each parameter on its own scale, if the family has them in closed form."""
        return {}

    def along(self, point: Floats) -> tuple[float, float, float]:
        """The value, with its slope and bend in a alone."""
        value, gradient, hessian = self.slopes(point)
        return value, float(gradient[0]), float(hessian[0, 0])

    def maximum(self) -> tuple[Floats, Floats]:
        """The best point, and the Hessian there."""
        if not len(self.data.entered):
            return self.climb(self.guess())
        point = profile_maximum(self)
        if self.shape or point[1] > WIDEST:
            try:
                return self.climb(point)
            except NoAnswerError:
                # So near the edge, the profile ended only because a float cannot hold the scale.
                if self.shape or point[1] > 16 * WIDEST:
                    raise
        raise NoAnswerError(
            phrase(
                "The data has no finite estimate in this family: with its entry ages, {cause}, or "
                "add units that were watched from new.",
                cause=self.too_wide,
            )
        )

    def climb(self, point: Floats) -> tuple[Floats, Floats]:
        """By Newton's method."""
        shrink, slack = 1.0, 1e-12 * self.data.failures
        value, gradient, hessian = self.slopes(point)
        for _ in range(_STEPS):
            (a, b), (da, db) = point.tolist(), _uphill(gradient, hessian, not self.shape)
            if not math.isfinite(da + db) or shrink < 1e-20:
                break
            moved = floats([a + shrink * da, b + shrink * db])
            trial = self.slopes(moved) if moved[1] > 0 else None
            if not (trial and trial[0] >= value - 1e-7 * abs(value) - slack):
                shrink /= 3
                continue
            point, (value, gradient, hessian), shrink = moved, trial, 1.0
            if abs(da) < 1e-6 * (1 + abs(a)) and abs(db) < 1e-6 * b:
                return point, hessian
        raise NoAnswerError(_UNCLEAR)


def _uphill(gradient: Floats, hessian: Floats, both: bool) -> tuple[float, float]:
    """Newton's step, or where the surface is not concave a step that still climbs."""
    (a, b), ((aa, ab), (_, bb)) = gradient.tolist(), hessian.tolist()
    aa, bb = abs(aa), abs(bb)
    if not both:
        return a / (aa or math.nan), 0
    if not aa * bb > ab * ab:
        ab = math.copysign(0.99 * math.sqrt(aa * bb), ab)
    determinant = aa * bb - ab * ab or math.nan
    return (bb * a + ab * b) / determinant, (ab * a + aa * b) / determinant


def profile(model: Likelihood, b: float, near: Floats) -> tuple[float, Floats]:
    """The highest value for one b, and its point. The search starts from the law `near`."""
    a, low, high = float(near[0] * b / near[1]), -math.inf, math.inf
    unit = float(model.axes(floats([a, b]))[0, 0])
    reach, last, sound = 2 * unit, math.inf, math.inf
    for _ in range(_STEPS):
        value, slope, bend = model.along(floats([a, b]))
        if math.isfinite(value + slope + bend):
            sound, step = a, slope / -bend if bend < 0 else math.copysign(math.inf, slope)
        else:
            step = math.copysign(math.inf, sound - a)
        low, high = (a, high) if step > 0 else (low, a)
        close = abs(step * slope) < 1e-10 * model.data.failures and abs(step) < 1e-3 * unit
        if sound == a and (close or high - low < 1e-8 * (unit + abs(a))):
            return value, floats([a, b])
        if not (low < a + step < high and abs(step) < min(last / 2, reach)):
            if math.isfinite(high - low):
                step = (low + high) / 2 - a
            else:
                step, reach = math.copysign(reach, step), 2 * reach
        a, last = a + step, abs(step)
    return -math.inf, floats([a, b])


def profile_maximum(model: Likelihood) -> Floats:
    """The top of the profile, where b is `WIDEST` if it rises to the edge of the family."""
    guess = model.guess()
    walk = [profile(model, float(guess[1]) if model.shape else 1.0, guess)]
    if not math.isfinite(walk[0][0]):
        raise NoAnswerError(_UNCLEAR)
    if model.shape:
        return walk[0][1]
    for factor in (0.5, 2):
        walk.reverse()
        while walk[-1][0] > max(value for value, _ in walk) - _FALL:
            near = walk[-1][1]
            if near[1] * factor < WIDEST:
                break
            if near[1] > 1e15:
                raise NoAnswerError(_UNCLEAR)
            walk.append(profile(model, float(near[1] * factor), near))
    # Near the edge the profile is level but for rounding, which makes no top.
    edge = walk[0][0] + 1e-9 * model.data.failures
    tops = [
        _between(model, here[1])
        for before, here, after in zip(walk, walk[1:], walk[2:], strict=False)
        if before[0] < here[0] >= after[0]
    ]
    value, point = max(tops, key=lambda top: top[0], default=walk[0])
    return point if value > edge else walk[0][1]


def _between(model: Likelihood, near: Floats) -> tuple[float, Floats]:
    """The top of the profile between half and twice this point's b."""
    with suppress(NoAnswerError):
        point, hessian = model.climb(near)
        if near[1] / 2 < point[1] < 2 * near[1] and np.linalg.det(hessian) > 0:
            return model.value(point), point
    from scipy.optimize import minimize_scalar

    def depth(factor: float) -> float:
        return -profile(model, factor * near[1], near)[0]

    return profile(model, minimize_scalar(depth, bounds=(0.5, 2)).x * near[1], near)
