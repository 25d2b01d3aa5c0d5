"""The signal chain for one unbroken run of audio: samples in, summaries out."""

from collections.abc import Iterable, Iterator

import numpy as np

from slm.dsp import kernels
from slm.dsp.bandpass import settling_s
from slm.dsp.bank import FilterBank
from slm.dsp.conditioning import condition
from slm.dsp.correction import Corrector
from slm.dsp.detectors import SETTLING_S, TIME_CONSTANTS_S
from slm.dsp.lanes import BlockFilter, LaneOutput, Lanes
from slm.dsp.scratch import scratch
from slm.dsp.vector import LANES
from slm.dsp.weighting import design_weighting
from slm.levels import Floats, Integers
from slm.meter.grid import EvenGrid, boundaries
from slm.meter.histograms import Histograms
from slm.meter.metrics import Quantity, Statistic
from slm.meter.settings import Setup
from slm.meter.summaries import Summaries
from slm.meter.takt import Takt

_DETECTORS = list(TIME_CONSTANTS_S)
_KERNEL_ROWS = {
    Statistic.ENERGY: kernels.ENERGY,
    Statistic.PEAK: kernels.PEAK,
    Statistic.DETECTOR_SUM: kernels.SUM,
    Statistic.HIGHEST: kernels.HIGHEST,
    Statistic.LOWEST: kernels.LOWEST,
    Statistic.LATEST: kernels.LATEST,
    Statistic.TAKT: kernels.HIGHEST,
}


class Engine:
    """Filters and detectors that start from rest at sample `position`.

    `offset` is the DC offset of the audio. A row always ends at sample `cut_at`.
    """

    def __init__(self, setup: Setup, position: int, offset: float, cut_at: int = 0) -> None:
        self.position = position
        self._setup, self._offset = setup, offset
        rate, quantities = setup.sample_rate, setup.quantities
        response = setup.calibration.response
        self._corrector = Corrector(response, rate) if response else None
        self._broadband = list(self._broadband_groups())
        self._banks = {
            weighting: self._bank(weighting)
            for weighting in dict.fromkeys(q.weighting for q in quantities if q.banded)
        }
        self._settled_at = {
            quantity: position + self._settling(quantity)
            for quantity in quantities
            if quantity.statistic in (Statistic.LOWEST, Statistic.DISTRIBUTION)
        }
        self._takts = {q: Takt(EvenGrid.of(q.takt_s, rate)) for q in quantities if q.takt_s}
        self._grids = [
            grid for grid in (setup.grid, *(t.grid for t in self._takts.values())) if grid
        ]
        self._fixed_cuts = np.concatenate([[cut_at], *self._settled_at.values()])

    def run(self, raw: Floats, count: int, clip_level: float, *, last: bool) -> Summaries:
        """Measure `count` samples. The rest of `raw` is looked ahead to, and must come again."""
        ends = self._row_ends(count)
        first = np.concatenate([[0], ends[:-1]]) + self.position
        samples = scratch("conditioned", raw.size)
        faults = np.empty((ends.size + 1, 2), dtype=np.int64)
        condition(raw, np.append(ends, raw.size), self._offset, clip_level, samples, faults)
        if self._corrector:
            samples = self._corrector.process(samples, count)
        end = ends + self.position
        rows = Summaries(first, end, np.column_stack([end - first, faults[:-1]]), {}, {})

        for weightings, lanes, keeps_offset in self._broadband:
            output = lanes.run(samples + self._offset if keeps_offset else samples, ends)
            for lane, weighting in enumerate(weightings):
                self._collect(rows, [output.lane(lane)], weighting, banded=False)
        for weighting, (prefilter, bank) in self._banks.items():
            weighted = prefilter.process(samples[:count]) if prefilter else samples[:count]
            self._collect(rows, bank.run(weighted, ends), weighting, banded=True)
        for quantity, takt in self._takts.items():
            rows.values[quantity] = takt.credit(rows, rows.values[quantity][:, 0], last=last)
        self.position += count
        return rows

    def _row_ends(self, count: int) -> Integers:
        start, stop = self.position, self.position + count
        fixed = self._fixed_cuts[(self._fixed_cuts > start) & (self._fixed_cuts < stop)]
        on_grids = [boundaries(grid, start, stop) for grid in self._grids]
        return np.unique(np.concatenate([fixed, *on_grids, [stop]])) - start

    def _collect(
        self, rows: Summaries, outputs: Iterable[LaneOutput], weighting: str, *, banded: bool
    ) -> None:
        """Put the wanted statistics of one weighting into `rows`, one column to a filter."""
        wanted = self._wanted(weighting, banded=banded)
        statistics, column = [np.empty((len(rows), kernels.STATISTICS, 0))], 0
        tallies: dict[Quantity, list[Histograms]] = {
            quantity: [] for quantity in wanted if quantity.statistic is Statistic.DISTRIBUTION
        }
        for output in outputs:
            columns = slice(column, column + output.statistics.shape[2])
            for quantity, parts in tallies.items():
                detector, times = _DETECTORS.index(quantity.detector), output.reading_positions
                squares = output.readings[:, detector] * output.scales[detector]
                settled = times[:, np.newaxis] >= self._settled_at[quantity][columns]
                per_row = np.diff(np.searchsorted(times, rows.end), prepend=0)
                in_row = np.arange(len(rows)).repeat(per_row)
                parts.append(Histograms.of(squares, in_row, column, settled))
            statistics.append(output.statistics)
            column = columns.stop
        table = np.concatenate(statistics, axis=2)
        for quantity in wanted:
            if quantity in tallies:
                rows.histograms[quantity] = Histograms.side_by_side(tallies[quantity])
                continue
            detector = _DETECTORS.index(quantity.detector) if quantity.detector else 0
            value = table[:, _KERNEL_ROWS[quantity.statistic] + detector].copy()
            if quantity.statistic is Statistic.LOWEST:
                value[rows.first[:, np.newaxis] < self._settled_at[quantity]] = np.inf
            rows.values[quantity] = value

    def _wanted(self, weightings: str, *, banded: bool) -> list[Quantity]:
        return [
            q for q in self._setup.quantities if q.banded == banded and q.weighting in weightings
        ]

    def _broadband_groups(self) -> Iterator[tuple[str, Lanes, bool]]:
        """Yield weightings that share a vector, their lanes, and whether they take DC as well."""
        rate, z_corner_hz = self._setup.sample_rate, self._setup.settings.z_corner_hz
        letters = "".join(sorted({q.weighting for q in self._setup.quantities if not q.banded}))
        flat = "Z" if z_corner_hz == 0 and "Z" in letters else ""
        letters = letters.removesuffix(flat)
        groups = [letters[first : first + LANES] for first in range(0, len(letters), LANES)]
        for group in [*groups, *flat]:
            wanted = self._wanted(group, banded=False)
            lanes = Lanes(
                [design_weighting(weighting, rate, z_corner_hz) for weighting in group],
                rate,
                peaks=[Quantity(Statistic.PEAK, weighting) in wanted for weighting in group],
                position=self.position,
                **_detection(wanted),
            )
            yield group, lanes, group == flat

    def _bank(self, weighting: str) -> tuple[BlockFilter | None, FilterBank]:
        rate = self._setup.sample_rate
        # A band rejects DC by itself, so Z's high-pass would only make the lowest ones read low.
        prefilter = None if weighting == "Z" else BlockFilter(design_weighting(weighting, rate))
        detection = _detection(self._wanted(weighting, banded=True))
        return prefilter, FilterBank(self._setup.bands, rate, position=self.position, **detection)

    def _settling(self, quantity: Quantity) -> Integers:
        """Return the samples that each column's filter and detector take to settle."""
        rise_s = [settling_s(band) for band in self._setup.bands] if quantity.banded else [0]
        seconds = SETTLING_S[quantity.detector] + np.array(rise_s)
        return np.round(seconds * self._setup.sample_rate).astype(np.int64)


def _detection(wanted: list[Quantity]) -> dict[str, bool]:
    return {
        "detectors": any(quantity.detector for quantity in wanted),
        "readings": any(quantity.statistic is Statistic.DISTRIBUTION for quantity in wanted),
    }
