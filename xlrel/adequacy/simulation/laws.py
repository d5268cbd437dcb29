"""How each element fails and what it loses, through the slots of a chronological run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlrel.adequacy.simulation.elements import OUT, UP, OutageProcess
from xlrel.adequacy.simulation.outages import CHANCES, ELEMENT, END, HOLDS, ONWARD, OutageLaws
from xlrel.adequacy.simulation.slots import Slots
from xlrel.probability.arrays import Floats, Ints

_STATES = np.arange(3)


def outage_laws(elements: Sequence[OutageProcess], keys: np.ndarray, slots: Slots) -> OutageLaws:
    # The two ways of a circuit have one key, and so fail together.
    parts = list(zip(elements, keys, strict=True))
    parts += [
        (replace(e, channel=e.back_channel, size=e.back_size), key)
        for e, key in parts
        if e.back_size
    ]
    laws, losses, records = _Pile(10), _Pile(4), []
    for e, key in parts:
        # The units of a row share their stretches.
        line = id(e.timeline)
        law = repr((line, e.outage_rate, e.repair_time, e.derated_probability, e.derated_time))
        if law not in laws.ranges:
            laws.add(law, _laws(e, slots))
        copies = np.unique(e.timeline.count).searchsorted(e.copy, "right") if e.timeline else 0
        loss = repr((line, e.size, e.derating, bool(e.derated_probability), copies))
        if loss not in losses.ranges:
            losses.add(loss, _losses(e, slots))
        records.append((key, e.channel, *laws.ranges[law], *losses.ranges[loss]))
    return OutageLaws(np.array(records, ELEMENT), laws.whole(), losses.whole())


def events_in_year(outages: OutageLaws, weather_years: int) -> tuple[float, float]:
    """The mean number of failures and repairs, and of the stretches that are gone through."""
    laws, elements = outages.laws, outages.elements
    lengths = np.diff(laws[:, END], prepend=0)
    lengths = np.where(lengths > 0, lengths, laws[:, END])
    with np.errstate(divide="ignore"):
        moves = (laws[:, CHANCES:HOLDS] * -np.expm1(-1 / abs(laws[:, HOLDS:ONWARD]))).sum(
            axis=1
        ) * lengths
    sums = np.append(0, np.cumsum(moves))
    events = (sums[elements["stop_law"]] - sums[elements["first_law"]]).sum()
    stretches = sum(elements[f"stop_{n}"] - elements[f"first_{n}"] - 1 for n in ("law", "loss"))
    return float(events) / weather_years, float(np.sum(stretches)) / weather_years


class _Pile:
    """Arrays one after another, with where each begins and ends."""

    def __init__(self, columns: int) -> None:
        self.ranges: dict[str, tuple[int, int]] = {}
        self._arrays, self._length = [np.empty((0, columns))], 0

    def add(self, key: str, array: Floats) -> None:
        self.ranges[key] = self._length, self._length + len(array)
        self._arrays.append(array)
        self._length += len(array)

    def whole(self) -> Floats:
        return np.concatenate(self._arrays)


def _runs(element: OutageProcess, slots: Slots) -> tuple[Ints, Ints]:
    if element.timeline is None:
        return slots.first[-1:], np.zeros(1, np.intp)
    return slots.stretches(element.timeline.starts)


def _merged(ends: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Neighbours that are alike become one."""
    last = np.append((values[1:] != values[:-1]).any(axis=1), True)
    return ends[last], values[last]


def _losses(element: OutageProcess, slots: Slots) -> Floats:
    ends, stretches = _runs(element, slots)
    sizes = element.sizes(stretches) * element.is_present(stretches)[:, None]
    return np.column_stack(_merged(ends, sizes))


def _laws(element: OutageProcess, slots: Slots) -> Floats:
    """Seen once a step, a stay under one law is geometric."""
    ends, stretches = _runs(element, slots)
    ends, chances = _merged(ends, element.chances(stretches))
    moves = element.moves(chances, slots.step)
    if len(ends) > 1:
        # The first slot of each new outage rate has a law of its own.
        edges = np.unique(np.append(ends, ends[:-1] + 1))
        own, changed = np.searchsorted(ends, edges), np.searchsorted(edges, ends[:-1] + 1)
        ends, first_moves, moves = edges, _first_moves(chances, moves), moves[own]
        chances, moves[changed] = chances[own], first_moves
    leaving = moves.sum(axis=2)
    with np.errstate(divide="ignore"):
        holds = -1 / abs(np.log1p(-np.minimum(leaving, 1)))
    onward = moves[:, _STATES, (_STATES + 1) % 3] / np.where(leaving > 0, leaving, 1)
    return np.column_stack([ends, chances, holds, onward])


def _first_moves(chances: Floats, moves: Floats) -> Floats:
    """Into each stretch but the first: just enough units change state to have its outage rate."""
    old, rise = chances[:-1], np.diff(chances[:, OUT])
    jumps = np.zeros((len(rise), 3, 3))
    for start, end, amount in ((UP, OUT, rise), (OUT, UP, -rise)):
        np.divide(amount, old[:, start], out=jumps[:, start, end], where=amount > 0)
    jumps, steps = (
        each + np.eye(3) * (1 - each.sum(axis=2, keepdims=True))
        for each in (jumps.clip(0, 1), moves[1:])
    )
    return np.asarray(np.maximum(jumps @ steps, 0) * (1 - np.eye(3)))
