"""Lines and their interfaces as rows of Ties."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from xlrel.errors import InputError
from xlrel.probability.arrays import Floats
from xlrel.subjects.adequacy.importers.pras.figures import Conversion
from xlrel.subjects.adequacy.importers.pras.system_file import PrasSystem, Resource
from xlrel.tables.text import quoted

_HEADER = ("Name", "From", "To", "Capacity (MW)", "Reverse capacity (MW)", "FOR", "MTTR (h)")


def tie_rows(
    system: PrasSystem, areas: Sequence[str], work: Conversion, new_area: Callable[[str], str]
) -> Iterator[dict[str, Any]]:
    """`new_area` adds an area with no load, and gives the name that it got."""
    for interface, lines in _with_their_lines(system):
        ends = [areas[end] for end in interface.regions]
        for row in _rows(interface, lines, ends, work, new_area):
            yield dict(zip(_HEADER, row, strict=True))


def _with_their_lines(system: PrasSystem) -> Iterator[tuple[Resource, list[Resource]]]:
    lines = defaultdict(list)
    for line in system.groups["lines"]:
        lines[frozenset(line.regions)].append(line)
    interfaces: dict[frozenset[int], Resource] = {}
    for interface in system.groups["interfaces"]:
        if interfaces.setdefault(frozenset(interface.regions), interface) is not interface:
            raise InputError(f"interfaces: {quoted(interface.name)} is there both ways round.")
    for ends, own in lines.items():
        if ends not in interfaces:
            raise InputError(f"lines, {quoted(own[0].name)}: no interface joins its two regions.")
        yield interfaces[ends], own


def _rows(
    interface: Resource,
    lines: Sequence[Resource],
    ends: Sequence[str],
    work: Conversion,
    new_area: Callable[[str], str],
) -> Iterator[list[Any]]:
    """Together, the lines in service carry no more than their interface does."""

    def both_ways(each: Resource) -> Floats:
        ways = np.array([each["forwardcapacity"], each["backwardcapacity"]])
        return ways if each.regions == interface.regions else ways[::-1]

    def steady(ways: Floats, each: Resource) -> list[float]:
        return [work.steady(way, "the capacity of a tie", each) for way in ways]

    start, end = ends
    total = np.sum([both_ways(line) for line in lines], axis=0)
    limit = np.minimum(both_ways(interface), total)
    if len(lines) > 1 and (limit < total).any():
        if not any(line["failureprobability"].any() for line in lines):
            work.note("Lines that never fail are one tie, at their interface's limit", interface)
            yield [interface.name, start, end, *steady(limit, interface), 0, None]
            return
        work.note(
            "An added area with no load stands between the limit of an interface and its lines, "
            "which can fail",
            interface,
        )
        junction = new_area(f"{start}-{end} junction")
        yield [interface.name, start, junction, *steady(limit, interface), 0, None]
        start = junction
    for line in lines:
        ways = both_ways(line) if len(lines) > 1 else limit
        yield [line.name, start, end, *steady(ways, line), *work.steady_outages(line)]
