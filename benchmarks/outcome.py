"""What was measured for a case, and the verdict on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.case import Case


@dataclass(frozen=True)
class Figures:
    """Times are in seconds. A peer's `best` is scaled to as much work as ours does."""

    name: str
    answers: Sequence[float]
    prepare: float
    first: float
    best: float
    megabytes: float


@dataclass(frozen=True)
class Outcome:
    case: Case
    ours: Figures
    peers: Sequence[Figures]

    @property
    def fastest(self) -> Figures | None:
        return min(self.peers, key=lambda peer: peer.best, default=None)

    @property
    def ratio(self) -> float:
        return self.fastest.best / self.ours.best if self.fastest else math.nan

    @property
    def wrong(self) -> list[str]:
        case, ours = self.case, self.ours.answers
        found = [
            f"WRONG: {peer.name} gives {peer.answers}, xlrel {ours}"
            for peer in self.peers
            if not _agree(ours, peer.answers, case.peer_tolerance)
        ]
        if not _agree(ours, case.expected, case.tolerance):
            found.append(f"WRONG: {ours} for {list(case.expected)}")
        return found

    @property
    def verdict(self) -> str:
        """Whatever its target allows, a case that is slower than its peer is not met.

        A peer that gives no answers is only a yardstick.
        """
        case, ours, peer, faults = self.case, self.ours, self.fastest, self.wrong
        behind = peer and peer.best < case.target * ours.best
        if case.target and not peer:
            faults.append("no peer ran")
        if behind or ours.best > (case.most_seconds or math.inf):
            faults.append("too slow")
        elif peer and peer.answers and self.ratio < 1:
            faults.append("slower than its peer")
        if ours.megabytes > (case.most_megabytes or math.inf):
            faults.append(f"over {case.most_megabytes:g} MB")
        return "; ".join(faults) or "met" * any(
            (case.target, case.most_seconds, case.most_megabytes)
        )


def _agree(ours: Sequence[float], theirs: Sequence[float], tolerance: float) -> bool:
    pairs = zip(ours, theirs, strict=True) if theirs else ()
    return all(math.isclose(a, b, rel_tol=tolerance) for a, b in pairs)
