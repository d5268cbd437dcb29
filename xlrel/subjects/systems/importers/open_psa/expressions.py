"""Expressions, worked out as far as they do not depend on the time or on a draw."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, NoReturn, TypeVar
from xml.etree.ElementTree import Element

from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.life.laws import Exponential, Weibull
from xlrel.names import quoted
from xlrel.subjects.systems.importers.open_psa.files import contents
from xlrel.subjects.systems.importers.open_psa.operations import DEVIATES, OPERATIONS
from xlrel.subjects.systems.importers.open_psa.scopes import Definition, Names
from xlrel.systems.models.component import Component
from xlrel.systems.models.proof_tests import ProofTest

#: Of an expression, counting the parameters that it uses.
MOST_DEPTH = 100
#: The floor that an export puts under a drawn rate.
TINY = 1e-300

_IN_HOURS: dict[str, float] = {"years": 8760, "years-1": 1 / 8760, "fit": 1e-9}
_TIME_UNITS = ("hours", "hours-1", *_IN_HOURS)
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_LAWS = {"exponential": (2,), "GLM": (4,), "Weibull": (4,), "periodic-test": (4, 5)}

Found = TypeVar("Found")


class Spread(NamedTuple):
    """Of a lognormal. Values that have it from one `parameter` share a draw."""

    sigma: float
    parameter: str = ""


class Number(NamedTuple):
    """With a `clock` it is that multiple of the mission time, whose unit has so many hours.
    `has_unit` says that it is in hours, whatever the unit of the mission time."""

    value: float
    spread: Spread | None = None
    clock: float = 0
    has_unit: bool = False


@dataclass(frozen=True)
class Failure:
    """A probability that changes with time. If it `survives`, it is 1 less that.

    Its constant rate has three parts: those found at once, by the `test`, and never.
    """

    detected: float = 0
    tested: float = 0
    hidden: float = 0
    mttr: float | None = None
    test: ProofTest | None = None
    at_start: float = 0
    law: Weibull | None = None
    spread: Spread | None = None
    survives: bool = False

    def component(self, name: str) -> Component:
        undetected = self.tested + self.hidden
        rate = self.detected + undetected
        coverage = self.tested / undetected if undetected else 1
        return Component(
            name,
            law=self.law or Exponential(rate),
            mttr=self.mttr,
            test=self.test and replace(self.test, coverage=coverage),
            diagnostic_coverage=self.detected / rate if self.detected else self._none_detected,
            failed_at_start=self.at_start,
        )

    @property
    def _none_detected(self) -> float | None:
        """With an MTTR and no test, a table must say so."""
        return 0 if self.mttr is not None and not self.test else None


Value = Number | Failure


def truth(constant: Element, owner: Definition) -> bool:
    if (found := _TRUTHS.get(constant.get("value", "").strip())) is None:
        owner.refuse(phrase("a constant must be true or false."))
    return found


def content(definition: Element, owner: Definition) -> Element:
    if len(found := contents(definition)) != 1:
        owner.refuse(
            phrase("its definition needs one formula or value, and has {count}.", count=len(found))
        )
    return found[0]


def unsupported(part: Element, owner: Definition) -> NoReturn:
    owner.refuse(
        phrase(
            "this <{tag}> of {count} arguments is not supported. Give a number instead.",
            tag=part.tag,
            count=len(part),
        )
    )


class Expressions:
    """`notes` is an ordered set. `approximated` and `averaged` are the definitions whose
    uncertainty was made lognormal, or lost. `state` is the path so far in an event tree."""

    def __init__(self, parameters: Names, notes: dict[str, None]) -> None:
        self.approximated: dict[str, None] = {}
        self.averaged: dict[str, None] = {}
        self.state: Mapping[tuple[str, str], str] = {}
        self._parameters, self._notes = parameters, notes
        self._known: dict[tuple[str, bool], Value] = {}

    def number(self, part: Element, owner: Definition) -> float:
        """Of a value that can be neither uncertain nor changing."""
        return self._plain(self.value(part, owner), part, owner)

    def value(self, part: Element, owner: Definition, depth: int = 0, hours: bool = True) -> Value:
        """With `hours`, parameters in other units are turned into them."""
        tag = part.tag
        if tag in ("float", "int"):
            try:
                found: Value = Number(float(text := part.get("value", "")))
            except ValueError:
                owner.refuse(phrase("{text} is not a number.", text=quoted(text)))
        elif depth > MOST_DEPTH:
            owner.refuse(
                phrase("its parameters form a loop, or are nested too deeply. Give a number.")
            )
        elif tag == "parameter":
            found = self._parameter(part, owner, depth + 1, hours)
        elif tag == "bool":
            found = Number(truth(part, owner))
        elif tag == "system-mission-time":
            found = Number(1, clock=self._size(part))
        elif tag in ("test-initiating-event", "test-functional-event") and self.state:
            found = Number(self.state.get((tag, part.get("name", ""))) == part.get("state", ""))
        elif tag in OPERATIONS or tag in DEVIATES or len(part) in _LAWS.get(tag, ()):
            parts = [x for each in part for x in (each if each.tag in ("case", "bin") else [each])]
            values = [self.value(each, owner, depth + 1, hours) for each in parts]
            work = self._law if tag in _LAWS else self._deviate if tag in DEVIATES else self._result
            found = work(part, values, owner)
        else:
            unsupported(part, owner)
        if isinstance(found, Number) and not math.isfinite(found.value):
            owner.refuse(phrase("its value is not a finite number."))
        return found

    def _size(self, part: Element) -> float:
        """What turns a value in its unit into one in hours."""
        if (size := _IN_HOURS.get(part.get("unit", ""), 1)) != 1:
            self._notes[phrase("Parameters in years or FIT were turned into hours.")] = None
        return size

    def _parameter(self, reference: Element, user: Definition, depth: int, hours: bool) -> Value:
        own = self._parameters.find(reference.get("name", ""), user)
        if (key := (own.key, hours)) not in self._known:
            size, state, self.state = self._size(own.part) if hours else 1, self.state, {}
            # Its unit is that of its whole expression, whose parts must not be converted as well.
            found = self.value(content(own.part, own), own, depth, hours and size == 1)
            spread = found.spread and Spread(found.spread.sigma, found.spread.parameter or own.key)
            if isinstance(found, Failure):
                found = replace(found, spread=spread)
            elif not found.clock:
                has_unit = found.has_unit or own.part.get("unit") in _TIME_UNITS
                found = Number(size * found.value, spread, 0, has_unit)
            self._known[key], self.state = found, state
        return self._known[key]

    def _plain(self, value: Value, part: Element, owner: Definition) -> float:
        if isinstance(value, Failure) or value.clock:
            owner.refuse(
                phrase(
                    "<{tag}> of a value that changes with time is not supported. Give a number.",
                    tag=part.tag,
                )
            )
        if value.spread:
            self.averaged[owner.key] = None
        return value.value

    def _apply(
        self, work: Callable[..., Found], part: Element, values: Sequence[Value], owner: Definition
    ) -> Found:
        numbers = [self._plain(each, part, owner) for each in values]
        try:
            return work(*numbers)
        except (TypeError, IndexError):
            unsupported(part, owner)
        except (ArithmeticError, ValueError):
            owner.refuse(phrase("its value is not a finite number."))

    def _deviate(self, part: Element, values: Sequence[Value], owner: Definition) -> Number:
        mean, sigma = self._apply(DEVIATES[part.tag], part, values, owner)
        if not 0 <= sigma < 100:
            owner.refuse(phrase("the spread of its <{tag}> is out of range.", tag=part.tag))
        if part.tag != "lognormal-deviate":
            self.approximated[owner.key] = None
        return Number(mean, Spread(sigma) if sigma else None, 0, _any_unit(values))

    def _result(self, part: Element, values: Sequence[Value], owner: Definition) -> Value:
        tag, numbers = part.tag, [each for each in values if isinstance(each, Number)]
        if failures := [each for each in values if isinstance(each, Failure)]:
            if tag == "sub" and values == [Number(1), failures[0]]:
                return replace(failures[0], survives=not failures[0].survives)
            if tag == "mul" and not numbers and (together := _in_series(failures)):
                return together
            self._plain(failures[0], part, owner)  # to refuse it
        # A multiple of the time or of a draw is still one, and so is a draw that is kept in range.
        carriers = {"mul": numbers, "div": numbers[:1]}.get(tag, [])
        clipped = (tag, *numbers[1:]) in (("min", Number(1)), ("max", Number(TINY)))
        spread, clock = None, 0.0
        for index, each in enumerate(numbers[:1] if clipped else carriers):
            if each.spread and not spread:
                spread, numbers[index] = each.spread, each._replace(spread=None)
            if each.clock and not clock and not clipped:
                clock, numbers[index] = each.clock, numbers[index]._replace(clock=0)
        result = self._apply(OPERATIONS[tag], part, numbers, owner)
        return Number(float(result), spread, clock, _any_unit(values))

    def _law(self, part: Element, values: Sequence[Value], owner: Definition) -> Value:
        *given, time = values
        if isinstance(time, Failure):
            unsupported(part, owner)
        if min(each.value for each in values if isinstance(each, Number)) < 0:
            owner.refuse(phrase("<{tag}> takes no negative number.", tag=part.tag))
        rate = given[part.tag == "GLM"] if part.tag != "Weibull" else None
        spread = rate.spread if rate else None
        if isinstance(rate, Number):
            given[part.tag == "GLM"] = rate._replace(spread=None)
        numbers = [self._plain(each, part, owner) for each in given]
        factor = self._plain(time._replace(clock=0), part, owner)
        # A rate or a time that has no unit is in that of the mission time.
        speeds = [
            factor / (1 if _any_unit([each]) else time.clock) if time.clock else 1 for each in given
        ]
        if part.tag == "GLM" and numbers[0] > 1:
            owner.refuse(phrase("{value:g} is not a probability from 0 to 1.", value=numbers[0]))
        if not factor:
            return Number(numbers[0] * (part.tag == "GLM"))
        try:
            failure = _failure(part.tag, numbers, speeds)
        except InputError as error:
            owner.refuse(str(error))
        if time.clock:
            return replace(failure, spread=spread)
        if spread:
            self.approximated[owner.key] = None
        return Number(float(failure.component(owner.key).chances(factor)[1]), spread)


def _any_unit(values: Sequence[Value]) -> bool:
    return any(isinstance(each, Number) and each.has_unit for each in values)


def _failure(tag: str, numbers: Sequence[float], speeds: Sequence[float]) -> Failure:
    """A number's speed turns it into a rate per hour of mission time."""
    rates = [number * speed for number, speed in zip(numbers, speeds, strict=True)]
    times = [number / speed for number, speed in zip(numbers, speeds, strict=True)]
    if tag == "Weibull":
        return Failure(law=Weibull(numbers[1], times[0], times[2]))
    if tag == "GLM" and rates[2]:
        return Failure(detected=rates[1], mttr=1 / rates[2], at_start=numbers[0])
    if tag == "GLM":
        return Failure(hidden=rates[1], at_start=numbers[0])
    if tag == "exponential" or (len(numbers) == 4 and not rates[1]):
        return Failure(hidden=rates[0])
    mttr = 1 / rates[1] if len(numbers) == 4 else None
    return Failure(tested=rates[0], mttr=mttr, test=ProofTest(*times[-2:]))


def _in_series(parts: Sequence[Failure]) -> Failure | None:
    """The chance that all survive, if one row of a table can hold them."""
    repairs = {each.mttr for each in parts if each.test or each.detected or each.at_start}
    tests = [each.test for each in parts if each.test]
    spreads = {each.spread for each in parts}
    repaired = sum(bool(each.detected or each.at_start) for each in parts)
    if max(len(repairs), len(tests), len(spreads), repaired) > 1:
        return None
    if any(each.law or not each.survives for each in parts):
        return None
    if (spread := spreads.pop()) and not spread.parameter:
        return None
    return Failure(
        detected=sum(each.detected for each in parts),
        tested=sum(each.tested for each in parts),
        hidden=sum(each.hidden for each in parts),
        mttr=next(iter(repairs), None),
        test=next(iter(tests), None),
        at_start=sum(each.at_start for each in parts),
        spread=spread,
        survives=True,
    )
