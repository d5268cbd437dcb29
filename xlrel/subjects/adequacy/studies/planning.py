"""The template of a full planning study."""

from xlrel.language import phrase
from xlrel.sheets.blocks import AnyBlock
from xlrel.studies.live import OnTemplate, Sample, template
from xlrel.subjects.adequacy.studies import samples, settings, synthetic_system
from xlrel.subjects.adequacy.studies.area_drawing import ties_drawing
from xlrel.subjects.adequacy.studies.simulated import STORAGE_ALONE
from xlrel.subjects.adequacy.studies.simulation import simulated_adequacy
from xlrel.subjects.adequacy.tables.inflows import INFLOWS
from xlrel.subjects.adequacy.tables.ties import TIES
from xlrel.subjects.adequacy.tables.unit_ratings import UNIT_RATINGS

_WEATHER_YEARS = 3


def _more(given: OnTemplate) -> list[AnyBlock]:
    return [ties_drawing(given.table(TIES)), samples.how_to_head(INFLOWS, UNIT_RATINGS)]


@template("planning", "Planning study", simulated_adequacy)
def planning() -> Sample:
    """The capacity that three areas need, with weather years, wind, solar, storage and hydro."""
    tables = synthetic_system.three_areas(_WEATHER_YEARS) | synthetic_system.RESOURCES
    return Sample(
        phrase(
            "How much capacity do we need, what is each resource worth, and when does the risk "
            "fall? The sample is synthetic: xlrel made up its three areas and their weather. Put "
            "your own tables in its place, and set Weather years to the years that they hold. "
            "Results are simulated, and are for one year."
        ),
        tables | samples.NO_INFLOWS | samples.NO_CHANGES | samples.NO_STEPS | samples.NO_COSTS,
        {
            settings.TARGET: 2.4,
            settings.TARGET_DAYS: 0.1,
            settings.WEATHER_YEARS: _WEATHER_YEARS,
            settings.YEARS: 1000,
            settings.SEED: None,
            settings.RULE: "own load first",
            settings.CREDIT: "EENS",
        }
        | samples.OFFERED
        | {settings.FORECAST_ERROR: 0.02},
        without=(STORAGE_ALONE,),
        more=_more,
    )
