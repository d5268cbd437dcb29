"""Planning tables with the odd columns, units and steps that operators' files have."""

import datetime as dt

import pytest

from tests.support import near
from xlrel import InputError, call

UNITS = [
    ["Name", "Capacity (MW)", "FOR", "Count", "MTTR"],
    ["Gas", 100, 0.1, 2, 10],
    ["Hydro", 50, 0, 1, 10],
]
START = dt.datetime(2027, 1, 1)
JULY = [["Time", "Load"], ["2027-07-01 17:00", 140], ["2027-07-01 18:00", 140]]
WEEKS = [["Hours", "Load"], [168, 140], [168, 140]]


def with_window(header, value, unit="Hydro"):
    plan = [["Name", "First hour", "Last hour", header], [unit, 1, 2, value]]
    return call("REL_LOLE", UNITS, JULY, maintenance=plan)


def with_rating(header, value, unit="Hydro"):
    ratings = [[f"{unit} {header}"], [value], [value]]
    return call("REL_LOLE", UNITS, JULY, call("REL_OPTIONS", "unit_ratings", ratings))


def with_season(header, value, unit="Hydro"):
    units = [[*UNITS[0], header], *([*row, value if row[0] == unit else None] for row in UNITS[1:])]
    return call("REL_LOLE", units, JULY)


def shortfall(load, inflows):
    """A river plant of 50 MW beside 100 MW that never fail."""
    firm = [["Capacity", "FOR", "MTTR"], [100, 0, 10]]
    river = [["Name", "Power", "Energy", "Charge power"], ["River", 50, 0, 0]]
    options = call("REL_OPTIONS", "inflows", inflows)
    return call("REL_SIMULATE", firm, load, None, river, "EENS", 2, options)


def hourly(days):
    return [["Time", "Load"], *([START + dt.timedelta(hours=h), 140] for h in range(24 * days))]


@pytest.mark.parametrize(
    ("read", "header"),
    [(with_window, "New capacity"), (with_rating, "capacity"), (with_season, "Summer capacity")],
)
def test_a_share_kilowatts_or_a_groups_total_is_not_taken_for_a_units_megawatts(read, header):
    for value in (1.02, 45000):
        with pytest.raises(InputError, match="unlikely to be MW"):
            read(header, value)
    with pytest.raises(InputError, match="190 MW looks like the total of 2 units of 100 MW"):
        read(f"{header} (MW)", 190, "Gas")
    assert read(f"{header} (MW)", 1.02) == near(2 * 0.19)
    assert read(f"{header} (kW)", 45000) == near(2 * 0.01)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        *(("Outage MW", 5), ("Capacity (MW)", 45), ("Availability", 0.9), ("Type", "Derate")),
        *(("Rating factor", 90), ("FOR", 0.2), ("EFORd", 0.2)),
    ],
)
def test_a_partial_outage_is_not_taken_for_a_full_one(header, value):
    with pytest.raises(InputError, match='"New capacity"'):
        with_window(header, value)
    assert with_window(f"{header} (ignore)", value) == near(2 * 0.19)


def test_maintenance_may_repeat_the_capacity_of_its_unit():
    assert with_window("Capacity (MW)", 50) == near(2 * 0.19)


@pytest.mark.parametrize("header", ["Summer MW", "SummerCap", "Summer Capability (MW)"])
def test_a_summer_capacity_is_known_by_its_short_names(header):
    assert with_season(header, 30) == near(2 * 0.19)


@pytest.mark.parametrize("header", ["Summer", "WIN", "Summer FOR", "Summer derate (%)"])
def test_other_figures_for_a_season_are_asked_about(header):
    with pytest.raises(InputError, match="looks like a figure for one season"):
        with_season(header, 30)


def test_an_hourly_outage_rate_may_have_a_bare_percent_sign():
    assert with_rating("FOR %", 20, "Gas") == near(2 * 0.04)


def test_energy_with_no_times_needs_its_hours_beside_longer_rows():
    with pytest.raises(InputError, match="Add a column Hours"):
        shortfall(WEEKS, [["River (MWh)"], [1680], [1680]])
    with pytest.raises(InputError, match="Add a column Hours"):
        call("REL_NET_LOAD", WEEKS, [["Wind (MWh)"], [1680], [1680]])
    assert shortfall(WEEKS, [["Hours", "River (MWh)"], [168, 1680], [168, 1680]]) == near(30 * 336)
    assert shortfall(JULY, [["River (MWh)"], [10], [20]]) == near(30 + 20)


@pytest.mark.parametrize("days", [(7, 7), (31, 28)])
def test_weeks_and_months_of_inflow_meet_an_hourly_load(days):
    dates = [START, START + dt.timedelta(days[0])]
    rows = [[date, 24 * n, 24 * n * mw] for date, n, mw in zip(dates, days, (10, 20), strict=True)]
    load, expected = hourly(sum(days)), 24 * (30 * days[0] + 20 * days[1])
    assert shortfall(load, [["Date", "Hours", "River (MWh)"], *rows]) == near(expected)
    with pytest.raises(InputError, match="Date each by its first day, and add a column Hours"):
        shortfall(load, [["Date", "River"], *([date, 10] for date in dates)])


def test_weeks_dated_by_their_ends_are_not_taken_to_start_then():
    rows = [[START + dt.timedelta(weeks=week), 168, 10] for week in range(-1, 3)]
    with pytest.raises(InputError, match="Date each by its first day"):
        shortfall(hourly(7), [["Week ending", "Hours", "River"], *rows])


@pytest.mark.parametrize("header", ["River (m3/s)", "Inflow (cfs)"])
def test_a_flow_of_water_is_refused_for_its_unit(header):
    with pytest.raises(InputError, match="Convert a flow of water"):
        shortfall(JULY, [[header], [5], [6]])


def test_errors_of_a_forecast_are_not_taken_for_its_factors():
    with pytest.raises(InputError, match=r"For 2% more, type 1\.02"):
        call("REL_LOLE", UNITS, JULY, [["Factor (%)", "Probability"], [2, 0.5], [4, 0.5]])


@pytest.mark.parametrize(
    ("header", "value", "neutral"),
    [
        ("Season", "Summer", "All year"),
        ("Available from", "12:00", None),
        ("Performance factor", 0.8, 1),
    ],
)
def test_limits_of_demand_response_that_are_not_modelled_are_asked_about(header, value, neutral):
    def account(cell):
        return call("REL_READ", [["Power", header], [50, cell]], "Demand response", "summary")

    with pytest.raises(InputError, match=f'"{header}" looks like'):
        account(value)
    assert account(neutral).startswith("Read 1 row")


@pytest.mark.parametrize("unit", ["$/kWh", "$/kW", "$/kW·h", "руб/кВт·ч"])
def test_a_converted_cost_says_so_and_is_not_converted_again(unit):
    clean = call("REL_READ", [["Area", f"Cost ({unit})"], ["A", 5]], "Area costs", "table")
    assert clean[1] == ["A", 5000]
    assert call("REL_READ", clean, "Area costs", "table") == clean


def test_a_generator_id_names_a_unit_that_has_no_other_name():
    units = [["Generator ID", *UNITS[0][1:]], *UNITS[1:]]
    plan = [["Name", "First hour", "Last hour"], ["Hydro", 1, 2]]
    assert call("REL_LOLE", units, JULY, maintenance=plan) == near(2 * 0.19)


def test_statuses_that_are_spelt_out_after_their_codes_count():
    def lolp(*statuses):
        units = [["Capacity", "FOR", "Status"], *([100, 0.1, status] for status in statuses)]
        return call("REL_LOLP", units, 50)

    standby = "(SB) Standby/Backup: available for service but not normally used"
    out = "(OS) Out of service and NOT expected to return to service in next calendar year"
    assert lolp("(OP) Operating", standby, out) == near(0.01)
    with pytest.raises(InputError, match="Say in the header what is meant"):
        lolp(standby, "(V) Under construction, more than 50 percent complete")
