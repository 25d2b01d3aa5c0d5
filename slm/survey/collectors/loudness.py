"""Follows Zwicker loudness through the filters of ISO 532-1."""

from slm.meter.settings import Setup
from slm.ratings.entry import Options
from slm.ratings.spectral.loudness_meter import LoudnessMeter
from slm.ratings.spectral.loudness_signal import new_history


def collector(setup: Setup, options: Options) -> LoudnessMeter:
    """Return the collector for Need.LOUDNESS. The costly time-varying part runs only if wanted."""
    varying = "zwicker-time" in options.get("ratings", ["zwicker-time"])
    history = new_history(trace=bool(options.get("trace"))) if varying else None
    field = options.get("field", "free")
    return LoudnessMeter(setup.sample_rate, setup.calibration, field=field, history=history)
