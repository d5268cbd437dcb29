import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import xlrel
from tests.support import evaluate, example_arguments, near
from xlrel.cells.arguments import Choice, Flag, Number, Numbers
from xlrel.cells.reference import ARGUMENT_LINES, SUMMARY_LINES, fits, parameter_help, wizard_help
from xlrel.cells.registry import find, functions
from xlrel.studies.generated import generated_pages

ROOT = Path(__file__).parents[2]
each_function = pytest.mark.parametrize("function", functions(), ids=lambda function: function.name)


@each_function
def test_the_example_gives_what_it_says(function):
    assert f"{function.name}(" in function.example.formula
    assert evaluate(function.example.formula) == near(function.example.value)


def test_neither_function_wizard_cuts_any_help_off():
    for function in functions():
        texts = {wizard_help(each): ARGUMENT_LINES for each in function.parameters}
        for text, lines in (texts | {function.summary: SUMMARY_LINES}).items():
            assert fits(text, lines), (function.name, text)
            assert len(text) <= 255  # Excel's limit
            assert text.endswith(".")


def test_the_wizard_lists_as_many_options_as_it_has_room_for():
    family, result = (wizard_help(each) for each in find("REL_FIT").parameters[1:3])
    assert 'Default "Weibull". Or "exponential"' in family
    assert family.endswith("and more: see REL_HELP.")
    assert '"law"' in result
    assert '"defective Weibull"' in parameter_help(find("REL_FIT").parameters[1])
    for function in functions():
        for each in (each for each in function.parameters if isinstance(each.argument, Choice)):
            shown = [word for word in each.argument.options if f'"{word}"' in wizard_help(each)]
            assert len(shown) >= 2, (function.name, each.name)


def test_the_wizard_states_each_default():
    for function in functions():
        for each in (each for each in function.parameters if each.optional and each.default):
            text = wizard_help(each)
            assert re.search(r"Default\b|\(default\)", text), (function.name, each.name)
            if number := re.search(r"Default (\d[\d,]*(\.\d+)?(E-\d+)?)", text):
                assert float(number[1].replace(",", "")) == each.default, (function.name, each.name)
            if word := re.search(r'Default "([^"]+)"|"([^"]+)" \(default\)', text):
                assert each.default in word.groups(), (function.name, each.name)


def test_each_help_stands_alone_and_is_in_the_field_s_words():
    unclear = re.compile(
        r"^(Its|Their|That|Those|The same|Of)\b|; else\b|\bstores?\b|\b[Tt]he text\b"
        r'|(?<!power )(?<!")\blaws?\b'
    )
    for function in functions():
        results = function.results.by_name.values() if function.results else ()
        parts = [*(each.argument for each in function.parameters), *results]
        for text in (function.summary, *(each.help for each in parts)):
            assert not unclear.search(text), (function.name, text)


@each_function
def test_a_skipped_argument_that_arrives_as_zero_means_the_default(function):
    # The last argument is never skipped, only left off.
    for parameter in function.parameters[:-1]:
        numeric = isinstance(parameter.argument, Number | Numbers | Flag)
        if numeric and parameter.optional and parameter.argument.takes_zero:
            assert not parameter.default, parameter.name


def test_names_are_plain():
    for function in functions():
        assert re.fullmatch(r"REL(_[A-Z0-9]+)+", function.name)
        assert all(re.fullmatch(r"[a-z][a-z0-9_]*", each.name) for each in function.parameters)


def test_the_reference_pages_are_up_to_date():
    saved = {path.name: path.read_text("utf-8") for path in ROOT.glob("docs/reference/*.md")}
    assert saved == generated_pages(), "Run: python run.py generate"


def test_declaring_the_functions_loads_no_heavy_library():
    # Some versions of scipy.special load scipy.linalg themselves.
    program = (
        "import sys, scipy.special; before = set(sys.modules); "
        "import xlrel.cells.registry as r; r.functions(); print(*set(sys.modules) - before)"
    )
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, check=True)
    heavy = "numba pandas openpyxl scipy.stats scipy.optimize scipy.sparse scipy.linalg dask"
    assert not set(heavy.split()) & set(run.stdout.decode().split())


ALONE = """
import json, sys
for calls in json.load(sys.stdin):
    for name in [name for name in sys.modules if name.startswith("xlrel")]:
        del sys.modules[name]
    import xlrel
    for call in calls:
        try:
            print(json.dumps(xlrel.call(*call)))
        except xlrel.InputError as error:
            print(json.dumps(str(error)))
"""


@pytest.mark.workbooks
def test_a_family_gives_the_same_when_it_is_the_first_to_be_loaded():
    law = "Parallel(items=[Standby(law=Exponential(rate=0.01); spares=1); Normal(mean=9; sd=1)])"
    families = {
        "a law": [["REL_MTTF", law]],
        "a table of laws": [["REL_SYSTEM", "A", [["Name", "Law"], ["A", law]], "MTTF"]],
    }
    for function in functions():
        calls = families.setdefault(function.body.__module__, [])
        calls.append([function.name, *example_arguments(function)])
        if function.results and "law" in function.results.by_name:
            place = 1 + [each.name for each in function.parameters].index("result")
            calls.append([*calls[-1][:place], "law", *calls[-1][place + 1 :]])
    request = json.dumps(list(families.values()))
    run = subprocess.run(
        [sys.executable, "-c", ALONE], input=request, cwd=ROOT, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    calls = [call for family in families.values() for call in family]
    for (name, *arguments), line in zip(calls, run.stdout.splitlines(), strict=True):
        refused = (reason := xlrel.call("REL_WHY", name, *arguments)) != "OK"
        assert json.loads(line) == (reason if refused else near(xlrel.call(name, *arguments))), name


def test_no_example_opens_a_file_or_a_connection_or_runs_code():
    program = """
import sys
from tests.support import evaluate
from xlrel.cells.cache import CACHE
from xlrel.cells.registry import functions

formulas = [function.example.formula for function in functions()]
list(map(evaluate, formulas))  # the first round loads libraries
CACHE.clear()
watched = ("open", "socket.", "exec", "compile", "subprocess.", "os.system")
sys.addaudithook(lambda event, details: event.startswith(watched) and print(event, details))
list(map(evaluate, formulas))
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
