"""What the words and codes in a column of choices mean, such as F, 1 or "still running"."""

import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache

from xlrel.language import joined, phrase
from xlrel.tables.looks import NOTHING, says
from xlrel.tables.schema import YES_OR_NO, Column
from xlrel.tables.text import key, quoted

BLANK, OTHER = "blank", "other"

_UNSURE = r"suspect\w*|possibl\w+|probabl\w+|maybe|near|nearly|imminent|unknown|возможн\w+"
_LINK = re.compile(r"\s*(?:=|->|→)\s*")
_LOOSE_LINK = re.compile(r"(?<=\d)\s*[:–—-]\s*|\s*:\s*|\s+(?:if|for|means|is|[–—-])\s+|(?<=\d)\s+")


def by_spelling(choices: Mapping[str, str]) -> dict[str, str]:
    """The choice that the key of each spelling stands for."""
    return {key(s): word for word, more in choices.items() for s in (word, *more.split(","))}


_SIMPLE = by_spelling(YES_OR_NO)


@lru_cache(maxsize=4096)
def _code(text: str) -> str:
    """Unlike a word, -1 and .1 are not 1, and + is not blank."""
    return text.casefold() if re.fullmatch(r"[-+.,\d]*|\W+", text) else key(text)


@cache
def _spellings(column: Column) -> dict[str, str]:
    return {spelling: word for spelling, word in by_spelling(column.choices).items() if spelling}


@lru_cache(maxsize=4096)
def usual_meaning(column: Column, text: str) -> str | None:
    """The choice that a text spells, or else the only one whose phrases it has."""
    if found := _spellings(column).get(_code(text)):
        return found
    if "?" in text or says(text, _UNSURE):
        return None
    meant = [word for word, pattern in column.phrases.items() if says(text, pattern)]
    return meant[0] if len(meant) == 1 else None


def is_telling(column: Column, text: str) -> bool:
    """Whether it means the same under any header, as "failed" does and "yes" does not."""
    return _code(text) not in _SIMPLE and usual_meaning(column, text) is not None


@lru_cache(maxsize=256)
def stated_codes(column: Column, remark: str) -> dict[str, str] | None:
    """The codes that a header explains, as in "1=censored, 2=dead". None if that is not clear."""
    stated: dict[str, str] = {}
    for part in re.split(
        r"[,;/]|\s+(?=\w+\s?=)(?<=[^=\s]\s)" if remark[:1].isdigit() else "[,;]", remark
    ):
        pair = (_LINK if _LINK.search(part) else _LOOSE_LINK).split(part.strip(), maxsplit=1)
        if len(pair) != 2 or not (_LINK.search(part) or re.search(r"\d", part)):
            continue
        code, meaning = pair[::-1] if re.fullmatch(r"-?\d+", pair[1]) else pair
        if (word := usual_meaning(column, meaning)) is None:
            return None
        if stated.setdefault(_code(code), word) != word:
            return None
    return stated


def meanings(column: Column, remark: str, texts: Iterable[str]) -> dict[str, str | None]:
    """The choice that each text means, or None. A blank is "", and `remark` is from the header."""
    stated = stated_codes(column, remark) if remark else {}
    if stated is None:
        return dict.fromkeys(texts)
    if not stated:
        # Under Status (censored), 1 may mean either.
        word = remark.rstrip("?")
        turned = (
            word
            and is_telling(column, word)
            and (usual_meaning(column, word) == list(column.choices)[1])
        )
        unsure = _SIMPLE if turned else ()
        return {t: None if _code(t) in unsure else usual_meaning(column, t) for t in texts}
    simple = {_SIMPLE[code]: word for code, word in stated.items() if code in _SIMPLE}
    read: dict[str, str | None] = {}
    for text in texts:
        code = _code(text)
        code = BLANK if not text or (text in NOTHING and code not in stated) else code
        read[text] = stated.get(code) or simple.get(_SIMPLE.get(code, ""))
        if read[text] is None and (code != BLANK or not NOTHING.isdisjoint(stated)):
            own = usual_meaning(column, text) if is_telling(column, text) else None
            read[text] = own or stated.get(OTHER)
    # With 1=censored, the one other code that is there must mean the opposite.
    unread = [text for text, word in read.items() if word is None and text]
    first, second, *_ = column.choices
    opposite = {first, second} - set(stated.values())
    if len({_SIMPLE.get(_code(text), _code(text)) for text in unread}) == len(opposite) == 1:
        read |= dict.fromkeys(unread, opposite.pop())
    return read


def as_code(text: str) -> str:
    """A cell's text as it can stand in a header."""
    return BLANK if text in NOTHING else re.sub(r"[,;=()\[\]\"]", " ", text).strip() or BLANK


def how_to_state(column: Column, texts: Iterable[str]) -> str:
    """Advice for texts of unknown meaning."""
    first, second, *_ = column.choices
    unknown = sorted(texts)
    shown = joined((quoted(text) if text else phrase("a blank") for text in unknown[:12]), ", ")
    shown = phrase("{names} and more", names=shown) if len(unknown) > 12 else shown
    code = as_code(unknown[-1])
    return phrase(
        "Say in the header what is meant by {codes}, as in {header} or {other_header}.",
        codes=shown,
        header=f'"{column.name} ({code}={first}, {OTHER}={second})"',
        other_header=f'"{column.name} ({code}={second}, {OTHER}={first})"',
    )
