"""How the functions of systems are listed and found."""

from xlrel.cells.index import index

index(
    everyday="REL_SYSTEM, REL_FAULT_TREE, REL_NETWORK, REL_PFD, REL_K_OF_N",
    approximations="REL_MODULE_BOUNDS",
    known_as={
        "REL_SYSTEM": "RBD, reliability block diagram, minimal cut sets, minimal path sets, "
        "importance, Birnbaum, Monte Carlo simulation",
        "REL_FAULT_TREE": "FTA, PRA, PSA, top event, minimal cut sets, MCS, importance, Birnbaum, "
        "Fussell-Vesely, RAW, RRW, BDD, Monte Carlo simulation, common cause failure, CCF, beta "
        "factor, MGL, alpha factor, proof test, PFDavg, PFH, SIL, error factor, uncertainty",
        "REL_PFD": "PFDavg, PFH, SIL, SIF, safety instrumented function, IEC 61508, IEC 61511, "
        "proof test, RRF, 1oo2, 2oo3, MooN, beta factor, common cause failure",
        "REL_EVENT_TREE": "ETA, PRA, PSA, LOPA, accident sequence, initiating event, end state, "
        "core damage frequency, bow tie",
        "REL_NETWORK": "two-terminal reliability, connectivity, graph, bridge, minimal cut sets, "
        "minimal path sets, Monte Carlo simulation",
        "REL_SERIES": "RBD",
        "REL_PARALLEL": "RBD, active redundancy, hot standby",
        "REL_K_OF_N": "RBD, k-out-of-n, voting, 2oo3, MooN, N+1",
        "REL_STANDBY": "cold standby, warm standby",
        "REL_SUM": "convolution of distributions, unlike cold spares, phases, hypoexponential",
        "REL_PARTS_COUNT": "reliability prediction, FIT rate, bill of materials",
        "REL_ALLOCATE_SPARES": "redundancy allocation",
    },
)
