"""Sentences with figures in them, which stay live in a template."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any

from xlrel.cells.output import CellError
from xlrel.errors import NoAnswerError
from xlrel.language import ENGLISH, LANGUAGES, Phrase, declared, phrase, translated
from xlrel.sheets.digits import Rounded, rounded_live
from xlrel.sheets.terms import SHEET, Constant, Places, Term, as_written, literal, term, value_in
from xlrel.tables.labels import unit_label

# A field that is empty, such as a unit, leaves a space before these.
_MARKS = ".,;)"
_RATES = {"1/yr": phrase("per year"), "1/day": phrase("per day"), "1/h": phrase("per hour")}


def sentence(wording: str, /, **values: object) -> Term:
    """As `phrase`, but the values may be terms, and numbers are rounded.

    >>> sentence("{share:%} last {life} {unit}.", share=0.9, life=1234.56, unit="").value
    '90% last 1235.'
    """
    return _Sentence(wording, {name: term(value) for name, value in values.items()})


def in_a_sentence(unit: Term) -> Term:
    """A unit to follow a number, where 1/yr would read as one more number.

    >>> in_a_sentence(term("1/yr")).value, in_a_sentence(term("MW")).value
    ('per year', 'MW')
    """
    said = unit = unit.named("Unit of the rate")
    for rate, words in _RATES.items():
        for language in LANGUAGES:
            said = SHEET.IF(unit.equals(f"{translated(unit_label(rate), language)}"), words, said)
    return said.named("Unit in words")


@dataclass(eq=False)
class _Sentence(Term):
    wording: str
    values: Mapping[str, Term]

    def written(self, places: Places) -> str:
        parts = []
        wording = translated(declared(self.wording), places.language)
        for words, name, spec, _ in Formatter().parse(wording):
            parts += [literal(words)] * bool(words)
            if name:
                parts.append(_field(self.values[name], places, "%" in (spec or "")))
        text = f"TRIM({'&'.join(parts)})"
        for mark in (mark for mark in _MARKS if f"}}{mark}" in wording):
            text = f'SUBSTITUTE({text}," {mark}","{mark}")'
        return value_in(places.held(text))

    def _work_out(self) -> str:
        return _Tidied.of(phrase(self.wording, **{n: _shown(v) for n, v in self.values.items()}))


def _field(value: Term, places: Places, percent: bool) -> str:
    value = term(as_written(value))
    if isinstance(value, _Sentence) or (isinstance(value, Constant) and type(value.given) is str):
        return places.text(value)
    return value_in(places.held(rounded_live(places.held(places.text(value)), percent)))


def _shown(field: Term) -> Any:
    value = field.value
    if isinstance(value, CellError) or (isinstance(value, float) and math.isnan(value)):
        raise NoAnswerError(phrase("It is not defined for these inputs."))
    if isinstance(value, int | float):
        return Rounded(value) if math.isfinite(value) else _Word(value)
    return value if isinstance(value, Phrase) else _Word("" if value is None else value)


class _Word(str):
    """Text, such as inf, in a field that may be meant for a number."""

    def __format__(self, spec: str) -> str:
        return str(self)


class _Tidied(Phrase):
    untidy: str

    @classmethod
    def of(cls, untidy: str) -> "_Tidied":
        text = cls(_tidy(translated(untidy, ENGLISH)))
        text.untidy = untidy
        return text

    def in_language(self, language: str) -> str:
        return _tidy(translated(self.untidy, language))


def _tidy(text: str) -> str:
    text = " ".join(filter(None, text.split(" ")))
    for mark in _MARKS:
        text = text.replace(f" {mark}", mark)
    return text
