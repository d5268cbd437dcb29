"""The study of a network's reliability from a source to a target, and its template."""

from collections.abc import Iterator

from xlrel.language import joined, phrase
from xlrel.sheets.blocks import AnyBlock
from xlrel.sheets.calls import REL
from xlrel.studies.given import Given
from xlrel.studies.inputs import Inputs
from xlrel.studies.live import Sample, template
from xlrel.studies.settings import Setting
from xlrel.studies.study import study
from xlrel.subjects.systems.functions import structures as functions
from xlrel.subjects.systems.studies.model_blocks import TARGET_SIL
from xlrel.subjects.systems.studies.system_blocks import (
    FAILURE_COLUMNS,
    MOST,
    NOT_LIVE,
    TIME,
    WHAT_IT_TAKES,
    system_blocks,
)
from xlrel.subjects.systems.studies.system_drawings import network_drawing
from xlrel.subjects.systems.tables.structures import LINKS, NODES
from xlrel.tables.schema import schema_named

SOURCE = Setting("Source", functions.SOURCE, is_name=True)
TARGET = Setting("Target", functions.TARGET, is_name=True)


def _links_are_not_ties(inputs: Inputs) -> bool:
    """In Russian, one word names both tables."""
    units, ties = (schema_named(name, "") for name in ("Units", "Ties"))
    return not (inputs.has(units) and inputs.title(ties) == inputs.title(LINKS))


@study(
    "Network",
    needs=(LINKS,),
    settings=(SOURCE, TARGET, TIME, MOST, TARGET_SIL),
    when=_links_are_not_ties,
)
def network(given: Given) -> Iterator[AnyBlock]:
    source, target = (given.setting(each, needed=True) for each in (SOURCE, TARGET))
    links, nodes = given.table(LINKS), given.table(NODES)
    time, most = map(given.setting, (TIME, MOST))
    system = REL.NETWORK(links, source, target, time=time, nodes=nodes, most=most)
    yield from system_blocks(system, given)
    yield network_drawing(system, links, nodes, source, target)


@template("network", "Network reliability", network)
def sample() -> Sample:
    """The chance that a source stays connected to a target, and the links that matter most."""
    routes = (
        ("Plant", "North", 2e-5, "no"),
        ("Plant", "South", 3e-5, "no"),
        ("North", "South", 5e-5, "no"),
        ("North", "East", 4e-5, "no"),
        ("South", "East", 6e-5, "yes"),
        ("South", "Town", 8e-5, "no"),
        ("East", "Town", 2e-5, "no"),
    )
    rows = [[a, b, None, None, rate, None, None, None, one, 24] for a, b, rate, one in routes]
    header = ["From", "To", *FAILURE_COLUMNS, "Name", "Directed", "MTTR (h)"]
    stations = [[name, None, None, 5e-6, None, None, 8] for name in ("North", "South", "East")]
    about = phrase(
        "Will the source stay connected to the target? List the links on the sheet Links, and any "
        "nodes that can fail on the sheet Nodes."
    )
    return Sample(
        joined([about, WHAT_IT_TAKES]),
        {LINKS: [header, *rows], NODES: [["Name", *FAILURE_COLUMNS, "MTTR (h)"], *stations]},
        {SOURCE: "Plant", TARGET: "Town", TIME: 4000},
        without=NOT_LIVE,
    )
