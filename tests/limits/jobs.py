"""A job goes past one limit of docs/limits.md, and checks what that row promises."""

import pkgutil
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import pytest

from tests.support import command
from xlrel import InputError
from xlrel.cells.cache import CACHE

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/limits.md").read_text("utf-8")


@dataclass(frozen=True)
class Row:
    section: str
    figure: str
    way_out: str
    constant: str


def stated_rows():
    rows = []
    for section, text in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", PAGE, re.MULTILINE):
        for figure, way_out, name in re.findall(r"\| ([\d,.E]+) \| ([^|]+) \| `(.+)` \|\n", text):
            way_out = rows[-1].way_out if way_out == "The same" else way_out
            rows.append(Row(section, figure, way_out, name))
    return rows


@contextmanager
def lowering(row, lowered):
    """The row's constant at this value, or some constants by name, wherever they were imported."""
    values = lowered if isinstance(lowered, dict) else {row.constant: lowered}
    with ExitStack() as patches:
        for constant, value in values.items():
            name, real = constant.rpartition(".")[2], pkgutil.resolve_name(f"xlrel.{constant}")
            for path, module in list(sys.modules.items()):
                if path.startswith("xlrel.") and vars(module).get(name) is real:
                    patches.enter_context(patch.object(module, name, value))
        CACHE.clear()
        patches.callback(CACHE.clear)
        yield


@dataclass(frozen=True)
class Refusal:
    """`ask` is refused for this `cause`. The words of the `way_out` are in the row and the message.

    If the way out is just to ask for fewer, the message must say how many. `instead` takes the way
    out. A job whose limit is `lowered` must also get an answer under the real one.
    """

    cause: str
    way_out: str | None
    ask: Callable
    instead: Callable | None = None
    lowered: object = None

    def check(self, row):
        if self.lowered is not None:
            self.ask()
        with lowering(row, {} if self.lowered is None else self.lowered):
            with pytest.raises(InputError) as caught:
                self.ask()
            message = str(caught.value)
            assert self.cause in message, message
            if self.way_out:
                assert self.way_out.lower() in row.way_out.lower(), row.way_out
                assert self.way_out.lower() in message.lower(), message
            else:
                assert row.way_out.startswith("Fewer"), row.way_out
                assert row.figure.replace(",", "") in message.replace(",", ""), message
            if self.instead:
                self.instead()


@dataclass(frozen=True)
class Fallback:
    """What `ask` gives `holds`. If the limit is `lowered`, that is also given the usual answer."""

    ask: Callable
    holds: Callable
    lowered: object = None

    def check(self, row):
        usual = [] if self.lowered is None else [self.ask()]
        with lowering(row, {} if self.lowered is None else self.lowered):
            found = self.ask()
        assert self.holds(found, *usual), repr([found, *usual])[:600]


def commanded(*arguments):
    """Run a command, and raise its refusal as a cell function would."""
    done = command(*arguments)
    if done.status:
        raise InputError(done.err)
