"""A network whose nodes have coordinates, to scale."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from xlrel.probability.arrays import Floats
from xlrel.sheets.drawings.lettering import box_size
from xlrel.sheets.drawings.networks import Link, Node, valve, valves
from xlrel.sheets.drawings.pages import HEIGHT, WIDTH, Part, paged
from xlrel.sheets.drawings.shapes import FAINT, PALE, Box, Lines, Picture, Point, Shape, Text, label

# A page has room for the valves and names of about so many nodes.
_NODES_ON_PAGE, _MOST_LABELS = 110, 120
# Past so many, the districts grow fuller.
_MOST_DISTRICTS = 49
_BORDER = 36
_PAGE = np.array([WIDTH, HEIGHT], float)


def network_map(
    title: str, nodes: Sequence[Node], places: Floats, links: Sequence[Link]
) -> list[Picture]:
    """`places` has x and y for each node, with y growing upwards. A node with a `fill` is marked.

    A large map is shown whole, and then in districts. Text is left out where there is no room.
    """
    low, high = places.min(axis=0) / 2, places.max(axis=0) / 2  # halved, so as not to overflow
    points = (places / 2 - low) / ((high - low).max() or 1) * [1, -1]
    count = min(math.ceil(len(nodes) / _NODES_ON_PAGE), _MOST_DISTRICTS)

    def parts() -> Iterator[Part]:
        districts = _districts(points, count)
        if count > 1:
            at = _on_page(points, points)
            frames = _frames([_on_page(each, points) for each in districts])
            yield Part([_PAPER, *_pipes(at, links, 1.25), *_marks(nodes, at, 5), *frames])
        for number, district in enumerate(districts):
            yield Part(_in_full(nodes, _on_page(points, district), links), [number])

    return paged(title, parts())


_PAPER = Box(0, 0, WIDTH, HEIGHT, line="BFBFBF")


def _districts(points: Floats, count: int) -> list[Floats]:
    """Of about as many points each, cut across the way that fits a page worst."""
    if count == 1:
        return [points]
    axis = int(np.argmax(np.ptp(points, axis=0) / _PAGE))
    ordered = points[np.argsort(points[:, axis], kind="stable")]
    cut = len(points) * (first := count // 2) // count
    return _districts(ordered[:cut], first) + _districts(ordered[cut:], count - first)


def _on_page(points: Floats, shown: Floats) -> Floats:
    low, high = shown.min(axis=0), shown.max(axis=0)
    per_pixel = max(((high - low) / (_PAGE - 2 * _BORDER)).max(), 1e-12)
    return np.asarray((points - (low + high) / 2) / per_pixel + _PAGE / 2)


def _frames(districts: Sequence[Floats]) -> list[Box]:
    frames, tags = [], []
    for number, points in enumerate(districts):
        (x, y), (width, height) = points.min(axis=0).tolist(), np.ptp(points, axis=0).tolist()
        frames.append(Box(x, y, width + 1, height + 1, fill="", line=FAINT, dashed=True))
        tags.append(Box(x + width / 2 - 17, y + height / 2 - 6, 34, 12, line="", refers=[number]))
    return frames + tags


def _is_shown(at: Floats) -> list[bool]:
    return [8 < x < WIDTH - 8 and 8 < y < HEIGHT - 8 for x, y in at.tolist()]


def _pipes(at: Floats, links: Sequence[Link], width: float) -> Iterator[Lines]:
    """As far as they are on the page."""
    starts, ends = at[[link.start for link in links]], at[[link.end for link in links]]
    ways = ends - starts
    steps = np.where(abs(ways) < 1e-9, 1e-9, ways)
    edges = np.stack([-starts / steps, (_PAGE - starts) / steps])
    enters, leaves = (
        edges.min(axis=0).max(axis=1).clip(0),
        edges.max(axis=0).min(axis=1).clip(max=1),
    )
    strokes: dict[str, list[list[Point]]] = {}
    for n in np.flatnonzero(enters < leaves).tolist():
        cut = (starts[n] + np.outer([enters[n], leaves[n]], ways[n])).tolist()
        strokes.setdefault(links[n].colour, []).append([(x, y) for x, y in cut])
    return (Lines(each, colour, width) for colour, each in strokes.items())


def _marks(nodes: Sequence[Node], at: Floats, size: float) -> Iterator[Box]:
    shown = zip(nodes, at.tolist(), _is_shown(at), strict=True)
    marked = [(node, place) for node, place, is_shown in shown if is_shown and node.fill != PALE]
    fills = [node.fill for node, _ in marked]
    # A kind of node that is everywhere would hide the pipes.
    common = {fill for fill in set(fills) if fills.count(fill) > 2 * _NODES_ON_PAGE}
    for node, (x, y) in marked:
        if node.fill not in common:
            yield Box(x - size, y - size, 2 * size, 2 * size, form="ellipse", fill=node.fill)


def _in_full(nodes: Sequence[Node], at: Floats, links: Sequence[Link]) -> list[Shape]:
    places, is_shown = [(x, y) for x, y in at.tolist()], _is_shown(at)
    wanted: list[tuple[float, Point, list[Text]]] = []
    bows = []
    for link in links:
        for has_valve, (near, far) in zip(link.valves, (link[:2], link[1::-1]), strict=True):
            if has_valve and is_shown[near]:
                length = math.dist(*(course := (places[near], places[far])))
                bows.append(valve(course, min(17, length / 4), min(max(length / 8, 2.5), 5)))
        if link.lines and is_shown[link.start] and is_shown[link.end]:
            x, y = (at[[link.start, link.end]].mean(axis=0)).tolist()
            text = [Text(line, 8, n > 0, link.colour) for n, line in enumerate(link.lines)]
            wanted.append((len(text) - 1, (x, y), text))
    for node, place, shown in zip(nodes, places, is_shown, strict=True):
        if shown:
            text = [Text(node.name, 8, True), *(Text(line, 8) for line in node.lines)]
            wanted.append((0.5 + len(node.lines), place, text))
    wanted.sort(key=lambda each: -each[0])
    pipes = list(_pipes(at, links, 2.25))
    labels = _labels([each[1:] for each in wanted], pipes)
    return [_PAPER, *pipes, *valves(bows), *_marks(nodes, at, 4.5), *labels]


def _labels(wanted: Sequence[tuple[Point, list[Text]]], pipes: Sequence[Lines]) -> list[Box]:
    """Each in its turn, beside its point, where it covers no line and no other label."""
    taken = np.zeros((WIDTH + 1, HEIGHT + 1), bool)
    starts, ends = (
        np.array([s for each in pipes for s in each.strokes]).reshape(-1, 2, 2).transpose(1, 0, 2)
    )
    counts = np.hypot(*(ends - starts).T).astype(np.intp) + 2
    line = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(line)) - (np.cumsum(counts) - counts)[line]) / (counts - 1)[line]
    xs, ys = (starts[line] + share[:, None] * (ends - starts)[line]).round().astype(np.intp).T
    taken[xs, ys] = True
    placed: list[Box] = []
    for (x, y), text in wanted[:_MOST_LABELS]:
        width, height = box_size(text, (0, 110), margin=0)
        sides = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (-1, -1), (1, 1), (-1, 1))
        for across, down in sides:
            gap = 3 if across and down else 6
            left = round(x + across * (width / 2 + gap) - width / 2)
            top = round(y + down * (height / 2 + gap) - height / 2)
            area = taken[max(left, 0) : left + width, max(top, 0) : top + height]
            if area.shape == (width, height) and not area.any():
                area[:] = True
                placed.append(label(left, top, width, height, *text))
                break
    return placed
