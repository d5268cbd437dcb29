"""What the samples of the adequacy templates have in common."""

from typing import Any

from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load
from xlrel.language import declared, phrase
from xlrel.sheets.blocks import Explanation
from xlrel.studies.live import Rows
from xlrel.studies.settings import Setting
from xlrel.subjects.adequacy.studies import settings
from xlrel.subjects.adequacy.tables.area_costs import AREA_COSTS
from xlrel.subjects.adequacy.tables.inflows import INFLOWS
from xlrel.subjects.adequacy.tables.load import LOAD
from xlrel.subjects.adequacy.tables.load_factors import LOAD_UNCERTAINTY
from xlrel.subjects.adequacy.tables.maintenance import MAINTENANCE
from xlrel.subjects.adequacy.tables.unit_ratings import UNIT_RATINGS
from xlrel.subjects.adequacy.tables.units import UNITS
from xlrel.tables.schema import Schema

#: Optional sheets, which have only their headers.
NO_CHANGES: dict[Schema, Rows] = {
    MAINTENANCE: [["Name", "First week", "Last week", "Count", "New capacity (MW)", "New FOR"]],
    UNIT_RATINGS: [["Date"]],
}
NO_STEPS: dict[Schema, Rows] = {LOAD_UNCERTAINTY: [["Factor", "Probability"]]}
NO_INFLOWS: dict[Schema, Rows] = {INFLOWS: [["Date"]]}
NO_COSTS: dict[Schema, Rows] = {AREA_COSTS: [["Area", "Cost"]]}
RESPONSE_HEADER = [
    *("Power (MW)", "Hours a call", "Calls a day", "Hours a year", "Payback", "Area", "Name")
]

#: The settings that every one of the templates offers.
OFFERED: dict[Setting, Any] = dict.fromkeys(
    (settings.SCALE, settings.FORECAST_ERROR, settings.SUMMER)
)


def how_to_head(*schemas: Schema) -> Explanation:
    """For the optional sheets whose headers are the user's own."""
    paragraphs = [schema.label + ": " + declared(schema.help) for schema in schemas]
    return Explanation(phrase("Sheets that need headers of your own"), paragraphs)


def rts_79() -> dict[Schema, Rows]:
    # The columns are in their declared order, so that the tables can be used without headers too.
    units = [[*row[:4], None if i else "Area", *row[4:]] for i, row in enumerate(RTS_UNITS)]
    return {UNITS: units, LOAD: [["Load (MW)"], *zip(rts_load().tolist())]}
