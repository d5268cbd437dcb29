"""Dividing a deficit among the areas, and counting it."""

from xlrel.adequacy.simulation.network import (
    ENERGY,
    FIRST,
    FLOW,
    FULL,
    HOURS,
    LAST,
    OWN_LOAD_FIRST,
    PER_PLACE,
    PER_WAY,
    UNDIVIDED,
    UNREACHED,
    USED,
    DispatchNetwork,
    lacking,
    push,
    reset,
    serve,
)
from xlrel.probability.arrays import Floats

_WAITING, _OPEN, _SETTLED = range(3)


def cut_in_turn(network: DispatchNetwork, unserved: float) -> None:
    """Each short area's deficit if it is served first, or last, of all the short areas."""
    areas, state, short = network.areas, network.state[0], 0
    for number in range(len(areas)):
        short += areas[number]["balance"] < 0
    for number in range(len(areas)):
        area = areas[number]
        area["cut"] = unserved if area["balance"] < 0 else 0.0
        if short > 1 and area["balance"] < 0:
            reset(network)
            area["need"] = 0.0
            if state["rule"] == FIRST:
                for other in range(len(areas)):
                    areas[other]["need"] = 0.0
            else:
                push(areas, network.ways, state)
            area["need"] = -area["balance"]
            push(areas, network.ways, state)
            area["cut"] = area["need"]


def cut_in_proportion(network: DispatchNetwork) -> None:
    """Of the loads with the highest priority, cut the least equal share that the ties allow.

    Each share that is too small shows a set of areas that is short, and the share that would just
    relieve it is tried next. The last such set is settled, and the other areas start again.
    """
    areas, state = network.areas, network.state[0]
    for number in range(len(areas)):
        area = areas[number]
        area["load"] = max(area["load"], -area["balance"])
        own = state["rule"] == OWN_LOAD_FIRST
        area["cut"] = max(-area["balance"], 0.0) if own else area["load"]
        area["stage"] = _WAITING if area["cut"] else _SETTLED
    while True:
        priority = -1
        for number in range(len(areas)):
            if areas[number]["stage"] != _SETTLED:
                priority = max(priority, areas[number]["priority"])
        if priority < 0:
            return
        for number in range(len(areas)):
            area = areas[number]
            area["stuck"] = area["stage"] != _SETTLED and area["priority"] == priority
            if area["stuck"]:
                area["stage"] = _OPEN
        share = _least_share(network)
        for number in range(len(areas)):
            area = areas[number]
            if area["stuck"]:
                area["stage"], area["cut"] = _SETTLED, min(area["cut"], share * area["load"])


def _least_share(network: DispatchNetwork) -> float:
    """That of the open areas, whose `cut` is the most. Marks as `stuck` those that need it all."""
    areas, state, share = network.areas, network.state[0], 0.0
    while True:
        reset(network)
        for number in range(len(areas)):
            area = areas[number]
            cut = min(area["cut"], share * area["load"]) if area["stage"] == _OPEN else area["cut"]
            balance = area["balance"] + cut
            area["spare"], area["need"] = max(balance, 0.0), max(-balance, 0.0)
        push(areas, network.ways, state)
        short, slope = lacking(areas), 0.0
        for number in range(len(areas)):
            area = areas[number]
            if area["stage"] == _OPEN and area["level"] == UNREACHED:
                slope += area["load"] if share * area["load"] < area["cut"] else 0.0
        if short <= state["slack"] or not slope:
            return share
        for number in range(len(areas)):
            area = areas[number]
            area["stuck"] = area["stage"] == _OPEN and area["level"] == UNREACHED
        share += short / slope


def divide(network: DispatchNetwork, unserved: float) -> None:
    """Set what each place lacks. It overwrites the flows."""
    areas, state = network.areas, network.state[0]
    network.places[0]["unserved"] = unserved if unserved > state["slack"] else 0.0
    short = unserved > state["slack"] and state["rule"] != UNDIVIDED
    if short and (state["rule"] == LAST or state["rule"] == FIRST):
        cut_in_turn(network, unserved)
    elif short:
        cut_in_proportion(network)
    for number in range(len(areas)):
        cut = areas[number]["cut"]
        network.places[1 + number]["unserved"] = cut if short and cut > state["slack"] else 0.0


def count_flows(network: DispatchNetwork, weight: float, counts: Floats) -> None:
    areas, slack = len(network.areas), network.state[0]["slack"]
    for number in range(len(network.ways) * network.state[0]["counts_flows"]):
        way = network.ways[number]
        flow = way["limit"] - network.lost[areas + number] - way["room"]
        if flow > slack:
            column = PER_PLACE * (areas + 1) + PER_WAY * number
            counts[column + FLOW] += weight * flow
            counts[column + USED] += weight
            counts[column + FULL] += weight * (way["room"] <= slack)
    network.state[0]["effort"] += 2 + len(network.lost)


def count_shortfalls(network: DispatchNetwork, weight: float, counts: Floats) -> None:
    for place in range(len(network.places)):
        unserved = network.places[place]["unserved"]
        if unserved:
            counts[PER_PLACE * place + HOURS] += weight
            counts[PER_PLACE * place + ENERGY] += weight * unserved


def settle_states(
    network: DispatchNetwork,
    margins: Floats,
    loads: Floats,
    lost: Floats,
    weights: Floats,
    counts: Floats,
    most: float,
) -> int:
    """Dispatch states that are independent of each other. Returns how many `most` effort allows."""
    for trial in range(len(weights)):
        short = False
        for number in range(len(network.areas)):
            area = network.areas[number]
            area["balance"] = margins[trial, number] - lost[trial, number]
            area["load"] = max(loads[trial, number], 0.0)
            short |= area["balance"] < 0
        if short:
            for channel in range(len(network.lost)):
                network.lost[channel] = lost[trial, channel]
            unserved = serve(network)
            count_flows(network, weights[trial], counts[trial])
            divide(network, unserved)
            count_shortfalls(network, weights[trial], counts[trial])
        if network.state[0]["effort"] > most:
            return trial
    return len(weights)
