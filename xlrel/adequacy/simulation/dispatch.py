"""Using stores and demand response in one step, and refilling them."""

from xlrel.adequacy.simulation.network import (
    CURTAILED,
    DISCHARGED,
    NEVER,
    DispatchNetwork,
    Records,
    give,
    take,
)
from xlrel.probability.arrays import Floats

#: The columns of the inflows: the MWh in a slot, and those of its year before it.
NOW, BEFORE = range(2)

_DAYS_IN_YEAR = 365.25


def start_year(network: DispatchNetwork, first_slot: int) -> None:
    for number in range(len(network.stores)):
        store = network.stores[number]
        store["charge"] = store["base"] = store["initial"]
        store["since"] = first_slot
    for number in range(len(network.responses)):
        response = network.responses[number]
        response["last"] = response["day"] = response["year"] = NEVER
        response["owed"] = response["used"] = 0.0


def at_rest(network: DispatchNetwork) -> bool:
    """Whether nothing wants any surplus, so that only a deficit calls for a dispatch."""
    rest = True
    for number in range(len(network.stores)):
        store = network.stores[number]
        rest &= (store["charge"] >= store["energy"] or not store["charging"]) and store["keep"] == 1
    for number in range(len(network.responses)):
        rest &= not network.responses[number]["owed"]
    return bool(rest)


def open_stores(stores: Records, inflows: Floats, slot: int) -> None:
    """Take in the inflow, even beyond what fits, and put the longest-lasting store first."""
    for number in range(len(stores)):
        store = stores[number]
        column, arriving = store["inflow"], 0.0
        if column >= 0:
            earlier = inflows[slot, column, BEFORE] - inflows[store["since"], column, BEFORE]
            store["charge"] = min(store["base"] + earlier, store["energy"])
            arriving = inflows[slot, column, NOW]
        store["opening"] = store["charge"] = store["charge"] * store["keep"] + arriving
        store["given"] = 0.0
    for place in range(1, len(stores)):
        number = stores[place]["turn"]
        hours = stores[number]["charge"] / stores[number]["power"]
        while place:
            ahead = stores[place - 1]["turn"]
            its_hours = stores[ahead]["charge"] / stores[ahead]["power"]
            if its_hours > hours or (its_hours == hours and ahead < number):
                break
            stores[place]["turn"] = ahead
            place -= 1
        stores[place]["turn"] = number


def close_stores(stores: Records, slot: int) -> None:
    """Spill what does not fit.

    A reservoir that only filled keeps its `base`, so that skipping a slot changes no digit.
    """
    for number in range(len(stores)):
        store = stores[number]
        moved = store["charge"] != store["opening"] or store["keep"] < 1
        store["charge"] = min(store["charge"], store["energy"])
        if moved or store["charging"]:
            store["base"], store["since"] = store["charge"], slot + 1


def discharge(network: DispatchNetwork) -> float:
    """Give what would be spilled, and then what is stored. Returns the power."""
    stores, state = network.stores, network.state[0]
    first_channel, step, total = len(network.areas) + len(network.ways), state["step"], 0.0
    for place in range(2 * len(stores)):
        spilling = place < len(stores)
        number = stores[place if spilling else place - len(stores)]["turn"]
        store = stores[number]
        free = store["charge"] - (store["energy"] if spilling else 0.0)
        if free > 0 and not network.lost[first_channel + number]:
            offer = min(store["power"] - store["given"], free / step)
            given = give(network.areas, network.ways, state, store["home"], offer)
            store["charge"] = max(store["charge"] - given * step, 0.0)
            store["given"] += given
            total += given
    return total


def curtail(network: DispatchNetwork, slot: int, day: int, year: int) -> float:
    """Go on with the calls that are running, and then start others. Returns the power."""
    responses, state = network.responses, network.state[0]
    first_channel, step, total = len(network.lost) - len(responses), state["step"], 0.0
    for place in range(2 * len(responses)):
        number, running = place % len(responses), place < len(responses)
        response = responses[number]
        if (response["last"] >= slot - 1) != running or network.lost[first_channel + number]:
            continue
        if response["year"] != year:
            response["year"], response["used"] = year, 0.0
        if not running:
            if response["day"] != day:
                response["day"], response["calls"] = day, 0
            if response["calls"] + 1 > response["calls_a_day"]:
                continue
            response["run"] = 0.0
        left = min(
            response["hours_a_call"] - response["run"], response["hours_a_year"] - response["used"]
        )
        area = network.areas[response["home"]]
        offer = min(response["power"] * min(left / step, 1.0), area["load"])
        if response["payback"]:
            room = response["payback_energy"] - response["owed"]
            offer = min(offer, room / (response["payback"] * step))
        if left < 1e-9 or offer <= state["slack"]:
            continue
        given = give(network.areas, network.ways, state, response["home"], offer)
        area["load"] -= given
        total += given
        if given > state["slack"]:
            if not response["owed"]:
                response["due"] = slot + response["payback_hours"] / step - 1e-9
            response["owed"] += given * step * response["payback"]
            response["calls"] += not running
            response["last"] = slot
            response["run"] += step
            response["used"] += step
    return total


def refill(network: DispatchNetwork) -> None:
    """With the surplus and what would be spilled, pay back load and then charge stores."""
    areas, ways, state = network.areas, network.ways, network.state[0]
    stores, responses = network.stores, network.responses
    first_channel, step = len(areas) + len(ways), state["step"]
    for number in range(len(stores)):
        store = stores[number]
        spilled = store["charge"] - store["energy"]
        if spilled > 0 and not network.lost[first_channel + number]:
            areas[store["home"]]["spare"] += min(store["power"] - store["given"], spilled / step)
    for number in range(len(responses)):
        response = responses[number]
        if response["owed"] and not network.lost[first_channel + len(stores) + number]:
            wish = min(response["payback_power"], response["owed"] / step)
            left = response["owed"] - take(areas, ways, state, response["home"], wish) * step
            response["owed"] = left if left > state["slack"] * step else 0.0
    for place in range(len(stores) - 1, -1, -1):
        number = stores[place]["turn"]
        store = stores[number]
        empty, gain = store["energy"] - store["charge"], store["efficiency"] * step
        if empty > 0 and store["charging"] and not network.lost[first_channel + number]:
            taken = take(areas, ways, state, store["home"], min(store["charging"], empty / gain))
            filled = taken * gain >= empty * (1 - 1e-12)
            store["charge"] = store["energy"] if filled else store["charge"] + taken * gain


def use_resources(
    network: DispatchNetwork,
    inflows: Floats,
    unserved: float,
    slot: int,
    day: int,
    first_day: int,
    counts: Floats,
) -> float:
    """Cover what surplus has left `unserved`, and refill. Returns what is unserved still."""
    state = network.state[0]
    open_stores(network.stores, inflows, slot)
    if unserved > state["slack"]:
        given = discharge(network)
        counts[len(counts) + DISCHARGED] += given * state["step"]
        unserved -= given
    if unserved > state["slack"]:
        given = curtail(network, slot, day, int((day - first_day) / _DAYS_IN_YEAR))
        counts[len(counts) + CURTAILED] += given * state["step"]
        unserved -= given
    refill(network)
    close_stores(network.stores, slot)
    return unserved


def lapse(network: DispatchNetwork, slot: int, is_last: bool) -> None:
    """Load that is not paid back in time is unserved."""
    for number in range(len(network.responses)):
        response = network.responses[number]
        if response["owed"] and (slot >= response["due"] or (is_last and response["due"] < 1e300)):
            power, response["owed"] = response["owed"] / network.state[0]["step"], 0.0
            network.places[0]["unserved"] += power
            network.places[1 + response["home"]]["unserved"] += power
