"""The spreadsheet program, as a command of the menu sees it."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from xlrel.errors import InputError
from xlrel.files import check_output

if TYPE_CHECKING:
    from xlrel.hosts.checks import Diagnosis

Option = TypeVar("Option")


class CancelledError(Exception):
    """The user has backed out of a dialog."""


@dataclass(frozen=True)
class OpenBook:
    """The workbook in front. Its `path` is empty if it was never saved, and may be a web address.

    `cell` is the active one, `region` the block around it, and `used` all that its sheet fills.
    """

    name: str
    path: str
    is_manual: bool
    sheet: str = ""
    sheet_number: int = 0
    cell: str = ""
    formula: str = ""
    selection: str = ""
    region: str = ""
    used: str = ""

    @property
    def stem(self) -> str:
        return Path(self.name).stem if self.path else self.name

    @property
    def folder(self) -> Path | None:
        path = Path(self.path)
        return path.parent if path.is_absolute() and path.parent.is_dir() else None


@dataclass(frozen=True)
class Program(ABC):
    """`ask` has a request done, and gives the answer. `scratch` is deleted after the command."""

    ask: Callable[..., Any]
    progress: Callable[[str], None]
    scratch: Path

    @abstractmethod
    def say(self, text: str, verb: str = "say") -> None: ...

    @abstractmethod
    def choose(self, question: str, options: Mapping[str, Option], notes: list[str]) -> Option:
        """The options are by their labels. `notes`, if there are any, say more of each."""

    @abstractmethod
    def checks(self) -> "Iterator[Diagnosis]":
        """Of the add-in that is running."""

    @abstractmethod
    def explain_itself(self) -> None:
        """Why the active cell shows an error, if its formula is sound or cannot be read."""

    @cached_property
    def front(self) -> OpenBook | None:
        facts = self.ask("book")
        return OpenBook(*facts) if facts else None

    @property
    def book(self) -> OpenBook:
        if not self.front:
            raise InputError("Open a workbook first, and enable editing.")
        return self.front

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        homes = (self.front and self.front.folder, Path.home() / "Documents")
        return next((home for home in homes if home and home.is_dir()), Path.home())

    def answer(self, *request: str) -> Any:
        if (answer := self.ask(*request)) is None:
            raise CancelledError
        return answer

    def calculate_if_wanted(self) -> None:
        if self.book.is_manual and self.answer(
            "confirm", "Calculation is manual, so formulas may show old values. Calculate first?"
        ):
            self.ask("calculate")

    def snapshot(self) -> Path:
        """A copy of the workbook as it is now, saved or not. The workbook stays as it is."""
        suffix = self.copy_suffix()
        (folder := self.scratch / "copy").mkdir()
        stem = "".join("_" if sign in '\\/:*?"<>|' else sign for sign in self.book.stem)
        self.progress("Copying the workbook")
        self.ask("copy", str(path := folder / f"{stem}{suffix}"))
        return path

    def copy_suffix(self) -> str:
        return ".xlsx"

    def file_to_read(self, title: str, folder: Path) -> Path:
        return Path(self.answer("pick", title, str(folder)))

    def file_to_write(self, title: str, proposal: Path) -> Path:
        """One that is not there: people fill workbooks in, so the menu never replaces a file."""
        while True:
            path = Path(self.answer("name", title, str(free_path(proposal))))
            if path.suffix.lower() != proposal.suffix:
                path = path.with_name(path.name + proposal.suffix)
            try:
                if path.exists():
                    raise InputError(f"{path} is there already, and stays. Give another name.")
                check_output(path)
            except InputError as refusal:
                self.say(str(refusal), "warn")
            else:
                return path


class Calc(Program):
    def say(self, text: str, verb: str = "say") -> None:
        self.ask(verb, text)

    def choose(self, question: str, options: Mapping[str, Option], notes: list[str]) -> Option:
        chosen: int = self.answer("choose", question, "\n".join(options), "\n".join(notes))
        return list(options.values())[chosen]

    def explain_itself(self) -> None:
        self.say(
            "xlrel finds no fault in this formula. Choose xlrel > Repair formulas, and if the "
            "error stays, xlrel > Check installation."
        )

    def checks(self) -> "Iterator[Diagnosis]":
        from xlrel.hosts.checks import PROBES
        from xlrel.hosts.libreoffice.installation import extension_checks

        return extension_checks(self.ask("edition"), lambda: self.ask("evaluate", *PROBES))


class Excel(Program):
    """Its dialogs are those that VBA has built in, which show about 1,000 characters."""

    _ROOM = 900

    def say(self, text: str, verb: str = "say") -> None:
        pages = self._pages(text)
        for number, page in enumerate(pages, 1):
            self.answer(verb, page, "more" * (number < len(pages)))

    def choose(self, question: str, options: Mapping[str, Option], notes: list[str]) -> Option:
        numbered = {str(number): label for number, label in enumerate(options, 1)}
        pages = self._pages("\n".join(f"{number}  {label}" for number, label in numbered.items()))
        more = ", or nothing to see more" * (len(pages) > 1)
        while True:
            typed = self.answer("type", f"{question} Type its number{more}.\n\n{pages[0]}").strip()
            if typed in numbered:
                return options[numbered[typed]]
            pages.append(pages.pop(0))

    def explain_itself(self) -> None:
        self.ask("why")

    def copy_suffix(self) -> str:
        """Excel copies a workbook only in the format that it has."""
        return Path(self.book.name).suffix if self.book.path else ".xlsx"

    def checks(self) -> "Iterator[Diagnosis]":
        from xlrel.hosts.checks import PROBES, Diagnosis, probes_check
        from xlrel.hosts.excel.addin import is_fresh
        from xlrel.hosts.excel.vba import Machine

        again = "Close Excel, and install xlrel again."
        fresh = is_fresh(Path(self.ask("edition")), Machine.here())
        yield Diagnosis("The add-in matches this Python, xlrel and xlwings", fresh, again)
        yield probes_check("Excel", lambda: [self.ask("evaluate", each) for each in PROBES], again)

    def _pages(self, text: str) -> list[str]:
        pages = [""]
        for line in text.split("\n"):
            for piece in textwrap.wrap(line, self._ROOM) or [""]:
                if len(pages[-1]) + len(piece) > self._ROOM:
                    pages.append("")
                pages[-1] += piece + "\n"
        return [page.strip("\n") for page in pages]


def free_path(path: Path) -> Path:
    """With a number before its name's last word, if the name is taken.

    So `-results` stays at the end, by which a study of the folder knows to pass over the file.
    """
    head, dash, tail = path.stem.rpartition("-")
    head, tail = (head, dash + tail) if tail in ("results", "values") and dash else (path.stem, "")
    free, number = path, 1
    while free.exists():
        free = path.with_stem(f"{head} ({(number := number + 1)}){tail}")
    return free
