"""The inner loops of a simulation, either as they are written or compiled, and what they yield."""

from collections.abc import Callable
from typing import NamedTuple

from xlrel.adequacy.simulation import chronology, shortfalls
from xlrel.adequacy.simulation.network import DispatchNetwork
from xlrel.probability.arrays import Floats, Ints


class Kernels(NamedTuple):
    live_years: Callable[..., int]
    replay_years: Callable[..., None]
    settle_states: Callable[..., int]

    def own(self, network: DispatchNetwork) -> DispatchNetwork:
        """A copy for them to work in."""
        return network.in_lists() if self is PLAIN else network.fresh()


class Drawn(NamedTuple):
    """A row of `counts` for each sample.

    `by_row` has the watched place's hours and energy of deficit in the `rows` of the load that had
    any. The `log` is there if it was asked for and had room.
    """

    counts: Floats
    effort: int
    rows: Ints
    by_row: Floats
    log: Floats | None = None


PLAIN = Kernels(chronology.live_years, chronology.replay_years, shortfalls.settle_states)
