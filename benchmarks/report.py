"""The table of every case, and the short one that docs/benchmarks.md publishes."""

import statistics
from collections.abc import Iterable, Iterator, Sequence

from benchmarks.outcome import Outcome

EVERY_CASE = "Case|xlrel|Fastest peer|Ratio|Target|Peak MB|Imports, input|First call|Verdict"
_PAGE = "Case|xlrel|Peak MB|Ten times the size|Fastest peer|Ratio|Target|Verdict"

#: The cases that a user would choose a tool by.
PUBLISHED = (
    "RTS-79, LOLE and EENS",
    "1,000 units, 8,760 hours",
    "RTS-79, seven steps of load uncertainty",
    "RTS-79, weekly changes of units",
    "Two RTS-79 areas, a year",
    "A triangle of RTS-79 areas, a year",
    "Ring of four RTS-79 areas, unlike loads, ties of 200 MW: the gap between the bounds",
    "Chain of ten RTS-79 areas with unlike loads",
    "Refusal of a ring of 30 areas",
    "RTS-79, 20,000 chronological years on one thread",
    "RTS-79 with a battery, 20,000 years on one thread",
    "A study of 16 weather years, one area",
    "A study of 16 weather years, three areas",
    "Weibull fit with bounds, 100 points",
    "Weibull fit with bounds, 100,000 points",
    "Accelerated test, 1,000 rows",
    "Mean cumulative function, 1,000 rows",
    "Fault tree, chinese",
    "Fault tree, baobab1",
    "Fault tree, das9701, from its file to its probability",
    "Network, 7 by 7 grid",
    "Net6, n2 valves, zones",
    "Template adequacy, after an edit",
    "Template areas, after an edit",
    "Template planning, after an edit",
    "1,000 warm scalar calls, Excel add-in",
    "Reading 87,600 rows of a workbook",
)


def heading(columns: str) -> str:
    names = columns.split("|")
    return _row(names) + "\n" + _row("---" for _ in names)


def full_row(outcome: Outcome) -> str:
    ours = outcome.ours
    costs = [f"{ours.megabytes:.0f}", _time(ours.prepare), _time(ours.first)]
    return _row([outcome.case.name, _time(ours.best), *_beside(outcome), *costs, outcome.verdict])


def mean_rows(outcomes: Sequence[Outcome]) -> Iterator[str]:
    for name, least in dict.fromkeys(each.case.series for each in outcomes if each.case.series):
        ratios = [o.ratio for o in outcomes if o.case.series == (name, least) and o.peers]
        if ratios:
            mean = statistics.geometric_mean(ratios)
            target, verdict = (f"{least:.3g}", "met" if mean >= least else "too slow")
            title = f"{name}, geometric mean of {len(ratios)}"
            cells = [title, "", "", f"{mean:.3g}", target * bool(least), "", "", ""]
            yield _row([*cells, verdict * bool(least)])


def page(outcomes: Sequence[Outcome]) -> Iterator[str]:
    yield heading(_PAGE)
    by_name = {outcome.case.name: outcome for outcome in outcomes}
    for name in PUBLISHED:
        if outcome := by_name.get(name):
            ours, grown = outcome.ours, ""
            if larger := by_name.get(f"{name} ×10"):
                grown = f"{_time(larger.ours.best)}, {larger.ours.megabytes:.0f} MB"
            costs = [_time(ours.best), f"{ours.megabytes:.0f}", grown]
            yield _row([name, *costs, *_beside(outcome), outcome.verdict])


def _beside(outcome: Outcome) -> list[str]:
    """The fastest peer, the ratio and the target."""
    case, peer = outcome.case, outcome.fastest
    target = f"{case.target:.3g}" if case.target else ""
    if case.most_seconds:
        target = _time(case.most_seconds)
    if not peer:
        return ["", "", target]
    return [f"{peer.name}, {_time(peer.best)}", f"{float(f'{outcome.ratio:.3g}'):g}", target]


def _time(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"
