"""Writing .pras files, and the small systems whose indices PRAS publishes with its tests.

The figures are those of PRASCore.jl/src/Systems/TestData.jl, in NatLabRockies/PRAS.
"""

import numpy as np

FAILS = {"failureprobability": 0.1, "repairprobability": 0.9}
FIRM = {"failureprobability": 0.0, "repairprobability": 1.0}
LOSSLESS = dict.fromkeys(("chargeefficiency", "dischargeefficiency", "carryoverefficiency"), 1.0)
ATTRIBUTES = {
    "pras_dataversion": "v0.8.0",
    "start_timestamp": "2020-01-01T00:00:00-07:00",
    "timestep_length": 1,
    "timestep_unit": "h",
    "power_unit": "MW",
    "energy_unit": "MWh",
}


def write(path, loads, attributes=(), **groups):
    """Each group is a list of entries: text goes in its _core, and numbers hold for each step."""
    import h5py

    steps = len(next(iter(loads.values())))
    groups["regions"] = [{"name": name, "load": load} for name, load in loads.items()]
    with h5py.File(path, "w") as file:
        for name, value in (ATTRIBUTES | {"timestep_count": steps} | dict(attributes)).items():
            file.attrs[name] = np.bytes_(value) if isinstance(value, str) else value
        for group, entries in groups.items():
            fields = [name for name, value in entries[0].items() if isinstance(value, str)]
            core = [tuple(entry[field].encode() for field in fields) for entry in entries]
            file[f"{group}/_core"] = np.array(core, [(field, "S128") for field in fields])
            for name in entries[0].keys() - fields:
                shape = () if name.startswith("initial") else steps
                figures = [np.broadcast_to(entry[name], shape) for entry in entries]
                file[f"{group}/{name}"] = np.array(figures).T
    return path


def placed(name, region, **figures):
    return {"name": name, "category": "Test", "region": region, **figures}


def unit(name, capacity, region="A", outages=FAILS):
    return placed(name, region, capacity=capacity, **outages)


def store(size, region="A", **changed):
    sizes = dict.fromkeys(("chargecapacity", "dischargecapacity", "energycapacity"), size)
    return placed("Store", region, **sizes | LOSSLESS | FAILS | changed)


def response(power, energy, window, region="A"):
    return placed(
        f"DR {region}",
        region,
        borrowcapacity=power,
        paybackcapacity=power,
        energycapacity=energy,
        borrowedenergyinterest=0.0,
        allowablepaybackperiod=window,
        borrowefficiency=1.0,
        paybackefficiency=1.0,
        **FAILS,
    )


def interface(ends, forward, backward=None):
    back = forward if backward is None else backward
    ways = {"forwardcapacity": forward, "backwardcapacity": back}
    return {"region_from": ends[0], "region_to": ends[1], **ways}


def line(name, ends, forward, backward=None, outages=FAILS):
    return {"name": name, "category": "Test", **interface(ends, forward, backward), **outages}


def triangle(capacity, outages):
    pairs = ("AB", "AC", "BC")
    return {
        "interfaces": [interface(ends, 100) for ends in pairs],
        "lines": [line(ends, ends, capacity, outages=outages) for ends in pairs],
    }


SINGLE_NODE_A = {
    "loads": {"A": [25, 28, 27, 24]},
    "generators": [*(unit(f"G{n}", 10) for n in range(3)), unit("VG", [5, 6, 7, 8], "A", FIRM)],
}
SINGLE_NODE_B = {
    "loads": {"A": [28, 29, 30, 31, 32, 33]},
    "generators": [
        unit("G1", [10, 10, 10, 15, 15, 15]),
        unit("G2", [20, 20, 20, 25, 25, 25]),
        unit("VG", [7, 8, 9, 9, 8, 7], "A", FIRM),
    ],
}
THREE_NODE = {
    "loads": {"A": [19, 20, 21, 20], "B": [20, 21, 21, 22], "C": [22, 21, 23, 22]},
    "generators": [
        *(unit(f"G{n}", 10, region) for n, region in enumerate("ABB", 1)),
        unit("G4", [10, 10, 15, 10], "C"),
        unit("G5", [20, 20, 25, 20], "C"),
        unit("VG A", [4, 3, 2, 3], "A", FIRM),
        unit("VG B", [6, 5, 3, 4], "B", FIRM),
        unit("VG C", [2, 1, 2, 1], "C", FIRM),
    ],
    **triangle(8, FIRM),
}
TEST_1 = {
    "loads": {"A": [8], "B": [9]},
    "generators": [unit("G1", 15), unit("G2", 15, "B")],
    "interfaces": [interface("AB", 8)],
    "lines": [line("L", "AB", 8)],
}
TEST_2 = {"loads": {"A": [8, 9]}, "generators": [unit("G", 10)], "storages": [store(10)]}
TEST_3 = {
    "loads": {"A": [8, 9], "B": [6, 7]},
    "generators": [unit("G", 25)],
    "storages": [store(10, "B")],
    "interfaces": [interface("AB", 15)],
    "lines": [line("L", "AB", 15)],
}
TEST_4 = {
    "loads": {"A": [56, 58, 60, 61, 59, 53]},
    "generators": [unit("G", 57)],
    "demandresponses": [response(10, 10, 2)],
}
TEST_5 = TEST_4 | {"storages": [store(5)]}
THREE_NODE_DR = {
    "loads": {
        "A": [19, 20, 25, 26, 24, 25],
        "B": [20, 21, 30, 27, 23, 24],
        "C": [22, 26, 27, 25, 23, 24],
    },
    "generators": [
        *(unit(f"G{n}", 10, region) for n, region in enumerate("ABB", 1)),
        unit("G4", [10, 10, 15, 10, 10, 10], "C"),
        unit("G5", [20, 20, 25, 20, 22, 24], "C"),
        unit("VG A", [4, 3, 2, 3, 4, 3], "A"),
        unit("VG B", [6, 5, 3, 4, 3, 2], "B"),
        unit("VG C", [2, 1, 2, 1, 2, 2], "C"),
    ],
    "demandresponses": [response(5 - n, 10 - 2 * n, 4, region) for n, region in enumerate("ABC")],
    **triangle(100, FAILS),
}
