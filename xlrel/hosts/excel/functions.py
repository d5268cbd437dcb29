"""Cell functions in the form that xlwings registers."""

import inspect
from collections.abc import Callable
from typing import Any

from xlrel.cells.function import CellFunction
from xlrel.cells.output import Rows
from xlrel.cells.reference import wizard_help
from xlrel.cells.registry import functions
from xlrel.hosts.calling import Refusal, answer
from xlrel.hosts.excel.library import xlwings
from xlrel.hosts.excel.values import from_com, with_short_texts
from xlrel.hosts.excel.vba import dialog_category

Wrapper = Callable[..., Any]


def for_import(module: str) -> dict[str, Wrapper]:
    """For Import Functions on Windows, where xlwings writes the VBA.

    That VBA shows an exception as text, and pywin32 cannot send an error value of our choice. So
    a failure is sent as an array of three dimensions, which no cell can hold: #VALUE!. xlwings
    takes off the other two.
    """
    wrappers = {}
    for function in functions():
        wrapper = _wrapper(function, module, lambda error: [[[[[error]]]]], with_short_texts)
        xlwings.ret("raw")(wrapper)
        # Each decorator of xlwings resets the category, so this one comes last.
        wrappers[function.name] = xlwings.func(category=dialog_category(function))(wrapper)
    return wrappers


def for_lite(module: str) -> dict[str, Wrapper]:
    """For xlwings Lite, which turns the name of an error into the error."""
    return {each.name: _wrapper(each, module, lambda error: [[error]]) for each in functions()}


def _wrapper(
    function: CellFunction,
    module: str,
    failed: Callable[[str], object],
    fitted: Callable[[Rows], Rows] = list,
) -> Wrapper:
    def wrapper(*arguments: Any) -> object:
        result = answer(function.name, [from_com(argument) for argument in arguments])
        if isinstance(result, Refusal):
            return failed(result.error)
        return [[float(c) if type(c) is int else c for c in row] for row in fitted(result)]

    repeats = any(parameter.repeats for parameter in function.parameters)
    wrapper.__name__ = wrapper.__qualname__ = function.name
    wrapper.__module__ = module
    wrapper.__doc__ = function.summary
    wrapper.__annotations__ = {}  # xlwings would take hints for converters
    wrapper.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(p.name, inspect.Parameter.VAR_POSITIONAL)
            if p.repeats
            else inspect.Parameter(
                p.name,
                inspect.Parameter.POSITIONAL_OR_KEYWORD,
                # xlwings refuses defaults together with a repeating argument.
                default=None if p.optional and not repeats else inspect.Parameter.empty,
            )
            for p in function.parameters
        ]
    )
    xlwings.func(wrapper)
    for p in function.parameters:
        xlwings.arg(p.name, ndim=2, err_to_str=True, doc=wizard_help(p))(wrapper)
    return wrapper
