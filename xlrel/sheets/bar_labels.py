"""Labels of bars that have several parts, cut so that they still say what the bar is."""

from xlrel.language import phrase, translated
from xlrel.sheets.layout import BAR_LABEL_LETTERS
from xlrel.sheets.shortening import shortened, shortened_live
from xlrel.sheets.terms import literal

ARROW = " → "
_ORDER = phrase("Order")


def pair(first: str, between: str, second: str) -> str:
    """Two names that are too long together get half of the room each."""
    if len(whole := first + between + second) <= BAR_LABEL_LETTERS:
        return whole
    return shortened(first, _half(between)) + between + shortened(second, _half(between))


def pair_live(first: str, between: str, second: str) -> str:
    """The formula for `pair`, of two cells."""
    words = f"&{literal(between)}&"
    whole = words.join((first, second))
    short = words.join(shortened_live(cell, _half(between)) for cell in (first, second))
    return f"IF(LEN({whole})>{BAR_LABEL_LETTERS},{short},{whole})"


def of_set(members: str, order: float, language: str) -> str:
    """A list that is cut may read as one name, so it then begins with the number of its members."""
    if len(members) <= BAR_LABEL_LETTERS or order < 2:
        return members
    word = translated(_ORDER, language)
    return f"{word} {order:g}: {shortened(members, _after(word))}"


def of_set_live(members: str, order: str, language: str) -> str:
    """The formula for `of_set`, of two cells."""
    word = translated(_ORDER, language)
    short = f'{literal(word + " ")}&{order}&": "&{shortened_live(members, _after(word))}'
    is_cut = f"AND(LEN({members})>{BAR_LABEL_LETTERS},IF(ISNUMBER({order}),{order},0)>1)"
    return f"IF({is_cut},{short},{members})"


def _half(between: str) -> int:
    return (BAR_LABEL_LETTERS - len(between)) // 2


def _after(word: str) -> int:
    return BAR_LABEL_LETTERS - len(f"{word} 10: ")
