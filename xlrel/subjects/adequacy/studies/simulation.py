"""The study of adequacy by simulation, with storage or where settings ask, and its template."""

from collections.abc import Iterator

from xlrel.language import phrase
from xlrel.sheets.blocks import AnyBlock, WorkedOut
from xlrel.studies.given import Given
from xlrel.studies.inputs import Inputs
from xlrel.studies.live import Sample, template
from xlrel.studies.study import study
from xlrel.subjects.adequacy.studies import samples, settings
from xlrel.subjects.adequacy.studies.adequacy import adequacy
from xlrel.subjects.adequacy.studies.areas import interconnected_areas
from xlrel.subjects.adequacy.studies.power_system import AsRead, has_rows, one_load_error
from xlrel.subjects.adequacy.studies.resource_credit import CREDITS
from xlrel.subjects.adequacy.studies.simulated import BY_AREA, Simulated
from xlrel.subjects.adequacy.tables.demand_response import DEMAND_RESPONSE
from xlrel.subjects.adequacy.tables.inflows import INFLOWS
from xlrel.subjects.adequacy.tables.load import LOAD
from xlrel.subjects.adequacy.tables.storage import STORAGE
from xlrel.subjects.adequacy.tables.unit_ratings import UNIT_RATINGS
from xlrel.subjects.adequacy.tables.units import UNITS

_ASKING = (settings.METHOD, settings.YEARS, settings.TARGET_ERROR, settings.WEATHER_YEARS)
_FURTHER = (settings.SEED, settings.RULE, settings.LEVEL, settings.CREDIT, settings.TOLERANCE)


def _wanted(inputs: Inputs) -> bool:
    tables = [has_rows(inputs, schema) for schema in (STORAGE, INFLOWS, DEMAND_RESPONSE)]
    return any(tables) or any(map(inputs.given, _ASKING))


@study(
    "Simulated adequacy",
    needs=(UNITS, LOAD),
    settings=(*_ASKING, *_FURTHER, *settings.IN_COMMON, settings.COMMON_SD),
    replaces=(adequacy.name, interconnected_areas.name),
    when=_wanted,
)
def simulated_adequacy(given: Given) -> Iterator[AnyBlock]:
    read = AsRead(given)
    yield WorkedOut(read.check)
    yield from one_load_error(given)
    yield from Simulated(given, read, given.setting(settings.METHOD)).blocks()


@template("storage", "Storage and capacity credit", simulated_adequacy)
def storage() -> Sample:
    """The risk of one area with and without its batteries, and what they are worth in firm MW."""
    header = [
        *(column.header for column in STORAGE.columns[:7]),
        *("MTTF (h)", "MTTR (h)", "Inflow (MW)", "Charge power (MW)"),
    ]
    return Sample(
        phrase(
            "How far does storage lower the risk, and how many firm MW is it worth? Fill in the "
            "shaded cells on the sheets Storage, Units and Load, which now hold a battery and the "
            "IEEE Reliability Test System of 1979. Results are simulated: the true figure is "
            "within two standard errors 19 times in 20, and four times the years halves the "
            "error."
        ),
        {
            STORAGE: [header, [100, 400, 0.85, None, None, "Battery", 0.02, None, 24]],
            **samples.rts_79(),
            DEMAND_RESPONSE: [samples.RESPONSE_HEADER],
            **samples.NO_INFLOWS,
            **samples.NO_CHANGES,
        },
        {settings.YEARS: 2000}
        | dict.fromkeys((settings.SEED, settings.CREDIT, settings.LEVEL))
        | samples.OFFERED,
        without=(BY_AREA, CREDITS),
        more=lambda _: [samples.how_to_head(INFLOWS, UNIT_RATINGS)],
    )
