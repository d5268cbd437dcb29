"""The indices that follow from the expected hours and energy of deficit, in any exact sum."""

from abc import ABC, abstractmethod

from xlrel.adequacy.load import Load, with_hours
from xlrel.errors import NoAnswerError
from xlrel.language import phrase


class ExactIndices(ABC):
    @property
    @abstractmethod
    def _timing(self) -> Load:
        """A load with the rows that the indices are for."""

    @property
    @abstractmethod
    def _hours_short(self) -> float: ...

    @property
    @abstractmethod
    def _energy_short(self) -> float: ...

    @property
    @abstractmethod
    def _energy_demanded(self) -> float: ...

    @property
    @abstractmethod
    def lolf(self) -> float: ...

    @property
    def lole(self) -> float:
        """Expected hours of deficit."""
        with_hours(self._timing, phrase("LOLE in hours"))
        return self._hours_short

    @property
    def eens(self) -> float:
        """Expected energy not supplied."""
        with_hours(self._timing, "EENS")
        return self._energy_short

    @property
    def lolp(self) -> float:
        return min(self._hours_short / self._timing.period, 1.0)

    @property
    def epns(self) -> float:
        return self._energy_short / self._timing.period

    @property
    def neens(self) -> float:
        """EENS in parts per million of the energy demanded; 0 where there is no demand."""
        energy = self._energy_demanded
        return 1e6 * self.eens / energy if energy > 0 else 0.0

    @property
    def duration(self) -> float:
        """The mean length of a deficit."""
        if not self.lolf:
            raise NoAnswerError(phrase("A deficit never starts, so it has no mean duration."))
        return self.lole / self.lolf

    @property
    def depth(self) -> float:
        """The mean size of a deficit while there is one."""
        if not self._hours_short:
            raise NoAnswerError(phrase("There is never a deficit, so it has no mean depth."))
        return self._energy_short / self._hours_short
