"""A bank of band filters with a detector each, the low bands running at reduced rates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from slm.bands import Band
from slm.dsp import kernels
from slm.dsp.bandpass import design_band, halvings
from slm.dsp.decimation import Halver
from slm.dsp.lanes import Lane, LaneOutput, Lanes
from slm.dsp.scratch import scratch
from slm.dsp.vector import LANES
from slm.levels import Floats, Integers


class _Group:
    """Up to LANES bands at one reduced rate, reporting as if they ran at the full rate."""

    def __init__(self, lanes: Lanes, depth: int) -> None:
        self.depth = depth
        self._lanes = lanes
        self._carried: Floats | float = 0.0

    def run(self, samples: Floats, position: int, ends: Integers) -> LaneOutput:
        factor = 2**self.depth
        reduced_ends = -(-(position + ends) // factor)
        output = self._lanes.run(samples, reduced_ends + -position // factor)
        if factor > 1:
            # A slow sample stands for `factor` fast ones. Sharing it out where a stretch ends
            # inside it keeps every stretch's energy true to its length.
            overhang = reduced_ends * factor - (position + ends)
            carried = overhang[:, np.newaxis] * output.statistics[:, kernels.LAST_SQUARE]
            energy = output.statistics[:, kernels.ENERGY]
            energy *= factor
            energy -= carried
            energy[0] += self._carried
            energy[1:] += carried[:-1]
            self._carried = carried[-1]
            times = output.reading_positions
            times = range(times.start * factor, times.stop * factor, times.step * factor)
            output = replace(output, reading_positions=times)
        return output


class FilterBank:
    """Measures rising `bands` of a signal whose first sample is number `position`."""

    def __init__(
        self,
        bands: Sequence[Band],
        sample_rate: int,
        *,
        detector: str,
        readings: bool,
        position: int = 0,
    ) -> None:
        self._position = position
        self._groups = []
        for depth, same_rate in groupby(bands, lambda band: halvings(band, sample_rate)):
            rate = sample_rate / 2**depth
            filters = [Lane(design_band(band, rate), detector) for band in same_rate]
            for first in range(0, len(filters), LANES):
                lanes = Lanes(
                    filters[first : first + LANES],
                    rate,
                    band_pass=True,
                    readings=readings,
                    position=-(-position // 2**depth),
                )
                self._groups.append(_Group(lanes, depth))
        deepest = max((group.depth for group in self._groups), default=0)
        self._halvers = [Halver(-(-position // 2**depth)) for depth in range(deepest)]

    def run(self, samples: Floats, ends: Integers) -> Iterator[LaneOutput]:
        """Measure the stretches that stop at `ends`, yielding the lowest bands first."""
        position, self._position = self._position, self._position + samples.size
        by_depth, space = [samples], scratch("halved", samples.size + len(self._halvers))
        for halver in self._halvers:
            by_depth.append(halver.process(by_depth[-1], space))
            space = space[by_depth[-1].size :]
        for group in self._groups:
            yield group.run(by_depth[group.depth], position, ends)
