"""Listens for a calibrator in a recording or on a device, or measures a reference recording."""

import math
from collections.abc import Callable, Sequence

from slm.calibrate.frames import FRAME_S, Frame, FrameAnalyser, Kind
from slm.calibrate.tone import SteadyTone, find_tone, steady_runs, tone_in
from slm.dsp.correction import Response
from slm.errors import InputError
from slm.io.audio import Audio
from slm.io.devices import PERMISSION_HINT, Input
from slm.meter.calibration import Calibration
from slm.meter.meter import meter_for
from slm.meter.settings import Settings, Setup, clip_level

LIVE_STEADY_S = 3.0
LONGEST_TAKE_S = 3600

Warn = Callable[[str], None]


def tones_in_recording(
    audio: Audio, channels: Sequence[int], frequency_hz: float | None, warn: Warn
) -> dict[int, SteadyTone]:
    """Return the tone of each channel that has one, with a warning for each that has not."""
    rate = Setup(audio.sample_rate, Settings.of()).sample_rate
    analysers = {
        channel: FrameAnalyser(rate, audio.clip_level, frequency_hz) for channel in channels
    }
    done = 0
    for block in audio.blocks(channels):
        done += block[0].size
        if max(done, audio.frames or 0) > LONGEST_TAKE_S * rate:
            raise InputError("the take is over an hour long. Cut out the part with the calibrator.")
        for analyser, samples in zip(analysers.values(), block, strict=True):
            analyser.process(samples)

    tones, reasons = {}, {}
    for channel, analyser in analysers.items():
        try:
            tones[channel] = find_tone(analyser.frames, analyser.wanted_hz)
        except InputError as error:
            reasons[channel] = str(error)
    for channel, tone in list(tones.items()):
        if any(tone.is_leak_of(analyser.frames) for analyser in analysers.values()):
            del tones[channel]
            reasons[channel] = (
                "the tone is far weaker than on another channel, so it may be crosstalk. If it is"
                " not, choose this channel with --channel."
            )
    if not tones:
        several = len(set(reasons.values())) > 1
        lines = (f"channel {n}: {reason}" if several else reason for n, reason in reasons.items())
        raise InputError(" ".join(list(dict.fromkeys(lines))[:4]))
    for channel, reason in sorted(reasons.items()):
        warn(f"{audio.source}: channel {channel} is left out: {reason}")
    return tones


def tone_from_device(
    source: Input,
    frequency_hz: float | None,
    wait_s: float,
    show: Callable[[Frame, float], None],
) -> SteadyTone:
    """Listen until the tone has been steady for 3 s. `show` gets a frame and the time so far."""
    analyser = FrameAnalyser(source.sample_rate, clip_level(), frequency_hz)
    frames, seen, needed = analyser.frames, 0, round(LIVE_STEADY_S / FRAME_S)
    for block in source.blocks():
        analyser.process(block)
        if len(frames) == seen:
            continue
        seen, recent = len(frames), frames[-needed:]
        run = list(steady_runs(recent))[-1] if recent[-1].kind is Kind.TONE else range(0)
        show(recent[-1], len(run) * FRAME_S)
        if len(run) == needed:
            return tone_in(frames, range(seen - needed, seen))
        if seen * FRAME_S >= wait_s:
            break
    reason = f"the tone was never steady for {LIVE_STEADY_S:g} s. Try a longer --wait."
    try:
        find_tone(frames, analyser.wanted_hz)
    except InputError as error:
        silent = all(frame.kind is Kind.SILENCE for frame in frames)
        reason = PERMISSION_HINT if silent else str(error)
    raise InputError(f"{source.name}: {reason}")


def uncalibrated_level(
    audio: Audio, channel: int, metric: str, response: Response | None, warn: Warn
) -> float:
    """Return a metric of a whole recording in dB re a sample of 1.0."""
    settings, calibration = Settings.of(metrics=[metric]), Calibration(response=response)
    meter = meter_for(Setup(audio.sample_rate, settings, calibration, clip_level=audio.clip_level))
    for (samples,) in audio.blocks([channel]):
        meter.process(samples)
    result = meter.result()
    if result.overload:
        raise InputError("the recording is clipped. Turn the gain down and record again.")
    if not math.isfinite(result.levels[metric]):
        raise InputError(f"it is silent, or too short for {metric}. Record 30 s of steady sound.")
    for warning in result.warnings:
        warn(f"{audio.source}: {warning}")
    return result.levels[metric]
