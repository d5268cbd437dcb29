"""A load of any distribution. It stands apart, so that other loads need not import the laws."""

from typing import Annotated

from xlrel.adequacy.load_models import binned_load
from xlrel.cells.registry import cell_function
from xlrel.life.law import Law
from xlrel.probability.series import ProbabilitySeries
from xlrel.subjects.adequacy.functions.load_models import CATEGORY, High, Low, Tails, Width
from xlrel.subjects.life.functions.laws import OneLaw


@cell_function(
    CATEGORY,
    (
        "=REL_LOAD_BINS(REL_WEIBULL(10, 900), 800, 1000, 100)",
        [["Value", "Probability"], [850, 0.6321205588], [950, 0.3678794412]],
    ),
)
def load_bins(
    law: Annotated[
        Law, OneLaw("The distribution of the load in MW, such as REL_LOGNORMAL returns.")
    ],
    low: Low,
    high: High,
    resolution: Width,
    tails: Tails = "fold",
) -> ProbabilitySeries:
    """A load of any distribution as a probability series of bins, each at its midpoint.

    LOLP is exact if every available capacity is on the edge of a bin, and the bins cover the load.
    Bins overstate EPNS, and less so the narrower they are.
    """
    return binned_load(law.failing_between, low, high, resolution, tails)
