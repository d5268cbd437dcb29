"""Array types, and the checks that engine functions make on their arguments."""

import math
import sys

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlrel.errors import InputError

Floats = NDArray[np.float64]
#: In a browser NumPy's own integer has 32 bits. So make an array of indices as np.intp, the only
#: kind that `repeat` and `reduceat` take there, and one whose values can pass 2**31 as np.int64.
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

SUM_TOLERANCE = 1e-6


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, np.float64)


def extremes(values: Floats) -> tuple[float, float]:
    """The least and the greatest; NaN if any is, or if there are none.

    For a short array this takes a fifth of the time of `min` and `max`.
    """
    if not values.size:
        return math.nan, math.nan
    return values.item(values.argmin()), values.item(values.argmax())


def can_view(shape: tuple[int, ...]) -> bool:
    """NumPy sizes even a view of overlapping floats as if it held them all: on 32 bits, 2 GB."""
    return 8 * math.prod(shape) <= sys.maxsize


def vector(
    name: str,
    values: ArrayLike,
    low: float = -np.inf,
    high: float = np.inf,
    size: int | None = None,
) -> Floats:
    """Finite numbers from `low` to `high`, in one dimension. One number is repeated to `size`."""
    if size is not None and isinstance(values, int) and low <= values <= high:
        return np.full(size, float(values))
    array = floats(values)
    array = array if array.ndim else array[None]
    if size is not None and array.shape == (1,):
        array = np.repeat(array, size)
    if array.ndim != 1 or (size is not None and len(array) != size):
        wanted = "a list of numbers" if size is None else f"{size} numbers"
        raise InputError(f"{name} must be {wanted}.")
    least, most = extremes(array)
    if len(array) and not (low <= least > -math.inf and high >= most < math.inf):
        culprit = array[np.argmin(np.isfinite(array) & (array >= low) & (array <= high))]
        raise InputError(f"{name}: {culprit:g} is not a finite number from {low:g} to {high:g}.")
    return array


def shares(name: str, values: ArrayLike, size: int | None = None) -> Floats:
    """Probabilities that add up to 1."""
    array = vector(name, values, 0, 1 + SUM_TOLERANCE, size)
    if abs(array.sum() - 1) > SUM_TOLERANCE:
        raise InputError(f"{name} add up to {array.sum():.9g}. They must add up to 1.")
    return array


def check_limits(lows: ArrayLike, highs: ArrayLike) -> None:
    low, high = np.atleast_1d(floats(lows)), np.atleast_1d(floats(highs))
    for row in np.flatnonzero(~((low <= high) & (low < np.inf) & (high > -np.inf))):
        raise InputError(
            f"No number lies from the low limit {low[row]:g} to the high limit {high[row]:g}."
        )


def tail_sums(values: Floats) -> Floats:
    """Each value plus all that follow it. Summing from the end keeps a small tail's digits."""
    return np.cumsum(values[::-1])[::-1]


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """The quotient, or NaN where the denominator is not positive."""
    top, bottom = np.broadcast_arrays(floats(numerator), floats(denominator))
    with np.errstate(over="ignore"):
        return floats(np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom > 0))


def largest_beyond(sizes: Floats, negligible: float) -> Ints:
    """The places of the largest, in falling order. All others add up to no more than negligible."""
    order = np.argsort(sizes, kind="stable")
    return order[np.cumsum(sizes[order]) > negligible][::-1]
