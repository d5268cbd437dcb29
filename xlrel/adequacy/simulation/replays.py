"""The risk of many variants of a system, from one drawing of its outages.

One run with the lowest margins of all the variants logs the slots that can be short, and those in
which resources then refill. Each variant lives only these. A year that the log does not cover is
drawn again, so the digits are always those of a whole run, and the log's size can be bounded.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from xlrel.adequacy.simulation.chronology import LOST
from xlrel.adequacy.simulation.kernels import PLAIN
from xlrel.adequacy.simulation.network import Records
from xlrel.adequacy.simulation.run import SimulationPlan, batches, best_kernels, budget, too_long
from xlrel.adequacy.simulation.years import YearSampler
from xlrel.probability.arrays import Floats, Ints
from xlrel.workers import Workers

MOST_LOG_BYTES = 80_000_000
MOST_LOGGED_YEARS = 200_000

_MOST_BYTES_IN_BATCH = 25_000_000


@dataclass(frozen=True, eq=False)
class _Log:
    """The `lines` of the first `years`, from a run of the `sampler`."""

    sampler: YearSampler
    lines: Floats
    years: tuple[Records, Floats]

    def columns(self, variant: YearSampler) -> Ints | None:
        """Where each channel of a variant stands in the lines, if it has the same outages."""
        own, wanted = self.sampler, variant.fortunes
        fixed = len(own.network.areas) + len(own.network.ways)
        places = {fortune: LOST + channel for channel, fortune in enumerate(own.fortunes)} | {
            b"": 0
        }
        if wanted[:fixed] != own.fortunes[:fixed] or not set(wanted) <= places.keys():
            return None
        return np.array([places[fortune] for fortune in wanted], np.int64)

    def covers(self, variant: YearSampler) -> bool:
        return self.columns(variant) is not None and variant.has_margins_over(self.sampler)


class Replays:
    """For variants that differ only in their resources, and in constant load or firm capacity.

    Each of about so many `passes` over the years may spend its share of the plan's effort.
    """

    def __init__(self, plan: SimulationPlan, workers: Workers) -> None:
        self._plan, self._workers = replace(plan, target_error=0), workers
        self._logs: list[_Log] = []
        self.passes = 1

    def expect(self, variants: Sequence[YearSampler]) -> None:
        """Log for those of these variants that have the outages of the first."""
        first = variants[0]
        known = next((log for log in self._logs if log.columns(first) is not None), None)
        log = known or _Log(first, np.empty(0), first.years(np.empty(0, np.int64)))
        alike = [variant for variant in variants if log.columns(variant) is not None]
        if known and all(variant.has_margins_over(known.sampler) for variant in alike):
            return
        margins = np.minimum.reduce([each.margins() for each in (log.sampler, *alike)])
        # The first log is of the whole system, and serves most searches. One more is kept.
        others = [each for each in self._logs[:1] if each is not known]
        self._logs = [*others, self._logged(log.sampler.logging(margins, _MOST_BYTES_IN_BATCH))]

    def covers(self, variant: YearSampler) -> bool:
        return any(log.covers(variant) for log in self._logs)

    def risks(self, variant: YearSampler) -> Iterator[Floats]:
        """The watched place's counts in each year, in batches."""
        log, done = next((log for log in self._logs if log.covers(variant)), None), 0
        plan = self._pass()
        if log and (columns := log.columns(variant)) is not None and (done := len(log.years[0])):
            compiled, most = budget(variant, plan)
            kernels = best_kernels() if compiled else PLAIN
            risks, effort = variant.replay(log.lines, columns, log.years, kernels)
            if len(missing := np.flatnonzero(np.isnan(risks[:, 0]))):
                risks[missing] = variant.risks(missing.astype(np.int64), kernels)
            if effort > most:
                raise too_long(plan)
            yield from (risks[at : at + variant.batch] for at in range(0, done, variant.batch))
        if done < plan.samples:
            yield from (batch.risks for batch in batches(variant, plan, self._workers, done))

    def _pass(self) -> SimulationPlan:
        return replace(self._plan, most_effort=self._plan.most_effort / self.passes)

    def _logged(self, sampler: YearSampler) -> _Log:
        parts, size, years = [np.empty((0, LOST + sampler.arrays.channels))], 0, 0
        with closing(batches(sampler, self._pass(), self._workers)) as results:
            for batch in results:
                if batch.log is None or years >= MOST_LOGGED_YEARS:
                    break
                if (size := size + batch.log.nbytes) > MOST_LOG_BYTES:
                    break
                parts.append(batch.log)
                years += batch.tally.samples
        return _Log(sampler, np.concatenate(parts), sampler.years(np.arange(years, dtype=np.int64)))
