"""Every column of every table gets bad values, though no function's example may have it."""

import copy
import random
from contextlib import suppress

import pytest

import xlrel
from tests.cells.sound_tables import CALLS
from tests.cells.test_any_input import ODD_CELLS, check
from xlrel.cells.registry import functions

FUNCTIONS = {function.name.removeprefix("REL_"): function for function in functions()}
CELLS_FOR_A_COLUMN = 2

each_call = pytest.mark.parametrize(
    ("name", "argument", "table", "others"), CALLS, ids=[f"{c[0]} {c[1]}" for c in CALLS]
)


def schemas(function):
    found = ((p.name, getattr(p.argument, "schema", None)) for p in function.parameters)
    return {name: schema for name, schema in found if schema}


def placed(function, named):
    return function.placed([], list(named.items()))


def with_cell(table, rows, column, cell):
    table = copy.deepcopy(table)
    for row in rows:
        table[row][column] = cell
    return table


def filled_rows(table, column):
    return [row for row in range(1, len(table)) if table[row][column] is not None]


def test_no_column_is_missed():
    declared = {
        (schema.name, column.name)
        for function in functions()
        for schema in schemas(function).values()
        for column in schema.columns
    }
    spoiled = {
        (schemas(FUNCTIONS[name])[argument].name, header)
        for name, argument, table, _ in CALLS
        for column, header in enumerate(table[0])
        if filled_rows(table, column)
    }
    assert declared - spoiled == set()


@each_call
def test_an_error_or_a_slip_among_numbers_is_refused(name, argument, table, others):
    function, passed_over = FUNCTIONS[name], []
    function.call(placed(function, others | {argument: table}))
    for column, header in enumerate(table[0]):
        rows = [row for row in filled_rows(table, column) if isinstance(table[row][column], float)]
        for cell in ("#DIV/0!", "O.5")[: len(rows)]:
            spoiled = with_cell(table, rows[:1], column, cell)
            with suppress(xlrel.InputError):
                function.call(placed(function, others | {argument: spoiled}))
                passed_over.append((header, cell))
    assert passed_over == []


@each_call
def test_odd_cells_in_any_column_give_a_finite_result_or_our_own_error(
    name, argument, table, others
):
    function, rng = FUNCTIONS[name], random.Random(f"{name} {table[0]}")
    results = [None, *(function.results.choice.options if function.results else ())]
    for column in range(len(table[0])):
        filled = filled_rows(table, column)
        for cell in rng.sample(ODD_CELLS, CELLS_FOR_A_COLUMN):
            rows = rng.choice([filled, filled[:1], filled[-1:], [rng.randrange(1, len(table))]])
            named = others | {argument: with_cell(table, rows, column, cell)}
            if function.results and rng.random() < 0.5:
                named = {"result": rng.choice(results)} | named
            try:
                check(function, placed(function, named))
            except Exception as error:
                error.add_note(f"{function.name}: {cell!r} in {table[0][column]}, of {named!r}")
                raise
