"""The parts of a drawing, set out on pages, with the page numbers by which they refer to others."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from xlrel.language import phrase, some
from xlrel.sheets.drawings.shapes import LINE, Box, Picture, Shape, Text, extent, label, moved

#: What a landscape page of A4 or Letter has room for under a title.
WIDTH, HEIGHT = 940, 470
#: A part is shrunk to fit a page, but no further than this: type of 9 points then has 7.
LEAST_SCALE = 0.78
MOST_PAGES = 500
#: The room that a box keeps for the pages that it refers to.
REFERENCE = Text("page 400", 8, colour=LINE)

_GAP, _MARGIN, _HEADING, _LARGEST_SCALE = 22, 6, 22, 1.3


def fits(width: float, height: float) -> bool:
    return _scale(width, height) >= LEAST_SCALE


def _scale(width: float, height: float) -> float:
    return min(1, WIDTH / max(width, 1), HEIGHT / max(height, 1))


@dataclass(frozen=True)
class Part:
    """Shapes that stay together on one page. Boxes elsewhere refer to it by any of its `keys`."""

    shapes: Sequence[Shape]
    keys: Sequence[Hashable] = ()
    scale: float = 1

    @cached_property
    def extent(self) -> tuple[float, float, float, float]:
        return extent(self.shapes)

    @property
    def size(self) -> tuple[float, float]:
        left, top, right, bottom = self.extent
        return right - left, bottom - top


class _Home(NamedTuple):
    page: int
    part: int


@dataclass
class _Shelf:
    """A row of parts on a page, filled as far as `right`."""

    page: int
    top: float
    bottom: float
    right: float = 0


def _shelf_for(shelves: list[_Shelf], width: float, height: float) -> _Shelf:
    """The first that has room. The last of a page may grow, and else one is begun."""
    lowest = {shelf.page: shelf for shelf in shelves}
    for shelf in shelves:
        floor = HEIGHT + 1 if shelf is lowest[shelf.page] else shelf.bottom
        if shelf.right + width <= WIDTH and shelf.top + height <= floor:
            return shelf
    free = ((page, shelf.bottom + _GAP) for page, shelf in lowest.items())
    page, top = next((each for each in free if each[1] + height <= HEIGHT), (len(lowest), 0))
    shelves.append(shelf := _Shelf(page, top, top))
    return shelf


def paged(title: str, parts: Iterable[Part]) -> list[Picture]:
    """Each part goes on the first page with room. None is asked for once the last page is full."""
    pages: dict[int, list[tuple[_Home, Shape]]] = {}
    homes: dict[Hashable, list[_Home]] = {}
    shelves: list[_Shelf] = []
    whole = True
    for number, part in enumerate(parts):
        scale = min(part.scale, _scale(*part.size))
        width, height = (scale * length for length in part.size)
        shelf = _shelf_for(shelves, width, height)
        if not (whole := shelf.page < MOST_PAGES):
            break
        left, top, _, _ = part.extent
        placed = moved(part.shapes, shelf.right - scale * left, shelf.top - scale * top, scale)
        home = _Home(shelf.page + 1, number)
        pages.setdefault(shelf.page, []).extend((home, shape) for shape in placed)
        shelf.right += width + _GAP
        shelf.bottom = max(shelf.bottom, shelf.top + height)
        for key in part.keys:
            homes.setdefault(key, []).append(home)
    return [
        _picture(
            _title(title, page, len(pages), whole),
            [_referring(shape, homes, home) for home, shape in shapes],
            len(pages) == 1 and whole,
        )
        for page, shapes in enumerate(pages.values(), 1)
    ]


def _picture(title: str, shapes: Sequence[Shape], alone: bool) -> Picture:
    """A small drawing is enlarged, and each page of a large one is headed."""
    _, _, right, bottom = extent(shapes)
    if alone:
        shapes = moved(shapes, 0, 0, min(_LARGEST_SCALE, WIDTH / right, HEIGHT / bottom))
    else:
        heading = label(0, 0, WIDTH, _HEADING - 4, Text(title, 10, True, LINE))
        shapes = [replace(heading, align="l"), *moved(shapes, 0, _HEADING)]
    width, height = (round(end) + 2 * _MARGIN for end in extent(shapes)[2:])
    return Picture(title, width, height, moved(shapes, _MARGIN, _MARGIN))


def _title(title: str, page: int, count: int, whole: bool) -> str:
    if not whole:
        return phrase(
            "{title}, page {page}. It is too large to draw whole, and ends at page {last}.",
            title=title,
            page=page,
            last=count,
        )
    if count == 1:
        return title
    return phrase("{title}, page {page} of {count}", title=title, page=page, count=count)


def _referring(shape: Shape, homes: Mapping[Hashable, list[_Home]], own: _Home) -> Shape:
    if not isinstance(shape, Box) or not shape.refers:
        return shape
    found = [home for key in shape.refers for home in homes.get(key, ())]
    pages = sorted({home.page for home in found if home != own})
    if set(pages) - {own.page}:
        words = phrase("page {numbers}", numbers=some(list(map(str, pages)), 3))
    else:
        # A transfer may lead into its own part. A dashed box always goes on in another.
        words = (
            phrase("this page") if pages or (found and not shape.dashed) else phrase("not drawn")
        )
    size = min([REFERENCE.size, *(each.size for each in shape.text)])
    return replace(shape, text=[*shape.text, REFERENCE._replace(words=words, size=size)], refers=())
