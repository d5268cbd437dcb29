"""What `xlrel doctor` finds, and the checks that every spreadsheet program shares."""

import math
import operator
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata

from xlrel import __version__
from xlrel.hosts.launch import interpreter, python_arguments

#: A number, a table from one function to another, and an error value. All can be done by hand.
PROBES = {
    "=REL_LOLP({100,0.1,2},150)": 0.19,
    "=INDEX(REL_PS_NEGATE(REL_OUTAGE_TABLE({100,0.1})),2,1)": -100.0,
    "=IF(ISERROR(REL_LOLP({100,5},150)),1,0)": 1.0,
}

MOST_SECONDS = 180

_SIGNS = {">=": operator.ge, "<": operator.lt, "==": operator.eq}
_PACKAGES = ("numpy", "scipy", "pandas", "numba", "xlwings", "pyOpenVBA", "formualizer")


@dataclass(frozen=True)
class Diagnosis:
    claim: str
    holds: bool
    remedy: str = ""


def python_checks() -> Iterator[Diagnosis]:
    version = ".".join(map(str, sys.version_info[:3]))
    yield Diagnosis(f"xlrel {__version__} on Python {version}, {sys.executable}", True)
    yield from (package_check(name, _requirements()) for name in _PACKAGES)
    yield import_check("xlrel.cells.registry as registry; registry.functions()")


def package_check(name: str, requirements: Sequence[str]) -> Diagnosis:
    """Against the package's line among the requirements, such as `numpy>=2.0`."""
    try:
        version = metadata.version(name)
    except metadata.PackageNotFoundError:
        if name == "numba":
            return Diagnosis("numba is not installed, so large jobs are slower", True)
        return Diagnosis(f"{name} is installed", False, f"Run python -m pip install {name}.")
    lines = (line.partition(";")[0] for line in requirements)
    wanted = next((line for line in lines if re.match(rf"{name}[<>=]", line, re.IGNORECASE)), "")
    have = _numbers(version)
    limits = re.findall(r"(>=|<|==)([\d.]+)", wanted)
    holds = all(_SIGNS[sign](have, _numbers(limit)) for sign, limit in limits)
    return Diagnosis(f"{name} {version}", holds, f'Run python -m pip install "{wanted}".')


def import_check(what: str) -> Diagnosis:
    """In a fresh Python, started as an add-in starts it."""
    claim = f"An add-in's Python can import {what.partition(' as ')[0]}"
    command = [interpreter(), *python_arguments(f"import {what}")]
    try:
        done = subprocess.run(command, capture_output=True, timeout=MOST_SECONDS, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return Diagnosis(
            claim, False, f"It did not run: {error}. Close busy programs and try again."
        )
    said = "".join(done.stderr.decode(errors="replace").strip().splitlines()[-1:])
    remedy = f"{said}. Install what is missing with pip; add-ins do not read PYTHONPATH."
    return Diagnosis(claim, not done.returncode, remedy)


def probes_check(host: str, calculate: Callable[[], Sequence[object]], remedy: str) -> Diagnosis:
    claim = f"{host} calculates {len(PROBES)} test formulas correctly"
    try:
        values = calculate()
    except Exception as error:  # COM's exceptions share no base class with the system's
        return Diagnosis(claim, False, f"It could not be driven: {error}. {remedy}")
    for (formula, expected), value in zip(PROBES.items(), values, strict=True):
        if not (isinstance(value, float) and math.isclose(value, expected)):
            return Diagnosis(claim, False, f"{formula} gave {value}, not {expected:g}. {remedy}")
    return Diagnosis(claim, True)


def _requirements() -> list[str]:
    try:
        return metadata.requires("xlrel") or []
    except metadata.PackageNotFoundError:  # a checkout that was never installed
        return []


def _numbers(version: str) -> list[int]:
    return [*map(int, re.findall(r"\d+", version)), 0, 0][:3]
