"""The study of the adequacy of one area, and its templates."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from xlrel.adequacy.load import HOURS_IN_YEAR
from xlrel.adequacy.targets import can_be_scaled
from xlrel.language import declared, phrase
from xlrel.sheets.blocks import (
    AnyBlock,
    Check,
    Columns,
    Explanation,
    KeyFigures,
    Line,
    Live,
    Method,
    Note,
    Plot,
    Plotted,
    ResultTable,
    When,
    WorkedOut,
)
from xlrel.sheets.calls import REL, Call
from xlrel.sheets.terms import Later, Term, answer, column_of
from xlrel.studies.given import Given
from xlrel.studies.live import Sample, template
from xlrel.studies.scenarios import COMPARE
from xlrel.studies.study import study
from xlrel.studies.tables.scenarios import SCENARIOS
from xlrel.subjects.adequacy.functions import adequacy as functions
from xlrel.subjects.adequacy.studies import risk_in_time, samples, settings
from xlrel.subjects.adequacy.studies.fallback import exact_or_simulated
from xlrel.subjects.adequacy.studies.indices import (
    cost_figure,
    details,
    expected_loss,
    indices,
    inexact,
    with_units,
)
from xlrel.subjects.adequacy.studies.power_system import (
    AsRead,
    load_error,
    one_load_error,
    seasons_note,
    unit_changes,
)
from xlrel.subjects.adequacy.studies.targets import PEAK_CURVE, Target, any_risk, peak_plot, targets
from xlrel.subjects.adequacy.tables.load import LOAD
from xlrel.subjects.adequacy.tables.unit_ratings import UNIT_RATINGS
from xlrel.subjects.adequacy.tables.units import UNITS

_SETTINGS = (*settings.IN_COMMON, settings.SD, settings.GRID)
_LESSER = ("duration", "depth", "LOLP", "NEENS", "installed", "peak load", "period", "error bound")


@study("Generation adequacy", needs=(UNITS, LOAD), settings=_SETTINGS)
def adequacy(given: Given) -> Iterator[AnyBlock]:
    options = unit_changes(given) | {"load_sd": load_error(given, settings.SD)}
    options |= {"units": given.table(UNITS), "load": given.table(LOAD, filled=True)}
    options["resolution"] = given.setting(settings.GRID)
    risk = REL.ADEQUACY(load_scale=given.setting(settings.SCALE), **options)
    yield from one_load_error(given, settings.SD)
    yield from exact_or_simulated(given, AsRead(given), risk, _exact(given, risk, options))


def _exact(given: Given, risk: Call, options: Mapping[str, Term]) -> Iterator[AnyBlock]:
    yield Check(risk["LOLP"])
    yield expected_loss(risk)
    yield KeyFigures(indices(risk, "LOLE", "EENS", "LOLE days", "LOLF", *_LESSER), listed=risk)
    yield Method(
        phrase(
            "Units fail independently. Their outages are convolved into one table, which is "
            "compared with every row of the load; nothing is sampled. Loss of load is load "
            "strictly above available capacity. LOLF counts failures in continuous time and steps "
            "of the load, whose last row leads to its first. All results are for the period of "
            "the load."
        )
    )
    yield Note(Later(partial(inexact, risk)))
    yield WorkedOut(lambda: [seasons_note(given.inputs, risk.solved.load)])
    yield WorkedOut(lambda: [Check(risk["LOLE"])], phrase("Every result in hours or MWh"))
    in_hours, in_days = (_against(target, given, risk, options) for target in targets(given, risk))
    timed = partial(When, lambda: answer(risk["period"]) is not None)
    yield timed(WorkedOut(lambda: [Check(risk["LOLF"])], "LOLF"), *in_hours)
    yield from in_days
    yield timed(WorkedOut(partial(_cost, given, risk)))
    yield details(
        given,
        timed(
            When(lambda: can_be_scaled(risk.solved.load), *_against_peak(given, risk)),
            WorkedOut(partial(_by_year, risk)),
        ),
        *risk_in_time.duration_curve(risk),
        timed(
            *risk_in_time.by_month(
                risk, Later(lambda: risk_in_time.about_months(risk.solved.load))
            ),
            *risk_in_time.when_short(risk),
            WorkedOut(partial(_by_hour, risk)),
        ),
        *_outages(risk, options["units"]),
    )


def _against(
    target: Target, given: Given, risk: Call, options: Mapping[str, Term]
) -> Iterator[AnyBlock]:
    goal = {"target": target.value, "index": target.index, **options}
    firm = REL.FIRM_NEEDED(load_scale=given.setting(settings.SCALE), **goal)
    highest = target.highest_peak(REL.MAX_PEAK(**goal))
    return target.blocks(
        *target.firm_needed(firm), When(lambda: can_be_scaled(risk.solved.load), highest)
    )


def _cost(given: Given, risk: Call) -> Iterator[AnyBlock]:
    if price := given.inputs.setting(settings.COST):
        yield KeyFigures([cost_figure(price * risk["EENS"])])


def _against_peak(given: Given, risk: Call) -> Iterator[AnyBlock]:
    about = phrase("LOLE with the whole load scaled to other peaks.")
    curve = ResultTable(
        PEAK_CURVE, rows := risk["peak curve"], 3, 12, about=about, sheet=risk_in_time.CURVES
    )
    plot = peak_plot(given, curve.column(1), curve.column(2), curve.column(2, where=(0, 1)))
    yield from (curve, When(lambda: any_risk(rows, 2), plot))


def _by_year(risk: Call) -> Iterator[AnyBlock]:
    if len(answer(years := risk["yearly"]) or ()) > 2:
        about = phrase("Each year runs from the day of the year on which the load begins.")
        yield ResultTable(
            phrase("By year"), years, about=about, finish=with_units(LOLE="h", EENS="MWh")
        )
        yield Note(
            phrase(
                "The load has {years:.3g} years of hours, and the results are for all of them "
                "together. The sheet By year has each year.",
                years=risk["period"].value / HOURS_IN_YEAR,
            )
        )


def _by_hour(risk: Call) -> Iterator[AnyBlock]:
    hours = ResultTable(
        phrase("By hour"),
        hourly := risk["hourly"],
        about=phrase("The risk in each row of the load."),
        finish=lambda rows: [
            [rows[0][0], phrase("Net load (MW)"), "LOLP", phrase("EPNS (MW)"), *rows[0][4:]],
            *rows[1:],
        ],
        what=phrase("Risk by hour"),
    )
    yield hours
    if len(rows := answer(hourly) or []) > 2 and rows[0][0] == "Hour":
        line = Line("LOLP", hours.column(0), hours.column(2))
        yield Plot(
            phrase("Risk by hour"),
            phrase("Hour"),
            "LOLP",
            [line],
            x_range=(0, risk["period"].value),
        )


def _outages(risk: Call, units: Term) -> Iterator[AnyBlock]:
    """The table has more rows than a live chart can follow, so a template has points of it."""

    def plot(outage: Plotted, of_more: Plotted) -> Plot:
        titles = (
            phrase("Risk of losing more than a given capacity"),
            phrase("Outage (MW)"),
            phrase("Probability"),
        )
        line = Line(phrase("Probability"), outage, of_more)
        return Plot(*titles, [line], log_y=True, y_range=(None, 1))

    rows = risk["outage table"]
    table = ResultTable(phrase("Outage table"), rows, about=Later(partial(_about_outages, risk)))
    drawn = plot(table.column(0), table.column(2))
    yield WorkedOut(lambda: [table, When(lambda: len(rows.value) > 2, drawn)])

    series = REL.OUTAGE_TABLE(units)
    reach = REL.PS_QUANTILE(series, 1 - 1e-9).named(phrase("Largest outage shown"))
    outages = column_of(reach * step / 50 for step in range(50))
    columns = {
        phrase("Outage (MW)"): outages,
        phrase("Probability of more"): REL.PS_AT(series, outages),
    }
    points = Columns(
        phrase("Outage table"), columns, heading=phrase("Forced outages"), sheet=risk_in_time.CURVES
    )
    yield Live(points, plot(points.column(0), points.column(1)))


def _about_outages(risk: Call) -> str:
    grid = risk.solved.generation.supply().outages.resolution
    _, stride = functions.likely_outages(risk.solved)
    on_grid = phrase(" It is on a grid of {grid:g} MW.", grid=grid) if grid else ""
    about = phrase(
        "Capacity on forced outage with no unit in maintenance, down to a risk of 1E-12."
    )
    return about + on_grid + phrase(" One row in {stride} is shown.", stride=stride) * (stride > 1)


@template("adequacy", "Generation adequacy", adequacy)
def sample() -> Sample:
    """Loss-of-load indices of one area, filled with the IEEE Reliability Test System of 1979."""
    return Sample(
        phrase(
            "How often, for how long and by how much will load exceed the available generation? "
            "Fill in the shaded cells on the sheets Units, Load and, if you like, Maintenance. "
            "They now hold the IEEE Reliability Test System of 1979. Results are for the period "
            "of the load."
        ),
        samples.rts_79() | samples.NO_CHANGES | samples.NO_STEPS,
        {settings.SCALE: None, settings.SD: None, settings.TARGET: 2.4, settings.TARGET_DAYS: None}
        | samples.OFFERED,
        more=lambda _: [samples.how_to_head(UNIT_RATINGS)],
    )


@template("scenarios", "Scenarios", adequacy)
def scenarios() -> Sample:
    """Variants of a study side by side. Its Scenarios sheet works in any study workbook."""
    changes: list[list[Any]] = [
        [column.name for column in SCENARIOS.columns],
        ["Load up 5%", "scale", "Load", None, None, 1.05],
        ["Retire 350 MW", "remove", "Units", "U350", None, None],
        ["Retire one 400 MW", "remove", "Units", "U400", None, 1],
        ["New turbine", "add", "Units", "Turbine", "Capacity", 150],
        ["New turbine", "add", "Units", "Turbine", "FOR", 0.05],
        ["New turbine", "add", "Units", "Turbine", "MTTR", 40],
        ["Fewer outages", "scale", "Units", None, "FOR", 0.8],
    ]
    how = Explanation(
        phrase("How to write a change"),
        [c.label + ": " + declared(c.help) for c in SCENARIOS.columns],
    )
    return Sample(
        phrase(
            "How do the results move if the load grows, a unit retires or another is built? List "
            "the changes on the sheet Scenarios, save, and run the command xlrel study on this "
            "file. It writes a workbook with one row for each scenario and a chart. The figures "
            "below are the base, from the sheets Units and Load. The Scenarios sheet works in any "
            "study workbook."
        ),
        {SCENARIOS: changes} | samples.rts_79() | samples.NO_CHANGES,
        {settings.SCALE: None, settings.TARGET: 2.4, COMPARE: None} | samples.OFFERED,
        without=(
            *(name for name in _LESSER if name != "period"),
            "max peak",
            "Outage table",
            risk_in_time.DURATION_CURVE,
            risk_in_time.HEAT_MAP,
            risk_in_time.WORST_HOURS,
        ),
        more=lambda _: [how, samples.how_to_head(UNIT_RATINGS)],
    )
