"""How the functions of adequacy are listed and found."""

from xlrel.cells.index import index

index(
    everyday="REL_ADEQUACY, REL_LOLE, REL_EENS, REL_FIRM_NEEDED, REL_AREAS, REL_SIMULATE, REL_ELCC",
    approximations="REL_ADEQUACY_APPROX",
    known_as={
        "REL_OUTAGE_TABLE": "COPT, capacity outage probability table, convolution",
        "REL_ADEQUACY": "resource adequacy, loss of load, LOLH, LOLF, EUE, frequency and duration",
        "REL_LOLP": "loss of load probability",
        "REL_LOLE": "loss of load expectation, LOLH, loss of load hours",
        "REL_EENS": "EUE, LOEE, expected unserved energy, energy not supplied, shortfall",
        "REL_MAX_PEAK": "PLCC, peak load carrying capability",
        "REL_FIRM_NEEDED": "reserve margin, capacity requirement, perfect capacity",
        "REL_OPTIMAL_RESERVE": "VOLL, value of lost load, reserve margin",
        "REL_AREAS": "multi-area, interconnection, tie lines, transfer limits, zones",
        "REL_TIE_FLOW": "interconnector, congestion, tie line",
        "REL_SHARE_DEFICIT": "curtailment sharing, load shedding, shortfall",
        "REL_SIMULATE": "sequential Monte Carlo simulation, chronological, battery, storage",
        "REL_ELCC": "capacity credit, capacity value, accreditation",
        "REL_EFC": "capacity credit, de-rating factor",
        "REL_LOAD_DURATION": "LDC, load duration curve",
        "REL_LOAD_BINS": "discretise, discretize, histogram, load distribution",
        "REL_LOAD_UNCERTAINTY": "LFU, load forecast uncertainty, forecast error",
        "REL_NET_LOAD": "residual load, wind, solar, renewables",
    },
)
