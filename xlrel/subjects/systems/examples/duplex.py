"""The paper's examples on a duplex with imperfect coverage."""

from functools import partial

from xlrel.sheets.blocks import Plot
from xlrel.sheets.calls import REL, Call
from xlrel.sheets.terms import Term
from xlrel.studies.examples import ExampleBook, WorkedExample
from xlrel.studies.quantities import Quantity
from xlrel.subjects.systems.examples.curves import show_curves


def _computers(ex: WorkedExample) -> Call:
    """The paper's inputs, in a call that still lacks its time and its model."""
    rate = ex.value("Failure rate of each computer (1/h)", 2e-4)
    coverage = ex.value("Coverage", 0.85)
    rare = ex.value("Rate of each monitor and switch fault (1/h)", 2e-6)
    faults = dict.fromkeys(("false_alarm", "false_switch", "stuck_monitor", "stuck_switch"), rare)
    return REL.DUPLEX(rate, rate, coverage, **faults)


def _unreliability(duplex: Call, model: str, time: object) -> Call:
    return duplex.but(time=time, model=model)["unreliability"]


def _models(book: ExampleBook) -> None:
    ex = book.add(
        "Table 1",
        "A duplex with imperfect coverage",
        "Two computers, a monitor and a switch. The paper has the first three models.",
    )
    fails, time = partial(_unreliability, _computers(ex)), ex.value("Time (h)", 20)
    printed = {"ideal": "0.0000159", "coverage": "0.0006113", "four terms": "0.0006119"}
    models = printed | {"end states": "", "ordered": ""}
    ex.compare(*(Quantity(f"Unreliability, {m}", p, fails(m, time)) for m, p in models.items()))
    times = [20, 500, *range(1000, 6000, 1000), *range(7500, 32500, 2500)]
    lines = show_curves(ex, "Longer missions", times, {m: partial(fails, m) for m in models})
    title = "Four terms serve only short missions"
    ex.draw(Plot(title, "Time (h)", "Unreliability", lines, y_range=(0, 1)))


def _terms(book: ExampleBook) -> None:
    ex = book.add(
        "Figures 5 to 8",
        "The terms of the duplex",
        "The curves are lost. These are the paper's statements about them, with the inputs of its "
        "table 1.",
    )
    fails = partial(_unreliability, _computers(ex))

    def share(number: int, time: object) -> Term:
        whole = fails("four terms", time)
        return 100 * whole[f"term {number}"] / whole

    as_said = "Under 1%, as the paper says."
    ex.compare(
        Quantity(
            "Times that the ideal model is too low",
            "60",
            fails("four terms", 20) / fails("ideal", 20),
            "The paper's own table gives 38.",
        ),
        Quantity(
            "Four terms over coverage at 500 h (%)",
            "",
            100 * (fails("four terms", 500) / fails("coverage", 500) - 1),
            as_said,
        ),
        Quantity("Term 1 at 150 h (%)", "", share(1, 150), "It dominates, as the paper says."),
        Quantity("Term 2 at 1000 h (%)", "", share(2, 1000), "The paper says under 1%."),
        Quantity("Term 4 at 1000 h (%)", "", share(4, 1000), as_said),
    )
    shares = {f"Term {number} (%)": partial(share, number) for number in (1, 2, 3, 4)}
    lines = show_curves(ex, "Shares of the terms", [20, *range(100, 1100, 100)], shares)
    title = "Shares of the four terms"
    ex.draw(Plot(title, "Time (h)", "Share (%)", lines, log_y=True, y_format="General"))


CONTENTS = (_models, _terms)
