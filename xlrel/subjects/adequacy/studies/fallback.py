"""Turning to simulation where the exact sum is out of reach."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache

from xlrel.adequacy.simulation.run import LEAST_SHORT
from xlrel.errors import InputError, LimitError
from xlrel.language import phrase
from xlrel.sheets.blocks import Answer, AnyBlock, KeyFigures, When, WorkedOut, figures
from xlrel.sheets.calls import Call
from xlrel.sheets.sentences import sentence
from xlrel.sheets.terms import Constant, answer
from xlrel.studies.given import Given
from xlrel.subjects.adequacy.studies.power_system import AsRead
from xlrel.subjects.adequacy.studies.simulated import Simulated

#: Bounds whose ratio is above this say less than the simulation does.
_WIDEST_BOUNDS = 1.1


def exact_or_simulated(
    given: Given, read: AsRead, risk: Call, exact: Iterable[AnyBlock], bounded: bool = False
) -> Iterator[AnyBlock]:
    """The blocks `exact` if `risk` is within reach. Past it, a `bounded` one may have bounds."""

    @cache
    def refusal() -> LimitError | None:
        try:
            _ = risk["LOLP"].value
        except LimitError as error:
            return error
        return None

    def instead() -> Iterator[AnyBlock]:
        if (simulated := simulation_instead(given, read)) is None:
            raise refusal() or AssertionError
        yield Answer(phrase("The exact sum is out of reach, so this study is simulated."))
        yield from simulated.blocks()
        yield from _bounds(risk) if bounded else ()

    yield When(lambda: not refusal(), *exact)
    yield When(refusal, WorkedOut(instead))


def simulation_instead(given: Given, read: AsRead) -> Simulated | None:
    """Years in time order, unless repair times are missing or the risk is too small for them.

    None if the input cannot be simulated at all.
    """
    found = None
    for method in ("chronological", "importance"):
        with suppress(InputError):
            simulated = Simulated(given, read, Constant(method))
            short, found = simulated.run["short years"].value, simulated
            if short >= LEAST_SHORT:
                break
    return found


def _bounds(risk: Call) -> Iterator[AnyBlock]:
    least = answer(lower := risk["LOLE lower"], past_limits=True)
    if least is not None and risk["LOLE upper"].value <= _WIDEST_BOUNDS * least:
        yield KeyFigures(figures(risk, "LOLE lower", "LOLE upper", "EENS lower", "EENS upper"))
        yield Answer(
            sentence(
                "LOLE is proven to lie between {lower} and {upper} h.",
                lower=lower,
                upper=risk["LOLE upper"],
            )
        )
