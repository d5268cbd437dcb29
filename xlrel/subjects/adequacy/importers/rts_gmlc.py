"""The RTS-GMLC test system, from its CSV files."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from xlrel.errors import InputError
from xlrel.probability.arrays import Floats
from xlrel.studies.importing import Imported, Options, add_input_sheet, importer, start_book
from xlrel.subjects.adequacy.studies.areas import AREA_SETTINGS
from xlrel.subjects.adequacy.studies.settings import SCALE
from xlrel.subjects.adequacy.tables.areas import AREA_LOADS
from xlrel.subjects.adequacy.tables.profiles import PROFILES
from xlrel.subjects.adequacy.tables.ties import TIES
from xlrel.subjects.adequacy.tables.units import UNITS
from xlrel.tables.csv_file import decode
from xlrel.tables.headers import Heading
from xlrel.tables.measures import NUMBER
from xlrel.tables.schema import Column
from xlrel.tables.sources import read_bytes, read_csv_file
from xlrel.tables.table import Table
from xlrel.tables.text import name_of, quoted

_TWO_STATE = ("CT", "CC", "STEAM", "NUCLEAR")
_PROFILES = ("wind", "pv", "rtpv", "hydro")
_LINES = {"branch.csv": "Cont Rating", "dc_branch.csv": "MW Load"}
_CLOCK = ("Year", "Month", "Day", "Period")
_NOTICE_TITLE = "DATA USE DISCLAIMER AGREEMENT"


def _locate(folder: Path, name: str) -> Path | None:
    """In the folder itself, or where the project's own repository keeps it."""
    for place in ("", "SourceData/", "timeseries_data_files/*/"):
        for root in (folder, folder / "RTS_Data"):
            if found := sorted(root.glob(place + name)):
                return found[0]
    return None


@importer(
    "a folder of RTS-GMLC files",
    lambda path: path.is_dir() and bool(_locate(path, "gen.csv")),
    options=("load_scale",),
)
def convert(folder: Path, options: Options) -> Imported:
    loads = _read(folder, "DAY_AHEAD_regional_Load.csv")
    hours = _hours(loads)
    buses, units = _read(folder, "bus.csv"), _read(folder, "gen.csv")
    regions = dict(zip(buses.names("Bus ID"), buses.names("Area"), strict=True))
    homes = _regions_of(units, "Bus ID", regions)
    demand = {name: loads.numbers(name) for name in loads.headings if name not in _CLOCK}
    output = {name: np.zeros(len(loads)) for name in demand}
    home_of = dict(zip(units.names("GEN UID"), homes, strict=True))
    for table in (_read(folder, f"DAY_AHEAD_{kind}.csv") for kind in _PROFILES):
        if _hours(table) != hours:
            raise InputError(f"{table.label}: its hours are not those of {loads.label}.")
        for unit in (name for name in table.headings if name not in _CLOCK):
            if home_of.get(unit) not in output:
                raise InputError(
                    f"{table.label}: {quoted(unit)} is not a unit of gen.csv in a region with load."
                )
            output[home_of[unit]] += table.numbers(unit)
    notice = _notice(folder)
    notes = [
        "The data are by DOE/NREL/Alliance. "
        + (
            "Their notice is on the sheet Notice, and must stay with every copy."
            if notice
            else "Their data use notice was not in the folder: add it before you pass this on."
        ),
        "Combustion turbine, combined cycle, steam and nuclear units can fail. Wind, solar and "
        "hydro follow their day-ahead profiles and never fail. Concentrating solar, storage and "
        "synchronous condensers are left out.",
        "Each region is an area. The lines between regions are its ties, at their continuous "
        "ratings and with no outages. The study also gives the risk of all regions as one area.",
    ]
    scale = 1 if options.load_scale is None else options.load_scale
    book = start_book("RTS-GMLC", notes, AREA_SETTINGS, {SCALE.name: scale})
    add_input_sheet(book, UNITS, _units(units, homes))
    add_input_sheet(book, TIES, _ties(folder, regions))
    add_input_sheet(book, AREA_LOADS, _by_region(demand, hours))
    add_input_sheet(book, PROFILES, _by_region(output, hours))
    if notice:
        sheet = book.sheet("Notice")
        for paragraph in notice:
            sheet.paragraph(paragraph)
    return Imported(book, notes)


def _read(folder: Path, name: str) -> Table:
    path = _locate(folder, name)
    if path is None:
        raise InputError(f"{folder}: the RTS-GMLC file {name} is missing.")
    grid = read_csv_file(path).trimmed()
    if grid.height < 2:
        raise InputError(f"{name}: the file has no rows of data.")
    headings = {j: Heading(Column(name_of(c), "", NUMBER)) for j, c in enumerate(grid.row(0)) if c}
    return Table(name, grid, headings, range(1, grid.height))


def _hours(table: Table) -> list[dt.datetime]:
    stamps = np.column_stack([table.numbers(name) for name in _CLOCK]).astype(int).tolist()
    try:
        return [dt.datetime(y, m, d) + dt.timedelta(hours=hour - 1) for y, m, d, hour in stamps]
    except (ValueError, OverflowError) as error:
        raise InputError(f"{table.label}: a date is not valid ({error}).") from None


def _by_region(columns: Mapping[str, Floats], hours: Sequence[dt.datetime]) -> list[Sequence[Any]]:
    values = (np.round(column, 9).tolist() for column in columns.values())
    return [[*(f"{name} (MW)" for name in columns), "Date"], *zip(*values, hours, strict=True)]


def _regions_of(table: Table, column: str, regions: Mapping[str, str]) -> list[str]:
    buses = table.names(column)
    for row, bus in enumerate(buses):
        if bus not in regions:
            table.refuse(row, column, f"{quoted(bus)} is not in bus.csv.")
    return [regions[bus] for bus in buses]


def _units(units: Table, homes: Sequence[str]) -> list[list[Any]]:
    numbers = [units.numbers(name).tolist() for name in ("PMax MW", "FOR", "MTTF Hr", "MTTR Hr")]
    columns = zip(*numbers, units.names("GEN UID"), homes, units.names("Unit Type"), strict=True)
    return [
        ["Capacity (MW)", "FOR", "Count", "Name", "Area", "MTTF (h)", "MTTR (h)"],
        *(
            [size, rate, 1, name, home, up or None, down or None]
            for size, rate, up, down, name, home, kind in columns
            if kind in _TWO_STATE
        ),
    ]


def _ties(folder: Path, regions: Mapping[str, str]) -> list[list[Any]]:
    rows: list[list[Any]] = [
        ["From", "To", "Capacity (MW)", "Reverse capacity (MW)", "FOR", "Name"]
    ]
    for file, rating in _LINES.items():
        lines = _read(folder, file)
        ends = (_regions_of(lines, column, regions) for column in ("From Bus", "To Bus"))
        columns = zip(*ends, lines.numbers(rating).tolist(), lines.names("UID"), strict=True)
        rows += [[a, b, limit, limit, 0, name] for a, b, limit, name in columns if a != b]
    return rows


def _notice(folder: Path) -> list[str]:
    """The paragraphs of the data's notice, from NOTICE.md or from the repository's README."""
    folder = folder.resolve()
    for path in (folder / "NOTICE.md", folder / "README.md", folder.parent / "README.md"):
        text = decode(read_bytes(path), path.name) if path.is_file() else ""
        if _NOTICE_TITLE in text:
            lines = text[text.index(_NOTICE_TITLE) :].splitlines()
            return [line.strip("* ") for line in lines if line.strip("* ")]
    return []
