"""Finding English that is left in text which should be Russian."""

import re
import zipfile
from html import unescape

import openpyxl

from xlrel.cells.registry import functions
from xlrel.language import Phrase, translated
from xlrel.sheets.layout import INPUT, Chart, Formula
from xlrel.studies.study import kinds

RESULTS = {name for each in functions() if each.results for name in each.results.by_name}
# The words that a setting takes are those of a function's argument.
_ARGUMENTS = [setting.argument for kind in kinds() for setting in kind.settings]
_OPTIONS = {word for each in _ARGUMENTS for word in getattr(each, "options", ())} | {"en", "ru"}
_WORD = re.compile(r"[A-Za-z]{2,}")
# What to type is in straight quotation marks. Then laws, names of functions and arguments, indices
# such as LOLE and B10, file types, and symbols.
_NAMES = re.compile(
    r'"[^"]*"|\b[A-Za-z]\w*\([^()]*=[^()]*\)|\w+_\w+|\w*\.xls\w?\b'
    rf"|\b(?:xlrel|ln|inf|{'|'.join(sorted(_OPTIONS, key=len, reverse=True))})\b"
    r"|\b[A-Z][A-Za-z]*[A-Z\d]\w*"
)


def words_of(cells):
    return {word for cell in cells for word in _WORD.findall(str(cell))}


def _is_result(text):
    """A name, perhaps with a Russian unit."""
    name = re.sub(r" \([^a-zA-Z]+\)$", "", text)
    return name in RESULTS or (name != text and bool(figure_names([name])))


def english_in(texts, users_words=()):
    """The texts that have a Latin word which is no name, and is not the user's."""
    texts = {t for t in texts if isinstance(t, str) and not _is_result(t)}
    return sorted(t for t in texts if set(_WORD.findall(_NAMES.sub("", t))).difference(users_words))


def figure_names(first_column):
    """A study's own results are named as a function's are, and as in its JSON."""
    return {cell for cell in first_column if re.fullmatch(r"[a-z][a-z\d ]*", str(cell))}


def texts_of(path):
    """All that a workbook shows: sheets' names, cells, checks of input, charts and drawings."""
    book = openpyxl.load_workbook(path, read_only=True, data_only=True)
    shown = [sheet for sheet in book if sheet.sheet_state == "visible"]
    texts = {sheet.title for sheet in shown}
    texts |= {cell for sheet in shown for row in sheet.iter_rows(values_only=True) for cell in row}
    texts -= figure_names(row[0] for row in shown[0].iter_rows(values_only=True) if row)
    book.close()
    with zipfile.ZipFile(path) as package:
        for name in filter(
            re.compile(r"xl/(charts|drawings|worksheets)/\w+\.xml").match, package.namelist()
        ):
            found = r'<a:t>([^<]+)<|<(?:c:)?tx><(?:c:)?v>([^<]+)<| (?:error|descr)="([^"]+)"'
            texts |= {unescape("".join(m)) for m in re.findall(found, package.read(name).decode())}
    return texts


def laid_out_texts(book):
    """The same before it is written, with the words in its formulas for their values."""
    shown = [sheet for sheet in book.sheets if not sheet.hidden]
    texts = [sheet.name for sheet in shown] + [r.message for s in shown for r in s.rules]
    texts += [cell for s in shown for cell, _ in s.cells.values() if not isinstance(cell, Formula)]
    for *_, chart in (each for sheet in shown for each in sheet.charts):
        if isinstance(chart, Chart):
            texts += [chart.title, chart.x_title, chart.y_title, *(c.name for c in chart.curves)]
    formulas = (c for s in book.sheets for c, _ in s.cells.values() if isinstance(c, Formula))
    quoted = {text for each in set(formulas) for text in re.findall(r'"((?:[^"]|"")*)"', each)}
    # What is not a sentence is an argument.
    texts += [text.replace('""', '"') for text in quoted if text.count(" ") > 2]
    first_column = (cell for (_, column), (cell, _) in shown[0].cells.items() if column == 1)
    texts = {translated(text, book.language) for text in texts if isinstance(text, str)}
    return texts - figure_names(first_column)


def users_words(template):
    """Those of the sample that are not phrases, such as the names of its items."""
    cells = (each for sheet in template.sheets for each in sheet.cells.values())
    typed = (c for c, style in cells if style.fill == INPUT.fill and not isinstance(c, Phrase))
    return words_of(typed) | {"wind", "solar"}  # these head the Profiles of the planning sample


def shortened(template, rows=48):
    """With only the first rows of a long load, which is much less work."""
    for sheet in (each for each in template.sheets if each.sample and each.sample.height > 1000):
        sheet.cells = {place: cell for place, cell in sheet.cells.items() if place[0] <= rows + 1}
        sheet.sample = sheet.sample.with_room(rows + 1 - sheet.sample.height)
    return template
