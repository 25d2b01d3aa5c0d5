"""Fourth moments of the pressure: kurtosis by the minute, and by the half second."""

import numpy as np

from slm.dsp.jit import kernel
from slm.levels import Floats, to_power
from slm.ratings.impulsive.corrections import helicopter_correction_db
from slm.ratings.impulsive.waveform import WINDOW_S, Window

_RECORD_S = 0.5
# Below this mean square (-240 dB) there is only what the filters leave behind.
_SILENT = 1e-24
_COUNT, _SUM, _SQUARES, _CUBES, _FOURTHS, _A_SQUARES, _A_FOURTHS = range(7)


class Moments:
    """Takes unweighted and A-weighted pressure side by side. Silent windows are left out."""

    def __init__(self, sample_rate: int) -> None:
        self.windows: list[Window] = []
        self._rate, self._record_size = sample_rate, round(_RECORD_S * sample_rate)
        self._record, self._window = np.zeros(7), np.zeros(7)
        self._records = 0
        self._exposure = self._corrected_exposure = 0.0

    def add(self, pressure: Floats, a_weighted: Floats) -> None:
        """Take the next samples."""
        while pressure.size:
            room = self._record_size - int(self._record[_COUNT])
            _add_powers(pressure[:room], a_weighted[:room], self._record)
            pressure, a_weighted = pressure[room:], a_weighted[room:]
            if self._record[_COUNT] == self._record_size:
                self._close_record()
            if self._records == WINDOW_S / _RECORD_S:
                self._close_window()

    def finish(self) -> None:
        """Close the last window, however short."""
        self._close_record()
        self._close_window()

    @property
    def helicopter_db(self) -> float | None:
        """What the NPL/ISO correction of each half second adds to the energy of them all."""
        if not self._exposure:
            return None
        return float(10 * np.log10(self._corrected_exposure / self._exposure))

    def _close_record(self) -> None:
        count, squares, fourths = self._record[[_COUNT, _A_SQUARES, _A_FOURTHS]].tolist()
        if squares > _SILENT * count:
            correction_db = helicopter_correction_db(count * fourths / squares**2)
            self._exposure += squares
            self._corrected_exposure += squares * float(to_power(correction_db))
        self._window += self._record
        self._record[:], self._records = 0, self._records + 1

    def _close_window(self) -> None:
        if count := self._window[_COUNT]:
            _, mean, squares, cubes, fourths, a_power, _ = (self._window / count).tolist()
            variance = squares - mean**2
            if variance > max(_SILENT, 1e-9 * squares):
                central = fourths - 4 * mean * cubes + 6 * mean**2 * squares - 3 * mean**4
                self.windows.append(Window(count / self._rate, central / variance**2, a_power))
        self._window[:], self._records = 0, 0


@kernel
def _add_powers(pressure: Floats, a_weighted: Floats, sums: Floats) -> None:
    total = squares = cubes = fourths = a_squares = a_fourths = 0.0
    for n in range(pressure.size):
        p, square, a_square = pressure[n], pressure[n] ** 2, a_weighted[n] ** 2
        total, squares, cubes = total + p, squares + square, cubes + p * square
        fourths += square * square
        a_squares, a_fourths = a_squares + a_square, a_fourths + a_square * a_square
    for index, part in enumerate((total, squares, cubes, fourths, a_squares, a_fourths)):
        sums[_SUM + index] += part
    sums[_COUNT] += pressure.size
