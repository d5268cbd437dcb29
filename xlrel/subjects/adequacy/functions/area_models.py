"""The cells that ask about one system of areas share it, and all that has been found of it."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any
from weakref import WeakValueDictionary

from xlrel.adequacy.areas.bracket import Bracket
from xlrel.adequacy.areas.indices import Interconnection
from xlrel.adequacy.areas.system import AreaImbalances
from xlrel.adequacy.fleet import Fleet
from xlrel.cells.cache import content_key
from xlrel.language import phrase
from xlrel.subjects.adequacy.tables.areas import named_areas
from xlrel.subjects.adequacy.tables.power_system import system_of
from xlrel.subjects.adequacy.tables.ties import circuits_of
from xlrel.tables.grid import Grid
from xlrel.tables.table import Table
from xlrel.workers import study_workers

# Ranges of equal content are read to one object, so the tables themselves can be keys. A system
# stays for as long as the cache of the cells holds a call that uses it.
_SYSTEMS = WeakValueDictionary[Hashable, Bracket]()
_BUT_FOR_TIES = WeakValueDictionary[Hashable, Bracket]()


def solved(
    units: Fleet, loads: Grid, ties: Table | None, resolution: float, **more: Any
) -> Bracket:
    """`more` are keywords of `system_of`. Other ties reuse the loads and the outage tables."""
    named = tuple(named_areas(units, ties).items())
    given = sorted(each for each in more.items() if each[1] is not None)
    areas = units, loads, bool(ties), named, resolution, study_workers(), *given
    whole = areas, content_key(ties.grid) if ties else None
    if found := _SYSTEMS.get(whole):
        return found
    if ties and (other := _BUT_FOR_TIES.get(areas)):
        circuits = circuits_of(ties, other.model.names, phrase("Loads"))
        model = replace(other.model, circuits=circuits)
        system = other.interconnection.system.with_circuits(circuits)
    else:
        model = system_of(units, loads, ties, label=phrase("Loads"), **more)
        system = AreaImbalances.of_network(model, resolution)
    found = Bracket(model, Interconnection(system))
    _SYSTEMS[whole] = _BUT_FOR_TIES[areas] = found
    return found
