"""The drawing of areas and their ties."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from xlrel.adequacy.power_system import Circuit, PowerSystem
from xlrel.language import phrase
from xlrel.sheets.blocks import Drawing
from xlrel.sheets.digits import figure_text
from xlrel.sheets.drawings.networks import Link, Node, network
from xlrel.sheets.drawings.shapes import Picture
from xlrel.sheets.terms import Term, answer
from xlrel.subjects.adequacy.tables.ties import TIES, circuits_of
from xlrel.tables.grid import Grid
from xlrel.tables.reader import read_table

AREAS_AND_TIES = phrase("Areas and ties")


def ties_drawing(ties: Term) -> Drawing:
    """From the ties alone, so that a template need not watch its loads for changes."""

    def draw() -> Sequence[Picture]:
        table = read_table(Grid.of(ties.value), TIES)
        names = list(dict.fromkeys([*table.names("From"), *table.names("To")]))
        links = _links(names, circuits_of(table, names, TIES.label), {})
        return network(AREAS_AND_TIES, list(map(Node, names)), links)

    about = phrase("The capacity between the areas. A study draws their risks and flows too.")
    return Drawing(AREAS_AND_TIES, draw, about)


def flows_drawing(system: PowerSystem, areas: Term, flows: Term) -> Drawing:
    """`areas` has the LOLE of each in its second column, and `flows` the mean in its third."""
    risks, ways = ((answer(table, past_limits=True) or ())[1:] for table in (areas, flows))
    lole: dict[str, float] = {row[0]: row[1] for row in risks}
    means = {(row[0], row[1]): row[2] for row in ways}

    def node(name: str) -> Node:
        if name not in lole:
            return Node(name)
        risk = phrase("LOLE {lole} h", lole=figure_text(lole[name]))
        return Node(name, [risk], lole[name] / (max(lole.values()) or 1))

    def draw() -> Sequence[Picture]:
        links = _links(system.names, system.circuits, means)
        return network(AREAS_AND_TIES, list(map(node, system.names)), links)

    about = phrase(
        "The redder an area, the higher its risk. An arrow points the way of the larger mean flow, "
        "and is the thicker the larger that is."
    )
    return Drawing(AREAS_AND_TIES, draw, about)


def _links(
    names: Sequence[str], circuits: Sequence[Circuit], means: Mapping[tuple[str, str], float]
) -> list[Link]:
    """One for each pair of areas, however many circuits join them."""
    limits: dict[tuple[int, int], float] = defaultdict(float)
    for circuit in circuits:
        limits[circuit.start, circuit.end] += circuit.capacity
        limits[circuit.end, circuit.start] += circuit.reverse_capacity

    def mean(way: tuple[int, int]) -> float:
        return means.get((names[way[0]], names[way[1]]), 0)

    def link(way: tuple[int, int]) -> Link:
        way, back = sorted((way, way[::-1]), key=mean, reverse=True)
        one_way = limits[way] != limits[back]
        lines = [phrase("Limit {power} MW", power=figure_text(limits[way]))]
        lines += [phrase("Limit back {power} MW", power=figure_text(limits[back]))] * one_way
        if means:
            lines.append(phrase("Flow {power} MW", power=figure_text(mean(way))))
            lines.append(phrase("Back {power} MW", power=figure_text(mean(back))))
        weight = mean(way) / (max(means.values(), default=0) or 1)
        return Link(*way, lines, arrow=bool(means) or one_way, weight=weight)

    return [link(way) for way in limits if way[0] < way[1]]
