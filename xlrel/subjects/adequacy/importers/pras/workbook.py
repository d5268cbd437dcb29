"""A PRAS system as a study workbook."""

import datetime as dt
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from xlrel.errors import InputError
from xlrel.probability.arrays import Floats
from xlrel.studies.importing import Imported, Options, add_input_sheet, importer, start_book
from xlrel.subjects.adequacy.importers.pras.figures import Conversion, varies
from xlrel.subjects.adequacy.importers.pras.resources import Row, hybrid_of, response_row, store_row
from xlrel.subjects.adequacy.importers.pras.system_file import PrasSystem, Resource, read_pras
from xlrel.subjects.adequacy.importers.pras.ties import tie_rows
from xlrel.subjects.adequacy.studies import settings
from xlrel.subjects.adequacy.tables.areas import AREA_LOADS
from xlrel.subjects.adequacy.tables.demand_response import DEMAND_RESPONSE
from xlrel.subjects.adequacy.tables.inflows import INFLOWS
from xlrel.subjects.adequacy.tables.load import LOAD
from xlrel.subjects.adequacy.tables.load_rows import ROW_COLUMNS
from xlrel.subjects.adequacy.tables.profiles import PROFILES
from xlrel.subjects.adequacy.tables.storage import STORAGE
from xlrel.subjects.adequacy.tables.ties import TIES
from xlrel.subjects.adequacy.tables.unit_ratings import UNIT_RATINGS
from xlrel.subjects.adequacy.tables.units import UNITS
from xlrel.tables.package import LAST_COLUMN
from xlrel.tables.schema import Schema
from xlrel.tables.text import key, name_of, quoted

_SETTINGS = (settings.SCALE, settings.TARGET, settings.TARGET_DAYS, settings.YEARS)


@importer(
    "a PRAS system",
    lambda path: path.is_file() and path.suffix.casefold() in (".pras", ".h5", ".hdf5"),
    options=("load_scale",),
)
def convert(path: Path, options: Options) -> Imported:
    system = read_pras(path)
    try:
        tables = _Tables(system)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    notes = [*tables.assumptions(), *tables.work.notes()]
    if system.unread:
        notes.append(f"Lost, as it is not known here: {', '.join(map(quoted, system.unread))}.")
    book = start_book(path.stem, notes, _SETTINGS, {settings.SCALE.name: options.load_scale or 1})
    for schema, rows in tables.sheets().items():
        add_input_sheet(book, schema, rows)
    return Imported(book, notes)


class _Names:
    """PRAS tells names apart by their case and punctuation too, and our tables may not.

    One that `heads` a column must be no header of a column of times either.
    """

    def __init__(self, work: Conversion, heads: bool) -> None:
        self._work = work
        self._taken = {key(name) for each in ROW_COLUMNS if heads for name in each.spellings}

    def new(self, wanted: str) -> str:
        name = stem = name_of("".join(c if c.isprintable() else " " for c in wanted)) or "Unnamed"
        count = 1
        while key(name) in self._taken:
            name = f"{stem} no. {(count := count + 1)}"
        self._taken.add(key(name))
        return name

    def of(self, resource: Resource) -> str:
        if (name := self.new(resource.name)) != resource.name:
            self._work.note("Renamed, to tell them from others or to fit a cell", resource)
        return name


class _Tables:
    """`_listed` are the tables with a row for each resource, and `_timed` for each step."""

    def __init__(self, system: PrasSystem) -> None:
        self._system, self.work = system, Conversion(system.hours)
        self._listed: dict[Schema, list[Row]] = {UNITS: [], STORAGE: [], DEMAND_RESPONSE: []}
        self._names = {schema: _Names(self.work, heads=True) for schema in self._listed}
        self._names[AREA_LOADS] = _Names(self.work, len(system.groups["regions"]) > 1)
        self._timed: dict[Schema, dict[str, Floats]] = {UNIT_RATINGS: {}, INFLOWS: {}}
        groups = system.groups
        self._loads = {self._names[AREA_LOADS].of(each): each["load"] for each in groups["regions"]}
        self._areas, self._output = list(self._loads), dict[str, Floats]()
        for unit in groups["generators"]:
            self._add_unit(unit, unit["capacity"])
        for store in groups["storages"]:
            self._add(STORAGE, store, store_row(store, self.work))
        for plant in groups["generatorstorages"]:
            self._add_hybrid(plant)
        for response in groups["demandresponses"]:
            self._add(DEMAND_RESPONSE, response, response_row(response, self.work))
        self._ties = list(tie_rows(system, self._areas, self.work, self._add_area))
        if any(len(columns) + 2 > LAST_COLUMN for columns in (self._loads, *self._timed.values())):
            raise InputError("more of its figures change with time than a sheet has columns.")

    def _add_area(self, wanted: str) -> str:
        self._loads[name := self._names[AREA_LOADS].new(wanted)] = np.zeros(self._system.steps)
        return name

    def _add(self, schema: Schema, resource: Resource, row: Row) -> str:
        name = self._names[schema].of(resource)
        self._listed[schema].append({"Name": name, "Area": self._areas[resource.regions[0]]} | row)
        return name

    def _add_unit(self, unit: Resource, capacity: Floats) -> None:
        outages = self.work.outages(unit)
        if varies(capacity) and not outages.rates.any():
            area = self._areas[unit.regions[0]]
            self._output[area] = self._output.get(area, 0) + capacity
            return
        figures = float(capacity.max()), float(outages.rates[0]), outages.repair_time
        row = dict(zip(("Capacity (MW)", "FOR", "MTTR (h)"), figures, strict=True))
        name = self._add(UNITS, unit, row)
        for header, values in (("capacity (MW)", capacity), ("FOR", outages.rates)):
            if varies(values):
                self._timed[UNIT_RATINGS][f"{name} {header}"] = values

    def _add_hybrid(self, plant: Resource) -> None:
        parts = hybrid_of(plant, self.work)
        if parts.direct is not None:
            self._add_unit(plant, parts.direct)
        if parts.store is None or parts.inflow is None:
            return
        changing = varies(parts.inflow)
        steady = {} if changing else {"Inflow (MW)": float(parts.inflow[0])}
        name = self._add(STORAGE, plant, parts.store | steady)
        if changing:
            self._timed[INFLOWS][f"{name} (MW)"] = parts.inflow

    def assumptions(self) -> list[str]:
        system = self._system
        counts = ", ".join(f"{name} {len(each):,}" for name, each in system.groups.items() if each)
        notes = [
            f"Read {system.steps:,} steps of {system.hours:.6g} h from "
            f"{system.start.isoformat(' ', 'minutes')}, with {counts}. Times stay on that clock. "
            "Categories and the file's own attributes are left out.",
            "Probabilities of failure and repair in a step became FOR and MTTR. The MTTR is that "
            "with which a simulation, seen once a step, follows the same chain of states.",
        ]
        summed = "Generators that never fail and whose capacity changes are added up in each "
        summed += "region, and taken off its load."
        stored = "Storage and demand response are simulated. Unlike PRAS, xlrel does not round "
        stored += "their energy to whole numbers, and its order of dispatch can differ."
        resources = self._listed[STORAGE] + self._listed[DEMAND_RESPONSE]
        return notes + [summed] * bool(self._output) + [stored] * bool(resources)

    def sheets(self) -> dict[Schema, Sequence[Sequence[Any]]]:
        # A study needs the table Units, even where all output is taken off the load.
        none = [{"Name": "None", "Area": self._areas[0], "Capacity (MW)": 0, "FOR": 0}]
        listed = self._listed | {UNITS: self._listed[UNITS] or none, TIES: self._ties}
        output = {name: np.round(values, 9) for name, values in self._output.items()}
        if len(self._loads) > 1:
            timed = {AREA_LOADS: _in_megawatts(self._loads), PROFILES: _in_megawatts(output)}
        else:
            columns = zip(
                ("Load", "Must-take"), [*self._loads.values(), *output.values()], strict=False
            )
            timed = {LOAD: _in_megawatts(dict(columns))}
        return {schema: _by_row(rows) for schema, rows in listed.items() if rows} | {
            schema: self._by_step(columns)
            for schema, columns in (timed | self._timed).items()
            if columns
        }

    def _by_step(self, columns: Mapping[str, Floats]) -> list[Sequence[Any]]:
        system = self._system
        start = system.start.replace(tzinfo=None)
        times: dict[str, list[Any]] = {
            "Date": [start + n * system.step for n in range(system.steps)]
        }
        if system.steps == 1 or system.step >= dt.timedelta(days=1):  # dates alone leave it open
            times["Hours"] = [system.hours] * system.steps
        whole = times | {header: values.tolist() for header, values in columns.items()}
        return [list(whole), *zip(*whole.values(), strict=True)]


def _in_megawatts(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    return {f"{name} (MW)": values for name, values in columns.items()}


def _by_row(rows: Sequence[Row]) -> list[Sequence[Any]]:
    header = list(dict.fromkeys(name for row in rows for name in row))
    return [header, *([row.get(name) for name in header] for row in rows)]
