"""Any text is parsed, or refused with our own error."""

import calendar
import re
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.subjects.systems.test_open_psa_models import TIME, TOP, event, model, of, top_event
from tests.support import near, refusal
from xlrel import InputError, call
from xlrel.life.law_text import parse_law
from xlrel.subjects.adequacy.functions.arguments import SUMMER
from xlrel.subjects.systems.importers.open_psa.operations import DEVIATES, OPERATIONS
from xlrel.tables.csv_file import read_csv
from xlrel.tables.grid import Grid

MARKS = [*"()[];,= \"'", "0", "1", "2", "-1", "1.5", "1,5", "1e400", "1e-400", "nan", "\x00", "é"]


def mangled(texts, words):
    """A sound text with a stretch replaced by some of its own words and marks."""
    pieces = st.lists(st.sampled_from([*words, *MARKS]), max_size=4).map("".join)
    parts = st.tuples(st.sampled_from(texts), st.integers(0, 90), st.integers(0, 6), pieces)
    return parts.map(lambda p: p[0][: p[1]] + p[3] + p[0][p[1] + p[2] :])


LAWS = [
    "Series(items=[Weibull(shape=1.5; eta=100); Standby(law=Exponential(rate=0.01); spares=2)])",
    "Mixture(laws=[Normal(mean=9; sd=1); Gamma(shape=2; rate=1)]; weights=[0.25; 0.75])",
]


@settings(max_examples=400)
@given(mangled(LAWS, ["Weibull", "KOfN", "Parallel(", "shape", "items=", "k="]))
def test_law_text_that_is_read_is_written_back_as_the_same_law(text):
    with suppress(InputError):
        written = call("REL_SERIES", text)
        assert parse_law(written).text == written
        assert 0 <= call("REL_RELIABILITY", written, 5) <= 1


STRUCTURES = ["series(A, parallel(B, C), kofn(2, A, B, C), parallel(series(A, B), series(B, C)))"]


@settings(max_examples=400)
@given(mangled(STRUCTURES, ["series", "kofn(", "parallel(", "A", "B"]))
def test_a_structure_that_is_read_has_a_probability(text):
    with suppress(InputError):
        assert 0 <= call("REL_SYSTEM", text, [["A", 0.9], ["B", 0.8], ["C", 0.5]]) <= 1


FILES = ['Name;Capacity (MW);FOR\n"a;b";100;0,1\nc;50,5;0,2\n', "sep=,\nCapacity,FOR\r\n100,5%\r\n"]


@settings(max_examples=300)
@given(
    mangled(FILES, ["\n", "\r", "\t", "sep=", "MW"]), st.sampled_from(["utf-8", "utf-16", "cp1252"])
)
def test_a_csv_file_that_is_read_has_a_probability(text, encoding):
    with suppress(InputError):
        assert 0 <= call("REL_LOLP", read_csv(text.encode(encoding), "file"), 60) <= 1


SUMS = ["Sum(items=[Exponential(rate=0.01); Normal(mean=90; sd=5); Gamma(shape=2; rate=0.01)])"]


@settings(max_examples=100)
@given(mangled(SUMS, ["Sum(", "Sum(items=[", "items=", "])", "Exponential(1)"]))
def test_a_sum_that_is_read_is_written_back_as_the_same_law(text):
    with suppress(InputError):
        written = call("REL_SERIES", text)
        assert parse_law(written).text == written
        assert call("REL_MTTF", written) == near(call("REL_MTTF", text))


SUMMERS = ["Nov-Mar; Jun, July to Sep. 4..5 10:11, " * 2 + "май по август"]


@settings(max_examples=100)
@given(mangled(SUMMERS, ["-", "–", "..", " to ", "13", "Dec"]))
def test_a_summer_that_is_read_has_each_month_that_it_names(text):
    with suppress(InputError):
        months = set(SUMMER.read(Grid.of(text), "summer"))
        named = {n for n in range(1, 13) if re.search(rf"\b{calendar.month_abbr[n]}", text)}
        assert named <= months <= set(range(1, 13))


@given(st.text(" ,;-.:", min_size=1).filter(str.strip))
def test_a_summer_of_no_months_is_refused(text):
    assert "not a month" in refusal("REL_LOLE", [[1, 0.1]], 1, None, None, None, text)


TAGS = [*OPERATIONS, *DEVIATES, *["exponential", "GLM", "Weibull", "periodic-test"] * 5]
NUMBERS = [0, 1, -1, 0.5, 1e-3, 3, 1e-320, 1e308, -1e308, 1e30]
LEAVES = [*NUMBERS, TIME, TIME, '<bool value="true"/>', '<parameter name="p"/>', "<pi/>"]
EXPRESSIONS = st.recursive(
    st.sampled_from(LEAVES),
    lambda parts: st.builds(
        lambda tag, inner: of(tag, *inner),
        st.sampled_from([*TAGS, "case", "bin"]),
        st.lists(parts, max_size=5),
    ),
    max_leaves=8,
)


@settings(max_examples=150)
@given(EXPRESSIONS, EXPRESSIONS)
def test_an_open_psa_expression_that_is_read_has_a_probability(value, parameter):
    with suppress(InputError):
        found = model(TOP, event("e", value), of('define-parameter name="p"', parameter))
        assert 0 <= top_event(found) <= 1
