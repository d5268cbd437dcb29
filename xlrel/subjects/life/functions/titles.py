"""The titles of the columns of tables of fits, by which a study knows what each holds."""

from functools import cache

from xlrel.language import in_sense, phrase

LEVEL, MODE, GROUP = phrase("Level"), phrase("Mode"), phrase("Group")
UNITS, FAILURES = in_sense("Units", "items that are tested"), phrase("Failures")
FACTOR, MODEL_B10, MEDIAN = phrase("Acceleration factor"), phrase("Model B10"), phrase("Median")
B10_WITHOUT, LAW, NOTE = phrase("B10 without"), phrase("Law"), phrase("Note")

_TITLES = {
    "shape": phrase("Shape"),
    "eta": phrase("Eta"),
    "location": phrase("Location"),
    "rate": phrase("Rate"),
    "mu": phrase("Mu"),
    "sigma": phrase("Sigma"),
    "mean": phrase("Mean"),
    "sd": phrase("SD"),
    "share": phrase("Share"),
}


@cache
def bounded_titles(name: str) -> tuple[str, str, str]:
    name = _TITLES.get(name, name.capitalize())
    return name, phrase("{name} lower", name=name), phrase("{name} upper", name=name)


B10, SHARE, RATES = bounded_titles("B10")[0], bounded_titles("share")[0], bounded_titles("rate")
TIMES = (
    *(title for name in ("eta", "location", "mean", "sd", "B10") for title in bounded_titles(name)),
    *(MODEL_B10, MEDIAN, B10_WITHOUT),
)
