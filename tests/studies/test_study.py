from tests.support import save_workbook
from xlrel.studies.study import run_study
from xlrel.tables import reader


def test_a_table_is_read_once_for_its_results_its_account_and_its_drawing(tmp_path, monkeypatch):
    names, read = [], reader._read

    def counted(source, schema, *others):
        names.append(schema.name)
        return read(source, schema, *others)

    monkeypatch.setattr(reader, "_read", counted)
    tables = {
        "Gates": [["Name", "Type", "Inputs"], ["Top", "or", "Read once, B"]],
        "Events": [["Name", "Probability"], ["Read once", 0.1], ["B", 0.2]],
    }
    run_study(save_workbook(tmp_path / "book.xlsx", tables)).book()
    assert (names.count("Gates"), names.count("Events")) == (1, 1)
