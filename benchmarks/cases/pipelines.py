"""Repair zones and supply in water networks, beside wntr."""

import csv
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.case import Case, Job, Side

RELIABILITY = 0.999
SOURCE = "RESERVOIR-3323"
# Of all consumers of Net6, it is the least likely to be supplied.
HARDEST = "JUNCTION-3299"


def rows_of(data: Path | None, name: str) -> list[dict[str, str]]:
    assert data is not None
    with (data / "water" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def network(data: Path | None, net: str, layer: str) -> tuple[Any, list[list[Any]]]:
    """The file as read, and its table of pipes."""
    from xlrel.cells.registry import functions
    from xlrel.subjects.pipelines.importers.epanet_file import read_epanet

    assert data is not None
    functions()
    model = read_epanet((data / "water" / f"{net}.inp").read_bytes(), net)
    valves = {(row["link"], row["node"]) for row in rows_of(data, f"{net}_valves_{layer}.csv")}
    return model, [
        ["From", "To", "Reliability", "Valve at start", "Valve at end"],
        *(
            [
                *link.ends,
                RELIABILITY,
                *(RELIABILITY if (name, n) in valves else None for n in link.ends),
            ]
            for name, link in model.links.items()
        ),
    ]


def partition(labels: Iterable[int]) -> list[float]:
    """Labels in the order of their first use, so that equal partitions compare equal."""
    seen: dict[int, int] = {}
    return [seen.setdefault(label, len(seen) + 1) for label in labels]


def our_zones(net: str, layer: str, data: Path | None, copies: int = 1) -> Job:
    """The zone of each pipe and of each node, or for several copies of the network their number."""
    from xlrel import call

    model, (header, *rows) = network(data, net, layer)
    tags = ["", *(f"copy {number} " for number in range(1, copies))]
    pipes = [header, *([tag + a, tag + b, *rest] for tag in tags for a, b, *rest in rows)]

    def job() -> list[float]:
        members = call("REL_ZONES", pipes, "members")[1:]
        if copies > 1:
            return [max(row[2] for row in members)]
        of_node = {row[1]: row[2] for row in members[len(rows) :]}
        return partition(
            [*(row[2] for row in members[: len(rows)]), *map(of_node.get, model.nodes)]
        )

    return job


def wntr_zones(net: str, layer: str, answers: bool, data: Path | None) -> Job:
    import pandas as pd
    import wntr

    assert data is not None
    model = wntr.network.WaterNetworkModel(str(data / "water" / f"{net}.inp"))
    graph, valves = model.to_graph(), pd.DataFrame(rows_of(data, f"{net}_valves_{layer}.csv"))
    links = [*model.pipe_name_list, *model.pump_name_list, *model.valve_name_list]
    nodes = [*model.junction_name_list, *model.reservoir_name_list, *model.tank_name_list]

    def job() -> list[float]:
        of_nodes, of_links, _ = wntr.metrics.valve_segments(graph, valves)
        return partition([*of_links[links], *of_nodes[nodes]]) if answers else []

    return job


def our_supply(everyone: bool, data: Path | None) -> Job:
    from xlrel import call

    model, pipes = network(data, "Net6", "n2")
    drawing = [[node] for node, demand in model.demands.items() if demand > 0]
    consumers = drawing if everyone else HARDEST
    return lambda: [call("REL_SUPPLY", pipes, SOURCE, consumers, "lowest probability")]


def simulated_supply(data: Path | None, samples: int = 1_000_000) -> Job:
    """From wntr's own zones and none of our code, with a sample in each bit of an integer.

    Its standard error is 0.0004.
    """
    import numpy as np

    zone = {(r["kind"], r["id"]): r["segment"] for r in rows_of(data, "Net6_segments_n2.csv")}
    valves = [
        (zone["link", row["link"]], zone["node", row["node"]])
        for row in rows_of(data, "Net6_valves_n2.csv")
    ]

    def job() -> list[float]:
        rng = np.random.default_rng(1)
        sound = {each: np.full(samples // 8, 255, np.uint8) for each in zone.values()}
        for touched in [*((z,) for (kind, _), z in zone.items() if kind == "link"), *valves]:
            failed = rng.choice(samples, rng.binomial(samples, 1 - RELIABILITY), replace=False)
            for each in touched:
                np.bitwise_and.at(sound[each], failed // 8, ~(1 << failed % 8).astype(np.uint8))
        up = {each: int.from_bytes(bits.tobytes()) for each, bits in sound.items()}
        fed = dict.fromkeys(up, 0) | {zone["node", SOURCE]: up[zone["node", SOURCE]]}
        before: dict[str, int] = {}
        while fed != before:
            before = dict(fed)
            for a, b in (*valves, *(pair[::-1] for pair in reversed(valves))):
                fed[b] |= fed[a] & up[b]
        return [fed[zone["node", HARDEST]].bit_count() / samples]

    return job


def our_ladder(rungs: int, _: Path | None) -> Job:
    """Two mains with a valve on every pipe, joined by rungs, and a consumer at every node."""
    from xlrel import call

    pairs = [(f"{side}{i}", f"{side}{i + 1}") for side in "ab" for i in range(rungs - 1)]
    pairs += [(f"a{i}", f"b{i}") for i in range(rungs)]
    pipes = [[*pair, 0.9999, 0.9999] for pair in pairs]
    consumers = [[f"{side}{i}"] for side in "ab" for i in range(rungs)]
    return lambda: [call("REL_SUPPLY", pipes, "a0", consumers, "mean interruption")]


def wntr_side(net: str, layer: str, answers: bool = True) -> Side:
    return Side(
        "wntr", partial(wntr_zones, net, layer, answers), "bench-water", repeats=int(net == "Net3")
    )


CASES = [
    *(
        Case(
            f"{net}, {layer} valves, zones",
            Side("xlrel", partial(our_zones, net, layer), repeats=20),
            [wntr_side(net, layer)],
            target=target,
            needs_data=True,
        )
        for net, layer, target in (("Net3", "n1", 0), ("Net3", "random", 0), ("Net6", "n2", 100))
    ),
    Case(
        "Net6, n2 valves, zones ×10",
        Side("xlrel", partial(our_zones, "Net6", "n2", copies=10)),
        expected=[10_090],
        needs_data=True,
    ),
    Case(
        "Net6, supply to the hardest consumer, beside wntr's zones alone",
        Side("xlrel", partial(our_supply, False), repeats=1),
        [wntr_side("Net6", "n2", answers=False)],
        [0.8384029357],
        target=1,
        most_megabytes=1000,
        needs_data=True,
    ),
    Case(
        "Net6, supply to all consumers, the hardest checked by simulation",
        Side("xlrel", partial(our_supply, True), repeats=0),
        [Side("a million samples", simulated_supply, repeats=0)],
        [0.8384029357],
        peer_tolerance=0.0018,  # four standard errors
        most_megabytes=1000,
        needs_data=True,
    ),
    Case("Ladder network, 400 consumers", Side("xlrel", partial(our_ladder, 200), repeats=2)),
    Case("Ladder network, 400 consumers ×10", Side("xlrel", partial(our_ladder, 2000), repeats=0)),
]
