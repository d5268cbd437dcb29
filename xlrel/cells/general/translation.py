"""A function's result in another language."""

from typing import Annotated

from xlrel.cells.arguments import Anything, Choice, Text
from xlrel.cells.general.help import CATEGORY
from xlrel.cells.output import Rows, in_language
from xlrel.cells.registry import cell_function, find
from xlrel.language import LANGUAGES

A_LANGUAGE = Choice(
    "The language of labels and messages: en or ru.",
    {code: language.names for code, language in LANGUAGES.items()},
)


@cell_function(
    CATEGORY,
    example=(
        '=REL_TRANSLATE("ru", "REL_WHY", "REL_LOLE", {200,5}, 150)',
        "Агрегаты, строка 1, Аварийность: 5 больше 1. Введите 5% или 0,05.",
    ),
)
def translate(
    language: Annotated[str, A_LANGUAGE],
    function_name: Annotated[
        str, Text('The name of the function to call, in quotes, such as "REL_FIT".')
    ],
    *arguments: Annotated[
        object, Anything("The arguments of the function to call, in their usual order.")
    ],
) -> Rows:
    """Calls an xlrel function and gives its headers, notes and error reasons in English or Russian.

    Names of results, and text from your own tables, stay as they are.
    """
    return in_language(find(function_name).call(arguments), language)
