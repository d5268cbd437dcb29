"""The add-in's VBA: the sources in `modules`, filled in from the declarations."""

import re
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path, PureWindowsPath

from xlrel.cells.function import CellFunction
from xlrel.cells.reference import wizard_help
from xlrel.cells.registry import functions
from xlrel.hosts.launch import HOME, interpreter, python_arguments

MODULES = Path(__file__).with_name("modules")

# VBA compiles a procedure of 64 KB at most.
_FUNCTIONS_IN_A_PROCEDURE = 10
_LINE = 200
# A statement may go on over 24 lines, each of 1,023 characters at most.
_HINTS_IN_A_LINE = 3


@dataclass(frozen=True)
class Machine:
    """What the add-in must know of the computer that it is built for."""

    python: str
    home: str
    xlwings: str
    library_folder: str

    @classmethod
    def here(cls) -> "Machine":
        package = metadata.distribution("xlwings")
        libraries = [file for file in package.files or () if file.match("xlwings64-*.dll")]
        folder = Path(libraries[0].locate()).resolve().parent if libraries else sys.prefix
        return cls(interpreter(), HOME, package.version, str(folder))

    @property
    def command(self) -> str:
        """xlwings' library takes only the system's code page, and expands $(...).

        A path that would not survive is left out: the VBA makes its folder the current one.
        """
        plain = self.python.isascii() and "$(" not in self.python
        program = self.python if plain else f".\\{PureWindowsPath(self.python).name}"
        serve = "from xlrel.hosts.excel.server import serve; serve('$(CLSID)')"
        arguments = python_arguments(serve, self.home)
        return f'"{program}" {subprocess.list2cmdline(arguments)}'


def dialog_category(function: CellFunction) -> str:
    return f"xlrel: {function.category}"


def modules(machine: Machine) -> dict[str, str]:
    """The standard modules by name, in ASCII."""
    filled = {
        "xlrel_calls": source("xlrel_calls.bas", cases=_cases()),
        "xlrel_functions": functions_module(),
        "xlrel_help": _help_module(),
        "xlrel_python": source(
            "xlrel_python.bas",
            xlwings=machine.xlwings,
            command=literal(machine.command),
            python_folder=literal(str(PureWindowsPath(machine.python).parent)),
            library_folder=literal(machine.library_folder),
        ),
    }
    paths = sorted(MODULES.glob("*.bas"))
    return {path.stem: filled.get(path.stem) or source(path.name) for path in paths}


def functions_module() -> str:
    """The wrappers, which are the same on every computer."""
    return source("xlrel_functions.bas", wrappers="\n".join(map(_wrapper, functions())))


def source(file: str, **fields: str) -> str:
    text = re.sub(r"\{\{(\w+)\}\}", lambda m: fields[m[1]], (MODULES / file).read_text("ascii"))
    return text.replace("\n", "\r\n")


def literal(text: str) -> str:
    """An expression for any text. A module is stored in a code page, so it is kept to ASCII.

    >>> print(literal("rate λ"))
    "rate " & ChrW(955)
    """
    terms = []
    for plain, other in re.findall(rf"([ -~]{{1,{_LINE}}})|(.)", text, re.DOTALL):
        units = memoryview(other.encode("utf-16-le", "surrogatepass")).cast("H")
        terms += [f"ChrW({unit})" for unit in units] or ['"' + plain.replace('"', '""') + '"']
    lines = [terms[0] if terms else '""']
    for term in terms[1:]:
        if len(lines[-1]) > 2 * _LINE:
            lines.append(term)
        else:
            lines[-1] += f" & {term}"
    return " & _\n        ".join(lines)


def _wrapper(function: CellFunction) -> str:
    fixed = [p for p in function.parameters if not p.repeats]
    rest = [p.name for p in function.parameters if p.repeats]
    # VBA allows no Optional argument beside a ParamArray.
    declared = ["Optional " * (p.optional and not rest) + p.name for p in fixed]
    declared += [f"ParamArray {name}()" for name in rest]
    request = ", ".join([f'"{function.name}"', *(p.name for p in fixed)])
    return (
        f"\nPublic Function {function.name}({', '.join(declared)})\n"
        f"    {function.name} = XlrelCall({', '.join([f'Array({request})', *rest])})\n"
        "End Function"
    )


def _cases() -> str:
    names = ", ".join(f'"{function.name}"' for function in functions())
    lines = (line.rstrip(",") for line in textwrap.wrap(names, _LINE))
    return "\n".join(f"        Case {line}\n            XlrelIsFunction = True" for line in lines)


def _help_module() -> str:
    everything, calls, parts = functions(), list[str](), []
    for start in range(0, len(everything), _FUNCTIONS_IN_A_PROCEDURE):
        name = f"XlrelDescribePart{len(calls) + 1}"
        body = map(_description, everything[start : start + _FUNCTIONS_IN_A_PROCEDURE])
        calls.append(f"    {name}")
        parts.append("\n".join([f"\nPrivate Sub {name}()", *body, "End Sub"]))
    return source("xlrel_help.bas", calls="\n".join(calls), parts="\n".join(parts))


def _description(function: CellFunction) -> str:
    texts = (function.name, dialog_category(function), function.summary)
    each = [literal(wizard_help(p)) for p in function.parameters]
    lines = (each[at : at + _HINTS_IN_A_LINE] for at in range(0, len(each), _HINTS_IN_A_LINE))
    hints = (f" _\n        {', '.join(line)}" for line in lines)
    return f"    XlrelOptions {', '.join(map(literal, texts))}, Array({','.join(hints)})"
