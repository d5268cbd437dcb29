"""Functions about the functions."""

from typing import Annotated

from xlrel.cells.arguments import Anything, Text
from xlrel.cells.index import search
from xlrel.cells.output import Rows
from xlrel.cells.reference import parameter_help
from xlrel.cells.registry import cell_function, find
from xlrel.errors import InputError

CATEGORY = "Help"


@cell_function(
    CATEGORY,
    example=(
        '=REL_HELP("opposite sign")',
        [
            ["Function", "Category", "Description"],
            [
                "REL_PS_NEGATE(series)",
                "Probability series",
                "A probability series with the opposite sign.",
            ],
        ],
    ),
)
def help_(
    word: Annotated[
        str,
        Text(
            'Words to look for, such as "cut set", or a function\'s whole name. Default: list '
            "all functions."
        ),
    ] = "",
) -> Rows:
    """Finds functions by a word, or explains the arguments and results of one function.

    With no word it lists all functions, the everyday ones first. For the explanation, give a
    function's whole name.
    """
    found = search(word)
    named = [function for function in found if function.name == word.upper()]
    rows: Rows = [["Function", "Category", "Description"]]
    rows += [[each.signature, each.category, each.summary] for each in named or found]
    for function in named:
        rows += [["", "note", paragraph] for paragraph in function.details]
        rows += [[p.name, "argument", parameter_help(p)] for p in function.parameters]
        for result in function.results.by_name.values() if function.results else ():
            rows.append(
                [result.name, "result", result.help + f" ({result.unit})" * bool(result.unit)]
            )
        rows.append(["", "example", function.example.formula.removeprefix("=")])
    return rows


@cell_function(
    CATEGORY,
    example=(
        '=REL_WHY("REL_LOLE", {200,5}, 150)',
        "Units, row 1, FOR: 5 is above 1. Type 5% or 0.05.",
    ),
)
def why(
    function_name: Annotated[
        str, Text('The name of the function that gives the error, in quotes, such as "REL_LOLE".')
    ],
    *arguments: Annotated[
        object,
        Anything(
            "The arguments of the function that gives the error, in the same order as in its "
            "formula."
        ),
    ],
) -> str:
    """Explains why a function gives an error for these arguments. The answer is OK if there is no
    error.
    """
    try:
        find(function_name).call(arguments)
    except InputError as error:
        return str(error)
    return "OK"
