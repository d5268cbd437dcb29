"""A made-up system of three areas, for the sample of the planning template."""

from collections.abc import Mapping
from typing import Any

from xlrel.language import phrase
from xlrel.probability.arrays import Floats
from xlrel.studies.live import Rows
from xlrel.subjects.adequacy.studies.samples import RESPONSE_HEADER
from xlrel.subjects.adequacy.studies.synthetic_weather import SyntheticWeather
from xlrel.subjects.adequacy.tables.areas import AREA_LOADS
from xlrel.subjects.adequacy.tables.demand_response import DEMAND_RESPONSE
from xlrel.subjects.adequacy.tables.profiles import PROFILES
from xlrel.subjects.adequacy.tables.storage import STORAGE
from xlrel.subjects.adequacy.tables.ties import TIES
from xlrel.subjects.adequacy.tables.units import UNITS
from xlrel.tables.schema import Schema

_UNITS: list[list[Any]] = [
    ["Capacity (MW)", "FOR", "Count", "Name", "Area", "MTTR (h)"],
    [150, 0.06, 5, "North CHP", "North", 50],
    [50, 0.08, 4, "North turbine", "North", 30],
    [400, 0.04, 2, "Nuclear", "Centre", 120],
    [250, 0.05, 6, "Centre CCGT", "Centre", 50],
    [100, 0.08, 5, "Centre turbine", "Centre", 30],
    [250, 0.05, 4, "South CCGT", "South", 50],
    [50, 0.08, 8, "South turbine", "South", 30],
]
_TIES: list[list[Any]] = [
    ["From", "To", "Capacity (MW)", phrase("Reverse capacity (MW)"), "FOR", "MTTR (h)"],
    ["North", "Centre", 300, 300, 0.01, 20],
    ["Centre", "South", 350, 350, 0.01, 20],
    ["North", "South", 100, 100, 0.02, 40],
]
RESOURCES: dict[Schema, Rows] = {
    STORAGE: [
        [
            *("Power (MW)", "Energy (MWh)", "Efficiency", "Initial energy (MWh)", "Area", "Name"),
            *("FOR", "MTTR (h)", "Inflow (MW)", "Charge power (MW)"),
        ],
        [150, 300, 0.85, None, "South", "Battery", 0.02, 24, None, None],
        [200, 3000, None, None, "North", "Reservoir", 0.02, 24, 15, 0],
    ],
    DEMAND_RESPONSE: [RESPONSE_HEADER, [100, 2, 1, 40, None, "Centre", "Industry"]],
}


def three_areas(years: int) -> dict[Schema, Rows]:
    """North peaks in winter and South in summer. The years follow one another, hour by hour."""
    weather = SyntheticWeather.of(years)
    loads = {
        "North": weather.load(850, heating=0.018, cooling=0.002),
        "Centre": weather.load(2000, heating=0.012, cooling=0.022),
        "South": weather.load(1050, heating=0.005, cooling=0.04),
    }
    output = {"North wind": weather.wind(900), "South solar": weather.solar(800)}
    return {UNITS: _UNITS, AREA_LOADS: _hourly(loads), PROFILES: _hourly(output), TIES: _TIES}


def _hourly(columns: Mapping[str, Floats]) -> Rows:
    rows = zip(*(column.astype(int).tolist() for column in columns.values()), strict=True)
    return [[f"{name} (MW)" for name in columns], *rows]
