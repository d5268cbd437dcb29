"""What a user might paste into each template, and how to tell that the results followed."""

import calendar
from dataclasses import dataclass, field

import openpyxl

from tests.support import command, near
from xlrel.adequacy.ieee_rts import rts_load
from xlrel.studies.catalogue import catalogue
from xlrel.studies.study import run_study
from xlrel.studies.template import COMPLETE

TEMPLATES = [each for each in catalogue() if each.folder == "templates"]
TIMES = 30


@dataclass
class Paste:
    """`under` gives the nth row to add to a sheet, until it has 30 times the rows of its sample.

    `more` has other rows to add, and `keep` how many rows of each sample stay afterwards.
    `listed` has the length of some result tables, with many rows and with few. A load that
    takes long is `shortened` first. `over` has rows to paste from the header down.
    """

    under: dict
    keep: dict
    listed: dict = field(default_factory=dict)
    more: dict = field(default_factory=dict)
    settings: dict = field(default_factory=dict)
    settings_for_few: dict = field(default_factory=dict)
    shortened: dict = field(default_factory=dict)
    over: dict = field(default_factory=dict)
    over_for_few: dict = field(default_factory=dict)


def small_unit(n):
    return [1 + n % 3, 0.1, 1, f"Small {n}"]


def area_unit(areas):
    return lambda n: [1, 0.5, 1, f"Small {n}", areas[n % len(areas)]]


def leap_days():
    """The hours that make 52 weeks a leap year."""
    return rts_load()[8400:8448, None].tolist()


PUMPS = "series(Power, Valve, parallel(Pump 1, Pump 2), kofn(2, Fan 1, Fan 2, Fan 3), {})"
TWO_TRUCKS = [
    ["System", "Time (h)", "Status"],
    *(["A", 500, "failed"], ["A", 800, "failed"], ["A", 1000, "suspended"]),
    *(["B", 600, "failed"], ["B", 700, "suspended"]),
]
MONTHS = [f"{name} {year}" for year in range(2020, 2026) for name in calendar.month_abbr[1:]]


def warranty_rows():
    rows = (
        [month, 1000, *[None] * n, *(2 + age // 9 + n % 2 for age in range(len(MONTHS) - n - 1))]
        for n, month in enumerate(MONTHS[:-1])
    )
    return [["Period", "Shipped", *MONTHS[1:]], *rows]


PASTES = {
    "accelerated-test": Paste(
        {"Life data": lambda n: [(300 + 7 * n) // (1 + n % 3) ** 2, "failed", 1, 115 + n % 3 * 20]},
        {"Life data": 10},
    ),
    "adequacy": Paste({"Units": small_unit}, {"Units": 8, "Load": 168}, more={"Load": leap_days()}),
    "areas": Paste(
        {"Units": area_unit("ABC")},
        {"Area loads": 48, "Units": 26, "Ties": 4},
        {"By area": (3, 3), "By tie": (6, 4)},
        shortened={"Area loads": 168},
        settings={"Resolution (MW)": 25},
    ),
    "availability": Paste(
        {"Repairable items": lambda n: [0.01 * (n + 1), 5, 1, f"Item {n}"]}, {"Repairable items": 1}
    ),
    "block-diagram": Paste(
        {"Elements": lambda n: [f"E{n}", None, None, 1e-8 * (n + 1), None, None, 4]},
        {"Elements": 3},
        {"Importance": (210, 3), "Minimal cut sets": (209, 2)},
        settings={"Structure": PUMPS.format(", ".join(f"E{n}" for n in range(203)))},
        settings_for_few={"Structure": "series(Power, parallel(Pump 1, Pump 2))"},
    ),
    "event-tree": Paste(
        {"Sequences": lambda n: [f"L{n}", f"Leak {n}", 1e-4, "failure", None, None, "Release"]},
        {"Sequences": 3},
        {"All sequences": (150, 3)},
    ),
    "fault-tree": Paste(
        {"Events": lambda n: [f"E{n}", None, 1e-9 * (n + 1), None, None, 4]},
        {"Gates": 6, "Events": 9},
        {"Importance": (270, 2), "Minimal cut sets": (267, 1)},
        more={"Gates": [["Any", "or", ", ".join(["No cooling", *(f"E{n}" for n in range(261))])]]},
        settings_for_few={"Top event": "No power"},
    ),
    "fleet": Paste(
        {
            "Repair history": lambda n: [
                f"Van {n // 29}",
                400 * (1 + n % 29) + n // 29 % 10,
                "failed" if n % 29 < 28 else "suspended",
            ]
        },
        {"Repair history": 5},
        over_for_few={"Repair history": TWO_TRUCKS},
    ),
    "life-data": Paste(
        {"Life data": lambda n: [400 + 7 * n, "failed", 1]},
        {"Life data": 5},
        {"Plot points": (329, 5)},
    ),
    "life-test": Paste(
        {"Inspections": lambda n: [5500 + 500 * n, n % 2]},
        {"Inspections": 4},
        {"Intervals": (300, 4)},
    ),
    "network": Paste(
        {
            "Links": lambda n: [
                f"N{n - 1}" if n else "Town",
                f"N{n}",
                None,
                None,
                1e-8 * (n + 1),
                *[None] * 4,
                24,
            ]
        },
        {"Links": 6, "Nodes": 2},
        {"Importance": (213, 8)},
        settings={"Target": "N202"},
        settings_for_few={"Target": "Town"},
    ),
    "parts-count": Paste(
        {"Parts": lambda n: [f"Part {n}", 2, 1.013e-8 * (n + 1)]},
        {"Parts": 3},
        {"Ranking": (270, 3)},
    ),
    "pipeline-network": Paste(
        {"Consumers": lambda n: [f"C{n}", 2 + n % 14, 5]}, {"Consumers": 3}, {"Supply": (149, 2)}
    ),
    "planning": Paste(
        {"Units": lambda n: [1, 0.5, 1, f"Small {n}", ["North", "Centre", "South"][n % 3], 8]},
        {"Area loads": 168, "Profiles": 168, "Units": 7, "Storage": 1},
        {"Capacity credit": (5, 4), "By area": (3, 3)},
        shortened={"Area loads": 336, "Profiles": 336},
        settings={"Weather years": 1, "Years": 200, "Load scale": 1.25, "Target LOLE days": 0.5},
    ),
    "probability-series": Paste(
        {},
        {"First": 2},
        {"Combined": (93, 4)},
        over={"First": [["Value", "Probability"], *([50 * n, 1 / 90] for n in range(90))]},
        over_for_few={"First": [["Value", "Probability"], [0, 0.5], [0, 0.5]]},
    ),
    "redundancy": Paste({"Chain": lambda n: [f"Part {n}", 1e-7, None, 1]}, {"Chain": 2}),
    "safety-function": Paste(
        {"Events": lambda n: [f"E{n}", 1e-10 * (n + 1), None, 8760]},
        {"Gates": 5, "Events": 8},
        {"Subsystems": (2, 3)},
        more={
            "Gates": [
                ["Any", "or", "No trip on demand, Others"],
                ["Others", "or", ", ".join(f"E{n}" for n in range(232))],
            ]
        },
    ),
    "scenarios": Paste(
        {"Units": small_unit}, {"Scenarios": 1, "Load": 168}, more={"Load": leap_days()}
    ),
    "spares": Paste(
        {"Stages": lambda n: [f"Stage {n}", 10 + n, 0.99999, 1, "hot", 1]},
        {"Stages": 2},
        {"Allocation": (150, 2)},
    ),
    "storage": Paste(
        {"Storage": lambda n: [0.5, 1, 0.85, None, None, f"Home {n}"]},
        {"Load": 168, "Units": 8, "Storage": 1},
        more={"Load": leap_days()},
        settings={"Years": 200},
    ),
    "twin-line": Paste(
        {},
        {},
        over={"Twin line": [["Note", "Crossovers", "Valve", "Reliability"], ["A", 3, 0.999, 0.8]]},
        over_for_few={"Twin line": [["Note", "Valve", "Reliability", ""], ["B", 0.99, 0.7, ""]]},
    ),
    "two-areas": Paste(
        {"Units": area_unit(["North", "South"])},
        {"Area loads": 48, "Units": 11},
        shortened={"Area loads": 168},
    ),
    "warranty": Paste({}, {"Warranty chart": 3}, over={"Warranty chart": warranty_rows()}),
}


def edits(workbook):
    """Two lists of (sheet, first row, first column, rows): to many rows, and then to few."""
    paste, book = PASTES[workbook.name], workbook.layout()
    ends = {sheet.name: sheet.sample.height for sheet in book.sheets if sheet.sample}
    labelled = {value: row for (row, _), (value, _) in book.sheets[0].cells.items()}

    def typed(settings):
        return [("Results", labelled[label], 2, [[value]]) for label, value in settings.items()]

    added = {
        name: [[""], *map(row, range((TIMES - 1) * (ends[name] - 1)))]
        for name, row in paste.under.items()
    }
    many = [(name, ends[name] + 1, 1, rows) for name, rows in (added | paste.more).items()]
    many += [(name, 1, 1, rows) for name, rows in paste.over.items()]
    few = [(name, kept + 2, 1, None) for name, kept in paste.keep.items()]
    few += [(name, 1, 1, rows) for name, rows in paste.over_for_few.items()]
    many[:0] = [(name, kept + 2, 1, None) for name, kept in paste.shortened.items()]
    return typed(paste.settings) + many, typed(paste.settings_for_few) + few


def filled(rows):
    """Rows without the blanks at their ends, and without the blank rows at the end."""
    rows = [["" if cell is None else cell for cell in row] for row in rows]
    for row in rows:
        while row and row[-1] == "":
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    return rows


def calculated(path):
    """The rows of each sheet after xlrel calc, which must have nothing to warn of."""
    done = command("calc", path, "-o", values := path.with_name("values.xlsx"))
    assert (done.status, done.err) == (0, "")
    book = openpyxl.load_workbook(values, read_only=True, data_only=True)
    try:
        shown = (sheet for sheet in book if sheet.sheet_state == "visible")
        return {sheet.title: filled(sheet.iter_rows(values_only=True)) for sheet in shown}
    finally:
        book.close()


def labelled(rows):
    return {str(row[0]): row[1] for row in rows if len(row) > 1}


def length(rows):
    """The rows of a result table under its header, which is the first full row."""
    top = next(i for i, row in enumerate(rows) if len(row) > 1 and "" not in row[:2])
    return len(rows) - top - 1


def assert_as_the_others(workbook, path, sheets):
    """The figures of a calculated template are those of its study."""
    shown = labelled(sheets["Results"])
    assert (shown["Input check"], shown["Result tables"]) == ("OK", COMPLETE)
    figures = {
        each.name: each.value for report in run_study(path).reports for each in report.figures
    }
    if workbook.name == "redundancy":  # its study leads with the unreliability
        shown = {row[0]: row[2] for row in sheets["Results"] if len(row) > 2}
    if workbook.name == "event-tree":  # its study has the end states among the figures
        shown |= labelled(sheets["End states"])
    shared = [label for label in figures if label in shown]
    assert len(shared) > 2, (figures, shown)
    assert {n: shown[n] for n in shared} == {n: near(figures[n], 1e-7) for n in shared}
