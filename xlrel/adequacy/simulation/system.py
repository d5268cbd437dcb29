"""The released way to describe what is simulated: a network, and the rest beside it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.load import HourlyLoad
from xlrel.adequacy.maintenance import PlannedOutage
from xlrel.adequacy.power_system import ROSTERED, Area, PowerSystem, refuse_other_inputs
from xlrel.adequacy.resources import StorageUnit
from xlrel.errors import InputError, NoAnswerError
from xlrel.language import phrase


@dataclass(frozen=True, eq=False)
class SystemParts:
    """Adds `stores`, a `maintenance` plan for each area and `weather_years` to a `PowerSystem`.

    Outages come back every year, unless they are `once`.
    """

    network: PowerSystem
    stores: Sequence[StorageUnit] = ()
    maintenance: Sequence[Sequence[PlannedOutage]] = ()
    weather_years: int = 1

    def __post_init__(self) -> None:
        simulated_system(self)

    @classmethod
    def of(
        cls, fleet: Fleet, load: HourlyLoad, stores: Sequence[StorageUnit] = ()
    ) -> "SystemParts":
        """One area."""
        return cls(PowerSystem((Area("System", fleet, load),)), stores)

    @property
    def period(self) -> float:
        """The hours in one sample year, on average."""
        return self._whole().period

    def _whole(self) -> PowerSystem:
        network, count = self.network, len(self.network.areas)
        if len(self.maintenance) not in (0, count):
            raise InputError(
                phrase("Maintenance needs a plan for each of the {count} areas.", count=count)
            )
        plans = zip(network.areas, self.maintenance or [()] * count, strict=True)
        return replace(
            network,
            areas=tuple(replace(a, maintenance=(*a.maintenance, *plan)) for a, plan in plans),
            stores=(*network.stores, *self.stores),
            weather_years=network.weather_years if self.weather_years == 1 else self.weather_years,
        )


System, Store = SystemParts, StorageUnit


def simulated_system(given: PowerSystem | SystemParts) -> PowerSystem:
    """The model, if a simulation can honour all of it."""
    system = given if isinstance(given, PowerSystem) else given._whole()
    parts = ("circuits", "stores", "responses", "derated_time", *ROSTERED)
    loads = ("weather_years", "load_sd", "load_factors", "costs")
    refuse_other_inputs(system, phrase("the simulation"), *parts, *loads)
    if not all(load.has_hours for load in system.loads):
        raise NoAnswerError(
            phrase(
                "A simulation needs to know how long each load lasts, and rows a day or more "
                "apart may be peaks or means. Add a column Hours, with 24 for a day's mean. For "
                "daily peaks, ask REL_ADEQUACY for LOLE days."
            )
        )
    return system
