"""Turning the figures of each step into those of a table, and naming what that loses."""

import math
from dataclasses import dataclass, field

import numpy as np

from xlrel.probability.arrays import Floats
from xlrel.subjects.adequacy.importers.pras.system_file import Resource
from xlrel.tables.text import quoted

#: What is left of a state after one step, for a resource that PRAS draws anew in each.
_NO_MEMORY = 1e-6
_NAMED = 5


@dataclass(frozen=True, eq=False)
class Outages:
    """The probability of being out in each step, and the MTTR in hours if it ever is."""

    rates: Floats
    repair_time: float | None


@dataclass
class Conversion:
    """`hours` is the length of a step."""

    hours: float
    _lost: dict[str, dict[str, None]] = field(default_factory=dict)

    def note(self, what: str, resource: Resource) -> None:
        self._lost.setdefault(what, {})[quoted(resource.name)] = None

    def notes(self) -> list[str]:
        def listed(names: list[str]) -> str:
            more = len(names) - _NAMED
            return ", ".join(names[:_NAMED]) + f" and {more:,} more" * (more > 0)

        return [f"{what}: {listed(list(names))}." for what, names in self._lost.items()]

    def steady(self, values: Floats, what: str, resource: Resource) -> float:
        """One figure for all steps."""
        if not varies(values):
            return float(tidy(values[0]))
        self.note(f"Lost: {what} changes with time, and its mean stands for it", resource)
        return float(tidy(values.mean()))

    def outages(self, resource: Resource) -> Outages:
        """Seen once a step, failure and repair in continuous time then follow PRAS's own chain.

        >>> steps = {"failureprobability": np.array([0.01]), "repairprobability": np.array([0.09])}
        >>> found = Conversion(1).outages(Resource("Unit", (0,), steps))
        >>> found.rates.tolist(), round(found.repair_time, 3)
        ([0.1], 10.546)
        """
        failing, repair = resource["failureprobability"], resource["repairprobability"]
        if not failing[0] + repair[0]:
            self.note(
                "With probabilities of 0 for both failure and repair, these start in service, "
                "though PRAS starts them out",
                resource,
            )
        if not failing.any():
            return Outages(np.zeros(len(failing)), None)
        failure, repaired = float(failing.mean()), float(repair.mean())
        if varies(failing) or varies(repair):
            self.note(
                "Lost in part: the probabilities of failure or repair change with time, and one "
                "MTTR comes from their means",
                resource,
            )
        memory = 1 - failure - repaired
        if memory < _NO_MEMORY:
            self.note(
                "The probabilities of failure and repair add up to 1 or more, so each step is "
                "drawn anew. The MTTR is then far under a step, and only a simulated LOLF (set "
                "Years) compares with PRAS",
                resource,
            )
        # A state fades as exp(-t / (MTTR * availability)). What is never repaired needs no MTTR.
        fading = (
            -math.log(max(memory, _NO_MEMORY)) if memory < 0.5 else -math.log1p(-failure - repaired)
        )
        time = self.hours * (failure + repaired) / repaired / fading if repaired else None
        return Outages(tidy(_chance_of_being_out(failing, repair)), time and float(tidy(time)))

    def steady_outages(self, resource: Resource) -> tuple[float, float | None]:
        """FOR and MTTR."""
        found = self.outages(resource)
        return self.steady(found.rates, "the outage rate", resource), found.repair_time


def varies(values: Floats) -> bool:
    return bool(values.min() < values.max())


def tidy(values: Floats | float) -> Floats:
    """To 14 digits, so that a cell shows 0.02 and not the dust of a division."""
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([float(f"{each:.14g}") for each in distinct])[places].reshape(np.shape(values))


def _chance_of_being_out(failing: Floats, repair: Floats) -> Floats:
    """It starts from the long-run state of the first step, and follows later changes with a lag."""
    out = float(failing[0] / (failing[0] + repair[0])) if failing[0] else 0.0
    if not (varies(failing) or varies(repair)):
        return np.full(len(failing), out)
    chances = [out]
    for fails, repaired in zip(failing[1:].tolist(), repair[1:].tolist(), strict=True):
        chances.append(out := out * (1 - repaired) + (1 - out) * fails)
    return np.array(chances)
