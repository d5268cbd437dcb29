"""Reading and checking a .pras file, whose units become MW, MWh and hours."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from xlrel.errors import InputError, LimitError
from xlrel.probability.arrays import Floats
from xlrel.tables.package import LAST_ROW
from xlrel.tables.text import quoted

MOST_NUMBERS = 100_000_000

_VERSIONS = (0, 5), (0, 8)
_SECONDS = {"sec": 1, "min": 60, "h": 3600, "d": 86400}
_PREFIXES = {"k": -3, "M": 0, "G": 3, "T": 6}

#: The least and the most of each kind of figure.
_RANGES = {
    "power": (0, np.inf),
    "energy": (0, np.inf),
    "steps": (0, np.inf),
    "share": (0, 1),
    "interest": (-1, 1),
}
_FAILING = {"failureprobability": "share", "repairprobability": "share"}
_BOTH_WAYS = {"forwardcapacity": "power", "backwardcapacity": "power"}
_STORING = _FAILING | {
    "chargecapacity": "power",
    "dischargecapacity": "power",
    "energycapacity": "energy",
    "chargeefficiency": "share",
    "dischargeefficiency": "share",
    "carryoverefficiency": "share",
}
_AT_THE_GRID = dict.fromkeys(("inflow", "gridwithdrawalcapacity", "gridinjectioncapacity"), "power")
_BORROWING = _FAILING | {
    "borrowcapacity": "power",
    "paybackcapacity": "power",
    "energycapacity": "energy",
    "borrowedenergyinterest": "interest",
    "allowablepaybackperiod": "steps",
    "borrowefficiency": "share",
    "paybackefficiency": "share",
}
_PLACED, _ENDS = ("name", "region"), ("region_from", "region_to")
#: The fields of each group's `_core`, and its figures for each step.
_GROUPS: dict[str, tuple[Sequence[str], Mapping[str, str]]] = {
    "regions": (("name",), {"load": "power"}),
    "generators": (_PLACED, _FAILING | {"capacity": "power"}),
    "storages": (_PLACED, _STORING),
    "generatorstorages": (_PLACED, _STORING | _AT_THE_GRID),
    "demandresponses": (_PLACED, _BORROWING),
    "interfaces": (_ENDS, _BOTH_WAYS),
    "lines": (("name", *_ENDS), _BOTH_WAYS | _FAILING),
}
#: Optional, and with one figure for each resource.
_AT_THE_START = {
    "storages": ("initialsoc",),
    "generatorstorages": ("initialsoc",),
    "demandresponses": ("initialborrowedload",),
}


@dataclass(frozen=True, eq=False)
class Resource:
    """One entry of a group. `regions` are numbered from 0: its own, or its two ends.

    Each of its figures has a value for every step.
    """

    name: str
    regions: tuple[int, ...]
    figures: Mapping[str, Floats]

    def __getitem__(self, figure: str) -> Floats:
        return self.figures[figure]


@dataclass(frozen=True, eq=False)
class PrasSystem:
    """`unread` names what the file holds beyond the format that is known here."""

    start: dt.datetime
    step: dt.timedelta
    steps: int
    groups: Mapping[str, Sequence[Resource]]
    unread: Sequence[str]

    @property
    def hours(self) -> float:
        """The length of a step."""
        return self.step / dt.timedelta(hours=1)


def read_pras(path: Path) -> PrasSystem:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "A PRAS file needs h5py, which the extra pras brings for Python up to 3.14. Install it "
            "with: pip install h5py"
        ) from None
    try:
        # Given a stream, the library cannot open any other file on this one's word.
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return _Reader(file).system()
    except InputError as error:
        raise type(error)(f"{path.name}: {error}") from None
    except (OSError, KeyError, RuntimeError, ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"{path.name}: this is not an HDF5 file, or it is damaged ({error}). Save it again "
            "from PRAS."
        ) from None


class _Reader:
    def __init__(self, file: Any) -> None:
        self._file = file
        self._check_version()
        self._steps = self._whole_number("timestep_count")
        if self._steps >= LAST_ROW:
            raise LimitError(
                f"its {self._steps:,} steps are more than a sheet holds. Save a shorter period."
            )
        self._exponents = {
            kind: self._unit(f"{kind}_unit", {p + unit: e for p, e in _PREFIXES.items()})
            for kind, unit in (("power", "W"), ("energy", "Wh"))
        }
        self._regions: dict[str, int] = {}
        self._unread = [name for name in file if name not in _GROUPS]

    def system(self) -> PrasSystem:
        seconds = self._whole_number("timestep_length") * self._unit("timestep_unit", _SECONDS)
        stamp = self._text("start_timestamp")
        try:
            start, step = dt.datetime.fromisoformat(stamp), dt.timedelta(seconds=seconds)
            _ = start + self._steps * step
        except (ValueError, OverflowError):
            raise InputError(
                f"start_timestamp: {quoted(stamp)} is no date from which the steps can be counted."
            ) from None
        regions = list(self._group("regions"))
        if not regions:
            raise InputError("it has no regions.")
        self._regions = {region.name: number for number, region in enumerate(regions)}
        groups = {name: list(self._group(name)) for name in _GROUPS if name != "regions"}
        return PrasSystem(start, step, self._steps, {"regions": regions} | groups, self._unread)

    def _check_version(self) -> None:
        if "pras_dataversion" not in self._file.attrs:
            raise InputError("this HDF5 file has no pras_dataversion, so it is no PRAS system.")
        text = self._text("pras_dataversion")
        found = re.fullmatch(r"v(\d{1,6})\.(\d{1,6})\.\d+", text)
        if not found or not _VERSIONS[0] <= (int(found[1]), int(found[2])) <= _VERSIONS[1]:
            first, last = (f"{major}.{minor}" for major, minor in _VERSIONS)
            raise InputError(
                f"its format is {quoted(text)}, and versions {first} to {last} can be read. Save "
                "it with one of those."
            )

    def _attribute(self, name: str) -> Any:
        if name not in self._file.attrs:
            raise InputError(f"the attribute {name} is missing.")
        values = np.ravel(self._file.attrs[name]).tolist()
        if len(values) != 1:
            raise InputError(f"{name}: it must be a single value.")
        return values[0]

    def _text(self, name: str) -> str:
        return _decoded(self._attribute(name))

    def _whole_number(self, name: str) -> int:
        value = self._attribute(name)
        if not isinstance(value, int | float) or not value >= 1 or value % 1:
            raise InputError(f"{name}: {quoted(_decoded(value))} is no whole number from 1.")
        return int(value)

    def _unit(self, name: str, sizes: Mapping[str, int]) -> int:
        if (unit := self._text(name)) not in sizes:
            raise InputError(f"{name}: {quoted(unit)} is not one of {', '.join(sizes)}.")
        return sizes[unit]

    def _group(self, group: str) -> Iterator[Resource]:
        if group not in list(self._file):
            return
        fields, kinds = _GROUPS[group]
        held, optional = list(self._member(group, "Group")), _AT_THE_START.get(group, ())
        self._unread += [f"{group}/{n}" for n in held if n not in ("_core", *kinds, *optional)]
        core = self._core(group, fields)
        names = core.get("name") or [" to ".join(ends) for ends in zip(*core.values(), strict=True)]
        if not names:
            return
        for name in (name for name, count in Counter(names).items() if count > 1):
            raise InputError(f"{group}: {quoted(name)} is there twice.")
        shape = self._steps, len(names)
        figures = {
            n: self._numbers(f"{group}/{n}", kind, shape, names) for n, kind in kinds.items()
        }
        for name in optional:
            given = name in held
            first = self._numbers(f"{group}/{name}", "share", shape[1:], names) if given else 0.0
            figures[name] = np.broadcast_to(first, shape)
        for number, name in enumerate(names):
            homes = [core[field][number] for field in fields if field != "name"]
            own = {figure: values[:, number] for figure, values in figures.items()}
            yield Resource(name, self._numbered(homes, f"{group}, {quoted(name)}"), own)

    def _numbered(self, regions: Sequence[str], place: str) -> tuple[int, ...]:
        for region in (region for region in regions if region not in self._regions):
            raise InputError(f"{place}: {quoted(region)} is not one of the regions.")
        if len(set(regions)) < len(regions):
            raise InputError(f"{place}: it must join two different regions.")
        return tuple(self._regions[region] for region in regions)

    def _core(self, group: str, fields: Sequence[str]) -> dict[str, list[str]]:
        core = self._member(f"{group}/_core", "Dataset")
        if core.ndim != 1 or not set(fields) <= set(core.dtype.names or ()):
            raise InputError(f"{group}/_core: it must be a list of {', '.join(fields)}.")
        if len(core) >= LAST_ROW or len(core) * core.dtype.itemsize > 8 * MOST_NUMBERS:
            _too_large(f"{group}/_core")
        rows = core[()]
        return {field: list(map(_decoded, rows[field].tolist())) for field in fields}

    def _numbers(self, path: str, kind: str, shape: Sequence[int], names: Sequence[str]) -> Floats:
        data = self._member(path, "Dataset")
        if data.shape != shape or data.dtype.kind not in "iuf":
            wanted = " by ".join(f"{size:,}" for size in shape)
            raise InputError(f"{path}: it must hold {wanted} numbers, as the steps and _core say.")
        if data.size > MOST_NUMBERS:
            _too_large(path)
        values = np.atleast_2d(data.astype(float)[()])
        least, most = _RANGES[kind]
        sound = np.isfinite(values) & (least <= values) & (values <= most)
        if not sound.all():
            step, number = divmod(int(sound.argmin()), len(names))
            raise InputError(
                f"{path}, {quoted(names[number])}, step {step + 1}: {values[step, number]:g} is "
                f"not a number from {least}{f' to {most}' * (most < np.inf)}."
            )
        # Most figures never change, and then take the memory of one step.
        values = values[:1].copy() if (values == values[0]).all() else values
        exponent = self._exponents.get(kind, 0)
        values = values * 10**exponent if exponent >= 0 else values / 10**-exponent
        return np.broadcast_to(values, (self._steps, len(names)))

    def _member(self, path: str, kind: str) -> Any:
        """Only what stands in the file itself, under its own name."""
        import h5py

        group, _, name = path.rpartition("/")
        parent = self._file[group] if group else self._file
        if name not in list(parent):
            raise InputError(f"{path} is missing.")
        linked = not isinstance(parent.get(name, getlink=True), h5py.HardLink)
        if not linked and not isinstance(member := parent[name], getattr(h5py, kind)):
            raise InputError(f"{path}: it must be a {kind.lower()}.")
        if linked or (kind == "Dataset" and (member.external or member.is_virtual)):
            raise InputError(
                f"{path}: it is a link to data elsewhere, and links are not followed. Save the "
                "system as one file."
            )
        return member


def _decoded(value: object) -> str:
    """A name of fixed length ends at its first zero byte, whatever follows."""
    if isinstance(value, bytes):
        return value.partition(b"\0")[0].decode(errors="replace")
    return str(value)


def _too_large(path: str) -> NoReturn:
    raise LimitError(f"{path}: it is too large to import. Save a shorter period or fewer units.")
