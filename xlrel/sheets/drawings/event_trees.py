"""An event tree: a row for each sequence, which branches off under the event that sets it apart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlrel.language import LANGUAGES, translated
from xlrel.sheets.drawings.lettering import box_size, width_of
from xlrel.sheets.drawings.pages import HEIGHT, WIDTH, Part, paged
from xlrel.sheets.drawings.shapes import LINE, PALE, Box, Lines, Picture, Point, Shape, Text, label

_ROW, _WIDTHS, _WIDEST_END = 28, (56, 120), 170


class Course(NamedTuple):
    """A word for each event, or none where it is not asked. `ends` stand at the end of its row."""

    branches: Sequence[str]
    ends: Sequence[str]


def event_tree(
    title: str, start: str, events: Sequence[str], ends: Sequence[str], courses: Sequence[Course]
) -> list[Picture]:
    """`start`, `events` and `ends` head the columns. Each page is a tree of its own sequences."""
    seen: dict[tuple[str, ...], int] = {}
    keys = [
        [seen.setdefault(tuple(each.branches[: n + 1]), len(seen)) for n in range(len(events))]
        for each in courses
    ]
    ordered = [courses[at] for at in sorted(range(len(courses)), key=keys.__getitem__)]
    headings = [Text(each, 9, True) for each in (start, *events, *ends)]
    last = [
        min(
            width_of([*_in_each_language(name), *(Text(c.ends[at]) for c in courses)]) + 10,
            _WIDEST_END,
        )
        for at, name in enumerate(ends)
    ]
    width = min(max((WIDTH - sum(last)) / (len(events) + 1), _WIDTHS[0]), _WIDTHS[1])
    widths = [*[width] * (len(events) + 1), *last]
    lefts = [sum(widths[:at]) for at in range(len(widths))]
    top = max(box_size([text], (w, w))[1] for text, w in zip(headings, widths, strict=True))
    header = [
        Box(x, 0, w, top, [text], fill=PALE)
        for text, x, w in zip(headings, lefts, widths, strict=True)
    ]
    rows = int((HEIGHT - top) // _ROW) - 1
    pages = (ordered[first : first + rows] for first in range(0, len(ordered), rows))
    return paged(title, (Part([*header, *_rows(header, page)]) for page in pages))


def _in_each_language(heading: str) -> list[Text]:
    """It is translated only when the drawing is written."""
    return [Text(translated(heading, language), 9, True) for language in LANGUAGES]


def _rows(header: Sequence[Box], courses: Sequence[Course]) -> Iterator[Shape]:
    levels: dict[tuple[str, ...], float] = {}
    strokes: list[list[Point]] = []
    for row, (branches, ends) in enumerate(courses, 1):
        y, last = header[0].height + row * _ROW, header[len(branches) + 1 :]
        stems = [tuple(branches[:n]) for n in range(len(branches) + 1)]
        shared = max((len(stem) for stem in stems if stem in levels), default=0)
        levels |= {stem: y for stem in stems if stem not in levels}
        x = header[shared + 1].x if row > 1 else 0
        strokes.append([(x, levels[stems[shared]]), (x, y), (last[0].x, y)])
        for word, column in zip(branches[shared:], header[shared + 1 :], strict=False):
            if word:
                yield label(column.x, y - 15, column.width, 14, Text(word, 8, colour=LINE))
        for words, column in zip(ends, last, strict=True):
            cell = label(column.x + 4, y - _ROW / 2, column.width - 4, _ROW, Text(words))
            yield replace(cell, align="l")
    yield Lines(strokes)
