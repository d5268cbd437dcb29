"""What every simulated result has: a seed, and a standard error."""

from collections.abc import Callable, Iterator
from typing import Annotated, Any

from xlrel.cells.arguments import Number
from xlrel.cells.results import Result
from xlrel.probability.sampling import Estimate
from xlrel.probability.streams import DEFAULT_SEED
from xlrel.tables.schema import WHOLE_FROM_ONE

SEED = Number(
    f"The seed of the random numbers: the same seed gives the same result. Default {DEFAULT_SEED}.",
    WHOLE_FROM_ONE,
)
Seed = Annotated[int, SEED]


def with_error(
    name: str, help: str, get: Callable[..., Estimate], unit: str = "", synonyms: str = ""
) -> Iterator[Result[Any]]:
    """A simulated result, and its standard error beside it."""
    others = ", ".join(f"{word} error" for word in synonyms.split(",") if word)
    yield Result(name, help, lambda solved: get(solved).value, unit, synonyms=synonyms)
    yield Result(
        f"{name} error",
        f'The standard error of "{name}".',
        lambda solved: get(solved).error,
        unit,
        synonyms=others,
    )
