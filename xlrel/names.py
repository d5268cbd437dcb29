"""Matching the names that people type, and showing them in messages."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from xlrel.language import LANGUAGES, phrase, translated

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_WIDE = re.compile("[\uff01-\uffee]+")
# Marks before a digit, after another or at the start. It looks behind only once it has found one.
_BETWEEN_DIGITS = re.compile(r"[\W_](?:(?<=\d_)|(?<=[^\w\n])(?<![^\d\n].)[^\w\n]*)(?=\d)")
_PUNCTUATION = re.compile(r"[^\w\n+'′]|_")
_WHOLE = re.compile(r"-?\d+\.0+")


def clean(text: str) -> str:
    """Without stray, doubled or invisible spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def name_of(cell: object) -> str:
    """A cell as the name of a thing, so that 1, 1.0 and "1.0" are the same name."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = clean(str(cell))
    return text.partition(".")[0] if ".0" in text and _WHOLE.fullmatch(text) else text


def name_key(name: str) -> str:
    """What names are matched by: any letter case and width, but punctuation counts."""
    return (name if name.isascii() else _WIDE.sub(_narrowed, name)).casefold()


def _narrowed(letters: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", letters[0])


def near_twins(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that differ only by punctuation. Signs, primes and marks between digits count.

    >>> near_twins(["1.1", "11", "A", "A'", "North", "north", "North."])
    ('north', 'North.')
    """
    spelt = {name_key(name): name for name in dict.fromkeys(names) if name}
    bare = _PUNCTUATION.sub("", _BETWEEN_DIGITS.sub("+", "\n".join(spelt))).split("\n")
    seen: dict[str, str] = {}
    for letters, name in zip(bare, spelt.values(), strict=False):
        if letters and seen.setdefault(letters, name) != name:
            return seen[letters], name
    return None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or nothing."""
    folded = {translated(each, to).casefold(): each for each in known for to in LANGUAGES}
    typed = word.casefold()[:100]
    close = difflib.get_close_matches(typed, folded, n=10)
    nearest = min(close, key=lambda each: typos_between(typed, each), default=None)
    return "" if nearest is None else " " + phrase("Did you mean {word}?", word=folded[nearest])


def quoted(cell: object) -> str:
    """A cell's content for a message: short, and on one line."""
    if isinstance(cell, float):
        return phrase("{number:.15g}", number=cell)
    text = clean(str(cell))
    text = "".join(letter if letter.isprintable() else "?" for letter in text[:41])
    text = text[:40] + "..." if len(text) > 40 else text
    return phrase('"{text}"', text=text) if isinstance(cell, str) else text


def typos_between(a: str, b: str) -> int:
    """Letters to add, drop, change or swap to turn one word into the other."""
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a, 1):
        row = [i]
        for j, y in enumerate(b, 1):
            best = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (x != y))
            if i > 1 and j > 1 and x == b[j - 2] and y == a[i - 2]:
                best = min(best, rows[-2][j - 2] + 1)
            row.append(best)
        rows.append(row)
    return rows[-1][-1]
