"""A sound level meter for recordings and live audio.

The names in `__all__` are the public interface. Each is loaded on first use, so that importing
the package costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slm.errors import InputError, OutputError, SlmError, UsageError
    from slm.io.profile import load_calibration
    from slm.live.listen import listen
    from slm.meter.calibration import Calibration
    from slm.meter.intervals import Interval, Intervals
    from slm.meter.meter import Meter
    from slm.meter.result import Result
    from slm.survey.measure import measure
    from slm.survey.survey import measure_survey

__version__ = "0.1.0"

__all__ = [
    "Calibration",
    "InputError",
    "Interval",
    "Intervals",
    "Meter",
    "OutputError",
    "Result",
    "SlmError",
    "UsageError",
    "listen",
    "load_calibration",
    "measure",
    "measure_survey",
]

_HOMES = {
    "Calibration": "meter.calibration",
    "InputError": "errors",
    "Interval": "meter.intervals",
    "Intervals": "meter.intervals",
    "Meter": "meter.meter",
    "OutputError": "errors",
    "Result": "meter.result",
    "SlmError": "errors",
    "UsageError": "errors",
    "load_calibration": "io.profile",
    "measure": "survey.measure",
    "measure_survey": "survey.survey",
    "rate": "survey.rate",
    "listen": "live.listen",
    "read_log": "survey.logs",
    "EventList": "ratings.events",
    "LevelHistory": "ratings.history",
    "Rating": "ratings.rating",
    "Spectrum": "ratings.spectrum",
    "SpectrumHistory": "ratings.spectrum",
}
_SUBPACKAGES = ("models", "ratings")


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"slm.{name}")
    if name in _HOMES:
        return getattr(import_module(f"slm.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'slm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
