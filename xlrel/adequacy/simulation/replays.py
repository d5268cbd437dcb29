"""The risk of many variants of a system, from one drawing of its outages.

One run with the lowest margins of all the variants logs the slots that can be short, and those in
which resources then refill. Each variant lives only these. A year that the log does not cover is
drawn again, so the digits are always those of a whole run, and the log's size can be bounded.
"""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from xlrel.adequacy.simulation.chronology import LOST, SAMPLE
from xlrel.adequacy.simulation.kernels import PLAIN
from xlrel.adequacy.simulation.network import PER_PLACE, Records
from xlrel.adequacy.simulation.run import SimulationPlan, batches, best_kernels, budget, too_long
from xlrel.adequacy.simulation.years import YearSampler
from xlrel.probability.arrays import Floats, Ints
from xlrel.workers import Workers

MOST_LOG_BYTES = 80_000_000
MOST_LOGGED_YEARS = 100_000

_MOST_BYTES_IN_BATCH = 25_000_000
_LINES_FOR_A_THREAD = 20_000
_BLOCK = 20 * YearSampler.batch
# So many replays are kept, as a search comes back to them for its error.
_RECENT = 8
_FEWEST_DRAWINGS = 12


@dataclass(frozen=True, eq=False)
class _Log:
    """The `lines` of the first `years`, from a run of the `sampler` at this `effort` a year."""

    sampler: YearSampler
    lines: Floats
    years: tuple[Records, Floats]
    effort: float

    def columns(self, variant: YearSampler) -> Ints:
        """Where each channel of a variant stands in the lines; 0 if it never fails."""
        places = {fortune: LOST + n for n, fortune in enumerate(self.sampler.fortunes) if fortune}
        return np.array([places.get(fortune, 0) for fortune in variant.fortunes], np.int64)

    def parts(self, count: int) -> list[Floats]:
        """The lines, divided between years."""
        samples = self.lines[:, SAMPLE]
        firsts = samples[len(samples) * np.arange(1, count) // count]
        return np.split(self.lines, [bisect_left(samples, first) for first in firsts])

    def covers(self, variant: YearSampler) -> bool:
        return _has_outages(self.sampler, variant) and bool(
            (variant.margins() >= self.sampler.tables.margins).all()
        )


def _has_outages(logged: YearSampler, variant: YearSampler) -> bool:
    own, wanted = logged.fortunes, variant.fortunes
    fixed = len(variant.network.areas) + len(variant.network.ways)
    return wanted[:fixed] == own[:fixed] and set(wanted) <= {b"", *own}


class Replays:
    """For variants that differ only in their resources, and in constant load or firm capacity.

    Each of about so many `passes` over the years may spend its share of the plan's effort. Few of
    them draw all the years, so those may spend more.
    """

    def __init__(self, plan: SimulationPlan, workers: Workers) -> None:
        self._plan, self._workers = replace(plan, target_error=0), workers
        self._logs: list[_Log] = []
        self._recent: dict[Hashable, Floats] = {}
        self.passes = 1

    def expect(self, first: YearSampler, others: Iterable[YearSampler] = ()) -> None:
        """Log for the `first` variant, and for those of the `others` that have its outages."""
        known = next((log for log in self._logs if _has_outages(log.sampler, first)), None)
        logged = known.sampler if known else first
        margins = logged.margins()
        for variant in chain([first], others):
            if _has_outages(logged, variant):
                np.minimum(margins, variant.margins(), out=margins)
        if not known or (margins < logged.tables.margins).any():
            # The first log is of the whole system, and serves most searches. One more is kept.
            log = self._logged(logged.logging(margins, _MOST_BYTES_IN_BATCH))
            is_first = not self._logs or known is self._logs[0]
            self._logs = [log, *self._logs[1:]] if is_first else [self._logs[0], log]

    def covers(self, variant: YearSampler) -> bool:
        return any(log.covers(variant) for log in self._logs)

    def risks(self, variant: YearSampler) -> Iterator[Floats]:
        """The watched place's counts in each year, in blocks that are the same with any log."""
        log, plan = next((log for log in self._logs if log.covers(variant)), None), self._pass()
        held = np.empty((0, PER_PLACE)) if log is None else self._replayed(log, variant)
        with closing(batches(variant, plan, self._workers, len(held))) as rest:
            for first in range(0, plan.samples, _BLOCK):
                while len(held) < min(_BLOCK, plan.samples - first):
                    held = np.concatenate([held, next(rest).risks])
                yield held[:_BLOCK]
                held = held[_BLOCK:]

    def _replayed(self, log: _Log, variant: YearSampler) -> Floats:
        if (risks := self._recent.pop(variant.key, None)) is None:
            compiled, most = budget(variant, self._plan)
            kernels = best_kernels() if compiled else PLAIN
            risks, columns = np.zeros((len(log.years[0]), PER_PLACE)), log.columns(variant)

            def replay(_: None, lines: Floats) -> int:
                return variant.replay(lines, columns, log.years, risks, kernels)

            # A cluster would take longer to get the log than a thread takes to replay it.
            threads = Workers(min(self._workers.threads, 1 + len(log.lines) // _LINES_FOR_A_THREAD))
            effort = sum(threads.map(replay, None, log.parts(threads.threads), compiled))
            missing = np.flatnonzero(np.isnan(risks[:, 0])).astype(np.int64)
            risks[missing] = variant.risks(missing, kernels) if len(missing) else 0
            drawn = len(missing) + self._plan.samples - len(risks)
            if (effort + drawn * log.effort) * self.passes > most:
                raise too_long(self._plan)
        self._recent = dict([*self._recent.items(), (variant.key, risks)][-_RECENT:])
        return risks

    def _pass(self) -> SimulationPlan:
        share = 1 / max(self.passes / 3, _FEWEST_DRAWINGS)
        return replace(self._plan, most_effort=share * self._plan.most_effort)

    def _logged(self, sampler: YearSampler) -> _Log:
        parts, size, years = [np.empty((0, LOST + sampler.arrays.channels))], 0, 0
        with closing(batches(sampler, self._pass(), self._workers)) as results:
            for batch in results:
                effort = batch.effort / batch.tally.samples
                if batch.log is None or years >= MOST_LOGGED_YEARS:
                    break
                if (size := size + batch.log.nbytes) > MOST_LOG_BYTES:
                    break
                parts.append(batch.log)
                years += batch.tally.samples
        samples = sampler.years(np.arange(years, dtype=np.int64))
        return _Log(sampler, np.concatenate(parts), samples, effort)
