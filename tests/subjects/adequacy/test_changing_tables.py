"""Reading seasons, windows, hourly ratings and steps of load uncertainty."""

import datetime as dt

import pytest

from tests.support import near
from xlrel import InputError, call
from xlrel.adequacy.fleet import Fleet
from xlrel.adequacy.indices import one_area_indices
from xlrel.adequacy.load import HourlyLoad
from xlrel.adequacy.power_system import Area, PowerSystem, as_one_period

UNITS = [["Name", "Capacity", "FOR", "Count"], ["Coal 1", 100, 0.1, 2], ["Hydro", 50, 0, 1]]
WINDOWS = ["Name", "First hour", "Last hour", "Count", "New capacity", "New FOR"]
MONTHS = [["Date", "Hours", "Load"], *([dt.datetime(2027, m, 1), 1, 95] for m in range(1, 13))]


def refused(*arguments, **options):
    with pytest.raises(InputError) as caught:
        call("REL_LOLE", *arguments, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        (
            [["Coal 1", 1, 2, 2, 90, None], ["Coal 1", 2, 3, 1, 80, None]],
            "Maintenance, row 3, New capacity: it gives 80 to a unit that has 90 at the same time, "
            "by Maintenance, row 2.",
        ),
        (
            [["Hydro", 1, 3, 1, 40, 0.2], ["Hydro", 3, 3, 1, 40, 0.3]],
            "row 3, New FOR: it gives 0.3",
        ),
        ([["Coal 2", 1, 2, 1, 90, None]], 'Maintenance, row 2, Name: "Coal 2" is not in Units.'),
        (
            [["Coal 1", 1, 2, 3, 90, None]],
            "row 2: this changes more units than the 2 in Units, row 2",
        ),
        ([["Coal 1", 1, 2, 1, None, 5]], "row 2, New FOR: 5 is above 1"),
        ([["Coal 1", 1, 2, 1, -5, None]], "row 2, New capacity: -5 is below 0"),
    ],
)
def test_a_wrong_window_is_refused_with_its_row(rows, reason):
    assert reason in refused(UNITS, [150] * 3, maintenance=[WINDOWS, *rows])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["Coal 1", 1, 1, 2, 90, None]] * 2, 0.19),
        ([["Coal 1", 1, 1, 1, 90, None], ["Coal 1", 1, 1, 1, 120, None]], 0.1),
        ([["Coal 1", 1, 1, 2, 120, None], ["Coal 1", 1, 1, 1, None, None]], 0.1),
        ([["Coal 1", 1, 1, 2, 90, None], ["Coal 1", 1, 1, 2, None, 0.2]], 0.36),
    ],
)
def test_windows_may_overlap_if_they_do_not_contradict_each_other(rows, expected):
    for plan in (rows, rows[::-1]):
        assert call("REL_LOLE", UNITS, 150, maintenance=[WINDOWS, *plan]) == near(expected)


@pytest.mark.parametrize("header", ["New Pmax", "New capcity", "Reduced MW", "Derated capacity"])
def test_a_change_under_another_header_is_not_taken_for_a_full_outage(header):
    plan = [[*WINDOWS[:3], header], ["Hydro", 1, 1, 40]]
    assert '"New capacity"' in refused(UNITS, 150, maintenance=plan)


def test_a_window_of_dates_lies_over_the_seasons():
    units = [["Name", "Capacity", "FOR", "Summer capacity"], ["A", 100, 0.1, 90]]
    plan = [["Name", "Start", "End", "New capacity (MW)"], ["A", "2027-07-01", "2027-08-31", 99]]
    assert call("REL_LOLE", units, MONTHS, maintenance=plan, summer="Jun-Sep") == near(2 + 1.0)


@pytest.mark.parametrize(
    ("summer", "months"),
    [
        *(
            (text, [6, 7, 8])
            for text in ("Jun-Aug", "6 to 8", "June, July, August", "июнь – август")
        ),
        ([[6], [7], [8]], [6, 7, 8]),
        ("Nov-Feb", [1, 2, 11, 12]),
        (7, [7]),
    ],
)
def test_the_months_of_summer_as_people_write_them(summer, months):
    units = [["Capacity", "FOR", "Summer capacity", "Winter capacity"], [80, 0.1, 90, 100]]
    monthly = call("REL_ADEQUACY", units, MONTHS, "monthly", summer=summer)[1:]
    assert [row[1] for row in monthly] == near([1 if m in months else 0.1 for m in range(1, 13)])


@pytest.mark.parametrize(
    ("capacities", "without_dates"),
    [
        ({"Capacity": 100, "Summer capacity": 90}, 0.1),
        ({"Summer capacity": 90, "Winter capacity": 100}, 1),
        ({"Winter capacity": 100, "Summer capacity": 90}, 1),
        ({"Nameplate Capacity (MW)": 99, "Summer Capacity (MW)": 90, "Winter Capacity": None}, 1),
    ],
)
def test_seasons_count_where_the_load_has_them(capacities, without_dates):
    units = [[*capacities, "FOR"], [*capacities.values(), 0.1]]
    assert call("REL_LOLE", units, MONTHS) == near(4 + 0.8)
    assert call("REL_LOLE", units, [95] * 8760) == near(24 * (122 + 0.1 * 243))
    assert call("REL_LOLE", units, 95) == near(without_dates)
    assert "Summer is June to September" in str(call("REL_READ", units, "Units", "notes"))
    assert "Units, row 2: it has a capacity for summer" in refused(units, 95, summer="Jun-Sep")
    assert '"46181" is not a month' in refused(units, MONTHS, summer=46181)


def test_the_only_capacity_is_the_capacity_whatever_its_season():
    assert call("REL_LOLE", [["Net Summer Capacity (MW)", "FOR"], [100, 0.1]], MONTHS) == near(1.2)


@pytest.mark.parametrize(("days", "expected"), [(364, 3 * 24), (152, 3 * 2.4)])
def test_each_undated_weather_year_has_its_own_summer_if_it_is_whole(days, expected):
    fleet = Fleet.of(100, 0.1, summer_capacity=90)
    load = HourlyLoad.of([95 * (day == 151) for day in range(days)] * 3, 24)
    system = PowerSystem((Area("System", fleet, load),), weather_years=3)
    assert one_area_indices(as_one_period(system)).lole == near(expected)


def test_zeros_for_the_derated_times_of_an_export_mean_no_derating():
    header = ["Capacity", "FOR", "MTTR", "Partial MTTF", "Partial MTTR", "Summer capacity factor"]
    assert call("REL_ADEQUACY", [header, [100, 0.1, 20, 0, 0, 0.6]], 50, "duration") == near(20)


TIMES = [dt.datetime(2027, 3, 1, hour) for hour in range(3)]
LOAD = [["Time", "Load"], *([time, 140] for time in TIMES)]


@pytest.mark.parametrize(
    "ratings",
    [
        [["Hydro", "Coal 1 FOR"], [50, 0.1], [30, 0.1], [30, 0.2]],
        [["Hydro", "Coal 1 FOR", "Hydro FOR (ignore)"], [50, 0.1, 1], [30, 0.1, 1], [30, 0.2, 1]],
        [
            ["Hour", "hydro capacity (kW)", "Coal 1: EFORd (%)"],
            [1, 5e4, 10],
            [2, 3e4, 10],
            [3, 3e4, 20],
        ],
        [
            ["Timestamp", "Coal 1 FOR", "Hydro （MW）"],
            ["2027-03-01 02:00", 0.2, 30],
            ["2027-03-01 01:00", 0.1, 30],
            ["2027-03-01 00:00", 0.1, 50],
            ["2027-02-28 23:00", 0.9, 0],
        ],
    ],
)
def test_ratings_meet_the_load_as_profiles_do(ratings):
    assert call("REL_LOLE", UNITS, LOAD, unit_ratings=ratings) == near(0.01 + 0.19 + 0.36)
    clean = call("REL_READ", ratings, "Unit ratings", "table")
    assert call("REL_LOLE", UNITS, LOAD, unit_ratings=clean) == near(0.56)


@pytest.mark.parametrize(
    ("ratings", "reason"),
    [
        ([["Hydra capacity"], [5], [6], [7]], '"Hydra capacity": "Hydra" is not in Units.'),
        ([["Hydro capacity"], [5], [6]], "it has 2 rows, but"),
        ([["Hydro FOR"], [0.1], [6], [0.1]], "Unit ratings, row 3, Hydro FOR: 6 is above 1"),
        (
            [["Hydro", "Coal 1"], [5, 9], [None, 9], [7, 9]],
            "row 3, Hydro capacity: the cell is blank",
        ),
        ([["Hydro"], [0.5], [0.9], [1]], "Give MW, not shares"),
        ([["Hydro", "Hydro capacity"], *[[5, 6]] * 3], "there is already a column"),
        ([["Hydro", "Coal 1"], *[[5, "off"]] * 3], '"Coal 1": it names a unit, but was not read'),
        ([["Time", "Hydro"], [TIMES[0], 5], [TIMES[1], 5]], "it has nothing for"),
    ],
)
def test_wrong_ratings_are_refused_with_their_place(ratings, reason):
    assert reason in refused(UNITS, LOAD, unit_ratings=ratings)


@pytest.mark.parametrize(
    "steps",
    [
        [["Probability", "Factor"], [0.75, 1], [0.25, 1.1]],
        [["Load multiplier (%)", "Weight (%)"], [110, 25], [100, 75]],
        [[1, 0.75], [1.1, 0.25]],
        [["100%", "75%"], ["110%", "25%"]],
    ],
)
def test_load_sd_takes_a_table_of_factors(steps):
    assert call("REL_LOLP", UNITS, 150, steps) == near(0.75 * 0.01 + 0.25 * 0.19)


def test_a_range_of_standard_deviations_is_still_a_sweep():
    found = call("REL_LOLP", UNITS, 150, [[10, 20], [0, 5]])
    assert found == [[call("REL_LOLP", UNITS, 150, sd) for sd in row] for row in ([10, 20], [0, 5])]


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([[1, 0.7], [1.1, 0.2]], "load_sd, rows 2 to 3, Probability: they add up to 0.9, not 1."),
        ([[-0.02, 0.5], [0.02, 0.5]], "load_sd, row 2, Factor: -0.02 is not above 0"),
        ([[98, 0.5], [102, 0.5]], "row 2, Factor: 98 would multiply the load"),
    ],
)
def test_wrong_steps_are_refused_with_their_rows(rows, reason):
    assert reason in refused(UNITS, 150, [["Factor", "Probability"], *rows])
