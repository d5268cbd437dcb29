"""Building xlrel.oxt: the files in `extension`, and what is written from the declarations."""

import io
import json
import re
import zipfile
import zlib
from pathlib import Path
from xml.sax.saxutils import escape

from xlrel import __version__
from xlrel.cells.arguments import Number
from xlrel.cells.function import CellFunction
from xlrel.cells.reference import wizard_help
from xlrel.cells.registry import functions
from xlrel.hosts.launch import interpreter, python_arguments

FILE_NAME = "xlrel.oxt"
IDENTIFIER = "org.xlrel.functions"

MOST_REPEATS = 50

_HERE = Path(__file__).parent
_SOURCES = _HERE / "extension"


def worker_command() -> list[str]:
    statement = "from xlrel.hosts.libreoffice.worker import serve; serve()"
    return [interpreter(), *python_arguments(statement)]


def version() -> str:
    """Ours, and a number that changes with the functions, the interpreter and the code."""
    return f"{__version__}.{zlib.crc32(b''.join(_files().values()))}"


def build() -> bytes:
    description = _filled("description.xml", identifier=IDENTIFIER, version=version())
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in (_files() | {"description.xml": description.encode()}).items():
            package.writestr(name, content)
    return buffer.getvalue()


def _files() -> dict[str, bytes]:
    settings = {
        "command": worker_command(),
        "functions": {
            function.name: {"one_text": _gives_one_text(function)} for function in functions()
        },
    }
    names = "|".join(function.name.removeprefix("REL_") for function in functions())
    gate = _filled("gate.bas", identifier=IDENTIFIER, call=rf"(?<![a-z0-9])rel_({names})\(")
    written = {
        "xlrel/": "",  # the manifest names this folder
        "settings.json": json.dumps(settings),
        # LibreOffice reads this text as a type library, so no compiler is needed.
        "types.idl": _filled("types.idl", methods="\n".join(map(_method, functions()))),
        "CalcAddIns.xcu": _filled("CalcAddIns.xcu", functions="\n".join(map(_entry, functions()))),
        "xlrel/Gate.xba": _filled("xlrel/Gate.xba", code=escape(gate)),
        "pythonpath/xlrel_client.py": (_HERE / "client.py").read_text("utf-8"),
    }
    sources = (path for path in sorted(_SOURCES.rglob("*.*")) if path.suffix != ".pyc")
    fixed = {path.relative_to(_SOURCES).as_posix(): path.read_bytes() for path in sources}
    del fixed["gate.bas"]
    return fixed | {name: text.encode() for name, text in written.items()}


def _filled(file: str, **fields: str) -> str:
    text = (_SOURCES / file).read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: fields[match[1]], text)


def _entry(function: CellFunction) -> str:
    """From these Calc lists the function and reads its name in a formula, without our code."""

    def node(name: str, content: str, **texts: str) -> str:
        fields = (
            f'<prop oor:name="{field}"><value xml:lang="en-US">{escape(text)}</value></prop>'
            for field, text in texts.items()
        )
        return f'<node oor:name="{name}" oor:op="replace">{"".join(fields)}{content}</node>'

    arguments = "".join(
        node(f"p{number}", "", DisplayName=name, Description=text)
        for number, (name, text) in enumerate(_arguments(function))
    )
    return node(
        function.name,
        f'<node oor:name="Parameters">{arguments}</node>',
        DisplayName=function.name,
        CompatibilityName=function.name,
        Description=function.summary,
    )


def _arguments(function: CellFunction) -> list[list[str]]:
    """Names and help. One that repeats is declared many times over.

    Calc does have an open-ended list, but in an array formula it calls the function once for
    each cell of the ranges in that list.
    """
    return [
        [f"{p.name} {number}" if p.repeats else p.name, wizard_help(p)]
        for p in function.parameters
        for number in range(1, 1 + (MOST_REPEATS if p.repeats else 1))
    ]


def _gives_one_text(function: CellFunction) -> bool:
    """Such a function returns no array, as Calc 7.4 cannot compare text that came in one."""
    sweeps = any(isinstance(p.argument, Number) for p in function.parameters)
    return function.body.__annotations__.get("return") is str and not sweeps


def _method(function: CellFunction) -> str:
    """An `any` takes a value or a range, and can be left out."""
    parameters = (f"[in] any p{number}" for number in range(len(_arguments(function))))
    returned = "any" if _gives_one_text(function) else "sequence< sequence< any > >"
    return f"{returned} {function.name}({', '.join(parameters)});"
