"""A sound level meter for recordings and live audio.

The names in `__all__` are the public interface. Each is loaded on first use, so that importing
the package costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from slm import models as models
    from slm import ratings as ratings
    from slm.errors import InputError, OutputError, SlmError, UsageError
    from slm.io.profile import load_calibration
    from slm.live.listen import listen
    from slm.meter.calibration import Calibration
    from slm.meter.intervals import Interval, Intervals
    from slm.meter.meter import Meter
    from slm.meter.result import Result
    from slm.ratings.events import EventList
    from slm.ratings.history import LevelHistory
    from slm.ratings.rating import Rating
    from slm.ratings.spectrum import Spectrum, SpectrumHistory
    from slm.survey.logs import read_log
    from slm.survey.measure import measure
    from slm.survey.rate import rate
    from slm.survey.survey import measure_survey

__version__ = "0.1.0"

__all__ = [
    "Calibration",
    "EventList",
    "InputError",
    "Interval",
    "Intervals",
    "LevelHistory",
    "Meter",
    "OutputError",
    "Rating",
    "Result",
    "SlmError",
    "Spectrum",
    "SpectrumHistory",
    "UsageError",
    "listen",
    "load_calibration",
    "measure",
    "measure_survey",
    "rate",
    "read_log",
]

_HOMES = {
    "Calibration": "meter.calibration",
    "EventList": "ratings.events",
    "InputError": "errors",
    "Interval": "meter.intervals",
    "Intervals": "meter.intervals",
    "LevelHistory": "ratings.history",
    "Meter": "meter.meter",
    "OutputError": "errors",
    "Rating": "ratings.rating",
    "Result": "meter.result",
    "SlmError": "errors",
    "Spectrum": "ratings.spectrum",
    "SpectrumHistory": "ratings.spectrum",
    "UsageError": "errors",
    "listen": "live.listen",
    "load_calibration": "io.profile",
    "measure": "survey.measure",
    "measure_survey": "survey.survey",
    "rate": "survey.rate",
    "read_log": "survey.logs",
}
_SUBPACKAGES = ("models", "ratings")


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"slm.{name}")
    if name in _HOMES:
        return getattr(import_module(f"slm.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'slm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES, "__version__"]
