"""Made-up years of load, wind and sun, for the sample of a template. Nothing here was measured."""

from dataclasses import dataclass

import numpy as np

from xlrel.adequacy.load import HOURS_IN_YEAR
from xlrel.probability.arrays import Floats, floats

_SEED = 2030


@dataclass(frozen=True, eq=False)
class SyntheticWeather:
    """Hour by hour, in years of 365 days. Spells of weather last for days, and span all areas.

    `season` runs from -1 in winter to 1 in summer. `warmth`, `windiness` and `cloud` are each a
    standard normal departure from the season's usual.
    """

    hour: Floats
    weekend: Floats
    season: Floats
    warmth: Floats
    windiness: Floats
    cloud: Floats

    @classmethod
    def of(cls, years: int) -> "SyntheticWeather":
        time = np.arange(years * int(HOURS_IN_YEAR))
        # Only this generator promises the same numbers in every version of NumPy.
        noise = np.random.RandomState(_SEED).standard_normal((len(time), 3)).T
        warmth, wind, cloud = map(_spells, noise, (96, 30, 20))
        season = -np.cos(2 * np.pi * (time / HOURS_IN_YEAR - 0.04))
        # Cold spells in winter tend to be calm, as do hot ones in summer.
        together = -0.4 * season
        windiness = together * warmth + np.sqrt(1 - together**2) * wind
        return cls(floats(time % 24), floats(time // 24 % 7 > 4), season, warmth, windiness, cloud)

    def load(self, base: float, heating: float, cooling: float) -> Floats:
        """`heating` and `cooling` are the shares of `base` that one degree adds."""
        degrees = 12 + 11 * self.season + 3.5 * self.warmth + 4 * self._around(15, 5) - 2
        day = 0.72 + 0.2 * self._around(10, 3.5) + 0.27 * self._around(18.5, 2.8)
        weather = heating * np.maximum(14 - degrees, 0) + cooling * np.maximum(degrees - 20, 0)
        return np.round(base * day * (1 - 0.07 * self.weekend) * (1 + weather))

    def wind(self, installed: float, lag: int = 0) -> Floats:
        """The wind reaches this area after `lag` hours."""
        speed = 7.5 - 1.2 * self.season + 2.6 * np.roll(self.windiness, lag)
        return np.round(0.95 * installed * np.clip((speed - 3) / 9.5, 0, 1) ** 2)

    def solar(self, installed: float) -> Floats:
        height = 0.28 * self.season + 0.72 * np.cos(2 * np.pi * (self.hour - 12.5) / 24)
        clear = np.clip(0.8 - 0.15 * self.cloud + 0.1 * self.season, 0.2, 1)
        return np.round(0.9 * installed * clear * np.maximum(height, 0))

    def _around(self, hour: float, width: float) -> Floats:
        apart = (self.hour - hour + 12) % 24 - 12
        return np.exp(-0.5 * (apart / width) ** 2)


def _spells(noise: Floats, hours: float) -> Floats:
    """Noise that is smoothed over about so many hours, and keeps its variance."""
    weights = np.exp(-np.arange(5 * hours) / hours)
    wrapped = np.append(noise[1 - len(weights) :], noise)
    return np.convolve(wrapped, weights / np.linalg.norm(weights), "valid")
