"""What a benchmark case is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Job = Callable[[], Sequence[float]]


@dataclass(frozen=True)
class Side:
    """`prepare` imports and builds the input, untimed. The job that it returns is timed.

    `group` is the dependency group that a peer needs. Times are compared per unit of `work`, such
    as a sample year. With no `repeats`, a long job is run just once.
    """

    name: str
    prepare: Callable[[Path | None], Job]
    group: str = ""
    work: float = 1
    repeats: int = 5


@dataclass(frozen=True)
class Case:
    """The job's answers must match `expected` and each peer's, within the relative tolerances.

    `target` is the least ratio of the fastest peer's time to ours. A peer whose job gives no
    answers is only a yardstick of time. The cases of one `series`, which is a name and a target,
    also have the geometric mean of their ratios shown.

    A case named "… ×10" has ten times the size of the case that it names.
    """

    name: str
    ours: Side
    peers: Sequence[Side] = ()
    expected: Sequence[float] = ()
    tolerance: float = 1e-8
    peer_tolerance: float = 1e-8
    target: float = 0
    most_seconds: float = 0
    most_megabytes: float = 0
    needs_data: bool = False
    timeout: float = 600
    series: tuple[str, float] | None = None
