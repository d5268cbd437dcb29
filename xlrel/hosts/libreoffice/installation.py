"""Adding the extension to LibreOffice, removing it, and checking it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from xlrel.errors import InputError
from xlrel.hosts.checks import MOST_SECONDS, PROBES, Diagnosis, probes_check
from xlrel.hosts.host import write_files
from xlrel.hosts.libreoffice import package

_AGAIN = "Close LibreOffice, and run xlrel install libreoffice."


def program(name: str) -> str | None:
    """The path of `soffice` or `unopkg`."""
    folders = [
        os.environ.get("PATH", ""),
        Path(os.environ.get("PROGRAMFILES", "/"), "LibreOffice", "program"),
        "/Applications/LibreOffice.app/Contents/MacOS",
        *sorted(Path("/opt").glob("libreoffice*/program"), reverse=True),
    ]
    # On Windows, only the .com twin writes to a console and waits.
    file = f"{name}.com" if sys.platform == "win32" else name
    return shutil.which(file, path=os.pathsep.join(map(str, folders)))


def extension_checks(
    version: str, calculate: Callable[[], Sequence[object]]
) -> Iterator[Diagnosis]:
    """Of an extension that has this version, in an office that can `calculate` the probes."""
    fresh = version == package.version()
    yield Diagnosis("The extension matches this Python and xlrel", fresh, _AGAIN)
    remedy = f"On Linux, the package python3-uno is needed. Basic must not be turned off. {_AGAIN}"
    yield probes_check(LibreOffice.name, calculate, remedy)


class LibreOffice:
    """With a `profile`, nothing outside that folder is changed."""

    name = "LibreOffice"

    def __init__(self, profile: Path | None = None) -> None:
        self.options = []
        if profile:
            url = profile.resolve().as_uri()
            self.options = [
                f"-env:UserInstallation={url}",
                f"-env:UNO_SHARED_PACKAGES_CACHE={url}/shared",
            ]

    def is_present(self) -> bool:
        return bool(program("unopkg") and program("soffice"))

    def is_installed(self) -> bool:
        return self.is_present() and bool(self._listing())

    def write_to(self, folder: Path) -> list[Path]:
        return write_files(folder, {package.FILE_NAME: package.build()})

    def install(self) -> str:
        if not self.is_present():
            raise InputError(
                "LibreOffice was not found. Put its program folder on the PATH, or add --to FOLDER "
                f"and open {package.FILE_NAME} with LibreOffice."
            )
        with tempfile.TemporaryDirectory() as folder:
            self._change("add", "--force", str(self.write_to(Path(folder))[0]))
        return "Added the extension to LibreOffice."

    def uninstall(self) -> bool:
        if installed := self.is_installed():
            self._change("remove", package.IDENTIFIER)
        return installed

    def checks(self) -> Iterator[Diagnosis]:
        version = re.search(r"Version: (\S+)", self._listing())
        return extension_checks(version[1] if version else "", self._round_trip)

    def calculated(self, workbook: bytes) -> bytes:
        """An .xlsx file as it is saved again, once the formulas that lack a value have one."""
        with tempfile.TemporaryDirectory() as folder:
            given, saved = Path(folder, "book.xlsx"), Path(folder, "saved", "book.xlsx")
            given.write_bytes(workbook)
            options = ["--headless", "--convert-to", "xlsx", "--outdir", str(saved.parent)]
            done = self._run("soffice", *options, str(given), seconds=None)
            if not saved.exists():
                said = " ".join((done.stdout + done.stderr).split())
                raise InputError(f"LibreOffice did not calculate the workbook. It said: {said}")
            return saved.read_bytes()

    def _run(
        self, name: str, *arguments: str, seconds: float | None = MOST_SECONDS
    ) -> subprocess.CompletedProcess[str]:
        command = [program(name) or name, *arguments, *self.options]
        try:
            return subprocess.run(
                command,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=seconds,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(
                f"LibreOffice's {name} did not run to its end: {error}. Close LibreOffice and try "
                "again."
            ) from None

    def _unopkg(self, verb: str, *arguments: str) -> subprocess.CompletedProcess[str]:
        # It lets root install only for all users.
        root = sys.platform != "win32" and os.geteuid() == 0
        return self._run("unopkg", verb, *["--shared"] * root, *arguments)

    def _change(self, verb: str, *arguments: str) -> None:
        done = self._unopkg(verb, *arguments)
        if done.returncode:
            said = " ".join((done.stdout + done.stderr).split())
            raise InputError(
                f"LibreOffice did not {verb} the extension. Close it and try again; on Linux it "
                f"needs the package python3-uno. It said: {said}"
            )

    def _listing(self) -> str:
        done = self._unopkg("list", package.IDENTIFIER)
        return "" if done.returncode else done.stdout

    def _round_trip(self) -> list[object]:
        # In this format arguments are parted by semicolons, and the functions have long names.
        cells = "".join(
            f'<table:table-row><table:table-cell table:formula="of:{long}"/></table:table-row>'
            for formula in PROBES
            for long in [formula.replace(",", ";").replace("REL_", "ORG.XLREL.FUNCTIONS.REL_")]
        )
        with tempfile.TemporaryDirectory() as folder:
            sheet = Path(folder, "probes.fods")
            sheet.write_text(_SHEET.format(cells), "utf-8")
            self._run(
                "soffice", "--headless", "--convert-to", "csv", "--outdir", folder, str(sheet)
            )
            lines = sheet.with_suffix(".csv").read_text(errors="replace").splitlines()
        shown = (line.strip('"').replace(",", ".") for line in lines)
        return [float(text) if re.fullmatch(r"-?[\d.]+", text) else text for text in shown]


_SHEET = """<?xml version="1.0" encoding="UTF-8"?>
<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
 xmlns:of="urn:oasis:names:tc:opendocument:xmlns:of:1.2" office:version="1.2"
 office:mimetype="application/vnd.oasis.opendocument.spreadsheet">
<office:body><office:spreadsheet><table:table table:name="Probes">{}</table:table>
</office:spreadsheet></office:body></office:document>
"""
