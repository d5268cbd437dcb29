"""How far a grid that no one asked for can move the risk of interconnected areas."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel.adequacy.areas.indices import Interconnection, integration_error
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.outage_table import rounded_outages
from xlrel.adequacy.power_system import PowerSystem, Rule
from xlrel.errors import LimitError, NoAnswerError
from xlrel.language import phrase
from xlrel.probability.normal import NormalMixture

#: A probability that stands alone is refused past this bound. The bracket of a smooth table is
#: wide, and the true error far smaller, so this is looser than for one area.
MATERIAL = 0.01
#: The bound triples the work. It is found unasked only where single states can decide a result:
#: with so many distinct rows of load at most, and a state off the grid that is this likely.
_FEW_ROWS, _LIKELY = 400, 3e-4


@dataclass(frozen=True, eq=False)
class Bracket:
    """More outage never lowers a deficit. So outages rounded down, and up, enclose the truth."""

    model: PowerSystem
    interconnection: Interconnection

    def error_bound(self, area: str | None = None, rule: Rule = "last") -> float:
        """The most that LOLE and EENS can be off, as a share of their values."""
        system = self.interconnection.system
        if system.resolution:
            raise NoAnswerError(
                phrase("With a resolution, the error has no bound. Try a finer one.")
            )
        integration = integration_error(self.interconnection.risk(area, rule))
        if not system.grid:
            return integration
        risks = (each.risk(area, rule) for each in (self.interconnection, *self.ends))
        value, low, high = (np.array([risk.lolp, risk.epns]) for risk in risks)
        error = np.maximum(high - value, value - low)
        return (
            float(np.divide(error, value, out=1.0 * (error > 0), where=value > 0).max())
            + integration
        )

    def check(self, area: str | None = None, rule: Rule = "last") -> None:
        """Refuse where a likely state lies so near a load that the grid decides the risk."""
        system = self.interconnection.system
        if system.resolution or not system.grid or len(system.distinct[1]) > _FEW_ROWS:
            return
        laws = (law for law, (_, step) in self._grids.items() if step)
        if all(law.probabilities[1:].max(initial=0) < _LIKELY for law in laws):
            return
        if (bound := self.error_bound(area, rule)) > MATERIAL:
            raise LimitError(
                phrase(
                    "Units: the capacities have too many decimals for an exact sum, and on a grid "
                    "the risk may be off by {bound:.1%}. Round them to 0.1 MW, or use "
                    "REL_SIMULATE.",
                    bound=bound,
                )
            )

    @cached_property
    def _grids(self) -> dict[NormalMixture, tuple[Fleet, float]]:
        """The units behind each law, and the grid that they were put on."""
        return {
            law: (supply.fleet, supply.grid)
            for period in self.interconnection.system.all_periods
            for law, supply in zip(period.laws, period.supplies, strict=True)
        }

    @cached_property
    def ends(self) -> tuple[Interconnection, Interconnection]:
        """The system with its outages rounded down, and up."""
        return self._rounded(up=False), self._rounded(up=True)

    def _rounded(self, up: bool) -> Interconnection:
        rounded = {
            law: NormalMixture.around(rounded_outages(fleet, step, up) - fleet.installed, 0)
            for law, (fleet, step) in self._grids.items()
            if step
        }

        def laws(given: tuple[NormalMixture, ...]) -> tuple[NormalMixture, ...]:
            return tuple(rounded.get(law, law) for law in given)

        system = self.interconnection.system
        periods = tuple(replace(period, laws=laws(period.laws)) for period in system.periods)
        return Interconnection(replace(system, laws=laws(system.laws), periods=periods))
