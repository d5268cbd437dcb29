import math

import numpy as np
import pytest
from scipy import stats

from tests.support import command, headline, near, save_workbook
from xlrel.errors import NoAnswerError
from xlrel.life.bounds import FitBounds
from xlrel.life.data import LifeData
from xlrel.life.fitting import FAMILIES, fit

_SEEN = [0, 6.12, 19.92, 29.64, 35.40, 39.72, 45.24, 52.32, 63.48]
_FOUND = [5, 16, 12, 18, 18, 2, 6, 17]
CRACKS = [[_SEEN[i + 1], "F", n, _SEEN[i]] for i, n in enumerate(_FOUND)] + [[63.48, "S", 73, None]]

PEERS = {
    "Weibull": lambda shape, eta: stats.weibull_min(shape, 0, eta),
    "exponential": lambda rate: stats.expon(0, 1 / rate),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, 0, math.exp(mu)),
    "normal": stats.norm,
    "gamma": lambda shape, rate: stats.gamma(shape, 0, 1 / rate),
    "Weibull 3": lambda shape, eta, location: stats.weibull_min(shape, location, eta),
    "loglogistic": lambda shape, eta: stats.fisk(shape, 0, eta),
    "smallest extreme value": stats.gumbel_l,
}


def test_awkward_data_ends_in_a_fit_or_a_reason():
    random, fitted = np.random.default_rng(4), 0
    for trial in range(40):
        times = np.exp(
            random.normal(0, 10.0 ** random.uniform(-4, 1.5), n := random.integers(2, 7))
        )
        seen = times * random.choice([np.nan, np.nan, 0, 0.5], n)
        data = LifeData.of(times, random.random(n) < 0.7, 10 ** random.integers(0, 5, n), seen)
        for family in FAMILIES if trial < 4 else PEERS:
            try:
                found = fit(data, family)
                low, high = FitBounds(found).reliability(times)
            except NoAnswerError:
                continue
            fitted += 1
            assert ((low >= 0) & (low <= high) & (high <= 1)).all()
    assert fitted > 100


def test_a_life_data_sheet_is_a_study(tmp_path):
    header = ["Time", "Status", "Count", "Last seen working"]
    book = save_workbook(tmp_path / "in.xlsx", {"Life data": [header, *CRACKS]})
    assert command("study", book, "-o", tmp_path / "out.xlsx").status == 0
    assert headline(tmp_path / "out.xlsx")["B10"] == near(15.75776, 1e-6)


@pytest.mark.parametrize(
    ("name", "result", "value"),
    [
        ("life-data", "B10", 164.0224),
        ("life-test", "reliability", 0.52),
        ("availability", "availability", 0.9984025559),
    ],
)
def test_a_template_and_its_study_agree(name, result, value, tmp_path):
    book, out = tmp_path / "in.xlsx", tmp_path / "out.xlsx"
    assert command("new", name, book).status == command("study", book, "-o", out).status == 0
    assert [headline(book)[result], headline(out)[result]] == near([value] * 2, 1e-6)


@pytest.mark.parametrize(
    "family", ["Weibull", "lognormal", "normal", "loglogistic", "smallest extreme value"]
)
def test_bounds_in_closed_form_are_those_of_the_delta_method(monkeypatch, family):
    data = LifeData.of([3, 9, 14, 20, 31, 40], [1, 1, 0, 1, 1, 0], 2, [np.nan, 4, *[np.nan] * 4])
    fitted = fit(data, family)
    closed = [FitBounds(fitted).parameter(name) for name in fitted.parameters]
    assert fitted.top.model.standard_errors(fitted.top.point, fitted.top.hessian)
    monkeypatch.setattr(fitted.top.model, "standard_errors", lambda *_: {})
    for name, ends in zip(fitted.parameters, closed, strict=True):
        assert ends == near(FitBounds(fitted).parameter(name), 1e-8)
