"""The reference pages of the manual, written from the declarations."""

import re
import textwrap
from collections.abc import Sequence
from itertools import groupby

from xlrel.cells.arguments import Argument, Choice
from xlrel.cells.function import CellFunction, Parameter
from xlrel.cells.index import heading, listed
from xlrel.cells.registry import functions
from xlrel.discovery import import_declared
from xlrel.tables.schema import SCHEMAS, Schema

GENERATED = "<!-- Written from the declarations by `python run.py generate`. -->\n"

#: LibreOffice's function wizard has room for so many lines, which hold less than Excel's 255
#: characters. It cuts the rest off.
SUMMARY_LINES, ARGUMENT_LINES, _WIZARD_WIDTH = 3, 2, 74


def reference_pages() -> dict[str, str]:
    """Markdown for each category of functions, an index, and the input tables, by file name."""
    pages, index = (
        {},
        ["# Function reference", "See also [tables](tables.md) and [studies](studies.md)."],
    )
    for category, members in groupby(functions(), lambda function: function.category):
        pages[_page(category)] = [f"# {category}", *map(_function, members)]
    for title, members in groupby(listed(), heading):
        links = [(f"[{f.name}]({_page(f.category)}#{f.name.lower()})", f.summary) for f in members]
        index += [f"## {title}", markdown_table(("Function", "Gives"), links)]
    import_declared("tables")
    pages["README.md"] = index
    pages["tables.md"] = [
        "# Input tables",
        "Columns in bold are needed. Without a header row, columns are taken in this order. "
        "[Reading tables](../reading-tables.md) has the rules that hold for all of them.",
        *(_schema(SCHEMAS[name]) for name in sorted(SCHEMAS)),
    ]
    return {name: GENERATED + "\n\n".join(parts) + "\n" for name, parts in pages.items()}


def parameter_help(parameter: Parameter) -> str:
    """The argument's whole help. Results have a table of their own, and so are not listed."""
    argument, default = parameter.argument, parameter.default
    if parameter.name == "result":
        return argument.help + _default_option(argument, default)
    return argument.help + argument.units_help + options_help(argument, default)


def wizard_help(parameter: Parameter) -> str:
    """The argument's help, with as much on its units or options as a function wizard can show."""
    argument, default = parameter.argument, parameter.default
    endings = [argument.units_help + options_help(argument, default)]
    last = _default_option(argument, default)
    if isinstance(argument, Choice):
        words = [f'"{option}"' for option in argument.options if option != default]
        endings += [
            f"{last} Or {', '.join(words[:count])} and more: see REL_HELP."
            for count in range(len(words) - 1, 0, -1)
        ]
    texts = (argument.help + ending for ending in endings)
    return next((text for text in texts if fits(text, ARGUMENT_LINES)), argument.help + last)


def fits(text: str, lines: int) -> bool:
    return len(textwrap.wrap(text, _WIZARD_WIDTH, break_on_hyphens=False)) <= lines


def options_help(argument: Argument, default: object) -> str:
    if not isinstance(argument, Choice):
        return ""
    if all(f'"{option}"' in argument.help for option in argument.options):
        return _default_option(argument, default)
    words = (f'"{option}"' + " (default)" * (option == default) for option in argument.options)
    return f" One of {', '.join(words)}."


def _default_option(argument: Argument, default: object) -> str:
    named = isinstance(argument, Choice) and default in argument.options
    return f' Default "{default}".' * (named and "Default" not in argument.help)


def shown(value: object) -> str:
    if isinstance(value, list):
        return "{" + "; ".join(", ".join(map(shown, row)) for row in value) + "}"
    return f'"{value}"' if isinstance(value, str) else str(value)


def _function(function: CellFunction) -> str:
    parts = [f"## {function.name}", f"`{function.signature}`", function.summary, *function.details]
    arguments = [(f"`{p.name}`", parameter_help(p) + _link(p)) for p in function.parameters]
    parts += [markdown_table(("Argument", "Meaning"), arguments)] * bool(arguments)
    if function.results:
        rows = [(f"`{r.name}`", r.unit, r.help) for r in function.results.by_name.values()]
        parts.append(markdown_table(("Result", "Unit", "Meaning"), rows))
    example = function.example
    return "\n\n".join([*parts, f"`{example.formula}` gives `{shown(example.value)}`."])


def _link(parameter: Parameter) -> str:
    schema = getattr(parameter.argument, "schema", None)
    return f" See [{schema.name}](tables.md#{_slug(schema.name)})." if schema else ""


def _schema(schema: Schema) -> str:
    rows = [
        (
            f"**{column.header}**" if column.required and not column.replaceable else column.header,
            column.help + f" One of: {', '.join(column.choices)}." * bool(column.choices),
            ", ".join(column.spellings[1:]),
        )
        for column in schema.columns
    ]
    titles = f" Its sheet or file may also be named {schema.synonyms}." * bool(schema.synonyms)
    columns = markdown_table(("Column", "Meaning", "Also read as"), rows)
    return f"## {schema.name}\n\n{schema.help}{titles}\n\n{columns}"


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in row) + " |" for row in lines)


def _page(category: str) -> str:
    return f"{_slug(category)}.md"


def _slug(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", title.lower().replace("'", "")).strip("-")
