"""Renaming things and reordering rows change no result of any function.

Everything here is named n1, n2 and so on. Many figures are equal, since it is a draw that a name
or a row's place would decide.
"""

import random
import re

import pytest

import xlrel
from tests.support import example_arguments, near
from xlrel.cells.registry import functions

NAME, ZONE = re.compile(r"\bn\d+\b"), re.compile(r"(?i)\bzone( of \w+)?$")

#: These are sampled, and the draws go by the rows. Their own tests hold them to their errors.
SAMPLED = {"estimate", "p", "p error"}
#: These list a tie from the first of its two names, so it may be turned round.
EITHER_WAY = {("REL_CHORD_METHOD", "chords"), ("REL_STAR_TO_MESH", "ties")}


class Unordered(list):
    """A header, and rows whose order means nothing."""


def table(header, *rows):
    return Unordered([header.split(", "), *map(list, rows)])


def lives():
    rng = random.Random(1)
    for row in range(36):
        heat, failed = (60, 80, 100)[row % 3], row % 4 > 0
        time = 10 * round(rng.weibullvariate(9000 / heat, 2) / 10 + 1)
        yield time, "F" if failed else "S", f"n{1 + row % 2}" * failed, f"n{3 + row % 5 % 2}", heat


def ties(*pairs):
    return table("From, To, Capacity", *((f"n{a}", f"n{b}", 50) for a, b in pairs))


def chances(column):
    return table(f"Name, {column}", *((f"n{i}", p) for i, p in enumerate([0.1, 0.2, 0.1, 0.3], 1)))


UNITS = table(
    "Name, Area, Capacity, FOR, MTTR, Count",
    ("n11", "n1", 100, 0.1, 20, 2),
    ("n12", "n2", 100, 0.1, 20, 1),
    ("n13", "n2", 50, 0.05, 10, 2),
    ("n14", "n3", 50, 0.05, 30, 1),
    ("n15", "n4", 100, 0.2, 10, 1),
)
SERIES = table("Value, Probability", (-20, 0.25), (0, 0.25), (10, 0.375), (40, 0.125))
NORMALS = table("Mean, Probability, SD", (-20, 0.25, 10), (5, 0.5, 30), (30, 0.25, 10))
BRIDGE = [("n1", "n2"), ("n1", "n3"), ("n2", "n3"), ("n2", "n4"), ("n3", "n4")]
LIVES = table("Time, Status, Mode, Group, Temperature (C)", *lives())
NORMAL_AREAS = table(
    "Area, Mean, SD", ("n1", -40, 30), ("n2", -60, 40), ("n3", -20, 40), ("n4", -50, 20)
)

#: By the name of the table that an argument takes.
TABLES = {
    "Units": UNITS,
    "Load": [[300], [420], [380], [250]],
    "Area loads": [["n1", "n2", "n3", "n4"], [120, 100, 60, 40], [150, 160, 20, 70]],
    "Load uncertainty": table("Factor, Probability", (0.9, 0.25), (1, 0.5), (1.1, 0.25)),
    "Ties": ties((1, 2), (2, 3), (3, 4), (4, 1)),
    "Storage": table(
        "Name, Power, Energy, Area",
        ("n16", 20, 30, "n1"),
        ("n17", 20, 30, "n3"),
        ("n18", 10, 40, "n3"),
    ),
    "Imbalances": table(
        "Area, Mean, Probability",
        *((f"n{area}", mean, 0.5) for area in range(1, 5) for mean in (-20 * area, 30)),
    ),
    "Balances": table(
        "Area, Load, Generation, Cost",
        *[("n1", 100, 160, 1), ("n2", 100, 50, 2), ("n3", 200, 210, 1), ("n4", 150, 90, 2)],
    ),
    "Probability series": SERIES,
    "Normal mixture": NORMALS,
    "Censored normal": table(
        "Mean, Probability, SD, Low, High", (-20, 0.25, 10, -50, 50), (5, 0.75, 30, -10, 40)
    ),
    "Elements": table(
        "Name, Failure rate, MTTR",
        ("n1", 0.01, 5),
        ("n2", 0.02, 5),
        ("n3", 0.01, 5),
        ("n4", 0.03, 2),
    ),
    "Events": chances("Probability"),
    "Gates": table(
        "Name, Type, Inputs",
        *[("n7", "or", "n5, n6, n4"), ("n5", "and", "n1, n2"), ("n6", "and", "n2, n3")],
    ),
    "Sequences": table(
        "Name, Frequency, End state, n5, n6",
        ("n11", 0.5, "n14", "failure", None),
        ("n12", 0.5, "n14", "success", "failure"),
        ("n13", 0.5, "n15", "success", "success"),
    ),
    "Links": table(
        "Name, From, To, Reliability", *((f"n1{i}", *ends, 0.9) for i, ends in enumerate(BRIDGE))
    ),
    "Pipes": table(
        "Name, From, To, Reliability, Valve at start, Valve at end",
        *((f"n1{i}", *ends, 0.9, 0.99, 0.98 if i % 2 else None) for i, ends in enumerate(BRIDGE)),
    ),
    "Sources": "n1",
    "Consumers": table("Node, Demand", ("n4", 2), ("n3", 1)),
    "Life data": Unordered(row[:2] for row in LIVES),
    "Repair history": table(
        "System, Time, Status",
        *((f"n{n}", time, "failure") for n, time in [(1, 5), (1, 8), (2, 5), (2, 6), (3, 9)]),
        *((f"n{n}", time, "end") for n, time in [(1, 10), (2, 8), (3, 12)]),
    ),
    "Transitions": table(
        "From, To, Rate",
        *[("n1", "n2", 0.2), ("n2", "n1", 1), ("n2", "n3", 0.1), ("n3", "n1", 1)],
        *[("n1", "n4", 0.1), ("n4", "n3", 0.5)],
    ),
    "State groups": table("State, Group", ("n1", "n8"), ("n2", "n8"), ("n3", "n9")),
    "Chain": table("Name, Failure rate", ("n1", 0.001), ("n2", 0.002), ("n3", 0.001)),
    "Parts": table("Name, Count, Failure rate", ("n1", 2, 1e-6), ("n2", 1, 2e-6), ("n3", 4, 3e-6)),
    "Stages": table("Name, Cost, Reliability", ("n1", 5, 0.9), ("n2", 1, 0.8), ("n3", 2, 0.9)),
    "Branches": table(
        "Name, Parent, Reliability",
        *[("n1", None, 0.9), ("n2", "n1", 0.8), ("n3", "n1", 0.8), ("n4", "n2", 0.7)],
    ),
    "Failure modes": table("Name, Open, Short", *((f"n{i}", 0.07, 0.01 * i) for i in range(1, 5))),
    "Modules": table("Name, Lower, Upper", *((f"n{i}", 0.7, 0.7 + 0.05 * i) for i in range(1, 5))),
    "Repairable items": table(
        "Name, Failure rate, MTTR", ("n1", 0.01, 5), ("n2", 0.02, 5), ("n3", 0.01, 1)
    ),
    "Operating log": table("Time, Failures", (1000, 2), (500, 0), (700, 1)),
    "Repair log": table("Repair time, Count", (1, 2), (3, 1), (7, 1)),
}
#: These have no names, and their rows are in the order of time.
IN_TIME_ORDER = {"Inspections", "Life curve", "Daily cycle", "Growth test", "Warranty chart"}

#: By the name of the argument.
VALUES = {
    "structure": "series(n4, parallel(n1, series(n2, n3)))",
    "source": "n1",
    "target": "n4",
    "sender": "n1",
    "receiver": "n2",
    "partner": "n2",
    "node": "n2",
    "near": "n1",
    "states": "n3",
    "sequence": "n12",
}
MOMENTS = {"imbalances": NORMAL_AREAS, "area": "n1"}
ROW = MOMENTS | {"ties": ties((1, 2), (2, 3), (3, 4))}
#: What a function takes beyond those, in each of its cases.
CASES = {
    "REL_AREAS": [{}, {"area": "n2"}],
    "REL_IMBALANCE_AREAS": [{"area": None}, {"area": "n2"}],
    "REL_SHARE_DEFICIT": [{"area": "n2", "rule": r} for r in ("proportional", "least damage")],
    "REL_SIMULATE": [
        {"loads": TABLES["Area loads"], "ties": TABLES["Ties"], "storage": TABLES["Storage"]}
    ],
    "REL_ADEQUACY": [
        {"maintenance": table("Name, First hour, Last hour", ("n11", 1, 2), ("n13", 2, 3))}
    ],
    "REL_ELCC": [{"added_units": [[50, 0.1]]}],
    "REL_EFC": [{"added_units": [[50, 0.1]]}],
    "REL_SYSTEM": [{"time": 10}],
    "REL_SELF_NESTED": [{"elements": chances("Unreliability")}],
    "REL_ALLOCATE_SPARES": [{"target": 0.98}],
    "REL_MAX_PEAK": [{"target": 1}],
    "REL_FIRM_NEEDED": [{"target": 0.1}],
    "REL_MTBF": [{"failures": TABLES["Operating log"]}],
    "REL_LOAD_TWO_LEVEL": [{"peaks": table("Value, Probability", (90, 0.2), (80, 0.5), (70, 0.3))}],
    "REL_NET_LOAD": [],  # its rows are in the order of time
    "REL_PS_MIX": [{"weights": 1}],
    "REL_SUPPLY_ESTIMATE": [],  # it is sampled
    "REL_TRIANGLE_TERM": [],  # it takes one row of each table
    "REL_MARKOV": [{"start": "n1", "time": 3}],
    "REL_MARKOV_STATES": [{"start": "n1"}],
    "REL_FIT_MODES": [{"life_data": Unordered(row[:3] for row in LIVES), "mode": "n1"}],
    "REL_COMPARE": [{"life_data": Unordered([*row[:2], row[3]] for row in LIVES)}],
    "REL_ALT": [{"life_data": Unordered([*row[:2], row[4]] for row in LIVES), "use": 40}],
    "REL_PS_DECONVOLVE": [{"total": Unordered(xlrel.call("REL_PS_CONVOLVE", SERIES, SERIES))}],
    "REL_AREAS_APPROX": [ROW],
    "REL_ELIMINATE_NODE": [ROW],
    "REL_MATCH_EQUIVALENT": [ROW],
    "REL_STAR_TO_MESH": [MOMENTS | {"ties": ties((1, 2), (2, 3), (2, 4))}],
    "REL_TRIANGLE": [
        MOMENTS | {"imbalances": Unordered(NORMAL_AREAS[:4]), "ties": ties((1, 2), (2, 3), (3, 1))}
    ],
    "REL_CHORD_FLOW": [MOMENTS],
    "REL_CHORD_METHOD": [MOMENTS],
}


def table_of(parameter):
    return getattr(getattr(parameter.argument, "schema", None), "name", None)


def cases():
    for function in functions():
        if {table_of(p) for p in function.parameters if not p.optional} - IN_TIME_ORDER - {None}:
            for number, extra in enumerate(CASES.get(function.name, [{}])):
                yield pytest.param(function, extra, id=f"{function.name}-{number}")


def arguments_of(function, extra):
    given = []
    for parameter, shown in zip(function.parameters, example_arguments(function), strict=False):
        if parameter.name in extra:
            given.append(extra[parameter.name])
        elif table_of(parameter) and (shown or not parameter.optional):
            given.append(TABLES[table_of(parameter)])
        else:
            given.append(VALUES.get(parameter.name, shown) if shown is not None else None)
    return given


def renamed(value, names):
    if isinstance(value, list):
        return type(value)(renamed(each, names) for each in value)
    return NAME.sub(lambda m: names[m[0]], value) if isinstance(value, str) else value


def shuffled(value, rng):
    if not isinstance(value, Unordered):
        return value
    return [value[0], *rng.sample(value[1:], len(value) - 1)]


def outcomes(function, arguments):
    """Each result's rows, or the kind of its refusal."""
    names = [parameter.name for parameter in function.parameters]
    for result in function.results.by_name if function.results else [None]:
        if result in SAMPLED:
            continue
        if result:
            arguments[names.index("result")] = result
        try:
            yield result, function.call(arguments)
        except xlrel.InputError as error:
            yield result, type(error).__name__


def words(cell):
    """The names that a cell lists may come in another order, and law text holds numbers."""
    if not isinstance(cell, str):
        return [cell]
    numbers = re.findall(r"(?<==)[-\d.e]+", cell)
    text = re.sub(r"(?<==)[-\d.e]+|(?<=Zone) \d+", "", cell)
    return [" ".join(sorted(re.split(r"[ ,;]+", text))), *map(float, numbers)]


def ordered(items):
    return sorted(items, key=lambda cells: [c if isinstance(c, str) else f"{c:.5e}" for c in cells])


def content(rows, either_way):
    """What a result says, whatever the order of its rows and columns. Zones are numbered by row."""
    if isinstance(rows, str):
        return rows
    header = rows[0] if len(rows) > 1 and all(isinstance(c, str) for c in rows[0]) else None
    records = []
    for row in rows[header is not None :]:
        if either_way:
            cells = [[cell if isinstance(cell, str) else abs(cell)] for cell in row]
        else:
            pairs = zip(header or range(len(row)), row, strict=True)
            cells = [[str(at), *words(cell)] for at, cell in pairs if not ZONE.search(str(at))]
        records.append([part for cell in ordered(cells) for part in cell])
    return ordered(records)


@pytest.mark.parametrize(("function", "extra"), list(cases()))
def test_renaming_things_and_reordering_rows_change_no_result(function, extra):
    rng, arguments = random.Random(function.name), arguments_of(function, extra)
    before = dict(outcomes(function, list(arguments)))
    assert any(isinstance(rows, list) for rows in before.values()), function.call(arguments)
    old = [f"n{number}" for number in range(20)]
    # A simulated unit's outages are drawn by its name.
    for new in [old] if function.name == "REL_SIMULATE" else [old[::-1], rng.sample(old, 20)]:
        there, back = dict(zip(old, new, strict=True)), dict(zip(new, old, strict=True))
        changed = [shuffled(renamed(each, there), rng) for each in arguments]
        for result, rows in outcomes(function, changed):
            turned = (function.name, result) in EITHER_WAY
            expected = near(content(before[result], turned), 1e-7)
            assert content(renamed(rows, back), turned) == expected, result
