"""A study written live: a template, whose blocks are formulas on a sample."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

from xlrel.language import phrase
from xlrel.sheets import blocks
from xlrel.sheets.blocks import AnyBlock, Figure, KeyFigures
from xlrel.sheets.layout import Book
from xlrel.sheets.placing import place_columns
from xlrel.sheets.terms import Constant, Name, Term, term
from xlrel.studies.catalogue import shipped
from xlrel.studies.given import Given
from xlrel.studies.settings import Setting
from xlrel.studies.study import Kind
from xlrel.studies.template import Template
from xlrel.tables.schema import Bounds, Schema

Rows = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Sample:
    """What a template is filled with. `about` says what it answers and what to fill in.

    `tables` are by their schemas. It offers only these `settings`, each
    with its value or None for the default. It leaves out the study's figures, tables and plots
    named in `without`, and adds `more`.
    """

    about: str
    tables: Mapping[Schema, Rows]
    settings: Mapping[Setting, Any] = field(default_factory=dict)
    without: Collection[str] = ()
    more: Callable[["OnTemplate"], Iterable[AnyBlock]] | None = None


def template(name: str, title: str, study: Kind) -> Callable[[Callable[[], Sample]], object]:
    """Declare a template of a study. The docstring of its sample is what `xlrel new` says of it."""

    def declare(make: Callable[[], Sample]) -> object:
        @wraps(make)
        def build(book: Book) -> None:
            sample = make()
            page = Template(book)
            page.introduce(sample.about)
            given, writer = OnTemplate(page, sample), _Writer(page, sample.without)
            writer.add(study.blocks(given))
            writer.add(sample.more(given) if sample.more else ())
            page.finish()

        return shipped(name, title)(build)

    return declare


class OnTemplate(Given):
    def __init__(self, page: Template, sample: Sample) -> None:
        self._page = page
        self._tables = {s: page.sample(page.input(s, rows)) for s, rows in sample.tables.items()}
        values = {s.name: value for s, value in sample.settings.items() if value is not None}
        names = page.settings(list(sample.settings), values)
        self._settings = dict(zip(sample.settings, map(page.sample, names), strict=True))

    def table(self, *schemas: Schema, filled: bool = False) -> Term:
        return next((self._tables[s] for s in schemas if s in self._tables), Constant(None))

    def setting(self, setting: Setting, needed: bool = False) -> Term:
        return self._settings[setting] if needed or setting in self._settings else Constant(None)

    def one_row(
        self, schema: Schema, columns: Sequence[str], defaults: Mapping[str, float]
    ) -> list[Term]:
        names = self._page.numbers_in(self._tables[schema].name, schema, columns, defaults)
        return list(map(Name, names))

    def value(
        self,
        label: str,
        value: Any,
        note: str = "",
        bounds: Bounds | None = None,
        words: Sequence[str] = (),
    ) -> Term:
        """A single value that only the template's formulas read."""
        return Name(self._page.value(label, value, note, bounds, words))


class _Writer:
    def __init__(self, page: Template, without: Collection[str]) -> None:
        self._page, self._without = page, without
        self._places, self._tables = page.places, page.drawn.tables
        self._header: list[str] = []

    def add(self, shown: Iterable[AnyBlock]) -> None:
        page = self._page
        for block in (each for each in shown if getattr(each, "name", "") not in self._without):
            match block:
                case blocks.Check(call, unless):
                    condition = "" if unless is None else self._places.text(unless)
                    page.check(self._places.formula(call), condition)
                case blocks.Refusal(wrong, reason):
                    page.refuse(wrong, reason)
                case blocks.Answer():
                    page.answer(block)
                case blocks.KeyFigures():
                    self._add_figures(block)
                case blocks.ResultTable():
                    self._tables[block] = page.table(block)
                case blocks.Columns():
                    self._tables[block] = place_columns(page.place(block), block, self._places)
                case blocks.Plot() if block.tables <= self._tables.keys():
                    page.chart(block)
                case blocks.Drawing():
                    page.drawing(block)
                case blocks.Explanation(heading, paragraphs):
                    page.explain(heading, paragraphs)
                case blocks.When() | blocks.Live():
                    self.add(block.blocks)

    def _add_figures(self, block: KeyFigures) -> None:
        shown = [each for each in block.figures if each.name not in self._without]
        errors = any(each.error is not None for each in shown)

        def row(each: Figure) -> list[str]:
            values = (each.value, each.error)[: 1 + errors]
            cells = [self._page.figure(value, each.otherwise) for value in values]
            return [each.name, *cells, *map(self._page.figure, (each.unit, each.meaning))]

        error = [phrase("Standard error")] * errors
        header = [phrase("Result"), phrase("Value"), *error, phrase("Unit"), phrase("Meaning")]
        # Figures with no heading of their own go on under those before.
        goes_on, self._header = header == self._header and not block.heading, header
        if shown:
            rows = list(map(row, shown))
            values = self._page.results(rows, block.heading, () if goes_on else header)
            for index, each in enumerate(shown):
                self._page.reuse(term(each.value), values.cell(index))
                if each.is_name:
                    self._page.keep_room_for_name(values.cell(index))
