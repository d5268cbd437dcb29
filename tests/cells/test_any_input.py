"""Whatever a function is given, the outcome is finite or our own error."""

import copy
import datetime as dt
import math
import random
import re

import pytest

import xlrel
from tests.support import example_arguments
from xlrel.cells.registry import functions

ODD_CELLS = [
    None, "", " ", "text", "#N/A", "#DIV/0!", True, False, 0, 1, -1, 0.5, -0.5, 2, 1e-308, 5e-324,
    1e-30, 1 - 1e-16, 1e9, 1e30, 1e308, -1e308, 10**400, math.inf, math.nan, "inf", "-inf", "1,234",
    "5%", "=1+1", "(((", "\x00", "я" * 300, dt.datetime(2024, 1, 1),
]  # fmt: skip
ODD_RANGES = [[], [[]], [[None]], [[1, 2], [3]], [[0, 0], [0, 0]], [["a", "b"]], [[1], [2], [3]]]
TRIALS = 60


def spoiled(argument, rng):
    """An odd value in place of the argument, or of one of its cells, rows or columns."""
    if not isinstance(argument, list) or rng.random() < 0.2:
        return rng.choice(ODD_RANGES if rng.random() < 0.2 else ODD_CELLS)
    rows = copy.deepcopy(argument)
    i, j = rng.randrange(len(rows)), rng.randrange(len(rows[0]))
    cell, way = rng.choice(ODD_CELLS), rng.random()
    if way < 0.6:
        rows[i][j] = cell
    elif way < 0.75:
        for row in rows[isinstance(rows[0][j], str) :]:
            row[j] = cell
    elif way < 0.85:
        rows[i] = rows[i][:j]
    else:
        rows[i : i + 1] = rng.choice([[], [rows[i]] * 2])
    return rows


def trials(function, count, seed=0):
    """The function's example, with one or two arguments spoiled and any result or option."""
    rng = random.Random(f"{function.name} {seed}")
    sound = example_arguments(function)
    for _ in range(count):
        arguments = list(sound)
        for index, parameter in enumerate(function.parameters):
            if (options := getattr(parameter.argument, "options", None)) and rng.random() < 0.7:
                arguments[index] = rng.choice(list(options))
        for index in rng.sample(range(len(sound)), min(rng.choice([1, 1, 2]), len(sound))):
            arguments[index] = spoiled(sound[index], rng)
        yield arguments


def check(function, arguments):
    try:
        rows = function.call(arguments)
    except xlrel.InputError as error:
        # A header that a message suggests must spell out the cell's whole text.
        assert 0 < len(re.sub(r"(.)\1{99,}", "", str(error))) < 1000
        return
    assert len({len(row) for row in rows}) == 1
    for cell in (cell for row in rows for cell in row):
        assert isinstance(cell, str) or (type(cell) in (int, float, bool) and math.isfinite(cell))


@pytest.mark.parametrize("function", functions(), ids=lambda function: function.name)
def test_odd_arguments_give_a_finite_result_or_our_own_error(function):
    for arguments in trials(function, TRIALS):
        try:
            check(function, arguments)
        except Exception as error:
            error.add_note(f"{function.name}{tuple(arguments)!r}")
            raise
