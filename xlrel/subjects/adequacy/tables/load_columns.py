"""Which columns of numbers are load, which are wind or solar output, and which are neither."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlrel.language import changed, joined, phrase
from xlrel.probability.arrays import Floats
from xlrel.subjects.adequacy.tables.load_words import (
    ACTUAL,
    BEHIND_THE_METER,
    FORECAST,
    HEADLINE,
    LOAD_WORDS,
    METERED,
    NO_LOAD,
    NO_OUTPUT,
    NO_POWER,
    OF_POWER,
    OF_THE_SOURCE,
    OF_WEATHER,
    OUTPUT_WORDS,
    TOTAL,
)
from xlrel.tables.doubts import ignored, rivalry
from xlrel.tables.headers import BY_SIGN, BY_UNIT, Heading, read_heading
from xlrel.tables.looks import Values, remark_of, says, stem
from xlrel.tables.measures import ENERGY, POWER
from xlrel.tables.schema import Column, Schema
from xlrel.tables.text import is_slip, key, words
from xlrel.tables.timing.table import TimedColumns

LOAD_COLUMN = Column(
    "Load",
    "The mean load over the row.",
    POWER,
    synonyms="Demand, System load, Hourly load, Total load, Gross load, System demand, "
    "Нагрузка, Потребление, Спрос",
    required=True,
    summable=True,
    known_by_unit=True,
)
NET_LOAD = Column(
    "Net load",
    "The load with wind, solar and other output already taken off. Their columns are then not "
    "used.",
    POWER,
    synonyms="Net demand, Residual load, Остаточная нагрузка",
    required=True,
    replaceable=True,
    summable=True,
)
OUTPUTS = {
    name: Column(name, "Output that never fails. It is taken off the load.", POWER, synonyms=more)
    for name, more in {
        "Wind": "Wind output, Wind power, Wind generation, Ветер, ВЭС",
        "Solar": "PV, Solar output, Solar power, Solar generation, Солнце, СЭС",
        "Hydro": "Hydro output, Hydro generation, ГЭС",
        "Must-take": "Renewables, Profile, ВИЭ",
    }.items()
}

_MULTIPLE = r"(?i)тыс|млн|thousand|million|万|(?<!\d)(10+|000) ?[kmg]?w|x ?10"


def power_heading(values: Values, column: Column) -> Heading:
    """The unit may stand anywhere in the header. One of energy is for the whole row."""
    header = values.header
    remark = remark_of(header)
    if re.search(_MULTIPLE, remark):
        return Heading(column, header, BY_SIGN, strange=remark)
    per_hour = re.search(r"(?i)(wh|вт\W?ч)/[hч]\b", header)
    for word in words(header[: per_hour.end(1) - 1] if per_hour else header)[::-1]:
        for measure in (POWER, ENERGY) if len(word) > 1 else ():
            if (size := measure.units.get(word)) is not None:
                unit = word.upper().replace("KW", "kW").replace("WH", "Wh")
                own = column if measure is POWER else replace(column, measure=ENERGY)
                return Heading(own, header, BY_SIGN, size, unit=unit)
    if POWER.size(remark) or says(header, rf"^(?:{OF_POWER}) (in )?w$"):
        return Heading(column, header, BY_SIGN, POWER.size("W"), unit="W")
    return Heading(column, header, BY_SIGN, strange=remark * _is_other_unit(remark, header))


def _is_other_unit(remark: str, header: str) -> bool:
    """After the word load, a short remark is a unit. After a name it may be anything."""
    if says(remark, r"%|p ?u|per ?cent|per ?unit|[kmg]?var?|[kmgt]j|therms"):
        return True
    worded = says(remark, rf"{FORECAST}|{ACTUAL}|net|gross|[^\W\d]{{6,}}") and "/" not in remark
    return says(stem(header), OF_POWER) and not worded


def without_forecasts(columns: Mapping[int, Values]) -> dict[int, Values]:
    return {j: v for j, v in columns.items() if not says(v.header, FORECAST)} or dict(columns)


def total_among(columns: Sequence[Floats]) -> int | None:
    """Which one is the sum of the others, but for rounding."""
    if len(columns) < 3:
        return None
    block = np.array(columns)
    block = block[:, np.isfinite(block).all(axis=0)]
    if not block.size or abs(block).max() > 1e100 or block.any(axis=1).sum() < 3:
        return None
    best = int(abs(block).sum(axis=1).argmax())
    off = abs(block.sum(axis=0) - 2 * block[best])
    rounding = min(len(block) / 2, abs(block[best]).max() / 200) * (not (block % 1).any())
    return best if (off <= rounding + 1e-3 * abs(block[best])).mean() >= 0.99 else None


def total_column(columns: Mapping[int, Values]) -> int | None:
    found = total_among([values.by_row for values in columns.values()] * (len(columns) > 2))
    return None if found is None else list(columns)[found]


def output_kind(header: str) -> str:
    kinds = (name for name, pattern in OUTPUT_WORDS.items() if says(header, pattern))
    return next(kinds, "")


def load_headings(
    found: TimedColumns, series: Mapping[int, Values], schema: Schema
) -> dict[int, Heading]:
    """The load among these columns, and the output that comes off it."""
    series = {j: v for j, v in series.items() if key(stem(v.header)) not in schema.never} or series
    known = {j: h for j, v in series.items() if (h := read_heading(v.header, schema))}
    kinds = {j: kind for j, v in series.items() if (kind := _kind(v, known.get(j)))}
    loads = {j: series[j] for j, kind in kinds.items() if kind in ("Load", "Net load")}
    if any(kinds[j] == "Load" and not says(v.header, FORECAST) for j, v in loads.items()):
        kinds = {j: k for j, k in kinds.items() if k != "Net load" or j in without_forecasts(loads)}
    headings: dict[int, Heading] = {}
    for column in (NET_LOAD, LOAD_COLUMN):
        rivals = {j: series[j] for j, kind in kinds.items() if kind == column.name}
        rivals = {j: v for j, v in rivals.items() if _has_cells(v)} or rivals
        if column is LOAD_COLUMN and not (rivals or headings):
            rivals = _unnamed_loads(found, series, kinds)
        if rivals:
            index = _one_load(found, rivals, known, column.name)
            headings[index] = power_heading(series[index], column)
    net = any(heading.column.name == NET_LOAD.name for heading in headings.values())
    if not headings or (net and _has_cells(series[next(iter(headings))])):
        return headings
    load = series[list(headings)[-1]]
    outputs = {j: v for j, v in series.items() if kinds.get(j) in OUTPUTS and j not in headings}
    return headings | output_headings(found, _beyond_the_meter(found, outputs, load), kinds, load)


def _has_cells(values: Values) -> bool:
    return any(values.column[row] is not None for row in values.rows)


def _kind(values: Values, known: Heading | None) -> str:
    header = values.header
    of_source = output_kind(header) and says(header, OF_THE_SOURCE) and not says(header, LOAD_WORDS)
    if says(header, OF_WEATHER) or (of_source and not says(header, r"[kmg]wh?|megawatt")):
        return ""
    if known and known.rank < BY_UNIT and known.column.measure is POWER:
        return known.column.name
    if (says(header, NO_POWER) and not says(header, r"[kmg]wh?")) or says(
        header, r"\w*price|\w*cost"
    ):
        return ""
    if says(header, LOAD_WORDS) and not says(header, NO_LOAD):
        return NET_LOAD.name if says(header, "net|netload|residual|остаточн\\w+") else "Load"
    if kind := output_kind(header):
        return "" if says(header, NO_OUTPUT) else kind
    return "Load" if known and known.rank == BY_UNIT else ""


def _unnamed_loads(
    found: TimedColumns, series: Mapping[int, Values], kinds: Mapping[int, str]
) -> dict[int, Values]:
    """With no header that says load, a column that cannot be anything else."""
    if len(series) == 1:
        return dict(series)
    others = f"{NO_POWER}|{NO_OUTPUT}|{NO_LOAD}|{OF_WEATHER}"
    series = {j: v for j, v in series.items() if not output_kind(v.header)}
    rest = {j: v for j, v in series.items() if j not in kinds and not says(v.header, others)}
    rest = without_forecasts({j: v for j, v in rest.items() if _has_cells(v)})
    actual = {j: v for j, v in rest.items() if says(v.header, ACTUAL)}
    if (total := total_column(rest)) is not None:
        found.notes.append(
            phrase(
                "{rest} is the sum of the other columns, and is the load.", rest=rest[total].shown
            )
        )
        return {total: rest[total]}
    return rest if len(rest) == 1 else actual if len(actual) == 1 else {}


def _one_load(
    found: TimedColumns, rivals: Mapping[int, Values], known: Mapping[int, Heading], role: str
) -> int:
    column = (NET_LOAD if role == NET_LOAD.name else LOAD_COLUMN).label

    def rank(j: int) -> int:
        heading, header = known.get(j), rivals[j].header
        if heading and heading.rank < BY_UNIT:
            plain = not heading.strange and header.count("(") < 2
            return (0 if heading.rank == 0 else 1) if plain else 3
        if says(stem(header), HEADLINE):
            return 2
        return 5 if heading else 3 if says(header, ACTUAL) else 4

    actual = without_forecasts(rivals)
    best = {j: v for j, v in actual.items() if rank(j) == min(map(rank, actual))}
    index = next(iter(best))
    if len(best) > 1 and (total := total_column(best)) is not None:
        index = total
    elif len(best) > 1:
        names = [values.shown for values in best.values()]
        found.doubts.append(
            rivalry(names, column)
            + " "
            + phrase(
                'Head the right one "{header}", keeping any unit in brackets, or add (ignore) to '
                "the rest. If they are areas, give each unit its Area and use REL_AREAS.",
                header=role,
            )
        )
    if others := [values.shown for j, values in rivals.items() if j != index]:
        found.notes.append(
            phrase(
                'The {role} is {chosen}, and not {others}. To use another, head it "{header}".',
                role=changed(column, str.lower),
                chosen=rivals[index].shown,
                others=joined(others[:6], phrase(" or ")),
                header=role,
            )
        )
    return index


def _beyond_the_meter(
    found: TimedColumns, outputs: Mapping[int, Values], load: Values
) -> dict[int, Values]:
    """Output behind the meter is already off a metered load."""
    behind = {j: v for j, v in outputs.items() if says(v.header, BEHIND_THE_METER)}
    if not behind or says(load.header, "gross|underlying"):
        return dict(outputs)
    names = _shown(behind)
    if says(load.header, METERED):
        found.notes.append(
            phrase(
                "{load} is metered after {names}, so that is not taken off again.",
                load=load.shown,
                names=names,
            )
        )
    else:
        found.doubts.append(
            phrase(
                '{load} may be metered after {names}. If it is, head it "Net load{unit}". If that '
                'output is still to come off, head it "Gross load{unit}".',
                load=load.shown,
                names=names,
                unit=_unit(load),
            )
        )
    return {j: values for j, values in outputs.items() if j not in behind}


def _unit(values: Values) -> str:
    unit = power_heading(values, LOAD_COLUMN).unit
    return f" ({unit})" * bool(unit)


def output_headings(
    found: TimedColumns,
    outputs: Mapping[int, Values],
    kinds: Mapping[int, str],
    load: Values | None,
) -> dict[int, Heading]:
    """Columns of output add up, but for totals and forecasts of the others."""
    outputs = {j: values for j, values in outputs.items() if _has_cells(values)}
    groups = [{j: v for j, v in outputs.items() if kinds[j] == kind} for kind in OUTPUTS]
    kept: dict[int, Values] = {}
    for group in map(without_forecasts, groups):
        group = {j: v for j, v in group.items() if not _is_share(v, load)} or group
        kept |= _without_total(found, group)
    headings: dict[int, Heading] = {}
    kept = _without_total(found, kept)
    for index, values in sorted(kept.items()):
        if _is_share(values, load):
            found.doubts.append(
                phrase(
                    "{values} is never above 1, like a capacity factor. Multiply it by the "
                    'installed MW. If it is in MW, head it "{header} (MW)", or to leave it out '
                    "{ignored}.",
                    values=values.shown,
                    header=values.header,
                    ignored=ignored(values.header),
                )
            )
        number = 1 + sum(kinds[j] == kinds[index] for j in headings)
        column = OUTPUTS[kinds[index]]
        column = column if number == 1 else replace(column, name=column.label + f" {number}")
        headings[index] = power_heading(values, column)
    return headings


def _without_total(found: TimedColumns, columns: dict[int, Values]) -> dict[int, Values]:
    total = total_column(columns)
    kinds = {output_kind(values.header) for values in columns.values()}
    if total is not None and not _may_be_total(columns[total], len(kinds) > 1):
        total = None
    marked = [j for j, values in columns.items() if says(values.header, TOTAL)]
    if total is None and len(kinds) == len(marked) == 1 < len(columns):
        others = {j: v for j, v in columns.items() if j != marked[0]}
        found.notes.append(
            phrase(
                "{column} is taken to include {shown}.",
                column=columns[marked[0]].shown,
                shown=_shown(others),
            )
        )
        return {marked[0]: columns[marked[0]]}
    if total is not None:
        found.notes.append(
            phrase(
                "{column} is the sum of other columns, and is not used.",
                column=columns[total].shown,
            )
        )
    return {j: values for j, values in columns.items() if j != total}


def _may_be_total(values: Values, of_several_kinds: bool) -> bool:
    """A few round numbers may add up by chance, and wind is never the total of wind and solar."""
    kind = output_kind(values.header)
    if kind and kind != "Must-take":
        return not of_several_kinds and (
            len(values.distinct) > 3 or not says(values.header, r"\d+")
        )
    return bool(kind) or says(values.header, TOTAL) or len(values.distinct) > 5


def _shown(columns: Mapping[int, Values]) -> str:
    return joined((values.shown for values in columns.values()), phrase(" and "))


def _is_share(values: Values, load: Values | None) -> bool:
    if load is None or power_heading(values, LOAD_COLUMN).size or not len(values.numbers):
        return False
    large = load.numbers.max(initial=0) > 50
    return bool(large and 0 < values.numbers.max() <= 1 and (values.numbers % 1).any())


def doubt_slips(found: TimedColumns, used: Mapping[int, Heading]) -> None:
    """A header that is one letter from that of an output would else vanish."""
    taken = {heading.column.name for heading in used.values()}
    for values in (values for j, values in found.series.items() if j not in used):
        name = key(stem(values.header))
        for role in OUTPUTS:
            slip = name not in ("kind", "polar") and is_slip(name, key(role))
            if slip and role not in taken:
                found.doubts.append(
                    phrase(
                        "{values} looks like the column {role}. If it is that, head it "
                        '"{role}{unit}". If not, head it {ignored}.',
                        values=values.shown,
                        role=role,
                        unit=_unit(values),
                        ignored=ignored(values.header),
                    )
                )
