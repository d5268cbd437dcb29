"""How much room text takes, and how it is made to fit."""

import math
from collections.abc import Iterable, Sequence
from functools import cache

from xlrel.sheets.drawings.shapes import Text
from xlrel.sheets.shortening import shortened

#: Between text and the left and right of its box.
INSET = 2

_PIXELS_PER_POINT, _LINE_SPACING, _LEAST_SIZE = 4 / 3, 1.22, 5.5
_WIDEST, _TALLEST = 170, 110
# The pixels of a digit for each point of its size, with a little to spare: a shape cannot grow.
_DIGIT = 0.73


@cache
def letter_width(letter: str) -> float:
    """Roughly, in digits of Calibri."""
    if letter in " iIjlft.,:;'!|()[]-r":
        return 0.55
    if letter in "mwMW%@—…жмфшщыюЖМФШЩЫЮ":
        return 1.5
    return 2.1 if ord(letter) >= 0x2E80 else 1.22 if letter.isupper() else 1.02


def _width(words: str, like: Text) -> float:
    return sum(map(letter_width, words)) * like.size * _DIGIT * (1.05 if like.bold else 1)


def width_of(text: Iterable[Text]) -> int:
    """Of a box in which each paragraph is one line."""
    return math.ceil(max((_width(each.words, each) for each in text), default=0)) + 2 * INSET + 1


def height_of(text: Iterable[Text], width: float) -> int:
    """Of a box of that width."""
    points = sum(_line_count(each, width - 2 * INSET) * each.size for each in text)
    return math.ceil(points * _PIXELS_PER_POINT * _LINE_SPACING)


def box_size(text: Sequence[Text], widths: tuple[float, float], margin: int = 8) -> tuple[int, int]:
    """Within those widths. It is made wider rather than break a word or grow very tall."""
    least, most = widths
    words = (each._replace(words=word) for each in text for word in each.words.split())
    whole = width_of(text) + margin
    width = math.ceil(max(min(whole, most), least, min(max(width_of(words), whole / 4), _WIDEST)))
    return width, min(height_of(text, width), _TALLEST) + margin


def _line_count(text: Text, room: float) -> int:
    lines, used = 0, math.inf
    for word in text.words.split():
        if (used := used + _width(f" {word}", text)) > room:
            lines, used = lines + 1, 0
            for letter in word:  # a word that is longer than a line is broken
                if (used := used + _width(letter, text)) > room:
                    lines, used = lines + 1, _width(letter, text)
    return lines


def _unbroken(text: Text, room: float) -> Text:
    """Small enough for each word to stay whole, if it can still be read then."""
    widest = max((_width(word, text) for word in text.words.split()), default=0)
    size = text.size * room / (widest + 1)
    return text._replace(size=size) if widest > room and size >= _LEAST_SIZE else text


def fitted(text: Sequence[Text], width: float, height: float) -> list[Text]:
    """In smaller type if need be. If even that is too long, the longest paragraph loses its middle,
    as names often differ only at their ends."""
    shown = [each._replace(words=" ".join(each.words.split())) for each in text]
    shown = [_unbroken(each, width - 2 * INSET) for each in shown]
    while height_of(shown, width) > height + 2:
        longest = max(shown, key=lambda each: len(each.words))
        if longest.size > _LEAST_SIZE:
            shown = [each._replace(size=0.94 * each.size) for each in shown]
        elif (kept := int(0.9 * len(longest.words))) > 7:
            shown[shown.index(longest)] = longest._replace(words=shortened(longest.words, kept))
        else:
            break
    return shown
