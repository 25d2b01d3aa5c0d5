"""Finds the steady stretch of a calibrator's tone, or says why there is none."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from slm.calibrate.frames import FRAME_S, MOST_DISTORTION, Frame, Kind
from slm.errors import InputError

STEADY_DB = 0.1
"""A steady tone stays this close to its middle level."""
SHORTEST_S = 1.5
LEAK_DB = 25.0
"""A tone this much weaker than another is the calibrator heard from outside, or crosstalk."""

_SPAN_DB = 2 * STEADY_DB
_FEWEST_FRAMES = 3
_CERTAIN_S = 5.0
_SAME_LEVEL_DB = 0.5
_AT_THE_FREQUENCY = (Kind.TONE, Kind.CLIPPED, Kind.DISTORTED)


@dataclass(frozen=True)
class SteadyTone:
    """A stretch of steady tone. Its level is in dB re a sample of 1.0."""

    level_db: float
    frequency_hz: float
    start_s: float
    duration_s: float

    @property
    def end_s(self) -> float:
        """Where it stops."""
        return self.start_s + self.duration_s

    def is_leak_of(self, frames: Sequence[Frame]) -> bool:
        """Tell whether this is only another channel's tone, coming through faintly."""
        meanwhile = frames[round(self.start_s / FRAME_S) : round(self.end_s / FRAME_S)]
        return 2 * len(_tonal_above(meanwhile, self.level_db + LEAK_DB)) > len(meanwhile)


def steady_runs(frames: Sequence[Frame]) -> Iterator[range]:
    """Yield, for each frame of tone, the longest steady run that ends with it."""
    first, lowest, highest = 0, math.inf, -math.inf
    for last, frame in enumerate(frames):
        if frame.kind is not Kind.TONE:
            first, lowest, highest = last + 1, math.inf, -math.inf
            continue
        lowest, highest = min(lowest, frame.level_db), max(highest, frame.level_db)
        if highest - lowest > _SPAN_DB:
            earliest, first, lowest, highest = first, last, frame.level_db, frame.level_db
            for level in (frames[number].level_db for number in reversed(range(earliest, last))):
                if max(highest, level) - min(lowest, level) > _SPAN_DB:
                    break
                first, lowest, highest = first - 1, min(lowest, level), max(highest, level)
        yield range(first, last + 1)


def tone_in(frames: Sequence[Frame], run: range) -> SteadyTone:
    """Return a run's tone. Medians leave out the frames in which it starts and stops."""
    level_db, frequency_hz = np.median([frames[number][1:] for number in run], axis=0).tolist()
    return SteadyTone(level_db, frequency_hz, run.start * FRAME_S, len(run) * FRAME_S)


def find_tone(frames: Sequence[Frame], wanted_hz: Sequence[float]) -> SteadyTone:
    """Return the longest steady stretch of a take, or raise InputError with the reason."""
    # Of runs that start together, the last is the longest.
    runs = {run.start: run for run in steady_runs(frames)}.values()
    tones = [tone_in(frames, run) for run in runs if len(run) >= round(SHORTEST_S / FRAME_S)]
    if not tones:
        raise InputError(_reason(frames, wanted_hz))
    loudest_db = max(tone.level_db for tone in tones)
    # If the tone proper is spoilt, a steady one beside it is only a leak.
    louder = _tonal_above(frames, loudest_db + _SAME_LEVEL_DB)
    if len(louder) * FRAME_S >= SHORTEST_S:
        raise InputError(_reason(louder, wanted_hz))

    tones = [tone for tone in tones if tone.level_db > loudest_db - LEAK_DB]
    best = max(tones, key=lambda tone: tone.duration_s)
    levels = np.array([frame.level_db for frame in frames if frame.kind is Kind.TONE])
    levels = levels[levels > loudest_db - LEAK_DB]
    # A wavering tone is level for a moment at each crest, and a drifting one anywhere.
    if best.duration_s < _CERTAIN_S and np.mean(np.abs(levels - best.level_db) <= STEADY_DB) < 0.5:
        raise InputError(_unsteady(levels))
    other = max(tones, key=lambda tone: abs(tone.level_db - best.level_db))
    if abs(other.level_db - best.level_db) > _SAME_LEVEL_DB:
        raise InputError(
            f"the tone is unsteady: it holds {best.level_db:.1f} dBFS from {best.start_s:.1f} s and"
            f" {other.level_db:.1f} dBFS from {other.start_s:.1f} s. Record one level at one gain."
        )
    return best


def _tonal_above(frames: Sequence[Frame], level_db: float) -> list[Frame]:
    return [
        frame for frame in frames if frame.kind in _AT_THE_FREQUENCY and frame.level_db > level_db
    ]


def _reason(frames: Sequence[Frame], wanted_hz: Sequence[float]) -> str:
    counts = Counter(frame.kind for frame in frames)
    kind = max(_AT_THE_FREQUENCY, key=counts.__getitem__)
    if counts[kind] < _FEWEST_FRAMES and 2 * counts[Kind.OTHER_TONE] > counts[Kind.NOISE]:
        kind = Kind.OTHER_TONE
    chosen = [frame for frame in frames if frame.kind is kind]
    if len(frames) * FRAME_S < SHORTEST_S and kind is Kind.TONE:
        return f"the take is too short, under {SHORTEST_S:g} s. Record about 10 s of the tone."
    if counts[Kind.SILENCE] == len(frames):
        return "there is no tone, only silence. Check the channel, and that it is not muted."
    if len(chosen) < _FEWEST_FRAMES:
        return (
            "the sound is not a tone, or the tone is buried in noise. Switch the calibrator on,"
            " push it fully onto the microphone, and turn off any noise suppression."
        )
    if kind is Kind.CLIPPED:
        return "the tone is clipped. Turn the gain down, or use the calibrator's lower level."
    if kind is Kind.DISTORTED:
        return (
            f"the tone is over {100 * MOST_DISTORTION:g} % distorted, so it was probably clipped"
            " before the converter. Turn the gain down, or use the calibrator's lower level."
        )
    if kind is Kind.OTHER_TONE:
        found_hz = np.median([frame.frequency_hz for frame in chosen])
        return (
            f"this is not a tone of {' or '.join(f'{hz:g}' for hz in wanted_hz)} Hz but one of"
            f" {found_hz:.0f} Hz. If that is the calibrator's, give it with --frequency."
        )
    if len(chosen) * FRAME_S < SHORTEST_S + 2.5 * FRAME_S:
        return f"the tone is too short, {len(chosen) * FRAME_S:.1f} s. Record about 10 s of it."
    return _unsteady(np.array([frame.level_db for frame in chosen]))


def _unsteady(levels_db: np.ndarray) -> str:
    spread_db = np.ptp(np.percentile(levels_db, [5, 95]))
    fault = f"its level moves by {spread_db:.1f} dB" if spread_db > _SPAN_DB else "it breaks up"
    return (
        f"the tone is unsteady: {fault}. Rest the calibrator, check its fit and battery, and turn"
        " off any automatic gain."
    )
