"""Units that change and loads in steps, against each row and step as a plain system of its own."""

from dataclasses import replace

import numpy as np
import pytest

from tests.adequacy.areas.networks import Network
from xlrel import call
from xlrel.adequacy.ieee_rts import RTS_UNITS, rts_load

STEPS = [["Factor", "Probability"], [0.5, 0.2], [1, 0.5], [1.25, 0.3]]
PLAN = [
    ["Name", "First hour", "Last hour", "New capacity", "New FOR"],
    ["u0", 9, 24, 1.5, None],
    ["u1", 17, 24, None, None],
    ["u2", 1, 16, 9, 0.4],
]
RATINGS = [["u3 FOR", "hydro capacity (MW)"], [0.1, 0], [0.3, 3], [0.1, 1.5]]


def changing(shape):
    network = Network.random(shape, 1)
    return replace(network, units=[*network.units, ["hydro", "B", 3, 0, 1]], hours=np.full(3, 8.0))


def plain(network, row, factor):
    units = [list(unit) for unit in network.units]
    units[0][2] = 1.5 if row else units[0][2]
    units[1][2] *= row < 2
    units[2][2:4] = [9, 0.4] if row < 2 else units[2][2:4]
    units[3][3], units[-1][2] = RATINGS[row + 1]
    loads, wind = factor * network.loads[[row]], network.wind[[row]]
    return replace(network, units=units, loads=loads, wind=wind, hours=np.full(1, 8.0))


def mean(network, find):
    """By row."""
    return np.array(
        [sum(p * find(plain(network, row, f)) for f, p in STEPS[1:]) for row in range(3)]
    )


@pytest.mark.parametrize(("shape", "rule"), [("pair", "proportional"), ("triangle", "last")])
def test_every_index_allows_for_changes_and_steps(shape, rule):
    network, more = (
        changing(shape),
        {"maintenance": PLAN, "unit_ratings": RATINGS, "load_sd": STEPS},
    )
    expected = mean(network, lambda each: each.indices(rule))
    for area, place in ((None, -1), ("B", 1)):
        found = {row[0]: row[1] for row in network.ask(None, area, rule, **more)}
        lole, eens = expected[:, :, place].sum(axis=0)
        assert [found["LOLE"], found["EENS"], found["LOLP"]] == pytest.approx(
            [lole, eens, lole / 24]
        )
        demand = 8 * 0.975 * (network.loads.sum() if area is None else network.loads[:, 1].sum())
        assert found["NEENS"] == pytest.approx(1e6 * eens / demand)
        hourly = np.array(network.ask("hourly", area, rule, **more)[1:])
        assert 8 * hourly[:, 1:] == pytest.approx(expected[:, :, place], rel=1e-9)
        assert network.ask("monthly", area, rule, **more)[1][1:3] == pytest.approx([lole, eens])
        worst = network.ask("worst hours", area, rule, **more)
        assert 8 * worst[1][worst[0].index("LOLP")] == pytest.approx(expected[:, 0, place].max())
    days = sum(p * max(plain(network, r, f).ask("LOLP") for r in range(3)) for f, p in STEPS[1:])
    assert network.ask("LOLE days", **more) == pytest.approx(days)


@pytest.mark.parametrize("result", ["mean", "probability", "saturation", "value"])
def test_flows_allow_for_changes_and_steps(result):
    def flow(network, **more):
        profiles = [network.names, *network.wind.tolist()]
        return call("REL_TIE_FLOW", *network.tables, "B", "A", result, profiles, **more)

    network = changing("pair")
    network.ties[0][2:4] = [1, 2]
    expected = mean(network, flow).sum() / (1 if result == "value" else 3)
    assert expected > 0
    assert flow(network, maintenance=PLAN, unit_ratings=RATINGS, load_sd=STEPS) == pytest.approx(
        expected
    )


def test_one_area_gives_the_known_indices_of_rts_79_with_steps():
    steps, load = call("REL_LOAD_UNCERTAINTY", 0.02), rts_load()[:, None]
    found = [
        call("REL_AREAS", RTS_UNITS, load, None, r, load_sd=steps)
        for r in ("LOLE", "EENS", "LOLE days")
    ]
    assert found == pytest.approx(
        [10.019622349976286, 1270.7085239663636, 1.45109825808879], rel=1e-9
    )
