"""Working blocks out to values, for a result workbook."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from xlrel.cells.output import Rows, to_cell
from xlrel.errors import InputError, LimitError, NoAnswerError
from xlrel.language import Phrase, declared, in_a_list, joined, phrase
from xlrel.sheets import blocks
from xlrel.sheets.blocks import AnyBlock, Columns, KeyFigures, ResultTable
from xlrel.sheets.report import Detail, Finding, Report
from xlrel.sheets.terms import value_of

_NO_ANSWER = (NoAnswerError, LimitError)


def worked_out(title: str, shown: Iterable[AnyBlock]) -> Report:
    """What has no answer for this input is left out, and a note gives the reason."""
    work = _Work(Report(title, "", []))
    work.add(shown)
    for reason, names in work.left_out.items():
        if names[1:]:
            said = phrase("{names} are left out.", names=in_a_list(names))
        else:
            said = phrase("{name} is left out.", name=names[0])
        work.report.notes.append(joined([said, reason]))
    return work.report


class _Work:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.left_out: dict[str, list[str]] = {}

    def add(self, shown: Iterable[AnyBlock]) -> None:
        report = self.report
        for block in shown:
            match block:
                case blocks.Check(call, unless):
                    if unless is None or not unless.value:
                        _ = call.value
                case blocks.Refusal(wrong, reason) if wrong.value:
                    raise InputError(reason)
                case blocks.Answer(text, otherwise):
                    report.answer = joined([report.answer, _said(text) or _said(otherwise)])
                case blocks.KeyFigures():
                    self._add_figures(block)
                case blocks.ResultTable() | blocks.Columns():
                    self._add_table(block)
                case blocks.Plot():
                    drawn = {each.source for each in report.details if len(each.rows) > 1}
                    report.plots += [block] * (block.tables <= drawn)
                case blocks.Drawing():
                    report.drawings.append(block)
                case blocks.Note(text):
                    report.notes += filter(None, [value_of(text)])
                case blocks.Method(text):
                    report.method = joined([report.method, value_of(text)])
                case blocks.When() if block.applies():
                    self.add(block.blocks)
                case blocks.WorkedOut():
                    self._add_made(block)

    def _leave_out(self, name: str, reason: Exception) -> None:
        self.left_out.setdefault(str(reason), []).append(name)

    def _add_made(self, block: blocks.WorkedOut) -> None:
        try:
            self.add(block.blocks())
        except _NO_ANSWER as reason:
            if not block.what:
                raise
            self._leave_out(block.what, reason)

    def _add_figures(self, block: KeyFigures) -> None:
        found: dict[str, Finding] = {}
        if block.listed is not None and (results := block.listed.function.results):
            unit = value_of(block.time_unit)
            for result, value in results.listing(block.listed.solved):
                shown = declared(result.unit) or result.unit_in(unit), declared(result.help)
                found[result.name] = Finding(result.name, value, *shown, result.name)
        for each in block.figures:
            try:
                value = to_cell(value_of(each.value))
                error = None if each.error is None else to_cell(each.error.value)
            except _NO_ANSWER as reason:
                if not each.otherwise or isinstance(reason, LimitError):
                    self._leave_out(each.name, reason)
                continue
            unit, meaning = value_of(each.unit), value_of(each.meaning)
            found[each.name] = Finding(each.name, value, unit, meaning, each.result)
            if error is not None:
                name, meaning = (
                    phrase("{name} error", name=each.name),
                    phrase('The standard error of "{name}".', name=each.name),
                )
                name = name if isinstance(each.name, Phrase) else f"{each.name} error"  # a result's
                found[name] = Finding(name, error, unit, meaning, f"{each.result} error")
        # "B10 lower" goes beside "B10", wherever that is listed.
        places = {name: place for place, name in enumerate(found)}
        names = sorted(found, key=lambda name: places.get(_qualified(name), places[name]))
        taken = {each.result for each in self.report.figures}
        for finding in (found[name] for name in names if name not in block.but):
            finding = replace(finding, result=finding.name) if finding.result in taken else finding
            taken.add(finding.result)
            self.report.figures.append(finding)

    def _add_table(self, table: ResultTable | Columns) -> None:
        try:
            rows = _rows(table)
            rows, about = table.finish(rows) if table.finish else rows, value_of(table.about)
        except _NO_ANSWER as reason:
            self._leave_out(table.what or table.name, reason)
            return
        self.report.details.append(Detail(table.name, about, rows, table.headline, table))


def _said(text: blocks.Text) -> str:
    with suppress(*_NO_ANSWER):
        return str(value_of(text))
    return ""


def _qualified(name: str) -> str:
    stem, _, last = name.rpartition(" ")
    return stem if last in ("lower", "upper", "error") else name


def _rows(table: ResultTable | Columns) -> Rows:
    if isinstance(table, ResultTable):
        if reason := value_of(table.skipped):
            raise NoAnswerError(reason)
        return _as_rows(value_of(table.rows))
    columns = ([row[0] for row in _as_rows(each.value)] for each in table.columns.values())
    return [list(table.columns), *(list(map(to_cell, row)) for row in zip(*columns, strict=True))]


def _as_rows(value: Any) -> Rows:
    return value if isinstance(value, list) else [[value]]
