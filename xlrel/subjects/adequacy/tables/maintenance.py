"""Planned maintenance of generating units."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.generation import PlannedOutage
from xlrel.adequacy.load import HourlyLoad, Load, clock_hours, dates_of, in_time_order
from xlrel.errors import InputError
from xlrel.language import known_as, phrase
from xlrel.probability.arrays import Floats
from xlrel.subjects.adequacy.tables.new_capacities import check_capacities
from xlrel.subjects.adequacy.tables.timed_load import axis_of_load
from xlrel.subjects.adequacy.tables.units import UNIT_NAME, UnitNames
from xlrel.tables.account import rows_named
from xlrel.tables.columns import COUNT
from xlrel.tables.doubts import ignored, is_ignored
from xlrel.tables.looks import Values, holds_words, numeric, says
from xlrel.tables.measures import NUMBER, POWER
from xlrel.tables.schema import FROM_ZERO, WHOLE_FROM_ONE, Column, Schema, Sign, probability_column
from xlrel.tables.signs import NAMED_COUNTS
from xlrel.tables.table import Table
from xlrel.tables.text import quoted
from xlrel.tables.time_text import DAY
from xlrel.tables.times import SERIALS, looks_like_dates, moments, seconds_of
from xlrel.tables.timing.wording import shown

_SPANS = {"week": (168, "неделя"), "day": (24, "день"), "hour": (1, "час")}


def _span_columns(span: str) -> tuple[Column, Column]:
    russian = _SPANS[span][1]
    first, last = ("Первая", "Последняя") if span == "week" else ("Первый", "Последний")
    return (
        Column(
            f"First {span}",
            f"The first {span} of the outage or change, counted from 1 at the start of the load.",
            NUMBER,
            WHOLE_FROM_ONE,
            f"Start {span}, From {span}, {first} {russian}, {russian} начала",
        ),
        Column(
            f"Last {span}",
            f"The last {span} of the outage or change.",
            NUMBER,
            WHOLE_FROM_ONE,
            f"End {span}, To {span}, {last} {russian}, {russian} окончания",
        ),
    )


def _dates(values: Values) -> bool:
    serials = numeric(values) and SERIALS[0] < values.numbers.min()
    return looks_like_dates(values.distinct) or bool(serials)


def _dates_for_days(table: Table) -> Table:
    """First day and Last day may as well hold dates."""
    for end in ("First", "Last"):
        cells = table.cells(f"{end} day")
        if _dates(Values.of(cells)) and not table.has(f"{end} date"):
            heading = replace(table.headings[f"{end} day"], column=MAINTENANCE[f"{end} date"])
            table.roles[table.position(f"{end} day")] = heading
            table.drop(f"{end} day")
            table.derive(heading, cells)
    return table


_ENDS = ("First date", "Last date")
_RETURN = r"return\w*|back|restor\w+|in service|ввод\w*"
_PARTIAL = phrase(
    "looks like a partial outage, but here a unit is away in full. If it is, give the MW that each "
    'unit has left in a column "New capacity".'
)
_MEGAWATTS = r"mw|capacity|rating|мвт|мощность"
_NEARLY_ALL = 0.95

MAINTENANCE = Schema(
    "Maintenance",
    "Planned outages and changes of units. Each row gives its first and last date, or week, or "
    "day, or hour.",
    (
        replace(UNIT_NAME, help="The name of a row of Units.", required=True),
        *_span_columns("week"),
        replace(COUNT, help="How many of the units with this Name are out or changed; 1 if blank."),
        *_span_columns("day"),
        *_span_columns("hour"),
        Column(
            "First date",
            "The first day of the outage or change, or the date and time when it starts. The "
            "load needs dates too.",
            synonyms="Start date, Start, From, Дата начала, Начало",
        ),
        Column(
            "Last date",
            "The last day of the outage or change, or the date and time when it ends.",
            synonyms="End date, End, To, Дата окончания, Окончание, Конец",
        ),
        Column(
            "New capacity",
            "The capacity of each unit during the period. If it is given, the units stay in "
            "service.",
            POWER,
            FROM_ZERO,
            "New rating, Новая мощность",
        ),
        probability_column(
            "New FOR",
            "The forced outage rate during the period. If it is given, the units stay in "
            "service, with the same MTTR.",
            "New forced outage rate, New outage rate, New EFOR, New EFORd, Новая аварийность",
        ),
    ),
    synonyms="Planned maintenance, Planned outages, Ремонты, Плановые ремонты",
    signs=(
        Sign(
            "First date", r"start\w*|begin\w*|from|first|out|начал\w+|вывод\w*", _dates, "end|back"
        ),
        Sign("Last date", rf"end\w*|finish\w*|to|until|last|stop|оконч\w+|{_RETURN}", _dates),
        *NAMED_COUNTS,
        Sign(
            words=r"derat\w+|reduction|unavailable|available|remaining|curtail\w+|снижение|"
            r"availability|rating factor|percent (?:out|lost)",
            look=numeric,
            doubt=_PARTIAL,
        ),
        Sign(
            look=holds_words(r"^(?:derat\w+|partial|частичн\w+)"),
            without=("New capacity",),
            doubt=_PARTIAL,
        ),
        Sign(
            words=r"^(?:new|reduced|changed|нов\w+) \w+|^e?ford?$|outage rate|аварийность",
            look=numeric,
            unless=r"date|start|end|week|day|hour|id|no|number|cost",
            doubt=phrase(
                'looks like a change of the units. If it is, head it "New capacity" or "New FOR".'
            ),
        ),
        Sign(
            look=holds_words(r"^(?:cancell?ed|withdrawn|rejected|dismissed|отмен\w+)"),
            doubt=phrase(
                "seems to mark outages that will not happen, but every row here counts. If it "
                "does, remove those rows."
            ),
        ),
    ),
    arrange=_dates_for_days,
    by_position=8,
)


@dataclass(frozen=True, eq=False)
class _Clock:
    """Where the hours by the clock fall in a load, whose rows may have gaps or weights."""

    load: HourlyLoad

    @cached_property
    def _starts(self) -> Floats:
        return np.maximum.accumulate(clock_hours(self.load))

    @cached_property
    def _edges(self) -> Floats:
        return np.append(self.load.starts, self.load.period)

    @cached_property
    def _unbroken(self) -> bool:
        return bool(abs(self._starts - self._starts[0] - self._edges[:-1]).max() <= 1 + 1e-6)

    @cached_property
    def _weighted(self) -> bool:
        """Hours that are longer than the way to the next row are weights."""
        return bool((np.diff(self._starts) < self.load.hours[:-1] - 1 - 1e-6).any())

    def span(self, start: float, end: float, in_hours: bool) -> tuple[float, float] | None:
        """As the hours of the load's rows before each end. None if it starts after the load."""
        load = self.load
        if (
            load.times is None
            or (in_hours and self._unbroken)
            or (dates_of(load) is None and self._weighted)
        ):
            return start, end
        clock = self._starts
        clock = clock - clock[0] * in_hours if load.has_hours else clock // 24 * 24
        if start >= clock[-1] + load.hours[-1]:
            return None
        return self._hours_until(clock, start), self._hours_until(clock, end)

    def _hours_until(self, clock: Floats, hour: float) -> float:
        row = int(np.searchsorted(clock, hour - 1e-6))
        inside = hour - clock[row - 1]
        between = row == len(clock) or clock[row] > hour + 1e-6
        if row and between and not self._weighted and inside < self.load.hours[row - 1] - 1e-6:
            return float(self._edges[row - 1] + inside)
        return float(self._edges[row])


def maintenance_of(table: Table, fleet: Fleet, load: Load) -> list[PlannedOutage]:
    """The outages that touch the load, in the hours that its rows count."""
    if not len(table):
        return []
    hourly = in_time_order(load, phrase("Planned maintenance"))
    units = UnitNames(fleet)
    new = [
        [None if value != value else value for value in table.numbers(column, np.nan).tolist()]
        for column in ("New capacity", "New FOR")
    ]
    counts = table.numbers("Count", 1)
    spans = {
        s: [table.numbers(f"{end} {s}", 0).tolist() for end in ("First", "Last")] for s in _SPANS
    }
    dated, clock = _dated_spans(table, hourly), _Clock(hourly)
    column = table.named("Name")
    rows = [units.row(name, table.place(i), column) for i, name in enumerate(table.names("Name"))]
    check_capacities(table, "New capacity", fleet, rows)
    _doubt_partial(table, fleet, rows)
    outages = []
    for row, unit in enumerate(rows):
        start, end = dated[row] if row in dated else _numbered_span(table, row, spans, clock)
        if start < end:
            window = (unit, start, end, int(counts[row]), table.place(row), row in dated)
            outages.append(PlannedOutage(*window, new[0][row], new[1][row]))
    return outages


def _doubt_partial(table: Table, fleet: Fleet, units: list[int]) -> None:
    """A column of MW that is not used may repeat the unit's capacity, but not a part of it."""
    seasons = (fleet.summer_capacity, fleet.winter_capacity)
    least = np.fmin.reduce([fleet.capacity, *(each for each in seasons if each is not None)])[units]
    away = np.isnan(table.numbers("New capacity", np.nan))
    for index, header in enumerate(table.header):
        if index in table.roles or is_ignored(header) or not isinstance(header, str):
            continue
        if not says(header, _MEGAWATTS) or says(header, r"gw|гвт|cost|price|factor"):
            continue
        values = Values.of([table.grid.columns[index][row] for row in table.rows]).by_row
        if (away & (values > 0) & (values < _NEARLY_ALL * least)).any():
            table.unclear(
                phrase(
                    "{header} {doubt} If not, head it {ignored}.",
                    header=quoted(header),
                    doubt=_PARTIAL,
                    ignored=ignored(header),
                )
            )


def _numbered_span(
    table: Table, row: int, spans: dict[str, list[list[float]]], clock: _Clock
) -> tuple[float, float]:
    given = [span for span, (first, last) in spans.items() if first[row] or last[row]]
    if len(given) != 1:
        table.refuse(
            row, "First week", phrase("give a first and a last date, or week, or day, or hour.")
        )
    span, hours = given[0], _SPANS[given[0]][0]
    first, last = (end[row] for end in spans[span])
    if not 0 < first <= last:
        table.refuse(
            row,
            f"Last {span}",
            phrase(
                "give both ends, with the first {span} first.", span=known_as(span, _SPANS[span][1])
            ),
        )
    found = clock.span((first - 1) * hours, last * hours, span == "hour")
    if found is None:
        table.refuse(
            row,
            f"First {span}",
            phrase(
                "the load ends before {span} {first:g}.",
                span=known_as(span, _SPANS[span][1]),
                first=first,
            ),
        )
    return found


def _dated_spans(table: Table, load: HourlyLoad) -> dict[int, tuple[float, float]]:
    """A row of the load is in an outage if its middle is."""
    if not any(map(table.has, _ENDS)):
        return {}
    starts, ends = _moments(table)
    dates, axis = dates_of(load), axis_of_load(load)
    if dates is None:
        raise InputError(
            phrase(
                "{label}: it has dates, but the load has none. Give the load a column of dates, "
                "or plan by week, day or hour.",
                label=table.label,
            )
        )
    axis.refuse_doubt()
    seconds = seconds_of(dates) if load.has_hours else seconds_of(dates.astype("M8[D]"))
    spans = 3600 * load.hours if axis.spans is None else axis.spans
    middles = np.maximum.accumulate(seconds + spans / 2)
    rows = np.flatnonzero(~np.isnan(starts))
    first, after = (np.searchsorted(middles, each[rows]) for each in (starts, ends))
    if (ends[rows] <= seconds[0]).all() or (starts[rows] >= seconds[-1] + spans[-1]).all():
        raise InputError(
            phrase(
                "{label}: none of its dates falls within the load, which runs from {first} to "
                "{last}. Give both the same year.",
                label=table.label,
                first=shown(seconds[0]),
                last=shown(seconds[-1]),
            )
        )
    if missed := [table.row_number(row) for row in rows[first == after]]:
        note = phrase("The load has no rows within the dates of {rows}.", rows=rows_named(missed))
        table.notes += [note] * (note not in table.notes)
    edges = np.append(load.starts, load.period).tolist()
    return {int(r): (edges[a], edges[b]) for r, a, b in zip(rows, first, after, strict=True)}


def _moments(table: Table) -> tuple[Floats, Floats]:
    """When each unit leaves and returns, in seconds."""
    for name in (name for name in _ENDS if not table.has(name)):
        raise InputError(
            phrase(
                "{label}: there is no {name} column. An outage needs both ends.",
                label=table.label,
                name=table.named(name),
            )
        )
    starts, ends = (seconds_of(moments(table, name, _ENDS)) for name in _ENDS)
    for row in np.flatnonzero(np.isnan(starts) != np.isnan(ends)):
        table.refuse(
            row, _ENDS[int(np.isnan(ends[row]))], phrase("the cell is blank. Give both ends.")
        )
    whole_days = not (np.nan_to_num(ends) % DAY).any()
    if whole_days and not says(table.headings["Last date"].text, _RETURN):
        ends = ends + DAY
    for row in np.flatnonzero(ends <= starts):
        table.refuse(row, "Last date", phrase("the outage must end after it starts."))
    return starts, ends
