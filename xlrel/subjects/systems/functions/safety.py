"""The probability of failure on demand of a voted group of channels."""

import math
from typing import Annotated

from xlrel.cells.arguments import Number
from xlrel.cells.registry import cell_function
from xlrel.cells.results import A_RATE, Result, Results
from xlrel.subjects.systems.functions.structures import CATEGORY
from xlrel.systems.models.safety import VotedChannels, sil
from xlrel.tables.measures import RATE, TIME
from xlrel.tables.schema import FROM_ZERO, POSITIVE, WHOLE_FROM_ONE, ZERO_TO_ONE, Bounds

MOST_CHANNELS = 1000

CHANNELS = Results[VotedChannels](
    Result(
        "PFD",
        "PFDavg: the exact mean probability of failure on demand.",
        lambda c: c.pfd,
        synonyms="PFDavg, mean probability, exact",
    ),
    Result(
        "SIL",
        "The safety integrity level: the low-demand band of IEC 61508 that PFDavg falls in, from "
        "1 to 4, or 0 for none.",
        lambda c: sil(c.pfd),
    ),
    Result(
        "risk reduction",
        "The risk reduction factor: 1 over PFD.",
        lambda c: 1 / c.pfd if c.pfd else math.inf,
        synonyms="RRF, risk reduction factor",
    ),
    Result(
        "simplified",
        "PFDavg by the simplified formula of IEC 61508-6. For 1oo2 it is 1% too high where the "
        "rate times the interval is 0.013, and 8% at 0.1.",
        lambda c: c.simplified,
        synonyms="simplified PFD, simplified formula, approximation",
    ),
    Result(
        "PFH",
        "The mean frequency of dangerous failures of the voted group.",
        lambda c: c.pfh,
        synonyms="mean frequency",
        time_unit=A_RATE,
    ),
    default="PFD",
)


@cell_function(CATEGORY, ("=REL_PFD(1, 2, 2E-6, 8760)", 1.0098328098659013e-4), CHANNELS)
def pfd(
    k: Annotated[int, Number("How many channels must work: 2 for 2oo3 voting.", WHOLE_FROM_ONE)],
    n: Annotated[
        int,
        Number(
            "The number of identical channels: 3 for 2oo3 voting.",
            Bounds(1, MOST_CHANNELS, whole=True),
        ),
    ],
    rate: Annotated[
        float,
        Number("The rate of dangerous undetected failures of one channel, λDU.", FROM_ZERO, RATE),
    ],
    test_interval: Annotated[float, Number("The time between proof tests.", POSITIVE, TIME)],
    beta: Annotated[
        float,
        Number(
            "The beta factor: the share of failures that have a common cause, from 0 to 1. "
            "Default 0.",
            ZERO_TO_ONE,
        ),
    ] = 0,
    mttr: Annotated[
        float,
        Number(
            "The mean time to repair a failure that a proof test finds. Default 0.", FROM_ZERO, TIME
        ),
    ] = 0,
) -> VotedChannels:
    """The average probability of failure on demand (PFDavg) and the SIL of identical channels with
    k-out-of-n voting.

    All channels are tested together, and a test finds every failure. For unlike channels, staggered
    or partial tests, diagnostics, or a whole safety function, use REL_FAULT_TREE or REL_SYSTEM.
    """
    return VotedChannels(k, n, rate, test_interval, beta, mttr)
