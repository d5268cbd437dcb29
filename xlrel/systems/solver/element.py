"""The parts that a system is made of."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.life.law import Law
from xlrel.names import name_key, quoted


@dataclass(frozen=True)
class Element:
    """Give one of `reliability`, `unreliability` and `law`. `mttr` is its mean time to repair.

    `place` says in messages where it was given.

    >>> Element("Pump", unreliability=1e-18).fixed
    (1.0, 1e-18)
    """

    name: str
    reliability: float | None = None
    unreliability: float | None = None
    law: Law | None = None
    mttr: float | None = None
    place: str = ""

    def __post_init__(self) -> None:
        if [self.reliability, self.unreliability, self.law].count(None) != 2:
            raise InputError(
                phrase(
                    "{element}: give one of a reliability, an unreliability and a law.",
                    element=str(self),
                )
            )
        if (fixed := self.fixed) and not (0 <= fixed[0] <= 1 and 0 <= fixed[1] <= 1):
            raise InputError(
                phrase("{element}: a probability must be from 0 to 1.", element=str(self))
            )
        if self.mttr is not None and not 0 <= self.mttr < math.inf:
            raise InputError(
                phrase("{element}: the MTTR must be a finite number from 0.", element=str(self))
            )

    def __str__(self) -> str:
        return quoted(self.name) + (" (" + self.place + ")") * bool(self.place)

    @property
    def fixed(self) -> tuple[float, float] | None:
        """Its chances of working and of failing, unless it has a law."""
        if self.reliability is not None:
            return float(self.reliability), 1.0 - self.reliability
        if self.unreliability is not None:
            return 1.0 - self.unreliability, float(self.unreliability)
        return None

    @property
    def certain(self) -> bool:
        return 0 in (self.fixed or ())


def numbered(elements: Iterable[Element]) -> dict[str, int]:
    """The number of each element, by the `name_key` of its name. The names must all differ."""
    numbers: dict[str, int] = {}
    for number, element in enumerate(elements):
        if numbers.setdefault(name_key(element.name), number) != number:
            raise InputError(
                phrase("{element}: this name is used twice. Rename one of them.", element=element)
            )
    return numbers
