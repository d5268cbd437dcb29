"""Generating units that fail independently."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, Ints, extremes, floats, vector

_NOT_GIVEN = ("derated_time", "summer_capacity", "winter_capacity")


@dataclass(frozen=True, eq=False)
class Fleet:
    """Groups of like units, one to a row. Build one with `of`.

    A unit is fully out with probability `outage_rate`, and limited to `derated_capacity` with
    `derated_probability`. It goes to either state from full capacity and comes back there, after
    `repair_time` or `derated_time` on average. These are NaN where unknown; only frequencies need
    them. `summer_capacity` and `winter_capacity` are NaN for a unit that keeps its `capacity`.
    `places` says where each row came from, for messages.
    """

    capacity: Floats
    outage_rate: Floats
    count: Ints
    repair_time: Floats
    derated_capacity: Floats
    derated_probability: Floats
    names: tuple[str, ...]
    areas: tuple[str, ...]
    places: tuple[str, ...] = field(repr=False)
    derated_time: Floats = field(default_factory=partial(np.empty, 0))
    summer_capacity: Floats = field(default_factory=partial(np.empty, 0))
    winter_capacity: Floats = field(default_factory=partial(np.empty, 0))

    def __post_init__(self) -> None:
        for name in _NOT_GIVEN:
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self), np.nan))

    @classmethod
    def of(
        cls,
        capacity: ArrayLike,
        outage_rate: ArrayLike,
        count: ArrayLike = 1,
        repair_time: ArrayLike = np.nan,
        derated_capacity: ArrayLike = 0,
        derated_probability: ArrayLike = 0,
        names: Sequence[str] = (),
        areas: Sequence[str] = (),
        places: Sequence[str] = (),
        derated_time: ArrayLike = np.nan,
        summer_capacity: ArrayLike = np.nan,
        winter_capacity: ArrayLike = np.nan,
    ) -> "Fleet":
        sizes = vector("Capacity", capacity, 0)
        rows = len(sizes)
        counts = vector("Count", count, 0, 1e15, rows)
        if np.count_nonzero(counts % 1):
            raise InputError(phrase("Count must be a whole number."))
        fleet = cls(
            sizes,
            vector("Outage rate", outage_rate, 0, 1, rows),
            counts.astype(np.int64),
            _where_known("Repair time", repair_time, rows),
            vector("Derated capacity", derated_capacity, 0, size=rows),
            vector("Derated probability", derated_probability, 0, 1, rows),
            tuple(names) or ("",) * rows,
            tuple(areas) or ("",) * rows,
            tuple(places) or tuple(f"Unit {row + 1}" for row in range(rows)),
            _where_known("Derated MTTR", derated_time, rows),
            _where_known("Summer capacity", summer_capacity, rows),
            _where_known("Winter capacity", winter_capacity, rows),
        )
        if not len(fleet.names) == len(fleet.areas) == len(fleet.places) == rows:
            raise InputError(
                phrase("Names, areas and places must each have {rows} entries.", rows=rows)
            )
        for row in (fleet.derated_capacity > sizes).nonzero()[0]:
            raise InputError(
                phrase(
                    "{place}, Derated capacity: it is above the Capacity.", place=fleet.places[row]
                )
            )
        for row in (fleet.outage_rate + fleet.derated_probability > 1 + 1e-12).nonzero()[0]:
            raise InputError(
                phrase(
                    "{place}, Derated probability: with the FOR it adds up to more than 1.",
                    place=fleet.places[row],
                )
            )
        return fleet

    def __len__(self) -> int:
        return len(self.capacity)

    def with_counts(self, count: ArrayLike) -> "Fleet":
        """The same rows with other numbers of units; 0 takes a row out."""
        return replace(self, count=np.asarray(count, dtype=np.int64))

    def part(self, rows: Sequence[int]) -> "Fleet":
        """Only these rows."""
        chosen = np.array(rows, dtype=np.intp)
        columns: list[Any] = [getattr(self, each.name) for each in fields(self)]
        parts: list[Any] = [
            tuple(column[row] for row in rows) if isinstance(column, tuple) else column[chosen]
            for column in columns
        ]
        return Fleet(*parts)

    def __add__(self, other: "Fleet") -> "Fleet":
        """The rows of both."""
        pairs = [(getattr(self, each.name), getattr(other, each.name)) for each in fields(self)]
        joined: list[Any] = [a + b if isinstance(a, tuple) else np.append(a, b) for a, b in pairs]
        return Fleet(*joined)

    @cached_property
    def seasonal_rows(self) -> Ints:
        """Those whose units have another capacity in summer or in winter."""
        gaps = np.fmax(
            abs(self.summer_capacity - self.capacity), abs(self.winter_capacity - self.capacity)
        )
        return (gaps * self.count > 0).nonzero()[0]

    @property
    def is_seasonal(self) -> bool:
        return bool(len(self.seasonal_rows))

    @cached_property
    def installed(self) -> float:
        return float(self.capacity @ self.count)

    @cached_property
    def derating(self) -> Floats:
        """The capacity that each unit loses in its derated state."""
        return np.where(self.derated_probability > 0, self.capacity - self.derated_capacity, 0.0)

    @property
    def outage_mean(self) -> float:
        return float(self.count @ self._unit_means)

    @property
    def outage_variance(self) -> float:
        means = self._unit_means
        variances = (
            self.outage_rate * (self.capacity - means) ** 2
            + self.derated_probability * (self.derating - means) ** 2
            + (1 - self.outage_rate - self.derated_probability) * means**2
        )
        return max(float(self.count @ variances), 0.0)

    @cached_property
    def _unit_means(self) -> Floats:
        return self.outage_rate * self.capacity + self.derated_probability * self.derating

    @cached_property
    def failure_frequency(self) -> Floats:
        """How often each unit fails, in the long run."""
        present = (self.count > 0) & (self.capacity > 0)
        moving = present & (self.outage_rate > 0) & (self.outage_rate < 1)
        for row in np.flatnonzero(moving & ~(self.repair_time > 0)):
            raise no_repair_time(self.places[row])
        return floats(
            np.divide(self.outage_rate, self.repair_time, out=np.zeros(len(self)), where=moving)
        )

    @cached_property
    def derating_frequency(self) -> Floats:
        """How often each unit is derated, in the long run."""
        moving = (self.count > 0) & (self.derating > 0) & (self.derated_probability < 1)
        for row in np.flatnonzero(moving & ~(self.derated_time > 0)):
            raise NoAnswerError(
                phrase(
                    "{place}, Derated MTTR: frequencies and durations need the mean time that a "
                    "derated unit stays so. Give Derated MTTR or Derated repair rate.",
                    place=self.places[row],
                )
            )
        full = 1 - self.outage_rate - self.derated_probability
        for row in np.flatnonzero(moving & (full < 1e-12)):
            raise NoAnswerError(
                phrase(
                    "{place}: a unit that is never at full capacity has no frequency of deratings. "
                    "Give its Derated capacity as its Capacity.",
                    place=self.places[row],
                )
            )
        shares, none = self.derated_probability, np.zeros(len(self))
        return floats(np.divide(shares, self.derated_time, out=none, where=moving))


def _where_known(name: str, values: ArrayLike, rows: int) -> Floats:
    """Numbers from 0, or NaN."""
    if isinstance(values, float) and values != values:
        return np.full(rows, np.nan)
    unknown = np.isnan(floats(values))
    if np.count_nonzero(unknown) == rows == unknown.size:
        return floats(values).reshape(rows)
    return np.where(unknown, np.nan, vector(name, np.where(unknown, 0, values), 0, size=rows))


def no_repair_time(place: str) -> NoAnswerError:
    """For a unit or a tie that can fail."""
    return NoAnswerError(
        phrase(
            "{place}, MTTR: frequencies and durations need a repair time above 0. Give MTTR or "
            "Repair rate.",
            place=place,
        )
    )


def failing_rows(fleet: Fleet) -> Ints:
    """The rows that can lose capacity."""
    fallible = fleet.outage_rate + fleet.derated_probability > 0
    return ((fleet.count > 0) & (fleet.capacity > 0) & fallible).nonzero()[0]


_FIELDS = attrgetter(*(each.name for each in fields(Fleet)))


def content_of(fleet: Fleet, rows: int | slice = slice(None)) -> bytes:
    """Equal for rows with the same figures, whatever their names."""
    return b"".join(each[rows].tobytes() for each in _FIELDS(fleet) if type(each) is not tuple)


def check_change(fleet: Fleet, row: int, column: str, values: ArrayLike, place: str) -> None:
    """Refuse `values` that the units of a row cannot have as their Capacity or FOR."""
    if not 0 <= row < len(fleet):
        raise InputError(
            phrase("{place}: its row must be from 0 to {count}.", place=place, count=len(fleet) - 1)
        )
    least, most = (values, values) if isinstance(values, float) else extremes(floats(values))
    if not (least >= 0 and (most <= 1 if column == "FOR" else most < np.inf)):
        vector(f"{place}, {column}", values, 0, 1 if column == "FOR" else np.inf)
    if column == "FOR" and most + fleet.derated_probability[row] > 1 + 1e-12:
        raise InputError(
            phrase(
                "{place}: a FOR of {value:g} and the Derated probability in {other_place} add "
                "up to more than 1.",
                place=place,
                value=most,
                other_place=fleet.places[row],
            )
        )


def with_ratings(fleet: Fleet, count: Floats, capacity: Floats, outage_rate: Floats) -> Fleet:
    """The same rows, changed. A derated unit gives no more than its new capacity."""
    return replace(
        fleet,
        count=count.astype(np.int64),
        capacity=capacity,
        outage_rate=outage_rate,
        derated_capacity=np.minimum(fleet.derated_capacity, capacity),
    )
