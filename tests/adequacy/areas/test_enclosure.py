"""Bounds beyond the exact sum, on networks where that sum or enumeration can check them."""

from dataclasses import replace

import numpy as np
import pytest

from tests.adequacy.areas.networks import rts
from tests.adequacy.areas.oracle import SHAPES, sample, unserved
from xlrel import LimitError, NoAnswerError, call
from xlrel.adequacy.areas import enclosure
from xlrel.adequacy.areas.indices import Interconnection
from xlrel.probability.normal import NormalMixture

BOUNDS = ("LOLE lower", "EENS lower", "LOLE upper", "EENS upper")
RING = [["A", "B", 200], ["B", "C", 150], ["C", "D", 200.5], ["D", "A", 100]]


def assert_between(bounds, exact, gap):
    assert (bounds.lower <= np.multiply(exact, 1 + 1e-12)).all()
    assert (bounds.upper >= np.multiply(exact, 1 - 1e-12)).all()
    assert (bounds.upper <= (1 + gap) * bounds.lower).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_bounds_close_on_the_sum_over_every_state(shape, monkeypatch):
    monkeypatch.setattr(enclosure, "GAP", 0)
    case, exact = sample(shape, 3), np.zeros(2)
    for hours, needs, ties in case.states():
        exact += hours * np.array([(short := unserved(needs, ties)) > 0, short / 10])
    system = case.solved().system
    assert_between(enclosure.enclosed(system, system), exact, 1e-9)


@pytest.mark.parametrize(
    ("limit", "value", "gap"),
    [("GAP", 0.015, 0.015), ("MOST_BOUND_WORK", 1, 50), ("_MOST_TIE_STATES", 2, 50)],
)
@pytest.mark.parametrize("seed", range(2))
def test_bounds_hold_off_any_lattice_and_when_work_runs_out(limit, value, gap, seed, monkeypatch):
    monkeypatch.setattr(enclosure, limit, value)
    monkeypatch.setattr(enclosure, "_MOST_POINTS", 256)
    system = sample("ring", seed).solved().system
    laws = (NormalMixture(law.probabilities, law.means * np.e / 3, law.sds) for law in system.laws)
    system = replace(system, laws=tuple(laws))
    risk = Interconnection(system).risk()
    assert_between(enclosure.enclosed(system, system), [risk.lole, risk.eens], gap)


def test_bounds_on_large_areas_with_changes_and_steps_enclose_the_exact_sum():
    units, loads = rts("ABC", slice(8424, 8448))
    ties = [
        ["From", "To", "Capacity", "FOR"],
        ["A", "B", 200, 0.02],
        ["B", "C", 99.5],
        ["C", "A", 100],
    ]
    plan = [["Name", "First hour", "Last hour", "New capacity"], ["BU400", 12, 20, 333]]
    more = {"maintenance": plan, "load_sd": [["Factor", "Probability"], [1, 0.9], [1.04, 0.1]]}
    exact = [call("REL_AREAS", units, loads, ties, index, **more) for index in ("LOLE", "EENS")]
    assert [call("REL_AREAS", units, loads, ties, each, **more) for each in BOUNDS] == 2 * exact
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enclosure, "integration_error", refuse)
        found = [call("REL_AREAS", units, loads, ties, each, cost=1, **more) for each in BOUNDS]
    assert found != 2 * exact
    assert_between(enclosure.Bounds(*np.reshape(found, (2, 2))), exact, 0.001)


def refuse(_):
    raise LimitError("Too large.")


def test_a_ring_of_four_large_areas_has_bounds_but_no_exact_sum():
    tables = *rts("ABCD", slice(8424, 8448)), RING
    with pytest.raises(LimitError):
        call("REL_AREAS", *tables, "LOLE")
    lower, upper = np.reshape([call("REL_AREAS", *tables, each) for each in BOUNDS], (2, 2))
    assert (lower < upper).all()
    assert (upper < 1.001 * lower).all()
    with pytest.raises(LimitError, match="REL_SIMULATE"):
        call("REL_AREAS", *tables, "LOLE lower", "A")
    with pytest.raises(NoAnswerError, match="Leave the resolution out"):
        call("REL_AREAS", *tables, "LOLE lower", resolution=50)
