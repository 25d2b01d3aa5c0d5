"""The signal chain for one unbroken run of audio: samples in, summaries out."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from slm.dsp import kernels
from slm.dsp.bandpass import settling_s
from slm.dsp.bank import FilterBank
from slm.dsp.conditioning import condition
from slm.dsp.correction import Corrector
from slm.dsp.detectors import SETTLING_S
from slm.dsp.lanes import BlockFilter, Lane, LaneOutput, Lanes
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

_KERNEL_ROWS = {
    Statistic.ENERGY: kernels.ENERGY,
    Statistic.PEAK: kernels.PEAK,
    Statistic.DETECTOR_SUM: kernels.SUM,
    Statistic.HIGHEST: kernels.HIGHEST,
    Statistic.LOWEST: kernels.LOWEST,
    Statistic.LATEST: kernels.LATEST,
    Statistic.TAKT: kernels.HIGHEST,
}


class _Path(NamedTuple):
    """A weighting followed by a detector, or by none, and the quantities that come from it."""

    weighting: str
    detector: str
    quantities: list[Quantity]

    def find(self, statistic: Statistic) -> Quantity | None:
        return next((each for each in self.quantities if each.statistic is statistic), None)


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
        self._banks = [(self._bank(path), path) for path in _paths(quantities, banded=True)]
        # A band rejects DC by itself, so Z's high-pass would only make the lowest ones read low.
        self._prefilters = {
            path.weighting: BlockFilter(design_weighting(path.weighting, rate))
            for _, path in self._banks
            if path.weighting != "Z"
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

    def run(self, raw: Sequence[Floats], count: int, clip_level: float, *, last: bool) -> Summaries:
        """Measure `count` samples. The rest of `raw` is looked ahead to, and must come again."""
        ends = self._row_ends(count)
        samples, faults = self._conditioned(raw, ends, clip_level)
        end = ends + self.position
        first = np.concatenate([[self.position], end[:-1]])
        rows = Summaries(first, end, np.column_stack([end - first, faults]), {}, {})

        for lanes, paths, keeps_offset in self._broadband:
            output = lanes.run(samples + self._offset if keeps_offset else samples, ends)
            for lane, path in enumerate(paths):
                self._collect(rows, [output.lane(lane)], path)
        weighted = {name: each.process(samples[:count]) for name, each in self._prefilters.items()}
        for bank, path in self._banks:
            self._collect(rows, bank.run(weighted.get(path.weighting, samples[:count]), ends), path)
        for quantity, takt in self._takts.items():
            rows.values[quantity] = takt.credit(rows, rows.values[quantity][:, 0], last=last)
        self.position += count
        return rows

    def _row_ends(self, count: int) -> Integers:
        start, stop = self.position, self.position + count
        fixed = self._fixed_cuts[(self._fixed_cuts > start) & (self._fixed_cuts < stop)]
        on_grids = [boundaries(grid, start, stop) for grid in self._grids]
        return np.unique(np.concatenate([fixed, *on_grids, [stop]])) - start

    def _conditioned(
        self, raw: Sequence[Floats], ends: Integers, clip_level: float
    ) -> tuple[Floats, Integers]:
        """Return the pieces as one array for the filters, and the faulty samples of each row."""
        samples, first = scratch("conditioned", sum(piece.size for piece in raw)), 0
        stretches, faults = np.append(ends, samples.size), np.zeros((ends.size + 1, 2), np.int64)
        for piece in raw:
            condition(piece, first, stretches, self._offset, clip_level, samples, faults)
            first += piece.size
        if self._corrector:
            samples = self._corrector.process(samples, int(ends[-1]))
        return samples, faults[:-1]

    def _collect(self, rows: Summaries, outputs: Iterable[LaneOutput], path: _Path) -> None:
        """Put the quantities of one path into `rows`, one column to a lane."""
        statistics, tallies, column = [np.empty((len(rows), kernels.STATISTICS, 0))], [], 0
        distribution = path.find(Statistic.DISTRIBUTION)
        for output in outputs:
            columns = slice(column, column + output.scales.size)
            if distribution:
                settled_at = self._settled_at[distribution][columns]
                tallies.append(_tally(output, rows.end, column, settled_at))
            statistics.append(output.statistics)
            column = columns.stop
        table = np.concatenate(statistics, axis=2)
        for quantity in path.quantities:
            if quantity is distribution:
                rows.histograms[quantity] = Histograms.side_by_side(tallies)
                continue
            value = table[:, _KERNEL_ROWS[quantity.statistic]].copy()
            if quantity.statistic is Statistic.LOWEST:
                value[rows.first[:, np.newaxis] < self._settled_at[quantity]] = np.inf
            rows.values[quantity] = value

    def _broadband_groups(self) -> Iterator[tuple[Lanes, list[_Path], bool]]:
        """Yield lanes that share a vector, their paths, and whether they take DC as well."""
        rate, z_corner_hz = self._setup.sample_rate, self._setup.settings.z_corner_hz
        paths = _paths(self._setup.quantities, banded=False)
        flat = [path for path in paths if path.weighting == "Z" and z_corner_hz == 0]
        rest = [path for path in paths if path not in flat]
        groups = [rest[first : first + LANES] for first in range(0, len(rest), LANES)]
        for group in filter(None, [*groups, flat]):
            lanes = [
                Lane(
                    design_weighting(path.weighting, rate, z_corner_hz),
                    path.detector,
                    peak=bool(path.find(Statistic.PEAK)),
                )
                for path in group
            ]
            readings = any(path.find(Statistic.DISTRIBUTION) for path in group)
            side_by_side = Lanes(lanes, rate, readings=readings, position=self.position)
            yield side_by_side, group, group is flat

    def _bank(self, path: _Path) -> FilterBank:
        return FilterBank(
            self._setup.bands,
            self._setup.sample_rate,
            detector=path.detector,
            readings=bool(path.find(Statistic.DISTRIBUTION)),
            position=self.position,
        )

    def _settling(self, quantity: Quantity) -> Integers:
        """Return the samples that each column's filter and detector take to settle."""
        rise_s = [settling_s(band) for band in self._setup.bands] if quantity.banded else [0]
        seconds = SETTLING_S[quantity.detector] + np.array(rise_s)
        return np.round(seconds * self._setup.sample_rate).astype(np.int64)


def _paths(quantities: Iterable[Quantity], *, banded: bool) -> list[_Path]:
    """Share out the quantities. Those that need no detector go along with one that does."""
    wanted = [quantity for quantity in quantities if quantity.banded == banded]
    any_detector = {q.weighting: q.detector for q in wanted if q.detector}
    shares: dict[tuple[str, str], list[Quantity]] = {}
    for quantity in wanted:
        detector = quantity.detector or any_detector.get(quantity.weighting, "")
        shares.setdefault((quantity.weighting, detector), []).append(quantity)
    return [_Path(*key, share) for key, share in shares.items()]


def _tally(output: LaneOutput, ends: Integers, column: int, settled_at: Integers) -> Histograms:
    """Return the histograms of the readings, by row, leaving out those before each lane settled."""
    times = output.reading_positions
    before_ends = -((times.start - ends) // times.step)
    rows = np.arange(ends.size).repeat(np.diff(before_ends.clip(0, len(times)), prepend=0))
    counted: np.ndarray | slice = slice(None)
    if times.start < settled_at.max():
        counted = np.arange(times.start, times.stop, times.step)[:, np.newaxis] >= settled_at
    return Histograms.of(output.readings * output.scales, rows, column, counted)
