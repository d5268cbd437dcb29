"""The settings of the studies of adequacy."""

from dataclasses import replace

from xlrel.cells.arguments import Choice, Number
from xlrel.probability.streams import DEFAULT_SEED
from xlrel.studies.settings import Setting
from xlrel.subjects.adequacy.functions import adequacy, area_rules, areas, arguments, simulation
from xlrel.subjects.series.functions import estimates
from xlrel.tables.schema import POSITIVE, Bounds

SCALE = Setting("Load scale", adequacy.LOAD_SCALE, 1)
SD = Setting("Load SD", adequacy.LOAD_SD, 0, "MW")
COMMON_SD = replace(SD, argument=adequacy.COMMON_LOAD_SD)
FORECAST_ERROR = Setting(
    "Forecast error",
    Number(
        "The standard deviation of the load forecast as a share of the load, such as 2%. It is "
        "taken in the customary seven steps.",
        Bounds(least=0, below=1 / 3),
    ),
)
SUMMER = Setting("Summer", arguments.SUMMER)
GRID = Setting("Resolution", adequacy.RESOLUTION, None, "MW")

TARGET = Setting(
    "Target LOLE", Number("The most hours of loss of load to allow.", POSITIVE), None, "h"
)
TARGET_DAYS = Setting(
    "Target LOLE days", Number("The most days with loss of load to allow, such as 0.1.", POSITIVE)
)
COST = Setting("Cost of deficit", areas.COST, None, "per MWh")
RULE = Setting("Area rule", area_rules.RULE, "last")

METHOD = Setting("Simulation", simulation.METHOD, "chronological")
YEARS = Setting("Years", simulation.YEARS)
SEED = Setting("Seed", estimates.SEED, DEFAULT_SEED)
TARGET_ERROR = Setting("Target error", simulation.TARGET_ERROR)
WEATHER_YEARS = Setting("Weather years", simulation.WEATHER_YEARS, 1)
LEVEL = Setting("Tail level", simulation.LEVEL, simulation.USUAL_LEVEL)
CREDIT = Setting(
    "Credit index",
    Choice("The index that measures capacity credit.", ("LOLE", "LOLE days", "EENS", "none")),
    "LOLE",
)
TOLERANCE = Setting("Credit tolerance", simulation.TOLERANCE, None, "MW")

#: Every study of adequacy takes these, beside its Load SD.
IN_COMMON = (SCALE, FORECAST_ERROR, SUMMER, TARGET, TARGET_DAYS, COST)
