"""The diagrams of the modules of a structure, evaluated as one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlrel.probability.arrays import Floats, floats
from xlrel.systems.solver.diagram import FAILS, WORKS, DecisionDiagram

# For each element. Up to this many, one case is quicker in plain Python.
_FEW_NODES = 15


@dataclass(frozen=True, eq=False)
class ModularDiagram:
    """The last part is the system's. A variable is an element, or `~number` of an earlier part.

    No variable is in two parts, and every part but the last works while all its variables do.
    Arrays by variable have the parts at their end, where a negative index finds them.
    """

    parts: Sequence[DecisionDiagram]

    @cached_property
    def size(self) -> int:
        return 2 * sum(len(part.level) for part in self.parts)

    def _upward(self, works: Floats, fails: Floats) -> tuple[Floats, list[Floats]]:
        """The chances of each variable, and the values of the nodes of each part."""
        chance = np.zeros((len(works) + len(self.parts), 2, works.shape[1]), works.dtype)
        chance[: len(works), WORKS], chance[: len(works), FAILS] = works, fails
        values = []
        for number, part in enumerate(self.parts):
            values.append(part.values(chance))
            chance[~number] = values[-1][part.root]
        return chance, values

    def variable_chances(self, works: Floats, fails: Floats) -> Floats:
        return self._upward(works, fails)[0]

    def chances(self, works: Floats, fails: Floats) -> Sequence[Floats]:
        nodes = sum(len(part.level) for part in self.parts)
        if works.shape[1] != 1 or works.dtype != float or nodes > _FEW_NODES * len(works):
            return list(self.variable_chances(works, fails)[len(works)].copy())
        chance = [*np.hstack([works, fails]).tolist(), *[()] * len(self.parts)]
        for number, part in enumerate(self.parts):
            chance[~number] = part.root_value(chance)
        return list(floats(chance[len(works)])[:, None])

    def given(self, works: Floats, fails: Floats) -> Sequence[Floats]:
        chance, values = self._upward(works, fails)
        risk = np.tile(chance[len(works), FAILS], (len(chance), 2, 1))
        risk[len(works)] = [[0], [1]]
        for number, part in reversed(list(enumerate(self.parts))):
            risk[list(part.order)] = (part.given(chance, values.pop()) * risk[~number]).sum(2)
        return risk[: len(works), WORKS], risk[: len(works), FAILS]

    def birnbaum(self, works: Floats, fails: Floats) -> Sequence[Floats]:
        chance, values = self._upward(works, fails)
        slope, terms = np.zeros((2, len(chance), works.shape[1]), works.dtype)
        slope[len(works)] = 1
        for number, part in reversed(list(enumerate(self.parts))):
            own, own_terms = part.slopes(chance, values.pop()).swapaxes(0, 1)
            slope[list(part.order)] = own * slope[~number]
            terms[list(part.order)] = own_terms * abs(slope[~number]) + abs(own) * terms[~number]
        return slope[: len(works)], terms[: len(works)]
