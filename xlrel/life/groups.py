"""Several samples side by side: a fit to each, and tests of whether their lives differ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from xlrel.errors import InputError, LimitError, NoAnswerError
from xlrel.language import joined, phrase, plural
from xlrel.life.data import LifeData, LifeRecords
from xlrel.life.fitting import FAMILIES, Fit, fit
from xlrel.life.risk_set import on_one_schedule
from xlrel.names import quoted
from xlrel.probability.arrays import Bools, Floats, floats, tail_sums

#: Modes, groups or levels of stress that are fitted one by one.
MOST_SETS = 200
#: A fit, or the reason that there is none.
Attempt = Fit | NoAnswerError


def rows_by_name(names: Sequence[str], among: Bools) -> dict[str, Bools]:
    """In the order of their first rows."""
    if len(names) != len(among):
        raise InputError(f"Give one name for each of the {len(among):,} rows.")
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    codes = np.where(among, np.fromiter(map(numbers.__getitem__, names), np.intp, len(names)), -1)
    check_sets(len(found := np.bincount(codes[among]).nonzero()[0]))
    by_first_row = {int((rows := codes == code).argmax()): rows for code in found}
    return {names[row]: by_first_row[row] for row in sorted(by_first_row)}


def check_sets(count: int) -> None:
    if count > MOST_SETS:
        raise LimitError(
            phrase(
                "There are {count:,} modes, groups or levels, and {most} at most can be fitted one "
                "by one. Put like ones together.",
                count=count,
                most=MOST_SETS,
            )
        )


def attempt(data: LifeData, family: str) -> Attempt:
    """A part of the data needs a failure for each parameter. With fewer, a fit is an accident."""
    needed = len(FAMILIES[family][1]) if family in FAMILIES else 1
    if data.failures < needed:
        return NoAnswerError(
            plural(
                "It has {count:g} failure, and the {family} family needs {needed}.",
                "It has {count:g} failures, and the {family} family needs {needed}.",
                count=data.failures,
                family=family,
                needed=needed,
            )
        )
    try:
        return fit(data, family)
    except NoAnswerError as reason:
        return reason.with_traceback(None)


def all_fitted(attempts: Mapping[str, Attempt], advice: str) -> list[Fit]:
    """The fits, or a refusal that names the parts that have none."""
    reasons = [
        phrase("{name} has no fit. {reason}", name=quoted(name), reason=str(each))
        for name, each in attempts.items()
        if not isinstance(each, Fit)
    ]
    if reasons:
        more = phrase("So have {count:,} more.", count=len(reasons) - 3) * (len(reasons) > 3)
        raise NoAnswerError(joined([*reasons[:3], more, advice]))
    return [each for each in attempts.values() if isinstance(each, Fit)]


@dataclass(frozen=True)
class ChiSquare:
    """A test's statistic and its degrees of freedom."""

    statistic: float
    freedom: int

    @classmethod
    def of_gain(cls, gain: float, freedom: int) -> "ChiSquare":
        """From the log likelihood that more parameters gain."""
        return cls(max(2 * gain, 0), freedom)

    @property
    def p(self) -> float:
        return float(special.chdtrc(self.freedom, self.statistic))


@dataclass(frozen=True, eq=False)
class Comparison:
    """Whether the rows of each name in `groups` have the same lives.

    >>> lives = LifeRecords.of([1, 2, 3, 4, 5, 6])
    >>> round(Comparison(lives, "AAABBB").log_rank.statistic, 6)
    5.051661
    """

    records: LifeRecords
    groups: Sequence[str]
    family: str = "Weibull"

    @cached_property
    def _rows(self) -> dict[str, Bools]:
        rows = rows_by_name(self.groups, self.records.count > 0)
        if len(rows) < 2:
            raise NoAnswerError(phrase("All units are in one group. A comparison needs two."))
        return rows

    @cached_property
    def samples(self) -> dict[str, LifeData]:
        return {name: self.records.taking(each).data for name, each in self._rows.items()}

    @cached_property
    def fits(self) -> dict[str, Attempt]:
        return {name: attempt(data, self.family) for name, data in self.samples.items()}

    @cached_property
    def likelihood_ratio(self) -> ChiSquare:
        """Of a fit to each group against one to all."""
        fits = all_fitted(self.fits, phrase("The log-rank test needs no fit."))
        pooled = fit(self.records.data, self.family)
        gain = sum(each.log_likelihood for each in fits) - pooled.log_likelihood
        return ChiSquare.of_gain(gain, (len(fits) - 1) * pooled.estimated)

    @cached_property
    def _at_risk(self) -> tuple[Floats, Floats]:
        """The failures at each time, and each group's units at risk then."""
        records = self.records
        if (records.working < records.time).any() and not on_one_schedule(
            replace(data := records.data, failed=np.append(data.failed, data.entered))
        ):
            raise NoAnswerError(
                phrase(
                    "The log-rank test needs the order of the failures, but their intervals "
                    "overlap. Use the likelihood ratio."
                )
            )
        # Each failure is at the inspection that found it. A unit is at risk after its entry, or
        # from 0 if it was new, up to and at its time.
        order = records.time.argsort()
        ordered, failing = records.time[order], (records.count * records.failed)[order]
        starts = np.flatnonzero(np.append(True, ordered[1:] > ordered[:-1]))
        failures = np.add.reduceat(failing, starts)
        starts, risks = starts[failures > 0], []
        for rows in self._rows.values():
            risks.append(tail_sums((counts := records.count * rows)[order])[starts])
            if len(late := np.flatnonzero(counts * records.entry)):
                begins = ordered[starts].searchsorted(records.entry[late], "right")
                risks[-1] -= tail_sums(floats(np.bincount(begins, counts[late], len(starts) + 1)))[
                    1:
                ]
        return failures[failures > 0], floats(risks)

    @cached_property
    def expected(self) -> Floats:
        """The failures of each group, if all had the same lives."""
        failures, risks = self._at_risk
        return floats(risks @ (failures / risks.sum(axis=0)))

    @cached_property
    def log_rank(self) -> ChiSquare:
        failures, risks = self._at_risk
        total = risks.sum(axis=0)
        shares, spread = risks / total, failures * (total - failures) / np.maximum(total - 1, 1)
        covariance = -(shares * spread) @ shares.T
        np.fill_diagonal(covariance, 0)
        np.fill_diagonal(covariance, -covariance.sum(axis=1))
        failing = self.records.count * self.records.failed
        excess = floats(list(self._rows.values())) @ failing - self.expected
        sizes, axes = np.linalg.eigh(covariance)
        if not (telling := sizes > 1e-12 * sizes[-1]).any():
            raise NoAnswerError(
                phrase("No unit failed while two groups were at risk, so there is no comparison.")
            )
        statistic = ((excess @ axes[:, telling]) ** 2 / sizes[telling]).sum()
        return ChiSquare(float(statistic), int(telling.sum()))
