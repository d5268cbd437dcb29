"""Resources with limited energy: storage units, reservoirs and demand response."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from xlrel.adequacy.load import Load, in_time_order
from xlrel.errors import InputError
from xlrel.language import phrase
from xlrel.probability.arrays import Floats, vector


@dataclass(frozen=True)
class StorageUnit:
    """A battery, a reservoir or the like, in the area numbered `area` from 0.

    It discharges at up to `power`, and can deliver `energy`. It charges at up to `charge_power`, or
    else `power`, and loses the round-trip `efficiency` then. It starts each year with
    `initial_energy`, or else full, and loses `hourly_loss` of its charge in an hour.

    `inflow` is MW that come in without loss, always or in each row of the load. They can be used at
    once, and what does not fit is spilled. While the unit is out, only inflow and loss go on.
    """

    power: float
    energy: float
    efficiency: float = 1
    initial_energy: float | None = None
    area: int = 0
    name: str = ""
    outage_rate: float = 0
    repair_time: float = np.nan
    place: str = field(default="Storage", compare=False)
    inflow: float | Floats = 0
    charge_power: float | None = None
    hourly_loss: float = 0

    def __post_init__(self) -> None:
        vector(f"{self.place}, Power", self.power, 0)
        vector(f"{self.place}, Energy", self.energy, 0)
        vector(f"{self.place}, Efficiency", self.efficiency, 0, 1)
        vector(f"{self.place}, FOR", self.outage_rate, 0, 1)
        vector(f"{self.place}, Initial energy", self.initial, 0)
        vector(f"{self.place}, Inflow", self.inflow, 0)
        vector(f"{self.place}, Charge power", self.charging, 0)
        vector(f"{self.place}, Hourly loss", self.hourly_loss, 0, 1)
        if self.initial > self.energy:
            raise InputError(
                phrase(
                    "{place}, Initial energy: {initial:g} is above the Energy of {energy:g}. "
                    "Lower it, or leave it blank to start full.",
                    place=self.place,
                    initial=self.initial,
                    energy=self.energy,
                )
            )

    @property
    def initial(self) -> float:
        return self.energy if self.initial_energy is None else self.initial_energy

    @property
    def charging(self) -> float:
        return self.power if self.charge_power is None else self.charge_power


@dataclass(frozen=True)
class DemandResponse:
    """Up to `power` of an area's load that can be curtailed, as the last resort.

    A call is an unbroken run of steps with some curtailment, and counts on the day when it starts.

    The share `payback` of the energy is owed, up to `payback_energy` at once. It is served later
    from surplus, at up to `payback_power`, or else `power`. With `payback_hours`, what is still
    owed so long after the debt began, or at the end of the year, is unserved.
    """

    power: float
    hours_a_call: float = math.inf
    calls_a_day: float = math.inf
    hours_a_year: float = math.inf
    payback: float = 0
    payback_power: float | None = None
    payback_energy: float = math.inf
    payback_hours: float = math.inf
    area: int = 0
    name: str = ""
    outage_rate: float = 0
    repair_time: float = np.nan
    place: str = field(default="Demand response", compare=False)

    def __post_init__(self) -> None:
        vector(f"{self.place}, Power", self.power, 0)
        vector(f"{self.place}, Payback", self.payback, 0)
        vector(f"{self.place}, Payback power", self.paying_back, 0)
        vector(f"{self.place}, FOR", self.outage_rate, 0, 1)
        limits = {
            "Hours a call": self.hours_a_call,
            "Calls a day": self.calls_a_day,
            "Hours a year": self.hours_a_year,
            "Payback energy": self.payback_energy,
            "Payback hours": self.payback_hours,
        }
        for column, limit in limits.items():
            if limit != math.inf:
                vector(f"{self.place}, {column}", limit, 0)

    @property
    def paying_back(self) -> float:
        return self.power if self.payback_power is None else self.payback_power


def check_resources(
    stores: Sequence[StorageUnit], responses: Sequence[DemandResponse], areas: int, load: Load
) -> None:
    """For a system of so many `areas`, with the rows of this `load`."""
    resources: list[StorageUnit | DemandResponse] = [*stores, *responses]
    for resource in resources:
        if not 0 <= resource.area < areas:
            raise InputError(
                phrase(
                    "{place}, Area: it must be from 0 to {count}.",
                    place=resource.place,
                    count=areas - 1,
                )
            )
    for store in (store for store in stores if np.ndim(store.inflow)):
        rows = len(in_time_order(load, phrase("Inflows")).hours)
        vector(f"{store.place}, Inflow", store.inflow, 0, size=rows)
