"""Russian: the catalogue is whole, and no English is left where a phrase was never made."""

import json
import re
from string import Formatter

import openpyxl
import polib
import pytest

from tests.studies.pasting import TEMPLATES, calculated, labelled
from tests.studies.russian import english_in, laid_out_texts, shortened, texts_of, users_words
from tests.support import command, near, save_workbook
from xlrel import InputError, call
from xlrel.discovery import import_declared
from xlrel.language import catalogue_file, translated
from xlrel.sheets.value_writer import write_values
from xlrel.studies.catalogue import find_workbook
from xlrel.studies.messages import updated
from xlrel.studies.study import kinds, run_study
from xlrel.tables.codes import usual_meaning
from xlrel.tables.headers import read_heading
from xlrel.tables.labels import labelled as with_labels
from xlrel.tables.schema import SCHEMAS, schema_named
from xlrel.tables.text import key

UPDATE = "Run: python -m xlrel.studies.messages"
UNITS = [["Мощность", "Аварийность", "Количество"], [100, 0.1, 2]]


@pytest.fixture(scope="module")
def saved():
    return polib.pofile(str(catalogue_file("ru", ".po")))


def test_every_wording_has_a_translation_and_none_is_stale(saved):
    fresh = updated("ru")
    assert [entry.msgid for entry in fresh if not entry.translated()] == [], UPDATE
    assert {e.msgid_with_context for e in saved} == {e.msgid_with_context for e in fresh}, UPDATE


def test_the_compiled_catalogue_is_that_of_its_source(saved):
    assert catalogue_file("ru", ".mo").read_bytes() == saved.to_binary(), UPDATE


def test_a_translation_has_the_fields_of_its_wording(saved):
    def fields(text):
        return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name}

    for entry in saved:
        for text in entry.msgstr_plural.values() or [entry.msgstr]:
            assert fields(text) == fields(entry.msgid_plural or entry.msgid), text


def test_what_a_message_says_to_type_is_the_same_in_russian(saved):
    """Only a column's own name settles every doubt."""
    for entry in (entry for entry in saved if re.search(r"\b[Hh]ead ", entry.msgid)):
        for header in re.findall(r'"[^"]+"', entry.msgid):
            assert re.sub(r"{\w+}", "", header) in re.sub(r"{\w+}", "", entry.msgstr), entry.msgstr


def test_every_table_column_and_word_has_a_russian_name_that_reads_back():
    import_declared("tables")
    for schema in SCHEMAS.values():
        title = translated(schema.label, "ru")
        assert not title.isascii() and key(title) in schema_named(title, "").titles, schema.name
        for column in schema.columns:
            rows = with_labels(schema, [[column.header], *([word] for word in column.choices)])
            header, *words = (translated(cell, "ru") for [cell] in rows)
            assert not english_in([header]) and not header.isascii(), (schema.name, header)
            if read_heading(column.header, schema):  # else the table has its own way to find it
                found = read_heading(header, schema)
                assert (found.column, found.size or 1, found.strange) == (column, 1, ""), header
            assert [usual_meaning(column, word) for word in words] == list(column.choices)


def test_no_two_settings_share_a_name_in_any_language():
    names = {}
    for setting in (setting for kind in kinds() for setting in kind.settings):
        assert {names.setdefault(each, setting.name) for each in setting.keys} == {setting.name}


@pytest.mark.parametrize("workbook", TEMPLATES, ids=lambda each: each.name)
def test_a_russian_template_is_studied_in_russian(workbook, tmp_path):
    template = shortened(workbook.layout("ru"))
    own = users_words(template)
    assert english_in(laid_out_texts(template), own) == []
    # Its result tables have no values here, and their sheets must not be taken for inputs.
    (path := tmp_path / "книга.xlsx").write_bytes(write_values(template))
    study = run_study(path)
    results = study.book()
    assert english_in(laid_out_texts(results), own) == []
    inputs = {translated(name, "ru") for name in study.accounts}
    inputs |= {sheet.name for sheet in template.sheets if sheet.sample} | {"Настройки"}
    titles = {title for schema in SCHEMAS.values() for title in schema.titles}
    others = {sheet.name for sheet in (*template.sheets, *results.sheets)} - inputs
    assert [name for name in others if key(name) in titles] == []


def test_a_russian_template_is_live_in_russian(tmp_path):
    path = tmp_path / "книга.xlsx"
    assert command("new", "availability", path, "--language", "Russian").status == 0
    assert english_in(texts_of(path), users_words(find_workbook("availability").layout("ru"))) == []
    book, items = openpyxl.load_workbook(path), "Восстанавливаемые элементы"
    book[items].delete_rows(1, 100)
    for address, cell in {"A1": "MTTF (h)", "B1": "MTTR (h)", "A2": 3, "B2": 1}.items():
        book[items][address] = cell
    book.save(path)
    sheets = calculated(path)
    shown = labelled(sheets["Результаты"])
    assert shown["availability"] == near(0.75)
    assert shown[f"Прочитано: {items}"].startswith("Прочитана 1 строка; столбцы: Средняя наработка")
    assert "система работоспособна 75% времени" in sheets["Результаты"][1][0]
    book[items]["B2"] = -1.5
    book.save(path)
    assert command("calc", path, "-o", values := tmp_path / "values.xlsx").status == 1
    assert f"{items}, строка 2, Время восстановления: -1,5 меньше 0." in texts_of(values)


def test_the_flag_overrides_the_setting_and_changes_no_figure(tmp_path):
    settings = [["Параметр", "Значение"], ["Язык", "русский"], ["Масштаб нагрузки", 1.5]]
    tables = {"Агрегаты": UNITS, "Нагрузка": [["Нагрузка"], [100]], "Настройки": settings}
    path = save_workbook(tmp_path / "книга.xlsx", tables)
    russian = json.loads(command("study", path, "--json").out)
    assert (
        english_in([*russian["notes"], *texts_of(tmp_path / "книга-results.xlsx")], ["results"])
        == []
    )
    again = json.loads(command("study", tmp_path / "книга-results.xlsx", "--json").out)
    english = json.loads(command("study", path, "--json", "--language", "en").out)
    assert russian["studies"] == english["studies"] == again["studies"]
    assert russian["studies"]["Generation adequacy"]["LOLE"] == near(0.19)
    assert english["notes"][-1].startswith("Load: Read 1 row")


def test_a_refusal_is_in_the_language_of_the_settings(tmp_path):
    settings = [["Параметр", "Значение"], ["Маштаб нагрузки", 2], ["Язык", "ru"]]
    tables = {"Агрегаты": UNITS, "Нагрузка": [["Нагрузка"], [100]], "Настройки": settings}
    done = command("study", save_workbook(tmp_path / "book.xlsx", tables))
    assert " ".join(done.err.split()) == (
        "Настройки, строка 2, Параметр: параметра «Маштаб нагрузки» не существует. "
        "Возможно, имелось в виду Масштаб нагрузки?"
    )


def test_an_unknown_language_is_refused_by_name(tmp_path):
    tables = {
        "Units": UNITS,
        "Load": [[100]],
        "Settings": [["Setting", "Value"], ["Language", "de"]],
    }
    path = save_workbook(tmp_path / "book.xlsx", tables)
    for arguments in (
        ["study", path],
        ["study", path, "--language", "de"],
        ["new", "adequacy", tmp_path / "new.xlsx", "--language", "de"],
    ):
        done = command(*arguments)
        assert done.status and '"de" is not one of en, ru' in done.err
    with pytest.raises(InputError, match="English only"):
        find_workbook("examples-life").content("ru")


def test_the_users_text_is_never_translated():
    units = [["Capacity", "FOR", "Area"], [100, 0.1, "Value"], [100, 0.1, "not used"]]
    loads = [["Value", "not used"], [50, 50]]
    rows = call(
        "REL_TRANSLATE", "ru", "REL_AREAS", units, loads, [["Value", "not used", 5]], "areas"
    )
    assert [row[0] for row in rows] == ["Район", "Value", "not used"]


HOURS = [
    ["Дата", "Нагрузка"],
    *([f"2027-01-01 {hour:02}:00", 50 + hour] for hour in (0, 1, 2, 5, 6)),
]
READ = {
    "empty": ("Units", [["Мощность"]]),
    "a percentage": ("Units", [UNITS[0], [100, 5.5, 1]]),
    "a word": ("Units", [UNITS[0], ["сто", 0.1, 1]]),
    "a doubtful comma": ("Units", [UNITS[0], ["1,234", 0.1, 1]]),
    "a strange unit": ("Units", [["Мощность (л. с.)", "Аварийность"], [100, 0.1]]),
    "a slip": ("Units", [["Мощьность", "Аварийность"], [100, 0.1]]),
    "rivals": ("Units", [["Мощность", "Установленная мощность", "Аварийность"], [90, 100, 0.1]]),
    "a total": ("Units", [["Название", *UNITS[0]], ["Г1", 9, 0.1, 1], ["Итого", 9, 0.1, 1]]),
    "retired": ("Units", [[*UNITS[0], "Год вывода"], [100, 0.1, 1, 2040], [50, 0.1, 1, None]]),
    "passed over": (
        "Units",
        [["Станция"], ["Мощность (кВт)", "Аварийность", "Цех"], [9, 0.1, "А"]],
    ),
    "gaps": ("Load", HOURS),
    "a repeated hour": ("Load", [*HOURS, HOURS[-1]]),
    "no load": ("Load", [["Цена", "Температура"], [1, 2], [3, 4]]),
    "a status": ("Life data", [["Наработка", "Статус"], [10, "отказ"], [20, "неясно"]]),
    "no status": ("Life data", [["Наработка"], [10], ["20+"]]),
    "a code": ("Life data", [["Наработка", "Признак"], [10, 1], [20, 0], [30, 1]]),
    "a gate": ("Gates", [["Название", "Тип", "Входы"], ["В1", "либо-либо", "А, Б"]]),
    "a shape": ("Elements", [["Название", "Интенсивность отказов", "β"], ["А", 0.1, 2]]),
}


@pytest.mark.parametrize("case", READ)
def test_the_reader_refuses_and_accounts_in_russian(case):
    kind, rows = READ[case]
    said = call("REL_TRANSLATE", "ru", "REL_WHY", "REL_READ", rows, kind, "table")
    if said == "OK":
        said = call("REL_TRANSLATE", "ru", "REL_READ", rows, kind, "summary")
    assert not said.isascii() and english_in([said]) == []
