"""A term has the same value whether it is worked out or written into a cell."""

import operator

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import near, save_workbook
from xlrel import InputError, NoAnswerError
from xlrel.hosts.recalculation import Recalculation
from xlrel.sheets.calls import REL
from xlrel.sheets.terms import SHEET, Constant, Name, Places
from xlrel.tables.package import Package

OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]
TERMS = st.recursive(
    st.sampled_from([0.7, 3, -2.5, 11, 1.3e-7]).map(Constant),
    lambda terms: st.one_of(
        st.builds(lambda f, a, b: f(a, b), st.sampled_from(OPERATIONS), terms, terms),
        terms.map(operator.neg),
        terms.map(lambda each: each**2),
        terms.map(lambda each: 2 ** SHEET.MIN(each, 3)),
        terms.map(lambda each: SHEET.IF(each.exceeds(1), each, SHEET.ABS(each))),
    ),
    max_leaves=6,
)


def calculated(terms, folder):
    rows = [[str(Places().formula(each))] for each in terms]
    book = Package(save_workbook(folder / "terms.xlsx", {"S": rows}).read_bytes(), "terms")
    values = Recalculation(book).values["S"]
    return [values[row, 1][0][0] for row in range(1, len(rows) + 1)]


@given(st.lists(TERMS, min_size=3, max_size=6))
def test_brackets_keep_the_order_of_operations(tmp_path_factory, terms):
    for each, cell in zip(terms, calculated(terms, tmp_path_factory.mktemp("t")), strict=True):
        try:
            assert cell == pytest.approx(each.value, rel=1e-6, abs=1e-9)
        except NoAnswerError:
            assert cell in ("#DIV/0!", "#NUM!")


def test_a_call_is_written_with_its_arguments_in_their_places(tmp_path):
    risk = REL.ADEQUACY([[100, 0.1, 2]], [150, 50], load_scale=1)
    text = Places().formula(risk["LOLE"])
    assert text == '=REL_ADEQUACY({100,0.1,2},{150;50},"LOLE",,,1)'
    both = [risk["LOLE"], risk.but(load=150)["EENS"] / 2]
    assert [each.value for each in both] == near([0.2, 5.25])
    assert calculated(both, tmp_path) == near([0.2, 5.25])


def test_the_results_of_a_call_share_one_reading_of_its_inputs():
    readings = []
    units = Name("Units", lambda: readings.append(1) or [[100, 0.1]])
    risk = REL.ADEQUACY(units, 50)
    assert [risk[name].value for name in ("LOLP", "eens")] == near([0.1, 5])
    assert readings == [1]


def test_a_call_refuses_as_its_cell_would():
    with pytest.raises(InputError, match="Units, row 1, FOR: 5 is above 1"):
        _ = REL.LOLE([[100, 5]], 50).value


@pytest.mark.parametrize(
    "slip",
    [
        lambda: REL.LOLE(1, lod=2),
        lambda: REL.LOLE(*range(40)),
        lambda: REL.LOLE(1, units=2),
        lambda: f"={Name('Units')}",
        lambda: bool(Name("Units")),
        lambda: Name("Units").value,
    ],
)
def test_a_slip_in_a_declaration_is_found_at_once(slip):
    with pytest.raises(TypeError):
        slip()
