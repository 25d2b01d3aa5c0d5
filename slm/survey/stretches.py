"""Stretches of a timeline that can be measured apart, with the same result as in one pass."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile

from slm.dsp.bandpass import settling_s
from slm.meter.integrator import LOOKAHEAD, Integrator
from slm.meter.ledger import Ledger
from slm.meter.settings import Setup
from slm.meter.summaries import Summaries
from slm.survey.timeline import ENDLESS, Failure, Gap, Timeline

# The time that each part takes to fall by 300 dB, below which the meter reads silence. Whatever
# came before a warm-up of this length can therefore change no result.
_DETECTOR_MEMORY_S = {"": 0, "F": 9, "S": 70, "I": 104}
_WEIGHTING_MEMORY_S = 2
_Z_MEMORY_CYCLES = 5.5
_BAND_MEMORY_SETTLINGS = 7


def warm_up_samples(setup: Setup) -> int:
    """Return how much audio before a stretch can still be heard in its levels."""
    corner_hz, quantities = setup.settings.z_corner_hz, setup.quantities
    seconds = max(
        _WEIGHTING_MEMORY_S,
        _Z_MEMORY_CYCLES / corner_hz if corner_hz else 0,
        *(_DETECTOR_MEMORY_S[quantity.detector] for quantity in quantities),
        *(_BAND_MEMORY_SETTLINGS * settling_s(band) for band in setup.bands),
    )
    return round((seconds + max(q.takt_s for q in quantities)) * setup.sample_rate)


@dataclass(frozen=True)
class Outcome:
    """What a worker found in a stretch: a ledger for each channel, and the caveats."""

    ledgers: list[Ledger]
    warnings: list[str]
    errors: list[Failure]


@dataclass(frozen=True)
class Stretch:
    """The samples from `first` up to `stop`. `audio` holds those, and what they depend on."""

    audio: Timeline
    setups: tuple[Setup, ...]
    first: int
    stop: int

    @classmethod
    def of(
        cls, timeline: Timeline, setups: tuple[Setup, ...], first: int, stop: int = ENDLESS
    ) -> "Stretch":
        """Cut a stretch out. `stop` is the end of a run of audio, or at least a second into one."""
        runs = timeline.runs()
        run_start = next((a for a, b in runs if a <= first < b), first)
        beyond = LOOKAHEAD if any(a < stop < b for a, b in runs) else 0
        warm_from = max(run_start, first - warm_up_samples(setups[0]))
        return cls(timeline.between(warm_from, stop + beyond), setups, first, stop)

    def summaries(self) -> Iterator[list[list[Summaries]]]:
        """Yield what each block adds, by channel."""
        integrators = [Integrator(setup, report_from=self.first) for setup in self.setups]
        for item in self.audio.read():
            if isinstance(item, Gap):
                yield [integrator.skip(item.samples) for integrator in integrators]
            else:
                yield [i.process(block) for i, block in zip(integrators, item, strict=True)]
        goes_on = integrators[0].position > self.stop
        yield [i.drain() if goes_on else i.finish() for i in integrators]

    def measure(self, cancelled: Callable[[], bool] = bool) -> Outcome:
        """Measure the whole stretch, unless nobody waits for it any more."""
        ledgers = [Ledger(setup, continues=True) for setup in self.setups]
        for by_channel in takewhile(lambda _: not cancelled(), self.summaries()):
            for ledger, parts in zip(ledgers, by_channel, strict=True):
                ledger.add(parts)
        for ledger in ledgers:
            ledger.total()
        return Outcome(ledgers, self.audio.warnings, self.audio.errors)


def cuts(timeline: Timeline, first: int, count: int) -> list[int]:
    """Return the ends of up to `count` stretches of like length, from sample `first` on."""
    pieces = [p for p in timeline.between(first, ENDLESS).pieces if p.expected]
    share, rate, runs = (
        sum(p.expected for p in pieces) / count,
        timeline.sample_rate,
        timeline.runs(),
    )
    found, passed = set(), 0
    for piece in pieces:
        for number in range(int(passed / share) + 1, count):
            within = round(number * share) - passed
            if within > piece.expected:
                break
            cut = piece.first + within if piece.recording.seekable else piece.stop
            run_start, run_end = next((a, b) for a, b in runs if a < cut <= b)
            found.add(run_end if min(cut - run_start, run_end - cut) < rate else cut)
        passed += piece.expected
    return [*sorted(cut for cut in found if cut < timeline.pieces[-1].stop), ENDLESS]
