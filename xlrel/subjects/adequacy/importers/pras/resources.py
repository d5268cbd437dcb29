"""Storages, generator-storages and demand response as rows of their tables."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from xlrel.probability.arrays import Floats
from xlrel.subjects.adequacy.importers.pras.figures import Conversion, tidy
from xlrel.subjects.adequacy.importers.pras.system_file import Resource

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Hybrid:
    """A generator-storage: output that goes straight to the grid, a store, or both."""

    direct: Floats | None
    store: Row | None = None
    inflow: Floats | None = None


def store_row(store: Resource, work: Conversion) -> Row:
    return _stored(store, store["dischargecapacity"], store["chargecapacity"], work)


def hybrid_of(plant: Resource, work: Conversion) -> Hybrid:
    """In PRAS, inflow can pass the reservoir by, and enters it only within the charge capacity."""
    inflow, outlet = plant["inflow"], plant["gridinjectioncapacity"]
    charging, power = plant["chargecapacity"], np.minimum(plant["dischargecapacity"], outlet)
    filled = charging.any() or plant["initialsoc"].any()
    if not (filled and power.any() and plant["energycapacity"].any()):
        work.note(
            "These generator-storages can store nothing (see their capacities for charge, "
            "discharge and energy), so each is a unit rated at its inflow",
            plant,
        )
        return Hybrid(np.minimum(inflow, outlet))
    from_grid = np.minimum(plant["gridwithdrawalcapacity"], charging)
    direct = np.minimum(inflow, outlet - power)
    if direct.any():
        work.note(
            "Lost in part: these generator-storages can deliver more than they discharge. Each is "
            "a unit beside a store, which fail apart, and the store can charge from the grid",
            plant,
        )
        from_grid = charging
    inflow = inflow - direct
    lossy = (plant["chargeefficiency"] * plant["dischargeefficiency"] < 1).any()
    for applies, what in (
        (lossy and inflow.any(), "inflow is stored without the losses of charge and discharge"),
        ((inflow > charging).any(), "inflow is stored even beyond the charge capacity"),
        (inflow.any() and plant["failureprobability"].any(), "inflow is stored during an outage"),
    ):
        if applies:
            work.note(f"Lost: {what}", plant)
    return Hybrid(direct if direct.any() else None, _stored(plant, power, from_grid, work), inflow)


def _stored(store: Resource, power: Floats, charge_power: Floats, work: Conversion) -> Row:
    """PRAS measures energy in the reservoir, and Storage as it would be delivered."""
    energy = store["energycapacity"] * store["dischargeefficiency"]
    round_trip = store["chargeefficiency"] * store["dischargeefficiency"]
    loss = 1 - store["carryoverefficiency"] ** (1 / work.hours)
    size = work.steady(energy, "the energy of a store", store)
    return {
        "Power (MW)": work.steady(power, "the power of a store", store),
        "Energy (MWh)": size,
        "Efficiency": work.steady(round_trip, "the efficiency of a store", store),
        "Initial energy (MWh)": min(float(tidy(store["initialsoc"][0] * energy[0])), size),
        "Charge power (MW)": work.steady(charge_power, "the power of a store", store),
        "Hourly loss": work.steady(loss, "the efficiency of a store", store),
    } | _outages(store, work)


def response_row(response: Resource, work: Conversion) -> Row:
    def steady(values: Floats) -> float:
        return work.steady(values, "a figure of demand response", response)

    window, paying = response["allowablepaybackperiod"], response["paybackefficiency"]
    payback = response["borrowefficiency"] * paying
    for applies, what in (
        (response["borrowedenergyinterest"].any(), "Lost: the interest on borrowed energy"),
        (response["initialborrowedload"].any(), "Lost: the load that is owed at the start"),
        ((payback < 1).any(), "Lost in part: the efficiencies of borrowing become one Payback"),
    ):
        if applies:
            work.note(what, response)
    allowed = window > 0
    return {
        "Power (MW)": steady(response["borrowcapacity"] * allowed),
        "Payback": steady(payback),
        "Payback power (MW)": steady(response["paybackcapacity"]),
        "Payback energy (MWh)": steady(response["energycapacity"] * paying),
        "Payback hours": steady(window[allowed] * work.hours) if allowed.any() else None,
    } | _outages(response, work)


def _outages(resource: Resource, work: Conversion) -> Row:
    return dict(zip(("FOR", "MTTR (h)"), work.steady_outages(resource), strict=True))
