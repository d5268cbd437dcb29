"""Event trees, as the table Sequences: a row for each path."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from xml.etree.ElementTree import Element

from xlrel.errors import LimitError
from xlrel.language import phrase
from xlrel.names import name_key, quoted
from xlrel.subjects.systems.importers.open_psa import files
from xlrel.subjects.systems.importers.open_psa.expressions import Expressions, content, truth
from xlrel.subjects.systems.importers.open_psa.formulas import REFERENCES, Formulas
from xlrel.subjects.systems.importers.open_psa.rows import DistinctNames, GateRow, TreeRows
from xlrel.subjects.systems.importers.open_psa.scopes import Definition, Names
from xlrel.subjects.systems.tables.sequences import FAILURE, SUCCESS, is_reserved

#: Forks, branches and instructions that are passed on all paths together.
MOST_STEPS = 200_000

_GOOD = frozenset("success s w works yes true ok up".split())

#: What is still to be done on a path: the next part, the definition that holds it, and the rest.
Todo = tuple[Element, Definition, "Todo"] | None


@dataclass(frozen=True)
class _Path:
    """`failed` is what was asked. `weight` is the product of the numbers that no event stands for,
    and `turns` says where they were collected. `state` is for expressions that test the path."""

    initiator: str
    weight: float
    state: Mapping[tuple[str, str], str]
    failed: Mapping[str, bool] = field(default_factory=dict)
    houses: Mapping[str, bool] = field(default_factory=dict)
    turns: tuple[str, ...] = ()
    sequence: Definition | None = None


class EventTrees:
    """`defined` has the model's trees, sequences, rules and initiating events, by their tags."""

    def __init__(
        self, defined: Mapping[str, Names], rows: TreeRows, formulas: Formulas, values: Expressions
    ) -> None:
        self._defined, self._rows, self._formulas, self._values = defined, rows, formulas, values
        self._branches: defaultdict[str, Names] = defaultdict(Names)
        self._named: dict[object, str] = {}
        self._copies: defaultdict[frozenset[tuple[str, bool]], dict[str, str]] = defaultdict(dict)
        self._steps = 0
        for tree in defined["define-event-tree"].definitions.values():
            for branch in tree.part.iterfind("define-branch"):
                self._branches[tree.key].add(branch)

    def table(self) -> list[list[Any]]:
        starts = self._starts()
        paths = [path for start, tree in starts for path in self._paths(start, tree)]
        depths: dict[str, int] = {}
        for path in paths:
            depths |= {name: max(n, depths.get(name, 0)) for n, name in enumerate(path.failed)}
        asked = sorted(depths, key=depths.__getitem__)
        units = {files.attribute(start.part, files.FREQUENCY_UNIT) for start, _ in starts}
        unit = units.pop() if len(units) == 1 else None
        header = ["Name", "Initiating event", f"Frequency ({unit})" if unit else "Frequency"]
        rows: list[list[Any]] = [[*header, *asked, "End state"]]
        words = {True: FAILURE, False: SUCCESS, None: None}
        ends = DistinctNames()
        for path, name in zip(paths, _row_names(paths), strict=True):
            end = path.sequence and (
                files.attribute(path.sequence.part, files.END_STATE) or ends.of(path.sequence.key)
            )
            states = [words[path.failed.get(each)] for each in asked]
            rows.append([name, ", ".join([path.initiator, *path.turns]), path.weight, *states, end])
        return rows

    def _starts(self) -> list[tuple[Definition, Definition]]:
        """Each initiating event with its tree. A tree that nothing leads to stands for itself."""
        trees = self._defined["define-event-tree"]
        starts = [
            (each, trees.find(name, each))
            for each in self._defined["define-initiating-event"].definitions.values()
            if (name := each.part.get("event-tree"))
        ]
        holders = (*trees.definitions.values(), *self._defined["define-rule"].definitions.values())
        reached = {link.get("name") for each in holders for link in each.part.iter("event-tree")}
        reached |= {tree.key for _, tree in starts}
        return starts + [(t, t) for key, t in trees.definitions.items() if key not in reached]

    def _paths(self, start: Definition, tree: Definition) -> Iterator[_Path]:
        frequency = Element("float", value=files.attribute(start.part, files.FREQUENCY) or "1")
        state = {("test-initiating-event", start.key): ""}
        first = _Path(start.key, self._values.number(frequency, start), state)
        stack = [(first, _then([Element("event-tree", name=tree.key)], tree, None))]
        while stack:
            path, todo = stack.pop()
            self._steps += 1
            if self._steps > MOST_STEPS:
                cause = phrase(
                    "{name}: its branches form a loop, or have too many paths. "
                    "Open the loop, or split the model.",
                    name=quoted(tree.key),
                )
                raise LimitError(cause)
            if todo is None and path.sequence is None:
                tree.refuse(phrase("one of its paths ends in no sequence."))
            if todo is None:
                yield path
            else:
                self._values.state = path.state
                stack += reversed(self._after(path, *todo))

    def _after(
        self, path: _Path, part: Element, tree: Definition, rest: Todo
    ) -> list[tuple[_Path, Todo]]:
        tag, name, parts = part.tag, part.get("name", ""), list[Element]()
        if tag == "fork":
            return self._fork(path, part, tree, rest)
        if tag == "event-tree":
            tree = self._defined["define-event-tree"].find(name, tree)
            path, parts = replace(path, sequence=None), tree.part.findall("initial-state/*")
        elif tag == "sequence":
            sequence = self._defined["define-sequence"].find(name, tree)
            path, parts = replace(path, sequence=sequence), files.contents(sequence.part)
        elif tag in ("branch", "rule"):
            known = self._branches[tree.key] if tag == "branch" else self._defined["define-rule"]
            parts = files.contents(known.find(name, tree).part)
        elif tag == "block":
            parts = list(part)
        elif tag == "if" and len(part) in (2, 3):
            parts = part[1:2] if self._values.number(part[0], tree) else part[2:]
        elif tag == "set-house-event" and part.get("direction", "forward") == "forward":
            house = self._formulas.name_of(Element("house-event", name=name), tree)
            path = replace(path, houses={**path.houses, house: truth(content(part, tree), tree)})
        elif tag == "collect-formula":
            path = self._collect(path, content(part, tree), tree)
        elif tag == "collect-expression":
            weight = path.weight * self._values.number(content(part, tree), tree)
            turns = [f"{name} {state}" for (_, name), state in path.state.items() if state]
            path = replace(path, weight=weight, turns=tuple(turns))
        else:
            tree.refuse(phrase("this <{tag}> is not supported.", tag=tag))
        return [(path, _then(parts, tree, rest))]

    def _fork(
        self, path: _Path, fork: Element, tree: Definition, rest: Todo
    ) -> list[tuple[_Path, Todo]]:
        """Two ways whose numbers add up to 1 are the success and the failure of a new event."""
        event, states = fork.get("functional-event", ""), [way.get("state", "") for way in fork]
        paths = [
            replace(path, state={**path.state, ("test-functional-event", event): state})
            for state in states
        ]
        chances = []
        for each, way in zip(paths, fork, strict=True):
            if len(way) and way[0].tag == "collect-expression":
                self._values.state = each.state
                chances.append(self._values.number(content(way[0], tree), tree))
        split = len(fork) == len(chances) == 2 and math.isclose(sum(chances), 1, rel_tol=1e-14)
        if split := split and min(chances) >= 0:
            bad = int(states[1].casefold() not in _GOOD)
            key = (tree.key, event, chances[bad])
            if key not in self._named:
                self._named[key] = self._rows.new_event(event, chances[bad])
            paths = [self._ask(each, self._named[key], n == bad) for n, each in enumerate(paths)]
        ways = zip(paths, fork, strict=True)
        return [(each, _then(way[int(split) :], tree, rest)) for each, way in ways]

    def _collect(self, path: _Path, formula: Element, tree: Definition) -> _Path:
        occurs = True
        while formula.tag == "not" and len(formula) == 1:
            formula, occurs = formula[0], not occurs
        # So that a success and a failure of one formula are in one column.
        key = tuple((each.tag, len(each), *sorted(each.items())) for each in formula.iter())
        if formula.tag in REFERENCES or key not in self._named:
            stem = list(path.state)[-1][1]
            self._named[key] = self._formulas.name_of(formula, tree, stem)
        name, events = self._named[key], self._rows.events
        houses = {
            h: on for h, on in path.houses.items() if events.get(h, {}).get("Probability") != on
        }
        if houses:
            name = self._rows.with_houses(name, houses, self._copies[frozenset(houses.items())])
        return self._ask(path, name, occurs)

    def _ask(self, path: _Path, name: str, occurs: bool) -> _Path:
        """A column needs a header that means nothing else, and has one cell for each path."""
        if is_reserved(name) or path.failed.get(name, occurs) != occurs:
            if ("again", name) not in self._named:
                self._named["again", name] = self._rows.new_gate(
                    f"{name} occurs", GateRow("or", [name])
                )
            return self._ask(path, self._named["again", name], occurs)
        return replace(path, failed={**path.failed, name: occurs})


def _then(parts: list[Element], tree: Definition, rest: Todo) -> Todo:
    for part in reversed(parts):
        rest = (part, tree, rest)
    return rest


def _row_names(paths: list[_Path]) -> Iterator[str]:
    """A sequence's own name, if only one path leads to it."""
    names = [path.sequence.key if path.sequence else "" for path in paths]
    counts, seen = Counter(map(name_key, names)), Counter[str]()
    for name in names:
        seen[key := name_key(name)] += 1
        yield f"{name} ({seen[key]})" if counts[key] > 1 else name
