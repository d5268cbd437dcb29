"""What the reader of a simulated study must know of its samples and its time."""

from collections.abc import Iterator

import numpy as np

from xlrel.adequacy.load import HourlyLoad, clock_hours
from xlrel.adequacy.simulation.run import LEAST_SHORT
from xlrel.adequacy.simulation.slots import step_of
from xlrel.adequacy.weather import dated_years, weather_edges
from xlrel.language import joined, phrase
from xlrel.sheets.blocks import Note
from xlrel.sheets.calls import Call


def caution(run: Call, target: float | None, could_weight: bool) -> str:
    short, samples = int(run["short years"].value), int(run["years"].value)
    if short < LEAST_SHORT:
        doubt = phrase(
            "Only {short} of {samples:,} samples have loss of load, so neither the estimates nor "
            "their errors can be trusted.",
            short=short,
            samples=samples,
        )
        weighted = phrase("Set more Years, or set Simulation to importance.")
        return joined([doubt, weighted if could_weight else phrase("Set more Years.")])
    if target and any(run[f"{n} error"].value > target * run[n].value for n in ("LOLE", "EENS")):
        return phrase(
            "The target error was not reached in {samples:,} samples. Set more Years.",
            samples=samples,
        )
    return ""


def time_notes(load: HourlyLoad, weather_years: int, method: str) -> Iterator[Note]:
    dated, edges = len(dated_years(load)), weather_edges(load, weather_years)
    if weather_years > 1:
        hours = np.add.reduceat(load.hours, edges[:-1])
        least, most = hours.min(), hours.max()
        lengths = (
            phrase("{least:,.6g} to {most:,.6g}", least=least, most=most)
            if most - least > 1e-6
            else phrase("{hours:,.6g}", hours=most)
        )
        by_dates = phrase(
            "Results are for one of {count} weather years of {lengths} hours, as the dates divide "
            "them.",
            count=len(hours),
            lengths=lengths,
        )
        by_rows = phrase(
            "Results are for one of {count} weather years of {lengths} hours, in equal parts of "
            "the rows.",
            count=len(hours),
            lengths=lengths,
        )
        yield Note(by_dates if dated > 1 else by_rows)
    elif dated > 1:
        yield Note(
            phrase(
                "The dates of the load hold {dated} years, and results are totals over all of "
                "them. For results per year, set Weather years to {dated}.",
                dated=dated,
            )
        )
    if method != "chronological":
        return
    if (step := step_of(load.hours)) < 1:
        yield Note(phrase("Time moves in steps of {step:.4g} minutes.", step=60 * step))
    # The clocks skip an hour in spring.
    gaps = np.diff(clock_hours(load)) > load.hours[:-1] + 1 + 1e-6
    gaps[edges[1:-1] - 1] = False
    if gaps.any():
        yield Note(
            phrase(
                "No time passes in a gap of the load: units and storage go on as they were before "
                "it."
            )
        )
